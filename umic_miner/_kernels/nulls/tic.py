"""`tic_e` under MICtools' settings, for a block of LANES shuffles of a pair at a time.

Each score is the one that the general search gives for that shuffle. Making a shuffle would cost
more than scoring it, so a block composes one fresh shuffle with each of a bank of LANES others.
Every lane is then uniformly random, and so is the shuffle that leads from one lane to another.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.information import full_information, partition_cost, shapes
from umic_miner._kernels.jit import inline, kernel, merged, signed, step, unsigned
from umic_miner._kernels.nulls.cuts import (
    LANES,
    MOST_PARTS,
    MOST_ROWS,
    ONE,
    STRIDE,
    Lanes,
    count_rows,
    counts_at,
    find_clumps,
    find_superclumps,
    lane_array,
    largest_group,
    new_lanes,
    uint16,
)
from umic_miner._kernels.pairs import Axis, Batch, Columns, align, pair_at_random
from umic_miner._kernels.partition import equipartition

BUDGET, C = 9, 5
_ENTRIES = tuple(len(shapes(budget)) for budget in range(BUDGET + 1))  # fewer points, less budget


class Block(NamedTuple):
    """Scratch space of `shuffled_tic`."""

    bank: np.ndarray  # a shuffle in each lane
    inverse_bank: np.ndarray
    shuffle: np.ndarray  # the block's own, and its inverse
    row_cuts: np.ndarray  # missing rows are empty ones at the top
    lanes: Lanes
    halves: np.ndarray  # for each row and for all: T[m] + T[its points - m]
    packed: np.ndarray  # cut -> the counts before it; see `_pack`
    left: np.ndarray  # cut -> the cost of one column up to it
    right: np.ndarray  # cut -> the cost of one column from it on
    least: np.ndarray  # the cost of the best grid


def new_block(points: int) -> Block:
    return Block(
        lane_array(points, np.uint16),
        lane_array(points, np.uint16),
        np.empty((2, points), np.uint32),
        np.empty(MOST_ROWS + 1, np.uint32),
        new_lanes(points),
        np.empty((MOST_ROWS + 1, points + 1), np.int64),
        lane_array(MOST_PARTS, np.uint64),
        lane_array(MOST_PARTS, np.int64),
        lane_array(MOST_PARTS, np.int64),
        lane_array(1, np.int64),
    )


@kernel
def count_ties(columns: Columns, batch: Batch, ties: np.ndarray) -> None:
    """For each pair, the ordered pairs of shared rows that tie, on the axis that has more."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        ties[pair] = 0
        for axis in align(columns, batch, pair):
            total = 0
            for group in range(len(axis.starts) - 1):
                size = signed(axis.starts[group + 1] - axis.starts[group])
                total += size * (size - 1)
            ties[pair] = max(ties[pair], total)


@kernel
def shuffled_tic(
    columns: Columns,
    batch: Batch,
    table: np.ndarray,
    bank_seeds: np.ndarray,
    seeds: np.ndarray,
    targets: np.ndarray,
    hits: np.ndarray,
    block: Block,
    nats: np.ndarray,
) -> None:
    """Fill `nats[pair]` with points * score * ln 2, a block for each of the pair's `seeds`.

    A pair is left unfinished once `hits` of its draws have reached its target. No axis may have
    fixed bins. The bank is made anew when the number of points changes, so sort pairs by that.
    """
    banked = 0
    for pair in range(len(batch.xs)):
        x, y = align(columns, batch, pair)
        points, reached = len(x.rows), 0
        forward, backward = block.shuffle[0][:points], block.shuffle[1][:points]
        if points != banked:
            banked = points
            for lane in range(LANES):
                pair_at_random(bank_seeds[lane], forward, backward)
                for position in range(points):
                    block.bank[position * LANES + lane] = forward[position]
                    block.inverse_bank[position * LANES + lane] = backward[position]
        for number in range(seeds.shape[1]):
            if batch.stop[0]:
                return
            pair_at_random(seeds[pair, number], forward, backward)
            draws = nats[pair, number * LANES :]
            _score_block(x, y, table, block, draws)
            for lane in range(STRIDE):
                draws[lane] *= points * math.log(2)
                reached += draws[lane] >= targets[pair]
            if reached >= hits[pair]:
                break


@merged
def _score_block(x: Axis, y: Axis, table: np.ndarray, block: Block, scores: np.ndarray) -> None:
    points, lanes, row_cuts = len(x.rows), block.lanes, block.row_cuts
    budget = max(min(BUDGET, points), 4)
    entries = _ENTRIES[budget]
    for lane in range(STRIDE):
        scores[lane] = 0.0
    for flipped in range(2):
        along, across = (y, x) if flipped else (x, y)
        skipped = largest_group(along.starts)
        for first, last in ((signed(0), skipped[0]), (skipped[1], points)):
            if flipped:
                _relabel(block.inverse_bank, block.shuffle[1], first, last, lanes.partners)
            else:
                _reorder(block.bank, block.shuffle[0], first, last, lanes.partners)
        # The axis with more bins is the equipartitioned one; on the diagonal, x is.
        for most_rows in range(3 - flipped, budget // 2 + 1):
            rows = equipartition(across.group, across.starts, most_rows, row_cuts)
            for row in range(rows, MOST_ROWS):
                row_cuts[row + 1] = points
            count_rows(lanes.partners, row_cuts, skipped, lanes.below)
            find_clumps(along.starts, lanes)
            parts = find_superclumps(along.group, C * (budget // most_rows), lanes)
            uncut = partition_cost(table, row_cuts)
            for lane in range(STRIDE):
                block.least[lane] = uncut
            # Only the 3 x 3 entry has more than two columns.
            square = flipped == 1 and most_rows == 3 and budget == 9
            if square:
                _cut_once_and_keep_sides(table, parts, block)
            else:
                _cut_once(table, rows, parts, block)
            _add(uncut, block.least, entries * full_information(table, points, signed(2)), scores)
            if square:
                _cut_twice(table, parts, block)
                _add(uncut, block.least, entries * full_information(table, points, rows), scores)


@step
def _reorder(
    bank: np.ndarray, shuffle: np.ndarray, first: int, last: int, partners: np.ndarray
) -> None:
    """Apply the block's shuffle, then the bank's."""
    for position in range(unsigned(first), unsigned(last)):
        source = shuffle[position] * STRIDE
        for lane in range(STRIDE):
            partners[position * STRIDE + lane] = bank[source + lane]


@step
def _relabel(
    bank: np.ndarray, shuffle: np.ndarray, first: int, last: int, partners: np.ndarray
) -> None:
    """Apply the bank's shuffles, then the block's."""
    for index in range(unsigned(first) * STRIDE, unsigned(last) * STRIDE):
        partners[index] = shuffle[bank[index]]


@step
def _add(uncut: int, least: np.ndarray, full: int, scores: np.ndarray) -> None:
    for lane in range(STRIDE):
        scores[lane] += (uncut - least[lane]) / full


# The loops below look up the table lane by lane. Their stores keep the compiler from gathering
# with vector instructions, which is slower.


@step
def _cut_once(table: np.ndarray, rows: int, parts: int, block: Block) -> None:
    """Lower `least` to the cost of the best two columns."""
    row_cuts, halves, least = block.row_cuts, block.halves, block.least
    cuts, below = block.lanes.cuts, block.lanes.below
    for row in range(MOST_ROWS + 1):
        size = unsigned(row_cuts[row + 1] - row_cuts[row] if row < MOST_ROWS else row_cuts[row])
        for count in range(size + ONE):
            halves[row, count] = table[count] + table[size - count]
    first, second, third, fourth, whole = halves[0], halves[1], halves[2], halves[3], halves[4]
    for part in range(ONE, unsigned(parts)):
        for lane in range(STRIDE):
            cut = cuts[part * STRIDE + lane]
            at = counts_at(cut, lane)
            low = below[at[0]]
            cost = whole[cut] - first[low]
            if rows == 2:
                cost -= second[cut - low]
            elif rows == 3:
                middle = below[at[1]]
                cost -= second[middle - low] + third[cut - middle]
            else:
                middle, high = below[at[1]], below[at[2]]
                cost -= second[middle - low] + third[high - middle] + fourth[cut - high]
            least[lane] = min(least[lane], cost)


@step
def _cut_once_and_keep_sides(table: np.ndarray, parts: int, block: Block) -> None:
    """The same for up to three rows; it also fills `packed`, `left` and `right`."""
    cuts, below, least = block.lanes.cuts, block.lanes.below, block.least
    whole = _pack(block.row_cuts[1], block.row_cuts[2], block.row_cuts[3])
    for part in range(ONE, unsigned(parts)):
        for lane in range(STRIDE):
            index = part * STRIDE + lane
            low, middle, _ = counts_at(cuts[index], lane)
            counts = block.packed[index] = _pack(below[low], below[middle], cuts[index])
            left, right = _cost(table, counts), _cost(table, whole - counts)
            block.left[index], block.right[index] = left, right
            least[lane] = min(least[lane], left + right)


@step
def _cut_twice(table: np.ndarray, parts: int, block: Block) -> None:
    """Lower `least` to the cost of the best three columns."""
    packed, left, right, least = block.packed, block.left, block.right, block.least
    for last in range(unsigned(2), unsigned(parts)):
        for first in range(ONE, last):
            for lane in range(STRIDE):
                start, end = first * STRIDE + lane, last * STRIDE + lane
                cost = left[start] + _cost(table, packed[end] - packed[start]) + right[end]
                least[lane] = min(least[lane], cost)


@inline
def _pack(low: int, middle: int, points: int) -> int:
    """The points in each of three rows and in all, in one word: one subtraction serves the four."""
    second, third = unsigned(middle - low), unsigned(points - middle)
    upper = third << unsigned(32) | unsigned(points) << unsigned(48)
    return unsigned(low) | second << unsigned(16) | upper


@inline
def _cost(table: np.ndarray, counts: int) -> int:
    """The cost of a column with these packed counts."""
    second, third = uint16(counts >> unsigned(16)), uint16(counts >> unsigned(32))
    return table[counts >> unsigned(48)] - table[uint16(counts)] - table[second] - table[third]
