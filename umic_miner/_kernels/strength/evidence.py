"""The weighted mean of the families that a pair's types allow."""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, kernel, merged
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.strength.cells import (
    FilledCells,
    entropy,
    fill_log_factorials,
    is_discrete,
    list_cells,
    log_sum,
)
from umic_miner._kernels.strength.curves import (
    Designs,
    average_scores,
    curve_evidence,
    designs,
    mean_evidence,
    new_fit_space,
)
from umic_miner._kernels.strength.levels import MOST_CONCENTRATIONS, level_evidence
from umic_miner._kernels.strength.order import order_evidence, order_tables
from umic_miner._kernels.strength.scores import FOLDS, Marks, fill_scores, new_marks
from umic_miner._kernels.strength.windows import (
    DEEPEST,
    corner_count,
    halve,
    window_depth,
    window_evidence,
)

# The last three count once for each direction.
_ORDER, _WINDOWS, _CURVES, _MEANS, _LEVELS = 0.2, 0.2, 0.3, 0.05, 0.05

Mixture = tuple[float, float]  # the log of a weighted sum of e-values, and the sum of the weights


class Tables(NamedTuple):
    """What all the pairs of a table share."""

    log_factorial: np.ndarray
    order_sums: np.ndarray
    order_offsets: np.ndarray
    designs: Designs


class EvidenceSpace(NamedTuple):
    """One thread's scratch space."""

    cells: np.ndarray
    counts: np.ndarray
    leaves: np.ndarray
    corners: np.ndarray
    scores: np.ndarray
    marks: Marks
    fits: np.ndarray
    terms: np.ndarray


def new_tables(points: int) -> Tables:
    log_factorial = np.empty(points + 1)
    fill_log_factorials(log_factorial)
    return Tables(log_factorial, *order_tables(points), designs())


def new_space(points: int, tables: Tables) -> EvidenceSpace:
    counts = np.empty((5, points + 2), np.int64)
    counts[0] = 0
    return EvidenceSpace(
        np.empty((3, points), np.uint32),
        counts,
        np.empty((2, points), np.int64),
        np.empty(corner_count(points), np.int64),
        np.empty((3, FOLDS * points)),
        new_marks(points),
        new_fit_space(tables.designs),
        np.empty((2, MOST_CONCENTRATIONS)),
    )


def space_bytes(points: int) -> int:
    return (12 + 40 + 16 + 32 * FOLDS + 32) * points + 8 * corner_count(points) + 2**15


@kernel
def weigh_evidence(
    columns: Columns, batch: Batch, tables: Tables, space: EvidenceSpace, bits: np.ndarray
) -> None:
    """Each pair's evidence, in `bits[0]`, and the entropies of its x and y."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        axes = align(columns, batch, pair)
        x, y = axes
        for side in range(2):
            axis = axes[side]
            bits[1 + side, pair] = entropy(axis.starts)
            if not axis.fixed:
                depth = DEEPEST if is_discrete(axes[1 - side]) else window_depth(len(x.rows))
                halve(axis.starts, axis.group, depth, space.leaves[side])
                fill_scores(axis.starts, space.marks, space.scores[side])

        mixture, cells = (-math.inf, 0.0), list_cells(x, y, space.cells)
        if not (x.fixed or y.fixed):
            mixture = _add_symmetric(mixture, x, y, cells, tables, space)
        for side in range(2):
            given, other = axes[side], axes[1 - side]
            if side and is_discrete(given):
                cells = list_cells(given, other, space.cells)
            elif side:
                cells = FilledCells(cells.y, cells.x, cells.counts)  # only levels need them sorted
            mixture = _add_directed(mixture, side, given, other, cells, tables, space)
        bits[0, pair] = (mixture[0] - math.log(mixture[1])) / math.log(2)


@merged
def _add_symmetric(
    mixture: Mixture, x: Axis, y: Axis, cells: FilledCells, tables: Tables, space: EvidenceSpace
) -> Mixture:
    """The families of two ordered columns that treat them alike."""
    log_factorial, sums, offsets = tables.log_factorial, tables.order_sums, tables.order_offsets
    order = order_evidence(cells, x.starts, y.starts, log_factorial, sums, offsets, space.counts)
    x_leaf, y_leaf, depth = space.leaves[0], space.leaves[1], window_depth(len(x.rows))
    windows = window_evidence(cells, x_leaf, y_leaf, depth, log_factorial, space.corners)
    return _add(_add(mixture, _ORDER, order), _WINDOWS, windows)


@merged
def _add_directed(
    mixture: Mixture,
    side: int,
    x: Axis,
    y: Axis,
    cells: FilledCells,
    tables: Tables,
    space: EvidenceSpace,
) -> Mixture:
    """The families that describe y given x. `side` says which of the pair's columns is x."""
    if is_discrete(x):
        y_leaf, log_factorial = space.leaves[1 - side], tables.log_factorial
        levels = level_evidence(
            cells, x.starts, y, y_leaf, log_factorial, space.counts, space.terms
        )
        mixture = _add(mixture, _LEVELS, levels)
    if not y.fixed:
        scores, means = space.scores[side], space.scores[2]
        average_scores(cells, x.starts, space.scores[1 - side], means)
        if is_discrete(x):
            mixture = _add(mixture, _MEANS, mean_evidence(x.starts, means))
        if not x.fixed:
            curves = curve_evidence(
                x.starts, scores, means, space.marks, tables.designs, space.fits
            )
            mixture = _add(mixture, _CURVES, curves)
    return mixture


@inline
def _add(mixture: Mixture, weight: float, log_value: float) -> Mixture:
    return log_sum(mixture[0], math.log(weight) + log_value), mixture[1] + weight
