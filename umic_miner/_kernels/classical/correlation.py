"""Pearson's and Spearman's correlation on a pair's shared rows.

`correlate` defines the scores: it sums in the order of x. Among complete columns, `correlate_whole`
gets the same but for the last bits, from one product for each correlation.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, kernel, signed, step, summing, unsigned
from umic_miner._kernels.pairs import ABSENT, Axis, Columns
from umic_miner._kernels.ties import centred_ranks, twice_mid_rank

MOST_WHOLE_POINTS = 2**15 - 1  # `Moments.ranks` has 16 bits


class Moments(NamedTuple):
    """What the correlations need of each complete column by itself."""

    ranks: np.ndarray  # row -> twice the average rank, less its mean
    rank_spread: np.ndarray  # the root of their sum of squares
    scale: np.ndarray  # `total` and `spread` are those of value * scale - median
    median: np.ndarray
    total: np.ndarray
    spread: np.ndarray
    run: np.ndarray  # the most values that are equal, or nearly so


def new_moments(columns: int, points: int) -> Moments:
    return Moments(np.empty((columns, points), np.int16), *np.empty((6, columns)))


@kernel
def correlate(
    columns: Columns,
    xs: np.ndarray,
    ys: np.ndarray,
    shared: np.ndarray,
    stop: np.ndarray,
    space: np.ndarray,
    places: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Pearson's r of each pair's values, in `scores[0]`, and of their mid-ranks, in `scores[1]`.

    `space` is (2, rows) of floats, and `places` is (3, rows) of 32-bit integers.
    """
    rows, ranks, y_ranks = places[0], places[1], places[2]  # by position, but `y_ranks` by row
    for pair in range(len(xs)):
        if stop[0]:
            return
        x, y, points = xs[pair], ys[pair], shared[pair]
        x_values, y_values = columns.values[x], columns.values[y]
        x_centred, y_centred = space[0][:points], space[1][:points]
        _rank_shared(columns, y, x, rows, ranks)
        y_scale, y_median = _origin(y_values, rows[:points])
        for position in range(unsigned(points)):
            y_ranks[rows[position]] = ranks[position]
        _rank_shared(columns, x, y, rows, ranks)
        x_scale, x_median = _origin(x_values, rows[:points])
        for position in range(unsigned(points)):
            x_centred[position] = x_values[rows[position]] * x_scale - x_median
            y_centred[position] = y_values[rows[position]] * y_scale - y_median
        scores[0, pair] = _correlation(x_centred, y_centred)
        for position in range(unsigned(points)):
            x_centred[position] = signed(ranks[position]) - points
            y_centred[position] = signed(y_ranks[rows[position]]) - points
        scores[1, pair] = _correlation(x_centred, y_centred)


@step
def _rank_shared(
    columns: Columns, column: int, other: int, rows: np.ndarray, ranks: np.ndarray
) -> None:
    """List a column's shared rows in its order, each with twice its mid-rank."""
    every, group, starts = columns.rows[column], columns.group[column], columns.starts[column]
    points, there = unsigned(columns.present[column]), columns.position[other]
    if columns.present[other] == len(there):
        for position in range(points):
            rows[position] = every[position]
            ranks[position] = twice_mid_rank(starts, signed(group[position]))
        return
    # Neither loop branches on the data, since gaps and ties come unpredictably.
    kept = start = unsigned(0)
    current = group[0]
    for position in range(points):
        start = kept if group[position] != current else start
        rows[kept], ranks[kept], current = every[position], start, group[position]
        kept += unsigned(there[every[position]] != ABSENT)
    end = start = kept
    for position in range(signed(kept) - 1, -1, -1):
        here = unsigned(ranks[unsigned(position)])
        end, start = start if here != start else end, here
        ranks[unsigned(position)] = start + end


@kernel
def find_moments(columns: Columns, scratch: np.ndarray, moments: Moments) -> None:
    """Fill the `moments` of the columns that have no gaps."""
    points = len(scratch)
    for column in range(len(columns.present)):
        if columns.present[column] < points:
            continue
        rows, group, starts = columns.rows[column], columns.group[column], columns.starts[column]
        values, ranks = columns.values[column], moments.ranks[column]
        scale, median = _origin(values, rows)
        for position in range(points):
            ranks[rows[position]] = twice_mid_rank(starts, signed(group[position])) - points
            scratch[position] = values[position] * scale - median
        total, squares = _sums(scratch)
        moments.scale[column], moments.median[column], moments.total[column] = scale, median, total
        moments.spread[column] = math.sqrt(squares - total * total / points)
        moments.rank_spread[column] = math.sqrt(_rank_product(ranks, ranks))
        run = longest = 1
        for position in range(1, points):
            low, high = scratch[rows[position - 1]], scratch[rows[position]]
            run = run + 1 if high - low <= 1e-11 * abs(high) else 1
            longest = max(longest, run)
        moments.run[column] = longest


@kernel
def correlate_whole(
    values: np.ndarray,
    moments: Moments,
    xs: np.ndarray,
    ys: np.ndarray,
    stop: np.ndarray,
    scratch: np.ndarray,
    scores: np.ndarray,
) -> None:
    """What `correlate` gives, but for rounding, on pairs that have no gaps."""
    ranks, rank_spread, scale, median, total, spread, _ = moments
    points, centred = len(scratch), -1
    for pair in range(len(xs)):
        if stop[0]:
            return
        x, y = xs[pair], ys[pair]
        if x != centred:
            centred = x
            for row in range(points):
                scratch[row] = values[x, row] * scale[x] - median[x]
        product = _product(scratch, values[y], scale[y], median[y])
        scores[0, pair] = (product - total[x] * total[y] / points) / (spread[x] * spread[y])
        scores[1, pair] = _rank_product(ranks[x], ranks[y]) / (rank_spread[x] * rank_spread[y])


@summing
def _product(x: np.ndarray, y: np.ndarray, scale: float, median: float) -> float:
    total = 0.0
    for row in range(len(x)):
        total += x[row] * _centred(y[row], scale, median)
    return total


@step
def _centred(value: float, scale: float, median: float) -> float:
    """A step of its own, so that a sum that may be reordered cannot postpone the subtraction."""
    return value * scale - median


@step
def _rank_product(x: np.ndarray, y: np.ndarray) -> int:
    if len(x) ** 3 < 3 * 2**31:  # the sum fits 32 bits, of which a vector holds twice as many
        narrow = np.int32(0)
        for row in range(len(x)):
            narrow = np.int32(narrow + signed(x[row]) * y[row])
        return signed(narrow)
    total = 0
    for row in range(len(x)):
        total += signed(x[row]) * y[row]
    return total


@summing
def _sums(values: np.ndarray) -> tuple[float, float]:
    total = squares = 0.0
    for index in range(len(values)):
        total += values[index]
        squares += values[index] * values[index]
    return total, squares


@inline
def _origin(values: np.ndarray, rows: np.ndarray) -> tuple[float, float]:
    """A scale on which the squares of the sorted `rows` are safe, and their median on it."""
    extreme = max(abs(values[rows[0]]), abs(values[rows[-1]]))
    scale = 2.0**-600 if extreme > 2.0**300 else 2.0**700 if extreme < 2.0**-300 else 1.0
    return scale, values[rows[len(rows) // 2]] * scale


@inline
def centre(axis: Axis, by_rank: bool, centred: np.ndarray) -> None:
    """The sorted values or ranks, less their median, on a scale whose squares are safe."""
    if by_rank:
        centred_ranks(axis.group, axis.starts, centred)
        return
    points = len(axis.rows)
    scale, median = _origin(axis.values, axis.rows)
    for position in range(points):
        centred[position] = axis.values[axis.rows[position]] * scale - median


@summing
def _correlation(x: np.ndarray, y: np.ndarray) -> float:
    # One pass is safe: a median is within one standard deviation of the mean.
    sum_x = sum_y = sum_xx = sum_yy = sum_xy = 0.0
    for index in range(len(x)):
        sum_x += x[index]
        sum_y += y[index]
        sum_xx += x[index] * x[index]
        sum_yy += y[index] * y[index]
        sum_xy += x[index] * y[index]
    x_spread = math.sqrt(sum_xx - sum_x * sum_x / len(x))
    y_spread = math.sqrt(sum_yy - sum_y * sum_y / len(x))
    return (sum_xy - sum_x * sum_y / len(x)) / (x_spread * y_spread)
