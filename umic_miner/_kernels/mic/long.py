"""MIC alone on long tables, where a pass over the points for each search would take too long.

It gives what `search.py` gives, to the bit. Searches share their passes (`sums.py`), ceilings close
most of their widths (`ceilings.py`), and the exact programs run on what stays open.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.information import full_information, grid_budget, partition_cost
from umic_miner._kernels.jit import inline, kernel, merged, signed, step
from umic_miner._kernels.mic.ceilings import (
    FEW_COLUMNS,
    Search,
    ceilings_of_cuts,
    locate_cuts,
    lower_ceilings,
    new_search,
    to_beat,
    widest_open,
)
from umic_miner._kernels.mic.clumps import find_reach, superclumps
from umic_miner._kernels.mic.grids import Grids
from umic_miner._kernels.mic.narrow import least_cost_below
from umic_miner._kernels.mic.optimize import NEVER, least_costs
from umic_miner._kernels.mic.stack import LANES, Stack, by_rows, exact_cost, padded, stack_of
from umic_miner._kernels.mic.sums import (
    MOST_SEGMENTS,
    Sums,
    add_up,
    count_segments,
    cut_rows,
    fill_stack,
    label_rows,
    number_segments,
)
from umic_miner._kernels.pairs import Axis, Batch, Columns, align

_CACHED_CELLS = 2**18  # a table for a few searches should stay in the cache
_OVERALL_EFFORT = 8  # visits to each cell of the searches that the overall ceilings may spare


class Shared(NamedTuple):
    """The scratch space that long tables need besides Grids."""

    sums: Sums
    row_cuts: np.ndarray  # of the searches that share a pass, one after another
    columns: np.ndarray  # the most that each of those may have
    stacked: np.ndarray
    ceilings: np.ndarray
    overall_ceilings: np.ndarray  # they hold for any rows
    ceilings_at_cuts: np.ndarray  # the same for few columns, by a group at which two of them meet
    space: np.ndarray  # (2, cuts)


def fits(budget: int, levels: int, c: float) -> bool:
    """Whether rows can be numbered in 16 bits, and superclumps are few enough to be stacked."""
    return max(budget // 2, levels) < MOST_SEGMENTS and 1 <= c <= 100


def _extent(points: int, budget: int, levels: int, c: float) -> tuple[int, int, int, int]:
    """The most cuts, rows, cells of one search and cells of a shared table."""
    cuts, rows = int(min(c * (budget // 2), points)) + 2, max(budget // 2, levels) + 2
    stacked = int(c * max(budget, 2 * levels)) + LANES * cuts + rows + LANES
    return cuts, rows, stacked, max(min(17 * points, 2 * budget**2), stacked)


def shared_bytes(points: int, budget: int, levels: int, c: float) -> int:
    cuts, _, stacked, cells = _extent(points, budget, levels, c)
    return 4 * (points + stacked + cells + MOST_SEGMENTS) + 8 * (FEW_COLUMNS + 4) * cuts


def new_shared(points: int, budget: int, levels: int, c: float) -> Shared:
    """Space for any pair of up to `points` rows, `budget` cells and `levels` fixed bins."""
    cuts, rows, stacked, cells = _extent(points, budget, levels, c)
    segment_of, row_of = np.empty(points + 1, np.uint16), np.empty(MOST_SEGMENTS, np.uint16)
    marks, edges = np.empty(cuts, np.uint32), np.empty(rows, np.uint32)
    sums = Sums(np.empty(cells, np.uint32), segment_of, marks, edges, row_of)
    row_cuts, stack = np.empty(MOST_SEGMENTS + 2, np.uint32), np.empty(stacked, np.uint32)
    ceilings, overall_ceilings = np.empty((2, budget // 2 + 1), np.int64)
    columns, space = np.empty(rows, np.uint32), np.empty((2, max(cuts, FEW_COLUMNS + 1)), np.int64)
    ceilings_at_cuts = np.empty((FEW_COLUMNS + 1, cuts), np.int64)
    return Shared(
        sums, row_cuts, columns, stack, ceilings, overall_ceilings, ceilings_at_cuts, space
    )


@kernel
def long_mic_above(
    columns: Columns,
    batch: Batch,
    grids: Grids,
    shared: Shared,
    floors: np.ndarray,
    hopeful: np.ndarray,
    scores: np.ndarray,
) -> None:
    """`mic_above`, except that one axis may have fixed bins; those make search number 4."""
    for pair in range(len(batch.xs)):
        x, y = align(columns, batch, pair)
        if x.fixed:
            x, y = y, x
        budget, best = grid_budget(len(x.rows), grids.alpha), floors[pair]
        for flipped in range(1 if y.fixed else 2):
            along, across = (y, x) if flipped else (x, y)
            _pair_with_groups(along.partner, across)
            find_reach(along.group, along.partner, grids.reach[flipped])
        for turn in range(1 if y.fixed else 10):
            flipped = turn % 2
            fewest, most = _rows_in_turn(turn // 2, budget)
            along, across = (y, x) if flipped else (x, y)
            reach, wanted = grids.reach[flipped], hopeful[pair, flipped::2][: most + 1]
            best = _sweep(along, across, reach, budget, fewest, wanted, best, grids, shared)
        if batch.stop[0]:
            return
        scores[pair] = min(best, 1.0)


@inline
def _rows_in_turn(turn: int, budget: int) -> tuple[int, int]:
    """Grids with a side of two or three usually win. They go first, and rule out the rest."""
    if turn < 2:
        return turn + 2, min(turn + 2, budget // 2)
    if turn < 4:
        return max(budget // turn, 2), budget // turn
    return signed(4), budget // 2 - 1


@inline
def _pair_with_groups(partner: np.ndarray, other: Axis) -> None:
    if len(other.starts) <= len(other.group):
        for position in range(len(partner)):
            partner[position] = other.group[partner[position]]


@merged
def _sweep(
    along: Axis,
    across: Axis,
    reach: np.ndarray,
    budget: int,
    fewest: int,
    wanted: np.ndarray,
    best: float,
    grids: Grids,
    shared: Shared,
) -> float:
    """Make the searches with `fewest` rows or more that are `wanted`, from the most rows down."""
    table, sums, points = grids.program.table, shared.sums, len(along.group)
    groups, width, located = len(across.starts) - 1, 0, 0
    most = _most_useful(along, across, budget, len(wanted) - 1, grids.c, shared.row_cuts)
    searches = 0
    for rows in range(fewest, most + 1):
        searches += wanted[rows]
    for columns in range(len(shared.overall_ceilings)):
        shared.overall_ceilings[columns] = NEVER
    whole = searches > 4 and best < 1 and _fits_whole(along, across, sums)
    if whole:
        width = groups + 1
        located = _count_whole(along, across, budget, searches, best, grids, shared)

    while most >= fewest and best < 1 and not grids.program.stop[0]:
        most, used = _gather(across, budget, fewest, most, wanted, best, grids, shared)
        if used and not whole:
            segment_of = sums.segment_of[: groups + 1]
            width = number_segments(shared.row_cuts[:used], grids.marks, segment_of)
        first = index = 0
        while first < used and not grids.program.stop[0]:
            rows = _rows_from(shared.row_cuts[first:], groups)
            columns = signed(shared.columns[index])
            row_cuts = shared.row_cuts[first : first + rows + 1]
            search = _open_search(table, across.starts, row_cuts, columns, shared)
            label_rows(row_cuts, sums)
            clumps = int(min(grids.c * columns, points))
            parts = superclumps(along, reach, sums.segment_of, sums.row_of, clumps, grids.cuts)
            widest = widest_open(table, search, columns, best)
            if whole and widest <= located:
                parts = _keep_cuts(
                    grids.cuts[: parts + 1], along.group, search, widest, best, table, shared
                )
            cuts = grids.cuts[: parts + 1]
            if not whole and not first:
                count_segments(along.partner, cuts, width, sums)
                add_up(sums.cells, len(cuts), width)
            if parts > 1:
                stack = stack_of(shared.stacked, rows, cuts, table, best)
                fill_stack(sums, width, rows, along.partner, stack)
                best = _improve(stack, search, best, grids, shared.space)
            first, index = first + rows + 1, index + 1
    return best


@merged
def _most_useful(
    along: Axis, across: Axis, budget: int, most: int, c: float, row_cuts: np.ndarray
) -> int:
    """The most rows worth a search.

    Once every value has its own row and every cut is a candidate, more rows give the same grids.
    """
    groups = len(across.starts) - 1
    for rows in range(groups, most):
        if len(along.starts) - 1 > c * (budget // rows):
            break
        if cut_rows(across, rows, row_cuts) == groups:
            return rows
    return most


@inline
def _fits_whole(along: Axis, across: Axis, sums: Sums) -> bool:
    """Whether the table has room for every pair of values."""
    marks, width = len(along.starts), len(across.starts)
    return (
        width < MOST_SEGMENTS
        and marks <= len(sums.marks)
        and marks * padded(width) <= len(sums.cells)
    )


@merged
def _count_whole(
    along: Axis, across: Axis, budget: int, searches: int, best: float, grids: Grids, shared: Shared
) -> int:
    """Count every pair of values, and find upper bounds on the information of any rows.

    They hold because merging rows never adds information.
    """
    table, sums, width = grids.program.table, shared.sums, len(across.starts)
    for group in range(width):
        sums.segment_of[group] = group
    count_segments(along.partner, along.starts, width, sums)
    stack = stack_of(sums.cells, width, along.starts, table, best)
    uncut = partition_cost(table, across.starts)
    search = new_search(
        table, width - 1, budget // 2, len(along.group), uncut, shared.overall_ceilings
    )
    count = int(math.sqrt(_OVERALL_EFFORT * searches * grids.c * budget / width)) + 1
    lower_ceilings(stack, search, best, count // 2, shared.space, grids.program)
    located = locate_cuts(
        stack, search, best, count, shared.space, grids.program, shared.ceilings_at_cuts
    )
    add_up(sums.cells, len(along.starts), width)
    return located


@merged
def _gather(
    axis: Axis,
    budget: int,
    fewest: int,
    most: int,
    wanted: np.ndarray,
    best: float,
    grids: Grids,
    shared: Shared,
) -> tuple[int, int]:
    """Cut the rows of those searches, from `most` rows down, that can share a pass.

    Return the next number of rows to try, and how many cuts there are.
    """
    table, cuts, groups = grids.program.table, shared.row_cuts, len(axis.starts) - 1
    # Searches with as many columns have nearly the same superclumps. Where those are few,
    # counting from another search's marks is still quicker than a pass of their own.
    least = budget // (budget // most + 1) + 1 if most * most > 4 * budget else 2 * most // 3
    least = max(least, fewest)
    cells = min(len(shared.sums.cells), max(_CACHED_CELLS, 3 * len(axis.group)))
    used = previous = count = room = 0
    for asked in range(most, least - 1, -1):
        if used and used + min(asked, groups) + 1 > room:
            return asked, used
        if not wanted[asked]:
            continue
        rows, columns = groups, budget // asked
        if axis.fixed:
            columns = max(budget // rows, 2)
            for row in range(rows + 1):
                cuts[row] = row
        else:
            rows = cut_rows(axis, asked, cuts[used:])
        same = used - previous == rows + 1 and shared.columns[count - 1] == columns
        for row in range(rows):
            same = same and cuts[previous + row] == cuts[used + row]
        search = _open_search(table, axis.starts, cuts[used : used + rows + 1], columns, shared)
        if not same and widest_open(table, search, columns, best):
            if not used:
                room = min(cells // (int(grids.c * columns) + 1) - LANES, MOST_SEGMENTS)
            shared.columns[count] = columns
            previous, used, count = used, used + rows + 1, count + 1
    return least - 1, used


@inline
def _rows_from(row_cuts: np.ndarray, groups: int) -> int:
    rows = 1
    while row_cuts[rows] < groups:
        rows += 1
    return rows


@step
def _open_search(
    table: np.ndarray, starts: np.ndarray, row_cuts: np.ndarray, columns: int, shared: Shared
) -> Search:
    """A search whose ceilings are the overall ones, or the entropy of its rows if that is less."""
    rows, points = len(row_cuts) - 1, signed(starts[-1])
    uncut = table[points]
    for row in range(rows):
        uncut -= table[starts[row_cuts[row + 1]] - starts[row_cuts[row]]]
    for width in range(2, columns + 1):
        shared.ceilings[width] = min(shared.overall_ceilings[width], uncut)
    return new_search(table, rows, columns, points, uncut, shared.ceilings)


@merged
def _keep_cuts(
    cuts: np.ndarray,
    group: np.ndarray,
    search: Search,
    widest: int,
    best: float,
    table: np.ndarray,
    shared: Shared,
) -> int:
    """Drop the cuts that no winning grid can make, and return how many parts remain."""
    needs, parts = shared.space[0], 1
    for width in range(2, widest + 1):
        needs[width] = to_beat(table, search, width, best)
    for cut in cuts[1:-1]:
        hopeful = False
        for width in range(2, widest + 1):
            hopeful |= shared.ceilings_at_cuts[width, group[cut]] > needs[width]
        cuts[parts] = cut
        parts += hopeful
    cuts[parts] = cuts[-1]
    return parts


@merged
def _improve(stack: Stack, search: Search, best: float, grids: Grids, space: np.ndarray) -> float:
    """The best score of this search, or `best` if none is higher."""
    table, program, parts = stack.table, grids.program, len(stack.cuts) - 1
    rows, columns, points = search.rows, search.columns, search.points
    if rows > 2:
        # On few rows, the exact program is as quick as its estimate.
        lower_ceilings(stack, search, best, parts if rows > 16 else parts // 3, space, program)
    if not widest_open(table, search, columns, best):
        return best
    uncut = exact_cost(stack, signed(0), parts)
    if widest_open(table, search, signed(2), best):
        one, of_cuts = full_information(table, points, signed(2)), space[0]
        ceilings_of_cuts(stack, search.uncut, of_cuts)
        for cut in range(1, parts):
            if of_cuts[cut] > best * one:
                cost = exact_cost(stack, signed(0), cut) + exact_cost(stack, cut, parts)
                best = max(best, (uncut - cost) / one)
    widest = widest_open(table, search, columns, best)
    if widest <= 2:
        return best
    counts = by_rows(stack, rows, grids.cells)
    if widest >= rows and widest > FEW_COLUMNS:
        limit = search.uncut - to_beat(table, search, widest, best)
        least = least_cost_below(counts, widest, limit, program, grids.narrowing)
        best = max(best, (uncut - least) / full_information(table, points, rows))
        widest = widest_open(table, search, widest - 1, best)
    if widest > 2:
        least_costs(counts, widest, program)
        for width in range(3, widest + 1):
            full = full_information(table, points, min(width, rows))
            best = max(best, (uncut - program.least[width]) / full)
    return best
