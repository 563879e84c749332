"""The small steps around the search of one pair. In NumPy they would cost more than the search."""

import numpy as np

from umic_miner._kernels.jit import kernel
from umic_miner._kernels.pairs import Columns

Shapes = tuple[np.ndarray, np.ndarray, np.ndarray]  # bins of y, bins of x, the mirror's index

# What `take_order` may find, as bits. Beyond HUGE_FROM, float64 merges neighbouring integers.
HAS_GAP, HAS_HUGE, HAS_CONSTANT = 1, 2, 4
HUGE_FROM = 2.0**53
MIC, MAS, MEV, MCN_CELLS, GENERAL_MCN_CELLS, GMIC, TIC = range(7)  # the places of `summarise`


@kernel
def take_order(columns: Columns, order: np.ndarray) -> int:
    """Prepare columns whose `values` are filled in and have this order, and say what they have.

    With a gap, they are not fit to be scored.
    """
    found = 0
    for column in range(len(order)):
        values, starts = columns.values[column], columns.starts[column]
        groups, previous = 0, np.nan
        for position in range(len(values)):
            row = order[column, position]
            starts[groups] = position
            groups += values[row] != previous
            previous = values[row]
            columns.rows[column, position], columns.position[column, row] = row, position
            columns.group[column, position] = groups - 1
            found |= HAS_HUGE * (abs(previous) >= HUGE_FROM)
        starts[groups] = len(values)
        for unused in range(groups + 1, len(starts)):
            starts[unused] = 0
        found |= HAS_GAP * (previous != previous) | HAS_CONSTANT * (groups == 1)
    return found


@kernel
def join_orientations(
    oriented: np.ndarray, shapes: Shapes, equi: bool, entries: np.ndarray
) -> None:
    """One pair's (equi)characteristic matrix, from its entries in both orientations."""
    y_bins, x_bins, mirror = shapes
    for shape in range(entries.shape[1]):
        by_y, by_x = oriented[0, 0, shape], oriented[0, 1, mirror[shape]]
        entry = max(by_y, by_x)
        if equi:
            entry = by_y if y_bins[shape] > x_bins[shape] else by_x
        entries[0, shape] = min(max(entry, 0.0), 1.0)


@kernel
def summarise(entries: np.ndarray, shapes: Shapes, space: np.ndarray) -> None:
    """Put one matrix's statistics, with minepy's default parameters, at the start of `space`.

    It needs room for them and for each number of cells, and must be all zero.
    """
    y_bins, x_bins, mirror = shapes
    matrix, best_within = entries[0], space[TIC + 1 :]
    for shape in range(len(matrix)):
        entry, cells = matrix[shape], y_bins[shape] * x_bins[shape]
        best_within[cells] = max(best_within[cells], entry)
        space[MIC] = max(space[MIC], entry)
        space[MAS] = max(space[MAS], abs(entry - matrix[mirror[shape]]))
        if y_bins[shape] == 2 or x_bins[shape] == 2:
            space[MEV] = max(space[MEV], entry)
        space[TIC] += entry
    for cells in range(1, len(best_within)):
        best_within[cells] = max(best_within[cells], best_within[cells - 1])
    for cells in range(len(best_within) - 1, 3, -1):
        if best_within[cells] + 1e-4 >= space[MIC]:
            space[MCN_CELLS] = cells
        if best_within[cells] + 1e-4 >= (1 - (1 - space[MIC])) * space[MIC]:
            space[GENERAL_MCN_CELLS] = cells
    if best_within[4] > 0:
        reciprocals = 0.0
        for shape in range(len(matrix)):
            reciprocals += best_within[4] / best_within[y_bins[shape] * x_bins[shape]]
        space[GMIC] = best_within[4] * (len(matrix) / reciprocals)
