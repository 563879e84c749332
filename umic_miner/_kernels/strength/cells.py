"""A pair as its distinct points and their counts, and the arithmetic that the families share."""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, kernel, signed, step, unsigned
from umic_miner._kernels.pairs import Axis

_GRAIN = 2.0**26


class FilledCells(NamedTuple):
    """The cells that are not empty in the table of x's groups by y's, sorted by x and then y."""

    x: np.ndarray
    y: np.ndarray
    counts: np.ndarray


@inline
def list_cells(x: Axis, y: Axis, space: np.ndarray) -> FilledCells:
    """The cells of a pair, kept in the three rows of `space`."""
    found = _fill_cells(x.group, x.starts, y.group, y.partner, space)
    return FilledCells(space[0][:found], space[1][:found], space[2][:found])


@step
def _fill_cells(
    x_group: np.ndarray,
    x_starts: np.ndarray,
    y_group: np.ndarray,
    y_partner: np.ndarray,
    space: np.ndarray,
) -> int:
    xs, ys, counts = space[0], space[1], space[2]
    free = counts
    for group in range(len(x_starts) - 1):
        free[group] = x_starts[group]
    for position in range(len(y_group)):
        group = x_group[y_partner[position]]
        ys[free[group]] = y_group[position]
        free[group] += 1
    cell, count = unsigned(0), 0
    last_x, last_y = x_group[0], ys[0]
    for position in range(len(x_group)):
        this_x, this_y = x_group[position], ys[position]
        opens = (this_x != last_x) | (this_y != last_y)
        cell += unsigned(opens)
        count = 1 if opens else count + 1
        xs[cell], ys[cell], counts[cell] = this_x, this_y, count
        last_x, last_y = this_x, this_y
    return signed(cell) + 1


@inline
def is_discrete(axis: Axis) -> bool:
    """Whether the values are levels, or repeat enough to be tried as levels too."""
    return axis.fixed or 2 * (len(axis.starts) - 1) <= len(axis.rows)


@inline
def size_of(starts: np.ndarray, group: int) -> int:
    return signed(starts[unsigned(group) + unsigned(1)]) - signed(starts[unsigned(group)])


@inline
def on_grain(term: float) -> float:
    """A term rounded so that sums of them are exact, however the levels are numbered."""
    return np.rint(term * _GRAIN) / _GRAIN


@step
def log_sum(first: float, second: float) -> float:
    """log(exp(first) + exp(second))."""
    high, low = max(first, second), min(first, second)
    return high if low == -math.inf else high + math.log(1 + math.exp(low - high))


@step
def entropy(starts: np.ndarray) -> float:
    """The entropy of a column's distinct values, in bits."""
    points, total = signed(starts[-1]), 0.0
    if len(starts) <= points:
        for group in range(len(starts) - 1):
            size = size_of(starts, group)
            if size > 1:
                total += on_grain(size * math.log2(size))
    return math.log2(points) - total / points


@kernel
def fill_log_factorials(table: np.ndarray) -> None:
    for count in range(len(table)):
        table[count] = on_grain(math.lgamma(count + 1.0))
