"""Ruling out searches before they start, from a histogram on equal strips of the column axis.

A grid has no more information than the strips have, plus what its own cuts can add inside them.
That is loose but cheap, and enough to rule out noise against a high threshold.
"""

import math

import numpy as np

from umic_miner._kernels.information import MARGIN, grid_budget, partition_cost
from umic_miner._kernels.jit import inline, kernel, signed, step
from umic_miner._kernels.mic.grids import Grids
from umic_miner._kernels.mic.histogram import (
    Counts,
    column_cost,
    cost_in_steps,
    count_points,
    label_parts,
)
from umic_miner._kernels.pairs import Batch, Columns, align
from umic_miner._kernels.partition import equipartition

CHANCE = 0.75  # about the bits that each further cell of a grid shows in noise
WIDE_STRIPS = 8


def strips_space(points: int) -> np.ndarray:
    return np.empty((WIDE_STRIPS + 1) * (points + 1), np.uint32)


@kernel
def rule_out(
    columns: Columns,
    batch: Batch,
    grids: Grids,
    space: np.ndarray,
    searches: tuple[int, int],
    floors: np.ndarray,
    hopeful: np.ndarray,
) -> None:
    """hopeful[pair, 2 * rows + flipped] = whether that search might beat the pair's floor.

    Only the range `searches` is written.
    """
    table = grids.program.table
    for pair in range(len(batch.xs)):
        x, y = align(columns, batch, pair)
        points, floor = len(x.rows), floors[pair]
        budget = grid_budget(points, grids.alpha)
        strips = Counts(space, signed(WIDE_STRIPS), points)
        for flipped in range(2):
            along, across = (y, x) if flipped else (x, y)
            _count_wide_strips(across.partner, grids, strips)
            for most_rows in range(2, budget // 2 + 1):
                if batch.stop[0]:
                    return
                if not searches[0] <= 2 * most_rows + flipped < searches[1]:
                    continue
                rows = equipartition(across.group, across.starts, most_rows, grids.row_cuts)
                row_cuts, most_columns = grids.row_cuts[: rows + 1], budget // most_rows
                hopeful[pair, 2 * most_rows + flipped] = not (
                    _below_on_wide_strips(table, strips, row_cuts, most_columns, floor)
                    or _below_on_fitted_strips(along.partner, row_cuts, most_columns, floor, grids)
                )


@step
def _count_wide_strips(partner: np.ndarray, grids: Grids, strips: Counts) -> None:
    """Count a few strips at every position of the row axis, to serve any number of rows."""
    _cut_strips(len(partner), signed(WIDE_STRIPS), grids.cuts)
    label_parts(grids.cuts[: WIDE_STRIPS + 1], grids.row_of)
    _cut_strips(len(partner), len(partner), grids.cuts)
    count_points(partner, grids.row_of, grids.cuts, grids.marks, strips)


@step
def _below_on_wide_strips(
    table: np.ndarray, strips: Counts, row_cuts: np.ndarray, most_columns: int, floor: float
) -> bool:
    """Whether no grid on these rows can beat `floor`; it takes no pass over the points."""
    points, rows = strips.parts, len(row_cuts) - 1
    information = column_cost(table, strips, signed(0), points)
    for row in range(rows):
        information -= column_cost(table, strips, signed(row_cuts[row]), signed(row_cuts[row + 1]))
    return information <= _room(points, strips.rows, rows, most_columns, floor) * (table[2] // 2)


@step
def _below_on_fitted_strips(
    partner: np.ndarray, row_cuts: np.ndarray, most_columns: int, floor: float, grids: Grids
) -> bool:
    """The same, on as many strips as make the bound tightest."""
    table, points, rows = grids.program.table, len(partner), len(row_cuts) - 1
    # More strips leave less for a grid's cuts to find, but each gathers information by chance.
    noise, widest = CHANCE * (rows - 1), min(most_columns, rows)
    strips = int(math.sqrt(points * (most_columns - 1) / (noise * math.log2(widest))))
    strips = max(min(strips, points // (rows + 1)), 1)
    room = _room(points, strips, rows, most_columns, floor)
    if room < noise * (strips - 1):
        return False
    _cut_strips(points, strips, grids.cuts)
    label_parts(row_cuts, grids.row_of)
    counts = Counts(grids.cells, rows, strips)
    count_points(partner, grids.row_of, grids.cuts, grids.marks, counts)
    information = partition_cost(table, row_cuts) - cost_in_steps(table, counts, signed(1))
    return information <= room * (table[2] // 2)


@inline
def _cut_strips(points: int, strips: int, cuts: np.ndarray) -> None:
    """Strips whose sizes differ by one at most."""
    size, longer = points // strips, points % strips
    for strip in range(strips + 1):
        cuts[strip] = strip * size + min(strip, longer)


@step
def _room(points: int, strips: int, rows: int, most_columns: int, floor: float) -> float:
    """The most bits that the strips may hold, if no grid is to beat `floor`."""
    room, size, widest = np.inf, (points + strips - 1) // strips, min(most_columns, rows)
    for width in range(2, widest + 1):
        cuts = (width if width < widest else most_columns) - 1
        # j cuts in a strip add at most log(j + 1) bits a point; spreading them evenly adds most.
        each, extra = cuts // strips, cuts % strips
        hidden = size * (extra * math.log2(each + 2) + (strips - extra) * math.log2(each + 1))
        room = min(room, (floor * math.log2(width) - MARGIN) * points - hidden)
    return room
