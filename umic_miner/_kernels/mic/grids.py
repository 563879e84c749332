"""The counts behind one row of the characteristic matrix, and the space to build them in."""

import functools
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.information import entropy_table
from umic_miner._kernels.jit import inline
from umic_miner._kernels.mic import narrow
from umic_miner._kernels.mic.clumps import superclumps
from umic_miner._kernels.mic.histogram import Counts, count_points, label_parts
from umic_miner._kernels.mic.optimize import PAIRED, Program
from umic_miner._kernels.pairs import Axis
from umic_miner._kernels.partition import equipartition


class Grids(NamedTuple):
    """Settings and scratch space of the MIC kernels."""

    alpha: float
    c: float  # infinite for the heuristic-free search
    row_cuts: np.ndarray
    row_of: np.ndarray  # position on the row axis -> row
    cuts: np.ndarray  # on the column axis
    marks: np.ndarray
    reach: np.ndarray  # for each orientation; see `find_reach`
    cells: np.ndarray
    program: Program
    narrowing: np.ndarray


def _extent(points: int, budget: int, levels: int, c: float) -> tuple[int, int, int]:
    """The most cuts, running counts and entries of the dynamic program that a pair can need."""
    columns, rows = budget // 2, max(budget // 2, levels)
    cuts = int(min(max(c * columns, 1), points)) + 2
    cells = min(1.5 * max(c, 1) * max(budget, 2 * levels) + 2 * rows + 2, (rows + 1) * cuts)
    # The bound on strips borrows the counts, and two nominal columns fill a table of their levels.
    cells = max(cells, 3 * (points + 1), (levels + 1) ** 2)
    return cuts, int(cells) + 1, min(columns, cuts) * cuts


def grids_bytes(points: int, budget: int, levels: int, c: float) -> int:
    cuts, cells, entries = _extent(points, budget, levels, c)
    return 4 * cells + 8 * entries + 64 * cuts + 68 * points


def new_grids(
    points: int,
    budget: int,
    levels: int,
    alpha: float,
    c: float,
    table: np.ndarray,
    stop: np.ndarray,
) -> Grids:
    """Space for any pair of up to `points` rows, `budget` cells and `levels` fixed bins."""
    cuts, cells, entries = _extent(points, budget, levels, c)
    # The block bound and the short search borrow `costs`.
    costs, layers = np.empty(max(cuts, 192), np.int64), np.empty(entries, np.int64)
    first, least = np.empty((2, budget + 1), np.int64)
    row_cuts, row_of, column_cuts = np.empty((3, points + 2), np.uint32)
    return Grids(
        alpha,
        c,
        row_cuts,
        row_of,
        column_cuts,
        marks=np.zeros(points + 1, np.uint8),
        reach=np.empty((2, 2, points), np.uint32),
        cells=np.empty(cells, np.uint32),
        program=Program(table, _paired_tables(table), costs, layers, first, least, stop),
        narrowing=np.empty((narrow.SCRATCH_ROWS, cuts), np.int64),
    )


def _paired_tables(table: np.ndarray) -> np.ndarray:
    """By the key of two small counts: the sum of their m log m, and their cost as a column.

    Keys subtract as their counts do, so one look-up does the work of two or three.
    """
    table = max(table, entropy_table(2 * PAIRED), key=len)  # short tables share their scale
    return _paired(table[: 2 * PAIRED].tobytes())


@functools.cache
def _paired(entries: bytes) -> np.ndarray:
    table, counts = np.frombuffer(entries, np.int64), np.arange(PAIRED)
    terms = np.add.outer(table[:PAIRED], table[:PAIRED]).ravel()
    return np.array([terms, table[np.add.outer(counts, counts)].ravel() - terms])


@inline
def make_rows(axis: Axis, most: int, grids: Grids) -> int:
    """Equipartition `axis` into at most `most` rows, and return how many there are."""
    rows = equipartition(axis.group, axis.starts, most, grids.row_cuts)
    label_parts(grids.row_cuts[: rows + 1], grids.row_of)
    return rows


@inline
def make_level_rows(axis: Axis, grids: Grids) -> int:
    """Give each level of `axis` a row."""
    label_parts(axis.starts, grids.row_of)
    return len(axis.starts) - 1


@inline
def count_superclumps(
    axis: Axis, reach: np.ndarray, rows: int, most_columns: int, grids: Grids
) -> Counts:
    """Count the current rows along `axis`, at the cuts that the search may use."""
    most = max(int(min(grids.c * most_columns, len(axis.group))), 1)
    parts = superclumps(axis, reach, None, grids.row_of, most, grids.cuts)
    counts = Counts(grids.cells, rows, parts)
    count_points(axis.partner, grids.row_of, grids.cuts, grids.marks, counts)
    return counts
