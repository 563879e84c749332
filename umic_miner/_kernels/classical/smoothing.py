"""The paper's noisy setting: replace each y by its mean over the nearest neighbours in x.

Smoothed noise is a curve too, and would score as one. So a pair is smoothed only if neighbours
predict each other's *ranks* far better than chance, which no outlier can bring about.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.classical.correlation import centre
from umic_miner._kernels.jit import inline, kernel, signed, step
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.stopping import stopped
from umic_miner._kernels.ties import settle_ties

UNSMOOTHED = -1
LEAST_EXPLAINED = 0.1  # of the ranks' variance; a few shared outliers explain less at any n
LEAST_EVIDENCE = 36.0  # rows times that share: six standard deviations, as a chi-square
UNTIED_KURTOSIS = 1.8


class Windows(NamedTuple):
    """Scratch space. Positions are the predictor's."""

    ordered: np.ndarray  # the response, in its own order
    response: np.ndarray
    own: np.ndarray  # position -> the sum of the response over its group
    before: np.ndarray  # position -> the sum before it, with each group's spread evenly
    free: np.ndarray


def windows_bytes(points: int) -> int:
    return 36 * points


def new_windows(points: int) -> Windows:
    ordered, response, own, before = np.empty((4, points + 1))
    return Windows(ordered, response, own, before, np.empty(points, np.uint32))


@kernel
def choose_half_widths(
    columns: Columns, batch: Batch, windows: Windows, half_widths: np.ndarray
) -> None:
    """For each pair, the half-widths that smooth y along x and x along y, or UNSMOOTHED."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        settle_ties(x, y, windows.free)
        half_widths[0, pair] = _half_width(x, y, windows, batch.stop)
        half_widths[1, pair] = _half_width(y, x, windows, batch.stop)


@kernel
def smooth(
    columns: Columns,
    batch: Batch,
    windows: Windows,
    directions: np.ndarray,
    half_widths: np.ndarray,
    curves: np.ndarray,
) -> None:
    """For each pair, the sorted predictor and the smoothed response; direction 1 smooths x."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        settle_ties(x, y, windows.free)
        if directions[pair]:
            x, y = y, x
        two_values = len(y.starts) == 3
        _accumulate(x, y, two_values, windows)
        for position in range(len(x.rows)):
            total, size = _window(x, position, half_widths[pair], windows)
            curves[pair, 0, position] = x.values[x.rows[position]]
            curves[pair, 1, position] = total / size
        if two_values:
            _start_below_zero(curves[pair, 1][: len(x.rows)])


@step
def _half_width(x: Axis, y: Axis, windows: Windows, stop: np.ndarray) -> int:
    """The half-width with the least leave-one-out error, if that is small enough."""
    if y.fixed:
        return UNSMOOTHED
    _accumulate(x, y, True, windows)
    best, least = UNSMOOTHED, _error_to_beat(windows.response[: len(x.rows)])
    # Levels have no order, so a point's only neighbours are those of its level.
    half_width, widest = (0, 0) if x.fixed else (1, len(x.rows) // 4)
    while half_width <= widest and least > 0 and not stopped(stop):
        error = _left_out_error(x, half_width, windows)
        if error < least:
            best, least = half_width, error
        half_width += max(half_width // 2, 1)
    return best


@inline
def _error_to_beat(ranks: np.ndarray) -> float:
    squares = fourths = 0.0
    for rank in ranks:
        squares += rank**2
        fourths += rank**4
    # When most values tie, the few others hold all the variance and count as few rows.
    effective_rows = min(UNTIED_KURTOSIS * squares**2 / fourths, len(ranks))
    return squares * (1 - max(LEAST_EXPLAINED, LEAST_EVIDENCE / effective_rows))


@inline
def _left_out_error(x: Axis, half_width: int, windows: Windows) -> float:
    error = 0.0
    for position in range(len(x.rows)):
        total, size = _window(x, position, half_width, windows)
        actual = windows.response[position]
        error += (actual - (total - actual) / max(size - 1, 1)) ** 2
    return error


@step
def _accumulate(x: Axis, y: Axis, by_rank: bool, windows: Windows) -> None:
    """Lay the centred response out along x, with the sums that windows are made of."""
    centre(y, by_rank, windows.ordered)
    windows.before[0] = 0.0
    for group in range(len(x.starts) - 1):
        first, last, total = signed(x.starts[group]), signed(x.starts[group + 1]), 0.0
        for position in range(first, last):
            windows.response[position] = windows.ordered[x.partner[position]]
            total += windows.response[position]
        for position in range(first, last):
            windows.own[position] = total
            share = (position + 1 - first) / (last - first)
            windows.before[position + 1] = windows.before[first] + share * total


@inline
def _window(x: Axis, position: int, half_width: int, windows: Windows) -> tuple[float, int]:
    """The sum and size of a point's own group with `half_width` more points on each side."""
    group, before = x.group[position], windows.before
    first, last = signed(x.starts[group]), signed(x.starts[group + 1])
    low, high = max(first - half_width, 0), min(last + half_width, len(x.rows))
    sides = (before[first] - before[low]) + (before[high] - before[last])
    return windows.own[position] + sides, high - low


@inline
def _start_below_zero(curve: np.ndarray) -> None:
    """Give a flag's curve one sign, so that its score does not depend on how the flag is coded."""
    sign = 0.0
    for position in range(len(curve)):
        if sign == 0:
            sign = -np.sign(curve[position])
        curve[position] *= sign
