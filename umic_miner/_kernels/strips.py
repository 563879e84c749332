"""Bounds on every grid with given rows, from a histogram on equal strips of the other axis.

A grid has no more information than the strips have, plus what its own cuts can add inside them.
That is loose but cheap, and enough to rule out noise against a high threshold.
"""

import math

import numpy as np

from umic_miner._kernels.entropy import MARGIN
from umic_miner._kernels.grids import WIDE_STRIPS, Grids
from umic_miner._kernels.histogram import (
    Counts,
    column_cost,
    cost_in_steps,
    count_points,
    label_parts,
)
from umic_miner._kernels.jit import inline, signed, step

CHANCE = 0.75  # about the bits that each further cell of a grid finds in noise


@inline
def worth_trying(points: int, rows: int, best: float) -> bool:
    """Whether strips could rule out noise: at best, this is their bound for two columns."""
    return points > 64 and 4 * CHANCE * (rows - 1) < 1.2 * best * best * points


@step
def count_wide_strips(partner: np.ndarray, grids: Grids, strips: Counts) -> None:
    """Count a few strips at every position of the row axis, to serve any number of rows."""
    _cut_strips(len(partner), signed(WIDE_STRIPS), grids.cuts)
    label_parts(grids.cuts[: WIDE_STRIPS + 1], grids.row_of)
    _cut_strips(len(partner), len(partner), grids.cuts)
    count_points(partner, grids.row_of, grids.cuts, grids.marks, strips)


@step
def ruled_out_by_wide_strips(
    table: np.ndarray, strips: Counts, row_cuts: np.ndarray, most_columns: int, best: float
) -> bool:
    """Whether no grid on these rows can beat `best`; it takes no pass over the points."""
    points, rows = strips.parts, len(row_cuts) - 1
    information = column_cost(table, strips, signed(0), points)
    for row in range(rows):
        information -= column_cost(table, strips, signed(row_cuts[row]), signed(row_cuts[row + 1]))
    return information <= _room(points, strips.rows, rows, most_columns, best) * (table[2] // 2)


@step
def ruled_out_by_fitted_strips(
    partner: np.ndarray, rows: int, most_columns: int, uncut: int, best: float, grids: Grids
) -> bool:
    """The same for the current rows, on as many strips as make the bound tightest."""
    table, points = grids.program.table, len(partner)
    # More strips leave less for a grid's cuts to find, but each gathers information by chance.
    noise, widest = CHANCE * (rows - 1), min(most_columns, rows)
    strips = int(math.sqrt(points * (most_columns - 1) / (noise * math.log2(widest))))
    strips = max(min(strips, points // (rows + 1)), 1)
    room = _room(points, strips, rows, most_columns, best)
    if room < noise * (strips - 1):
        return False
    _cut_strips(points, strips, grids.cuts)
    counts = Counts(grids.cells, rows, strips)
    count_points(partner, grids.row_of, grids.cuts, grids.marks, counts)
    return uncut - cost_in_steps(table, counts, signed(1)) <= room * (table[2] // 2)


@inline
def _cut_strips(points: int, strips: int, cuts: np.ndarray) -> None:
    """Strips whose sizes differ by one at most."""
    size, longer = points // strips, points % strips
    for strip in range(strips + 1):
        cuts[strip] = strip * size + min(strip, longer)


@step
def _room(points: int, strips: int, rows: int, most_columns: int, best: float) -> float:
    """The most bits that the strips may hold, if no grid is to beat `best`."""
    room, size, widest = np.inf, (points + strips - 1) // strips, min(most_columns, rows)
    for width in range(2, widest + 1):
        cuts = (width if width < widest else most_columns) - 1
        # j cuts in a strip add at most log(j + 1) bits a point; spreading them evenly adds most.
        each, extra = cuts // strips, cuts % strips
        hidden = size * (extra * math.log2(each + 2) + (strips - extra) * math.log2(each + 1))
        room = min(room, (best * math.log2(width) - MARGIN) * points - hidden)
    return room
