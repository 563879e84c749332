"""Upper bounds on the information of the grids over a stack's cuts, for each number of columns.

ceilings[w] holds for every grid of at most w columns. Each function here only ever lowers it, and
each rests on one fact: cutting a column in two never raises its cost. A width is *open* while a
grid that reached its ceiling would beat the best score so far.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.information import MARGIN, full_information
from umic_miner._kernels.jit import inline, merged, signed, step
from umic_miner._kernels.mic.blocks import BLOCK
from umic_miner._kernels.mic.layers import (
    Blocks,
    add_up_parts,
    cut_blocks,
    fill_layers,
    floor_through,
)
from umic_miner._kernels.mic.optimize import NEVER, Program
from umic_miner._kernels.mic.stack import Stack, cost_floor

FEW_COLUMNS = 16  # up to here, a layer for each column costs less than a price on them
_MOST_LAYERS = 64
_FIRST_BLOCKS = 12


class Search(NamedTuple):
    """The grids that share one partition into rows."""

    rows: int
    columns: int  # the most
    points: int
    uncut: int  # the cost of one column, with room for rounding
    ceilings: np.ndarray


@inline
def new_search(
    table: np.ndarray, rows: int, columns: int, points: int, uncut: int, ceilings: np.ndarray
) -> Search:
    return Search(rows, columns, points, uncut + int(MARGIN * points * (table[2] // 2)), ceilings)


@inline
def to_beat(table: np.ndarray, search: Search, width: int, best: float) -> int:
    """The information that scores `best` with `width` columns, less room for rounding."""
    full = full_information(table, search.points, min(width, search.rows))
    return int((best - 1e-12) * full)


@step
def widest_open(table: np.ndarray, search: Search, most: int, best: float) -> int:
    """The largest open width up to `most`, or 0.

    Grids with more columns than rows are normalised alike, so the widest stands for them all.
    """
    ceilings, columns = search.ceilings, search.columns
    if columns <= most and ceilings[columns] > to_beat(table, search, columns, best):
        return columns
    for width in range(min(most, min(columns, search.rows) - 1), 1, -1):
        if ceilings[width] > to_beat(table, search, width, best):
            return width
    return 0


@step
def lower_ceilings(
    stack: Stack, search: Search, best: float, most_blocks: int, space: np.ndarray, program: Program
) -> None:
    """Try to close the widths over two, with bounds that are ever tighter and slower.

    The last takes as long as the dynamic program on `most_blocks` parts. `space` is (2, cuts).
    """
    table, parts = stack.table, len(stack.cuts) - 1
    if widest_open(table, search, search.columns, best) <= 2:
        return
    finest = add_up_parts(stack, space[0])
    _lower(search, finest, signed(0))
    widest = widest_open(table, search, search.columns, best)
    if widest > FEW_COLUMNS and parts > 3 * BLOCK:
        _lower_by_prices(stack, search, widest, best, program.costs)
    count, deepest = _FIRST_BLOCKS, min(max(2 * search.rows, FEW_COLUMNS), _MOST_LAYERS)
    while not program.stop[0]:
        count = count if 3 * count < 2 * parts else parts
        widest = widest_open(table, search, deepest, best)
        if widest <= 2 or count > most_blocks:
            return
        # For the same work, either take parts in blocks or limit the length of a column.
        # Choose the one that gives away less information.
        wanted, window, given = count, parts, 0
        if count < parts:
            given = (search.uncut - finest) // count * min(widest - 1, count)
            length = count * count // parts
            forced = search.uncut - _forced_cost(stack, length) if length > 3 else NEVER
            if forced < given:
                wanted, window, given = parts, length, forced
        if given < to_beat(table, search, widest, best):
            ends = space[1][: cut_blocks(stack.cuts, wanted, space[1])]
            blocks = Blocks(ends, space[0], window)
            _lower_by_layers(stack, search, widest, blocks, program)
        if count == parts:
            return
        count *= 2


@step
def locate_cuts(
    stack: Stack,
    search: Search,
    best: float,
    count: int,
    space: np.ndarray,
    program: Program,
    of_cuts: np.ndarray,
) -> int:
    """of_cuts[w, t] = a ceiling for the grids of w columns that make cut t; return the largest w.

    It follows `lower_ceilings`, and takes the parts in about `count` blocks.
    """
    table, parts = stack.table, len(stack.cuts) - 1
    search.ceilings[2] = ceilings_of_cuts(stack, search.uncut, of_cuts[2])
    widest = widest_open(table, search, min(len(of_cuts) - 1, parts), best)
    if widest <= 2:
        return 2
    ends = space[1][: cut_blocks(stack.cuts, count, space[1])]
    size, blocks = len(ends), Blocks(ends, space[0], parts)
    _lower_by_layers(stack, search, widest, blocks, program)
    forward, backward = program.layers, program.layers[widest * size :]
    widest = widest_open(table, search, widest, best)
    if widest <= 2 or len(backward) < widest * size:
        return 2
    for end in range(size // 2):
        ends[end], ends[size - 1 - end] = ends[size - 1 - end], ends[end]
    fill_layers(stack, blocks, widest, backward, program)
    for width in range(3, widest + 1):
        for end in range(1, size):
            ceiling = search.uncut - floor_through(forward, backward, size, end, width)
            for cut in range(ends[size - end] + 1, ends[size - 1 - end] + 1):
                of_cuts[width, cut] = ceiling
    return widest


@step
def _forced_cost(stack: Stack, length: int) -> int:
    """A floor on the cost of cutting after every `length` parts."""
    parts, cost = len(stack.cuts) - 1, 0
    for first in range(0, parts, length):
        cost += cost_floor(stack, first, min(first + length, parts))
    return cost


@inline
def _lower(search: Search, floor: int, price: int) -> None:
    """Lower the ceilings, given that a grid with j cuts costs at least floor - j * price."""
    for width in range(2, search.columns + 1):
        ceiling = search.uncut - floor + (width - 1) * price
        search.ceilings[width] = min(search.ceilings[width], ceiling)


@merged
def _lower_by_prices(
    stack: Stack, search: Search, widest: int, best: float, path: np.ndarray
) -> None:
    """The bound of `blocks.py`: a free cut every BLOCK parts, and a price for any other."""
    parts, forced = len(stack.cuts) - 1, _forced_cost(stack, signed(BLOCK))
    limit = search.uncut - to_beat(stack.table, search, widest, best)
    price = (forced - limit) // (widest - 1) * 3 // 4
    if price <= stack.table[2]:
        return
    floor = 0
    for first in range(0, parts, BLOCK):
        length, path[0] = min(BLOCK, parts - first), -price
        for end in range(1, length + 1):
            least = NEVER
            for start in range(end):
                least = min(least, path[start] + cost_floor(stack, first + start, first + end))
            path[end] = least + price
        floor += path[length]
    _lower(search, floor, price)


@step
def _lower_by_layers(
    stack: Stack, search: Search, widest: int, blocks: Blocks, program: Program
) -> None:
    depth = min(widest, len(stack.cuts) - 1)
    fill_layers(stack, blocks, depth, program.layers, program)
    for width in range(2, widest + 1):
        floor = program.layers[min(width, depth) * len(blocks.ends) - 1]
        search.ceilings[width] = min(search.ceilings[width], search.uncut - floor)


@step
def ceilings_of_cuts(stack: Stack, uncut: int, ceilings: np.ndarray) -> int:
    """ceilings[t] = a ceiling for the two columns that meet at cut t. Return the highest."""
    parts, highest = len(stack.cuts) - 1, 0
    for cut in range(1, parts):
        ceilings[cut] = uncut - cost_floor(stack, signed(0), cut) - cost_floor(stack, cut, parts)
        highest = max(highest, ceilings[cut])
    return highest
