"""MIC alone: the largest entry of the characteristic matrix, without computing the others."""

import numpy as np

from umic_miner._kernels.blocks import BLOCK, floor_from_blocks
from umic_miner._kernels.budget import grid_budget
from umic_miner._kernels.entropy import full_information, partition_cost
from umic_miner._kernels.grids import WIDE_STRIPS, Grids, count_superclumps
from umic_miner._kernels.histogram import Counts, label_parts
from umic_miner._kernels.jit import inline, kernel, signed
from umic_miner._kernels.narrow import least_cost_below
from umic_miner._kernels.optimize import least_costs, least_with_two_columns, slack
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.partition import equipartition, find_reach
from umic_miner._kernels.strips import (
    count_wide_strips,
    ruled_out_by_fitted_strips,
    ruled_out_by_wide_strips,
    worth_trying,
)

NARROW_FROM = 1000  # superclumps times columns; below this, the plain program is as quick


@kernel
def mic_above(
    columns: Columns, batch: Batch, grids: Grids, floors: np.ndarray, scores: np.ndarray
) -> None:
    """Each pair's MIC, or its floor if that is higher. No axis may have fixed bins."""
    table = grids.program.table
    for pair in range(len(batch.xs)):
        x, y = align(columns, batch, pair)
        points, best = len(x.rows), floors[pair]
        budget = grid_budget(points, grids.alpha)
        find_reach(x.group, x.partner, grids.reach[0])
        find_reach(y.group, y.partner, grids.reach[1])
        has_strips = budget > 16 and worth_trying(points, budget // 4, best)
        if has_strips:
            count_wide_strips(
                y.partner, grids, Counts(grids.strips[0], signed(WIDE_STRIPS), points)
            )
            count_wide_strips(
                x.partner, grids, Counts(grids.strips[1], signed(WIDE_STRIPS), points)
            )
        # Few rows come first, in both orientations: they usually win, and rule out the rest.
        for search in range(4, 2 * (budget // 2 + 1)):
            if batch.stop[0] or best >= 1:
                break
            most_rows, flipped = search // 2, search % 2
            along, across = (y, x) if flipped else (x, y)
            rows = equipartition(across.group, across.starts, most_rows, grids.row_cuts)
            row_cuts, most_columns = grids.row_cuts[: rows + 1], budget // most_rows
            strips = Counts(grids.strips[flipped], signed(WIDE_STRIPS), points)
            if not (
                has_strips and ruled_out_by_wide_strips(table, strips, row_cuts, most_columns, best)
            ):
                best = _improve(along, grids.reach[flipped], row_cuts, most_columns, best, grids)
        if batch.stop[0]:
            return
        scores[pair] = min(best, 1.0)


@inline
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
    if worth_trying(points, rows, best) and ruled_out_by_fitted_strips(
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
