"""An upper bound on `r2_y`, for one x and many responses at once. docs/bounds.md has the argument.

Each fit is made on the pair's own rows, ranks and knots, but to a stand-in for the response. The
caller allows for the distance between the two.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, kernel, merged, signed, unsigned
from umic_miner._kernels.pairs import ABSENT, Columns
from umic_miner._kernels.r2.fits import MOST_KNOTS
from umic_miner._kernels.r2.walk import LANES, TOP, PairSums, walk

INDICATOR, FLAG, RANKS = 0, 1, 2  # what a response stands for


class Responses(NamedTuple):
    """Stand-ins for ranks, or for the indicators of levels. Each array has an entry for each."""

    values: np.ndarray  # row -> a whole number from 1 to TOP, or 0 in a gap
    kind: np.ndarray
    present: np.ndarray  # how many rows have a value
    total: np.ndarray
    squares: np.ndarray


@kernel
def bound_shares(
    columns: Columns,
    xs: np.ndarray,
    responses: Responses,
    chosen: np.ndarray,
    floor: float,
    min_rows: int,
    table: np.ndarray,
    space: np.ndarray,
    stop: np.ndarray,
    room: np.ndarray,
    drift: np.ndarray,
) -> None:
    """For each x and `chosen` response, the `room` by which x falls short of explaining `floor`.

    For RANKS that is a difference of lengths. Otherwise it is one of sums of squares, which add up
    over a column's levels. It is -inf where a pair may have other fits, or cannot be scored.

    `drift` bounds the distance from x's own ranks to those on the shared rows, once rescaled.
    """
    sums, points = space[0], columns.values.shape[1]
    for first in range(0, len(chosen), LANES):
        used, gaps = min(LANES, len(chosen) - first), False
        for lane in range(LANES):
            response = chosen[first + min(lane, used - 1)]
            _fill_lane(responses, response, lane, table, sums)
            gaps |= responses.present[response] < points
        for index in range(len(xs)):
            if stop[0]:
                return
            x = xs[index]
            present, nominal = columns.present[x], columns.nominal[x]
            groups = signed(columns.group[x, present - 1]) + 1 if present else 0
            by_means = nominal or groups <= MOST_KNOTS
            _share_rows(table, columns.position[x][: points if present < points else 0], sums)
            walk(table, columns.rows[x], columns.starts[x][: groups + 1], by_means, gaps, sums)
            if not by_means:
                _fit_broken_lines(sums)
            _find_room(groups, by_means, nominal, floor, min_rows, sums)
            for lane in range(unsigned(used)):
                found = sums.room[lane]
                if sums.kind[lane] == FLAG and not by_means:
                    steps = _room(_steps(sums, lane), sums.shared[lane], floor, sums, lane)
                    found = min(found, steps)
                place = unsigned(first) + lane
                room[index, place], drift[index, place] = found, sums.drift[lane]


@merged
def _fill_lane(
    responses: Responses, response: int, lane: int, table: np.ndarray, sums: PairSums
) -> None:
    values = responses.values[response]
    for row in range(len(values)):
        table[unsigned(row * LANES + lane)] = values[row]
    sums.kind[lane], sums.own_count[lane] = responses.kind[response], responses.present[response]
    sums.own_total[lane] = responses.total[response]
    sums.own_squares[lane] = responses.squares[response]


@merged
def _share_rows(table: np.ndarray, position: np.ndarray, sums: PairSums) -> None:
    """How many rows each response has where x is present, and its sum of squares on those."""
    for lane in range(LANES):
        sums.count[lane], sums.total[lane] = sums.own_count[lane], sums.own_total[lane]
        sums.squares[lane] = sums.own_squares[lane]
    for row in range(len(position)):
        if position[row] == ABSENT:
            of_row = table[unsigned(row * LANES) :]
            for lane in range(LANES):
                value = np.int32(of_row[lane])
                sums.count[lane] -= value != 0
                sums.total[lane] -= value
                sums.squares[lane] -= np.uint32(value * value)
    for lane in range(LANES):
        shared, total = float(sums.count[lane]), float(sums.total[lane])
        sums.shared[lane] = shared
        sums.spread[lane] = (sums.squares[lane] * shared - total * total) / shared


@merged
def _fit_broken_lines(sums: PairSums) -> None:
    """The sum of squares that each lane's broken line explains, by eliminating knot after knot.

    `pivot` and `pull` are the diagonal and the right side of the latest knot's equation. No
    leverage in a piece is under 1 / `reach`, the sum of squares of the broken line that is 1 at the
    piece's knots and 0 at all others.
    """
    for lane in range(LANES):
        sums.pivot[lane] = sums.right[lane] = sums.count_at[0, lane]
        sums.pull[lane], sums.reach[lane] = sums.total_at[0, lane], 0.0
    for knot in range(unsigned(MOST_KNOTS - 1)):
        for lane in range(LANES):
            low, width = sums.rank_at[knot, lane], _gain(sums.rank_at, knot, lane)
            start, size = sums.count_at[knot, lane], _gain(sums.count_at, knot, lane)
            end, total = start + size, _gain(sums.total_at, knot, lane)
            ranks = end * end - start * start
            squares = (4 * (end**3 - start**3) - size - _gain(sums.cubes_at, knot, lane)) / 3
            # As in `fit_broken_line`, a point weighs `along` on the next knot.
            scale = 1 / max(width, 1.0)
            along = (ranks - low * size) * scale
            right = (squares - low * (2 * ranks - low * size)) * scale * scale
            both, left = along - right, size - 2 * along + right
            on_right = (_gain(sums.moment_at, knot, lane) - low * total) * scale
            pivot, pull = sums.pivot[lane] + left, sums.pull[lane] + total - on_right
            inverse = 1 / pivot
            if width > 0:  # a repeated knot has no piece
                sums.explained[lane] += pull * pull * inverse
                sums.pivot[lane] = right - both * both * inverse
                sums.pull[lane] = on_right - both * pull * inverse
                sums.widest[lane] = max(sums.widest[lane], sums.reach[lane] + left)
                sums.reach[lane], sums.right[lane] = sums.right[lane] + size, right
    for lane in range(LANES):
        sums.explained[lane] += sums.pull[lane] * sums.pull[lane] / sums.pivot[lane]
        sums.widest[lane] = max(sums.widest[lane], sums.reach[lane])


@inline
def _gain(at_knots: np.ndarray, knot: int, lane: int) -> float:
    return at_knots[knot + unsigned(1), lane] - at_knots[knot, lane]


@merged
def _find_room(
    groups: int, by_means: bool, nominal: bool, floor: float, min_rows: int, sums: PairSums
) -> None:
    """The room that is left by the means or the broken line, and by the straight line."""
    # With fewer of x's values, each may be a knot; or x is constant, or a flag as a response.
    fewest = max(min(groups, 3), 2) if by_means else MOST_KNOTS + 1
    for lane in range(LANES):
        shared, total = sums.shared[lane], float(sums.total[lane])
        explained = sums.explained[lane] - total * total / shared
        curve = _room(explained, sums.widest[lane], floor, sums, lane)
        product = sums.moment[lane] - shared * total
        straight = 3 * product * product / (shared * (shared * shared - 1) - sums.cubes[lane])
        # The means explain as much as any fit to the same x, though with higher leverages.
        line = _room(explained if by_means else straight, shared, floor, sums, lane)
        holds = (shared >= min_rows) & (shared - sums.repeats[lane] >= fewest)
        sums.room[lane] = (curve if nominal else min(curve, line)) if holds else -math.inf


@inline
def _room(explained: float, widest: float, floor: float, sums: PairSums, lane: int) -> float:
    """The room of a fit in which no leverage is under 1 / widest."""
    free = 1 - 1 / widest
    share = 1 - (1 - floor) * free * free / (1 - 1 / sums.shared[lane])
    needed, explained = max(share * sums.spread[lane], 0.0), max(explained, 0.0)
    lengths = math.sqrt(needed) - math.sqrt(explained)
    return lengths if sums.kind[lane] == RANKS else needed - explained


@merged
def _steps(sums: PairSums, lane: int) -> float:
    """The most that a step explains of a flag: all between the pieces, and all within its own."""
    shared, total = sums.shared[lane], float(sums.total[lane])
    ones = (total - shared) / (TOP - 1)
    rarer = min(ones, shared - ones)
    between, within = -total * total / shared, 0.0
    start = before = 0.0
    for knot in range(MOST_KNOTS):
        end, after = sums.count_at[knot, lane], sums.total_at[knot, lane]
        size, part = end - start, after - before
        if size > 0:
            between += part * part / size
            if knot > 0 and (start < rarer <= end or start <= shared - rarer < end):
                within = max(within, (part - size) * (size * TOP - part) / size)
        start, before = end, after
    return between + within
