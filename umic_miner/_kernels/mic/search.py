"""MIC alone: the largest entry of the characteristic matrix, without computing the others."""

import numpy as np

from umic_miner._kernels.information import full_information, grid_budget, partition_cost
from umic_miner._kernels.jit import kernel, merged, signed
from umic_miner._kernels.mic.blocks import BLOCK, floor_from_blocks
from umic_miner._kernels.mic.clumps import find_reach
from umic_miner._kernels.mic.grids import Grids, count_superclumps
from umic_miner._kernels.mic.histogram import label_parts
from umic_miner._kernels.mic.narrow import least_cost_below
from umic_miner._kernels.mic.optimize import least_costs, least_with_two_columns, slack
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.partition import equipartition

NARROW_FROM = 1000  # superclumps times columns; below this, the plain program is as quick


@kernel
def mic_above(
    columns: Columns,
    batch: Batch,
    grids: Grids,
    floors: np.ndarray,
    hopeful: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Each pair's MIC, or its floor if that is higher. No axis may have fixed bins.

    Only the searches marked in hopeful[pair, 2 * rows + flipped] are made.
    """
    for pair in range(len(batch.xs)):
        x, y = align(columns, batch, pair)
        budget = grid_budget(len(x.rows), grids.alpha)
        best = _search(x, y, budget, hopeful[pair], floors[pair], grids)
        if batch.stop[0]:
            return
        scores[pair] = min(best, 1.0)


@merged
def _search(x: Axis, y: Axis, budget: int, hopeful: np.ndarray, best: float, grids: Grids) -> float:
    """Try each number of rows in both orientations. Few rows usually win, and rule out the rest."""
    find_reach(x.group, x.partner, grids.reach[0])
    find_reach(y.group, y.partner, grids.reach[1])
    exhausted = 0  # a bit for each orientation
    for search in range(4, 2 * (budget // 2 + 1)):
        if grids.program.stop[0] or best >= 1:
            break
        if not hopeful[search]:
            continue
        most_rows, flipped = search // 2, search % 2
        along, across = (y, x) if flipped else (x, y)
        rows = equipartition(across.group, across.starts, most_rows, grids.row_cuts)
        row_cuts, most_columns = grids.row_cuts[: rows + 1], budget // most_rows
        if rows == len(across.starts) - 1:
            # Once every value has its own row and every cut is a candidate, later searches of the
            # same rows give the same grids.
            if exhausted >> flipped & 1:
                continue
            exhausted |= (len(along.starts) - 1 <= grids.c * most_columns) << flipped
        best = _improve(along, grids.reach[flipped], row_cuts, most_columns, best, grids)
    return best


@merged
def _improve(
    axis: Axis,
    reach: np.ndarray,
    row_cuts: np.ndarray,
    most_columns: int,
    best: float,
    grids: Grids,
) -> float:
    """The best score with these rows, or `best` if none is higher."""
    program, points, rows = grids.program, len(axis.rows), len(row_cuts) - 1
    table, one = program.table, full_information(program.table, points, signed(2))
    uncut = partition_cost(table, row_cuts)
    if uncut <= best * one:
        return best
    label_parts(row_cuts, grids.row_of)
    counts = count_superclumps(axis, reach, rows, most_columns, grids)

    # A grid must cost less than these to win: with two columns, three, or the most.
    room = slack(table, counts)
    widest = full_information(table, points, min(most_columns, rows))
    two_limit = uncut - int(best * one) + room
    three_limit = uncut - int(best * full_information(table, points, min(3, rows))) + room
    limit = uncut - int(best * widest) + room
    floor = price = 0
    if most_columns > 2 and counts.parts > 3 * BLOCK:
        floor, price = floor_from_blocks(counts, most_columns, three_limit, limit, program)
    if (rows > 2 or most_columns == 2) and floor - price < two_limit:
        best = max(best, (uncut - least_with_two_columns(table, counts, program.costs)) / one)
    if most_columns == 2 or (
        floor - 2 * price >= three_limit and floor - (most_columns - 1) * price >= limit
    ):
        return best

    if rows <= 3 and counts.parts * most_columns > NARROW_FROM and counts.parts > 2 * most_columns:
        least = least_cost_below(counts, most_columns, limit, program, grids.narrowing)
        return max(best, (uncut - least) / widest)
    least_costs(counts, most_columns, program)
    for width in range(3, most_columns + 1):
        information = uncut - program.least[width]
        best = max(best, information / full_information(table, points, min(width, rows)))
    return best
