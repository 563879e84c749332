"""The best cut into many columns, without the full dynamic program.

Putting a price on each column, instead of limiting their number, gives a problem with one layer
and short columns: a Lagrangian relaxation. Its solution bounds the real one, and shows which few
cuts the real one can use. A grid's *detour* is how far its priced cost lies above the least.
"""

import math

import numpy as np

from umic_miner._kernels.jit import inline, merged, signed, step, unsigned
from umic_miner._kernels.mic.histogram import Counts, column_cost, column_costs, row_slice
from umic_miner._kernels.mic.optimize import NEVER, PAIRED, Program, slack

_MOST_PRICES = 12

# The rows of the scratch space, each with an entry for each cut:
_KEY = 0  # the running counts of two rows, as one key
_PRICED = 1  # the least priced cost up to the cut
_DETOUR = 2  # the least of any grid through it
_EARLIEST = 3  # the first cut at which such a grid's column may start, to end here
_FEWEST, _MOST = 4, 5  # how many columns such a grid may have before it
_ORIGIN = 6  # program.layers[origin + l] is the least cost up to it with l columns
SCRATCH_ROWS = 7


@step
def least_cost_below(
    counts: Counts, columns: int, limit: int, program: Program, space: np.ndarray
) -> int:
    """The least cost with at most `columns` columns if that is below `limit`; else `limit`."""
    table, priced, parts = program.table, space[_PRICED], counts.parts
    # Any price gives the right answer; one that buys about `columns` columns gives it soonest.
    price, floor = _first_price(table, counts, columns), 0
    many = many_cost = few = few_cost = 0  # the nearest grids with too many and too few columns
    for attempt in range(_MOST_PRICES):
        _priced_costs(counts, price, program, space)
        floor = priced[parts] - price * columns
        if program.stop[0] or floor >= limit:
            return limit
        bought = _columns_bought(table, counts, price, priced)
        cost = priced[parts] - price * bought
        if bought <= columns:
            limit = min(limit, cost)
        if floor >= limit or (bought - columns) ** 2 <= columns + 4:
            break
        if (many and few and not few < bought < many) or attempt == _MOST_PRICES - 1:
            break
        if bought > columns:
            many, many_cost = bought, cost
        else:
            few, few_cost = bought, cost
        if many and few:  # the price at which those two tie
            price = max((few_cost - many_cost) // (many - few), 0)
        else:
            price = _next_price(price, bought, columns, parts, attempt)

    # A grid that costs floor + gap has a detour of at most gap.
    gap = price // 16 + 1
    while floor < limit and not program.stop[0]:
        gap = min(gap, limit - floor)
        _find_detours(table, counts, price, gap, space)
        limit = min(limit, _least_within(counts, columns, price, gap, program, space))
        if limit - floor <= gap:
            break
        gap *= 3
    return limit


@inline
def _first_price(table: np.ndarray, counts: Counts, columns: int) -> int:
    """A guess, fitted to unrelated columns."""
    points = counts.cells[row_slice(counts, counts.rows)][counts.parts]
    spare = max(counts.parts / columns - 1, 0.0)
    bits = 0.8 + 0.52 * math.log2(max(points / columns, 1)) if counts.rows == 2 else counts.rows + 2
    return int(bits * min(spare / 3, 1.0) * (table[2] // 2))


@inline
def _next_price(price: int, bought: int, columns: int, parts: int, attempt: int) -> int:
    """A price on the other side of the right one, or near it; the steps grow until one is."""
    odds = bought * (parts + 1 - columns) / (columns * (parts + 1 - bought))
    return int(min(price * min(odds ** (0.22 * 2**attempt), 8.0), NEVER / (4 * parts)))


@step
def _priced_costs(counts: Counts, price: int, program: Program, space: np.ndarray) -> None:
    """The least cost up to each cut, with `price` added for each column."""
    table, costs, best, keys = program.table, program.costs, space[_PRICED], space[_KEY]
    low, high = (
        counts.cells[row_slice(counts, signed(0))],
        counts.cells[row_slice(counts, signed(1))],
    )
    room, two_rows = slack(table, counts), program.paired[1]
    best[0] = keys[0] = first = signed(0)
    for end in range(1, counts.parts + 1):
        if program.stop[0]:
            return
        keys[end] = key = signed(low[end]) * PAIRED + signed(high[end])
        least = NEVER
        if counts.rows == 2 and max(low[end] - low[first], high[end] - high[first]) < PAIRED:
            for start in range(unsigned(first), unsigned(end)):
                least = min(least, best[start] + two_rows[unsigned(key - keys[start])])
        else:
            column_costs(table, counts, first, end, costs)
            for start in range(unsigned(end - first)):
                least = min(least, best[unsigned(first) + start] + costs[start])
        best[end] = least + price
        # A start that costs more than starting afresh here can never win again; see `beaten`.
        while (
            end % 4 == 0 and best[first] + column_cost(table, counts, first, end) > best[end] + room
        ):
            first += 1


@inline
def _columns_bought(table: np.ndarray, counts: Counts, price: int, best: np.ndarray) -> int:
    columns, end = 0, counts.parts
    for start in range(counts.parts - 1, -1, -1):
        if best[start] + column_cost(table, counts, start, end) + price == best[end]:
            columns, end = columns + 1, start
    return columns


@merged
def _find_detours(
    table: np.ndarray, counts: Counts, price: int, gap: int, space: np.ndarray
) -> None:
    """Fill `detour` and `earliest` where the detour is at most `gap`, going back from the end."""
    priced, detour, beyond = space[_PRICED], space[_DETOUR], gap + price + slack(table, counts)
    for cut in range(counts.parts):
        detour[cut] = NEVER
    detour[counts.parts] = 0
    for end in range(counts.parts, 0, -1):
        if detour[end] > gap:
            continue
        base = detour[end] + price - priced[end]
        for start in range(end - 1, -1, -1):
            through = base + priced[start] + column_cost(table, counts, start, end)
            if through > beyond:  # a longer column could be split here for one price
                break
            if through <= gap:
                detour[start], space[_EARLIEST, end] = min(detour[start], through), start


@merged
def _least_within(
    counts: Counts, columns: int, price: int, gap: int, program: Program, space: np.ndarray
) -> int:
    """The dynamic program, on those cuts and numbers of columns that keep the detour in `gap`."""
    priced, detour = space[_PRICED], space[_DETOUR]
    fewest, most, origin = space[_FEWEST], space[_MOST], space[_ORIGIN]
    layers, used = program.layers, 1
    layers[0] = fewest[0] = most[0] = origin[0] = 0
    for end in range(1, counts.parts + 1):
        if detour[end] > gap or program.stop[0]:
            continue
        low, high = columns + 1, 0
        for start in range(space[_EARLIEST, end], end):
            if detour[start] <= gap and fewest[start] <= most[start]:
                low, high = min(low, fewest[start] + 1), max(high, min(most[start] + 1, columns))
        here, allowed = used - low, priced[end] + gap - detour[end]
        for count in range(low, high + 1):
            layers[here + count] = NEVER
        for start in range(space[_EARLIEST, end], end):
            if detour[start] > gap:
                continue
            cost = column_cost(program.table, counts, start, end)
            if priced[start] + cost + price <= allowed:
                there = origin[start] - 1
                for count in range(fewest[start] + 1, min(most[start] + 1, columns) + 1):
                    layers[here + count] = min(layers[here + count], layers[there + count] + cost)
        while low <= high and layers[here + low] + low * price > allowed:
            low += 1
        while low <= high and layers[here + high] + high * price > allowed:
            high -= 1
        fewest[end], most[end], origin[end] = low, high, here
        used = max(used, here + high + 1)
    least = NEVER
    if not program.stop[0]:
        for count in range(fewest[counts.parts], most[counts.parts] + 1):
            least = min(least, layers[origin[counts.parts] + count])
    return least
