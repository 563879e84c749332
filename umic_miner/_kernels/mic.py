"""MIC alone: the largest entry of the characteristic matrix, without computing the others."""

import numpy as np

from umic_miner._kernels.bounds import (
    BLOCK,
    could_histogram_rule_out,
    floor_from_blocks,
    ruled_out_by_histogram,
)
from umic_miner._kernels.budget import grid_budget
from umic_miner._kernels.entropy import full_information, partition_cost
from umic_miner._kernels.grids import Grids, count_superclumps, make_rows
from umic_miner._kernels.jit import inline, kernel, signed
from umic_miner._kernels.narrow import least_cost_below
from umic_miner._kernels.optimize import least_costs, least_with_two_columns, slack
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.partition import find_reach

NARROW_FROM = 1000  # superclumps times columns; below this, the plain program is as quick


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
    program, points = grids.program, len(axis.rows)
    table, one = program.table, full_information(program.table, points, signed(2))
    uncut = partition_cost(table, grids.row_cuts[: rows + 1])
    if uncut <= best * one:
        return best
    if could_histogram_rule_out(points, rows, best) and ruled_out_by_histogram(
        axis.partner, rows, most_columns, uncut, best, grids
    ):
        return best
    counts = count_superclumps(axis, reach, rows, most_columns, grids)

    # A grid must cost less than these to win: with two columns, three, or the most.
    room = slack(table, counts)
    widest = full_information(table, points, min(most_columns, rows))
    two_limit = uncut - int(best * one) + room
    three_limit = uncut - int(best * full_information(table, points, min(3, rows))) + room
    limit = uncut - int(best * widest) + room
    floor = price = 0
    if most_columns > 2 and counts.parts > 3 * BLOCK:
        floor, price = floor_from_blocks(
            table, counts, most_columns, three_limit, limit, program.costs
        )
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
