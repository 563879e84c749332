"""Ruling out MIC's searches, pair by pair, with the cheapest bound that will do."""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.bounds import few_columns, few_rows, many_rows, patterns
from umic_miner._kernels.bounds.codes import m_log_m
from umic_miner._kernels.bounds.cuts import RowCuts, fill_list, list_length, list_start
from umic_miner._kernels.bounds.few_rows import BLOCK, MOST_ROWS, PRICE, BlockTables
from umic_miner._kernels.bounds.many_rows import EIGHTHS, SIXTEENTHS, STRIPS, WALKS, StripTables
from umic_miner._kernels.information import MARGIN, grid_budget, largest_budget
from umic_miner._kernels.jit import inline, kernel, merged, signed, step, unsigned
from umic_miner._kernels.pairs import Axis, Batch, Columns, align

MOST_POINTS = 2**16 - 1
_CHANCE = 0.6  # a little under the bits that each further cell of a grid shows in noise


class SearchSpace(NamedTuple):
    """Tables and scratch space. The axis is the one that the rows divide: 0 for y, 1 for x."""

    blocks: BlockTables
    strips: StripTables
    patterns: tuple[np.ndarray, ...]  # for two rows and for three
    terms: np.ndarray  # m log m
    logs: np.ndarray
    partners: np.ndarray  # [axis, position] -> the point's position on the other axis
    lists: np.ndarray  # [axis] -> the cut list of a pair that has gaps
    cuts: np.ndarray
    row_codes: np.ndarray  # [axis, position]
    row_cuts: np.ndarray
    strip_codes: np.ndarray  # [walk, position]
    strip_cuts: np.ndarray
    sums: np.ndarray  # [walk, position]
    lows: few_rows.Lows
    merging: few_columns.Merging


def new_space(points: int, alpha: float) -> SearchSpace:
    budget = largest_budget(points, alpha)
    return SearchSpace(
        blocks=few_rows.block_tables(),
        strips=many_rows.strip_tables(),
        patterns=patterns.pattern_tables(),
        terms=m_log_m(np.arange(points + 1)),
        logs=np.log2(np.arange(budget + 1).clip(1)),
        partners=np.empty((2, points), np.uint16),
        lists=np.empty((2, list_length(budget)), np.uint16),
        cuts=np.empty(points + 2, np.uint32),
        row_codes=np.full((2, points), few_rows.LAST_ROWS_CODE, np.uint64),
        row_cuts=np.zeros((2, few_rows.CUTS), np.int64),
        strip_codes=np.zeros((WALKS, points), np.uint64),
        strip_cuts=np.zeros((WALKS, STRIPS), np.int64),
        sums=np.zeros((WALKS, points + 1), np.uint64),
        lows=few_rows.new_lows(points),
        merging=few_columns.new_merging(budget // 2),
    )


class Searches(NamedTuple):
    """The searches of one pair whose rows divide the same axis."""

    axis: int
    cut_list: np.ndarray
    points: int
    budget: int
    bar: float  # the bits that two columns need to beat the floor
    hopeful: np.ndarray  # [rows]


@kernel
def rule_out(
    columns: Columns,
    batch: Batch,
    cuts: RowCuts,
    space: SearchSpace,
    floors: np.ndarray,
    kept: np.ndarray,
    hopeful: np.ndarray,
) -> int:
    """List in `kept` the pairs that might beat their floors, and return how many they are.

    For the i-th, hopeful[i, 2 * rows + flipped] says whether that search might.
    """
    length, count = columns.values.shape[1], 0
    whole_budget = grid_budget(length, cuts.alpha)
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            break
        x, y, points, budget = batch.xs[pair], batch.ys[pair], length, whole_budget
        if columns.present[x] == length and columns.present[y] == length:
            _pair_up(columns.rows[y], columns.position[x], space.partners[0], space.partners[1])
            lists = cuts.lists[cuts.list_of[y]], cuts.lists[cuts.list_of[x]]
        else:
            x_axis, y_axis = align(columns, batch, pair)
            points = len(x_axis.rows)
            budget = grid_budget(points, cuts.alpha)
            lists = space.lists[0], space.lists[1]
            _load(y_axis, length - points, cuts, space.partners[0], lists[0], space.cuts)
            _load(x_axis, length - points, cuts, space.partners[1], lists[1], space.cuts)
        bar, left = (floors[pair] - MARGIN) * points, 0
        for axis in range(2):
            searches = Searches(axis, lists[axis], points, budget, bar, hopeful[count, axis::2])
            left += _try_bounds(searches, space)
        kept[count] = pair
        count += left > 0
    return count


@inline
def _pair_up(rows: np.ndarray, position: np.ndarray, forward: np.ndarray, back: np.ndarray) -> None:
    for here in range(unsigned(len(rows))):
        there = position[rows[here]]
        forward[here], back[there] = there, here


@step
def _load(
    axis: Axis,
    gaps: int,
    cuts: RowCuts,
    partner: np.ndarray,
    cut_list: np.ndarray,
    space: np.ndarray,
) -> None:
    """Write the partners and the cut list of an axis that has lost some points."""
    _copy(axis.partner, partner)
    if gaps < cuts.shared and len(axis.starts) > len(axis.rows):
        _copy(cuts.lists[gaps], cut_list)
    else:
        fill_list(axis.group, axis.starts, cuts.alpha, space, cut_list)


@inline
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(unsigned(len(source))):
        target[index] = source[index]


@merged
def _try_bounds(searches: Searches, space: SearchSpace) -> int:
    """Mark the searches that no bound rules out, and return how many they are."""
    most_rows = searches.budget // 2
    for most in range(2, most_rows + 1):
        searches.hopeful[most] = True
    left = most_rows - 1 - _try_blocks(searches, space)
    if left:
        left -= _try_eighths(searches, space)
    if left:
        _walk(searches, signed(SIXTEENTHS), space)
        left -= _try_finer_strips(searches, space) + _try_few_columns(searches, space)
    return left


@inline
def _try_blocks(searches: Searches, space: SearchSpace) -> int:
    axis, cut_list, points, budget, bar, hopeful = searches
    codes, partner = space.row_codes[axis], space.partners[1 - axis, :points]
    few_rows.code_rows(cut_list, budget // 2, space.row_cuts[axis], codes)
    costs = few_rows.block_costs(partner, cut_list[1], codes, space.blocks, space.lows)
    ruled_out = 0
    for most in range(2, min(budget // 2, MOST_ROWS) + 1):
        ends, width = _shape(cut_list, budget, most)
        uncut = _partition_cost(ends, space.terms)
        bits, gain = uncut - costs[most - 2] / patterns.UNIT, float(PRICE if most == 2 else BLOCK)
        hopeful[most] = _might_win(bits, gain, uncut, len(ends), width, bar, space.logs)
        if hopeful[most] and most <= 3:
            bits = uncut - patterns.priced_cost(partner, ends, most, space.patterns[most - 2])
            gain = patterns.PRICES[most - 2]
            hopeful[most] = _might_win(bits, gain, uncut, len(ends), width, bar, space.logs)
        ruled_out += not hopeful[most]
    return ruled_out


@inline
def _try_eighths(searches: Searches, space: SearchSpace) -> int:
    _, cut_list, points, budget, bar, hopeful = searches
    _walk(searches, signed(EIGHTHS), space)
    size, ruled_out = (points + STRIPS - 1) // STRIPS, 0
    uncut = many_rows.strips_cost(points, signed(STRIPS), space.terms)
    for most in range(2, budget // 2 + 1):
        if not hopeful[most]:
            continue
        ends, width = _shape(cut_list, budget, most)
        if width > 2:
            room = _room(bar, size, len(ends), width, space.logs)
            if room < _CHANCE * (STRIPS - 1) * (len(ends) - 1):
                continue
            bits = uncut - many_rows.cost_within_rows(
                space.sums, signed(1), ends, space.strips, space.terms
            )
            if bits > room:
                continue
            hopeful[most] = bits + size > bar
        if hopeful[most]:
            hopeful[most] = _two_columns(ends, space) > bar
        ruled_out += not hopeful[most]
    return ruled_out


@step
def _try_finer_strips(searches: Searches, space: SearchSpace) -> int:
    """Double the strips while that may help a search with four columns or more."""
    _, cut_list, points, budget, bar, hopeful = searches
    ruled_out, walked = 0, 1 << EIGHTHS | 1 << SIXTEENTHS  # a bit for each walk
    for most in range(3, budget // 4 + 1):
        ends, width = _shape(cut_list, budget, most)
        for walks in (2, 4, WALKS):
            strips = STRIPS * walks
            size = _divided(points + strips - 1, strips)
            room = _room(bar, size, len(ends), width, space.logs)
            if not hopeful[most] or room < _CHANCE * (strips - 1) * (len(ends) - 1):
                continue
            for walk in range(WALKS // walks - 1, WALKS, WALKS // walks):
                if not walked >> walk & 1:
                    _walk(searches, walk, space)
                    walked |= 1 << walk
            within = many_rows.cost_within_rows(space.sums, walks, ends, space.strips, space.terms)
            bits = many_rows.strips_cost(points, strips, space.terms) - within
            hopeful[most] = bits > room or (bits + size > bar and _two_columns(ends, space) > bar)
            ruled_out += not hopeful[most]
    return ruled_out


@inline
def _try_few_columns(searches: Searches, space: SearchSpace) -> int:
    _, cut_list, points, budget, bar, hopeful = searches
    ruled_out, size = 0, (points + few_columns.PARTS - 1) // few_columns.PARTS
    for most in range(max(budget // 4 + 1, 2), budget // 2 + 1):
        if hopeful[most]:
            ends, width = _shape(cut_list, budget, most)
            one, two = few_columns.merged_costs(space.sums, ends, width, space.terms, space.merging)
            uncut = _partition_cost(ends, space.terms)
            room = _room(bar, size, len(ends), width, space.logs)
            hopeful[most] = uncut - one + size > bar or uncut - two > room
            ruled_out += not hopeful[most]
    return ruled_out


@inline
def _two_columns(ends: np.ndarray, space: SearchSpace) -> float:
    return many_rows.two_column_bits(space.sums[EIGHTHS], ends, space.strips.excess, space.terms)


@inline
def _walk(searches: Searches, walk: int, space: SearchSpace) -> None:
    codes, partner = space.strip_codes[walk], space.partners[searches.axis, : searches.points]
    many_rows.code_strips(searches.points, walk, space.strip_cuts[walk], codes)
    many_rows.running_sums(partner, codes, space.sums[walk])


@inline
def _might_win(
    bits: float, gain: float, uncut: float, rows: int, width: int, bar: float, logs: np.ndarray
) -> bool:
    """Whether a grid might beat the bar with `bits`, and `gain` for each cut, up to `uncut`."""
    if min(bits + gain, uncut) > bar:
        return True
    ceiling = uncut > bar * logs[unsigned(min(3, rows))]
    return width > 2 and ceiling and bits > _room(bar, gain, rows, width, logs)


@inline
def _room(bar: float, gain: float, rows: int, width: int, logs: np.ndarray) -> float:
    """The most bits that strips may hold, if no grid of 3 to `width` columns is to beat the bar.

    Each cut adds at most `gain` bits, while the bits needed are concave, so the two ends decide.
    """
    fewest = bar * logs[unsigned(min(3, rows))] - 2 * gain
    return min(fewest, bar * logs[unsigned(min(width, rows))] - (width - 1) * gain)


@inline
def _shape(cut_list: np.ndarray, budget: int, most: int) -> tuple[np.ndarray, int]:
    """Where the rows end in the search for `most` rows, and the most columns that it may have."""
    first = unsigned(list_start(most) + 1)
    return cut_list[first : first + unsigned(cut_list[first - unsigned(1)])], _divided(budget, most)


@inline
def _partition_cost(ends: np.ndarray, terms: np.ndarray) -> float:
    cost, start = 0.0, unsigned(0)
    for end in ends:
        cost, start = cost - terms[unsigned(end) - start], unsigned(end)
    return cost + terms[start]


@inline
def _divided(whole: int, parts: int) -> int:
    return signed(np.uint32(whole) // np.uint32(parts))
