"""Two prepared columns, lined up on the rows that they share.

Kernels work in rank space. A point's *position* is its place in a column's sorted order, a
*group* is a run of equal values, and a *cut* is a position at which a new bin starts.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, kernel, signed, step, unsigned

ABSENT = np.uint32(2**32 - 1)
CONSTANT, VARIED, FIXED = 0, 1, 2  # a column on a pair's shared rows; see Axis.fixed


class Columns(NamedTuple):
    """Prepared columns. The first axis of every array is the column."""

    values: np.ndarray  # row -> float64 value, NaN where missing
    rows: np.ndarray  # position -> row
    position: np.ndarray  # row -> position, ABSENT where missing
    group: np.ndarray  # position -> group
    starts: np.ndarray  # group -> its first position; one more entry closes the last group
    present: np.ndarray  # how many rows have a value
    nominal: np.ndarray  # whether the values only name levels


class Batch(NamedTuple):
    """The pairs that one kernel call scores. Each has two distinct values on both axes."""

    xs: np.ndarray
    ys: np.ndarray
    shuffles: np.ndarray  # per pair: 0, or a seed with which to pair x and y at random
    lineup: np.ndarray  # scratch space for `align`
    stop: np.ndarray  # set from outside to abandon the call


class Axis(NamedTuple):
    """One variable of a pair, on the shared rows alone."""

    values: np.ndarray  # row -> value
    rows: np.ndarray  # position -> row
    group: np.ndarray
    starts: np.ndarray
    partner: np.ndarray  # position -> the same point's position on the other axis
    fixed: bool  # its groups are its bins; two levels need no such care and score as 0/1


def lineup_space(rows: int) -> np.ndarray:
    return np.empty((2, 5, rows + 2), dtype=np.uint32)


@kernel
def census(
    columns: Columns, xs: np.ndarray, ys: np.ndarray, shared: np.ndarray, variety: np.ndarray
) -> None:
    """For any pairs: how many rows each shares, and the variety of its x and y on those."""
    rows = columns.values.shape[1]
    for pair in range(len(xs)):
        x, y = xs[pair], ys[pair]
        count = rows
        if columns.present[x] < rows or columns.present[y] < rows:
            x_position, y_position = columns.position[x], columns.position[y]
            for row in range(rows):
                count -= (x_position[row] == ABSENT) | (y_position[row] == ABSENT)
        shared[pair] = count
        variety[0, pair] = _variety(columns, x, y) if count else CONSTANT
        variety[1, pair] = _variety(columns, y, x) if count else CONSTANT


@inline
def _variety(columns: Columns, column: int, other: int) -> int:
    rows, group, there = columns.rows[column], columns.group[column], columns.position[other]
    first, last = 0, columns.present[column] - 1
    while there[rows[first]] == ABSENT:
        first += 1
    while there[rows[last]] == ABSENT:
        last -= 1
    if columns.nominal[column]:
        for middle in range(first, last):
            if group[first] < group[middle] < group[last] and there[rows[middle]] != ABSENT:
                return FIXED
    return CONSTANT if group[first] == group[last] else VARIED


@inline
def align(columns: Columns, batch: Batch, pair: int) -> tuple[Axis, Axis]:
    """Line up one pair of the batch. The axes are valid until the next call."""
    x, y = batch.xs[pair], batch.ys[pair]
    x_axis, x_position = _shared_axis(columns, x, y, batch.lineup[0])
    y_axis, y_position = _shared_axis(columns, y, x, batch.lineup[1])
    if batch.shuffles[pair]:
        pair_at_random(batch.shuffles[pair], x_axis.partner, y_axis.partner)
    else:
        _look_up(y_position, x_axis.rows, x_axis.partner)
        _look_up(x_position, y_axis.rows, y_axis.partner)
    return x_axis, y_axis


@inline
def _shared_axis(
    columns: Columns, column: int, other: int, space: np.ndarray
) -> tuple[Axis, np.ndarray]:
    points = columns.present[column]
    rows, group = columns.rows[column], columns.group[column]
    starts, position = columns.starts[column], columns.position[column]
    if columns.present[other] < columns.values.shape[1]:
        points = _drop_absent(rows[:points], group, columns.position[other], space)
        rows, group, starts, position = space[0], space[1], space[2], space[3]
    groups = signed(group[points - 1]) + 1
    fixed = bool(columns.nominal[column]) and groups > 2
    partner = space[4][:points]
    values = columns.values[column]
    axis = Axis(values, rows[:points], group[:points], starts[: groups + 1], partner, fixed)
    return axis, position


@step
def _drop_absent(rows: np.ndarray, group: np.ndarray, there: np.ndarray, space: np.ndarray) -> int:
    """Filter a sorted column in one pass; no pair is ever sorted again."""
    kept_rows, kept_group, starts, position = space[0], space[1], space[2], space[3]
    points = unsigned(0)
    for index in range(len(rows)):
        # Writing first and advancing on a match avoids a branch that gaps make unpredictable.
        kept_rows[points], kept_group[points] = rows[index], group[index]
        points += unsigned(there[rows[index]] != ABSENT)
    groups, previous = unsigned(0), ABSENT
    for index in range(signed(points)):
        position[kept_rows[index]] = index
        starts[groups] = index
        groups += unsigned(kept_group[index] != previous)
        previous, kept_group[index] = kept_group[index], groups - unsigned(1)
    starts[groups] = points
    return signed(points)


@step
def _look_up(position: np.ndarray, rows: np.ndarray, partner: np.ndarray) -> None:
    for index in range(len(rows)):
        partner[index] = position[rows[index]]


@step
def pair_at_random(seed: int, forward: np.ndarray, backward: np.ndarray) -> None:
    """A Fisher-Yates shuffle, driven by SplitMix64 (Steele, Lea and Flood, 2014)."""
    half = unsigned(32)
    for index in range(len(forward)):
        seed += unsigned(0x9E3779B97F4A7C15)
        bits = (seed ^ (seed >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> unsigned(27))) * unsigned(0x94D049BB133111EB)
        swap = ((bits >> half) * unsigned(index + 1)) >> half
        forward[index] = forward[swap]
        forward[swap] = index
    for index in range(len(forward)):
        backward[forward[index]] = index
