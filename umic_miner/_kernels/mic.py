"""MIC alone: the largest entry of the characteristic matrix, without computing the others."""

import math

import numpy as np

from umic_miner._kernels.bounds import (
    BLOCK,
    cost_in_steps,
    hidden_information,
    priced_cost_in_blocks,
)
from umic_miner._kernels.budget import grid_budget
from umic_miner._kernels.entropy import full_information, partition_cost
from umic_miner._kernels.grids import Grids, count_superclumps, make_rows
from umic_miner._kernels.histogram import Counts, count_points
from umic_miner._kernels.jit import inline, kernel, signed, step
from umic_miner._kernels.narrow import least_cost_below
from umic_miner._kernels.optimize import least_costs, least_with_two_columns
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.partition import find_reach

# In bits per point. Bounds leave this much room, far more than rounded logarithms can be off by.
MARGIN = 1e-6
NARROW_FROM = 2000  # superclumps times columns; below this, the plain program is as quick


@kernel
def mic_above(
    columns: Columns, batch: Batch, grids: Grids, floors: np.ndarray, scores: np.ndarray
) -> None:
    """Each pair's MIC, or its floor if that is higher. No axis may have fixed bins."""
    for pair in range(len(batch.xs)):
        x, y = align(columns, batch, pair)
        find_reach(x.starts, x.partner, grids.reach[0])
        find_reach(y.starts, y.partner, grids.reach[1])
        budget = grid_budget(len(x.rows), grids.alpha)
        best = floors[pair]
        # Few rows come first: they usually win, and then rule out the rest.
        for search in range(4, 2 * (budget // 2 + 1)):
            if batch.stop[0]:
                return
            most_rows, flipped = divmod(search, 2)
            along, across = (y, x) if flipped else (x, y)
            if best < 1:
                rows = make_rows(across, most_rows, grids)
                best = _improve(along, grids.reach[flipped], rows, budget // most_rows, best, grids)
        scores[pair] = min(best, 1.0)


@inline
def _improve(
    axis: Axis, reach: np.ndarray, rows: int, most_columns: int, best: float, grids: Grids
) -> float:
    """The best score with the current rows, or `best` if none is higher."""
    table, points = grids.program.table, len(axis.rows)
    uncut = partition_cost(table, grids.row_cuts[: rows + 1])
    one = full_information(table, points, signed(2))
    if uncut <= best * one or _ruled_out_by_blocks(axis, rows, most_columns, uncut, best, grids):
        return best
    counts = count_superclumps(axis, reach, rows, most_columns, grids)
    if rows > 2 or most_columns == 2:
        best = max(best, (uncut - least_with_two_columns(table, counts)) / one)
    if most_columns == 2:
        return best

    # From here on, grids have at least three columns.
    narrowest = full_information(table, points, min(3, rows))
    widest = full_information(table, points, min(most_columns, rows))
    slack = int(MARGIN * one)
    limit = uncut - int(best * widest) + slack
    if counts.parts > 3 * BLOCK and _ruled_out_within_blocks(
        counts, most_columns, uncut - int(best * narrowest) + slack, limit, grids
    ):
        return best
    if rows <= 3 and counts.parts * most_columns > NARROW_FROM and counts.parts > 2 * most_columns:
        least = least_cost_below(counts, most_columns, limit, slack, grids.program, grids.narrowing)
        return max(best, (uncut - least) / widest)
    least_costs(counts, most_columns, grids.program)
    for width in range(3, most_columns + 1):
        information = uncut - grids.program.least[width]
        best = max(best, information / full_information(table, points, min(width, rows)))
    return best


@step
def _ruled_out_by_blocks(
    axis: Axis, rows: int, most_columns: int, uncut: int, best: float, grids: Grids
) -> bool:
    """Whether one histogram on equal blocks shows that no grid beats `best`."""
    table, points = grids.program.table, len(axis.rows)
    # Chance gives each block about this many bits; more blocks leave less for cuts to find.
    noise = 0.75 * (rows - 1)
    widest = min(most_columns, rows)
    blocks = int(math.sqrt(points * (most_columns - 1) / (noise * math.log2(widest))))
    blocks = max(min(blocks, points // (rows + 1)), 1)
    room = np.inf
    for width in range(2, widest + 1):
        cuts = (width if width < widest else most_columns) - 1
        allowed = (best * math.log2(width) - MARGIN) * points
        room = min(room, allowed - hidden_information(points, blocks, cuts))
        if room < noise * (blocks - 1):
            return False
    for block in range(blocks + 1):
        grids.cuts[block] = block * points // blocks
    counts = Counts(grids.cells, rows, blocks)
    count_points(axis.partner, grids.row_of, grids.cuts, grids.marks, counts)
    return uncut - cost_in_steps(table, counts, signed(1)) <= room * (table[2] // 2)


@inline
def _ruled_out_within_blocks(
    counts: Counts, most_columns: int, narrow_limit: int, wide_limit: int, grids: Grids
) -> bool:
    """Whether three columns cost `narrow_limit` or more, and `most_columns` cost `wide_limit`."""
    table = grids.program.table
    forced = cost_in_steps(table, counts, signed(BLOCK))
    price = min((forced - narrow_limit) // 2, (forced - wide_limit) // (most_columns - 1))
    price = price * 3 // 4
    if price <= table[2]:
        return False
    priced = priced_cost_in_blocks(table, counts, price, grids.program.costs)
    return priced - 2 * price >= narrow_limit and priced - (most_columns - 1) * price >= wide_limit
