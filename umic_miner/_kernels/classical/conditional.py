"""The correlation ratio and the maximal correlation, from means within bins of equal frequency."""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from umic_miner._kernels.classical.correlation import centre
from umic_miner._kernels.jit import inline, kernel, signed, step
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.ties import settle_ties

_MOST_DOUBLINGS = 48  # by then, transforms that still compete score the same to 12 decimals
_CONVERGED = 1 - 1e-14


class Bins(NamedTuple):
    """Scratch space of the correlation ratio."""

    of_position: np.ndarray  # for x and y
    sizes: np.ndarray  # for x and y
    sums: np.ndarray
    values: np.ndarray


@register_jitable(_nrt=False)
def bin_count(points: int) -> int:
    """The cube root of 2n, rounded up: the rule of Terrell and Scott (1985)."""
    bins = 2
    while bins**3 < 2 * points:
        bins += 1
    return bins


def new_bins(points: int, most_bins: int) -> Bins:
    of_position = np.empty((2, points), np.uint32)
    return Bins(of_position, np.empty((2, most_bins)), np.empty(most_bins), np.empty(points))


@step
def _bin(axis: Axis, of_position: np.ndarray, sizes: np.ndarray) -> int:
    """Bin by average rank, or by value if there are few; return how many bins have points."""
    points, groups = len(axis.rows), len(axis.starts) - 1
    most, used, next_edge = bin_count(points), 0, 0
    for group in range(groups):
        first, last = signed(axis.starts[group]), signed(axis.starts[group + 1])
        middle = (first + last) * most  # in units that make a bin 2 * points wide
        if axis.fixed or groups <= most or middle >= next_edge:
            next_edge = (middle // (2 * points) + 1) * 2 * points
            sizes[used] = 0
            used += 1
        sizes[used - 1] += last - first
        for position in range(first, last):
            of_position[position] = used - 1
    return used


@kernel
def correlation_ratio(columns: Columns, batch: Batch, bins: Bins, scores: np.ndarray) -> None:
    """The larger of each pair's two ratios. Levels have no mean, so they can only predict."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        settle_ties(x, y, bins.of_position[0])
        of_y = 0.0 if y.fixed else _explained(x, y, bins)
        of_x = 0.0 if x.fixed else _explained(y, x, bins)
        scores[pair] = math.nan if x.fixed and y.fixed else math.sqrt(max(of_x, of_y))


@step
def _explained(predictor: Axis, response: Axis, bins: Bins) -> float:
    """The share of the response's variance that lies between the predictor's bins."""
    points, values = len(response.rows), bins.values
    used = _bin(predictor, bins.of_position[0], bins.sizes[0])
    centre(response, False, values)
    mean = total = between = 0.0
    for position in range(points):
        mean += values[position]
    mean /= points
    for index in range(used):
        bins.sums[index] = 0.0
    for position in range(points):
        deviation = values[position] - mean
        bins.sums[bins.of_position[0, response.partner[position]]] += deviation
        total += deviation**2
    for index in range(used):
        between += bins.sums[index] ** 2 / bins.sizes[0, index]
    return between / total


@kernel
def maximal_correlation(
    columns: Columns, batch: Batch, bins: Bins, matrices: np.ndarray, scores: np.ndarray
) -> None:
    """The limit of alternating conditional expectations (Breiman and Friedman 1985) on bins.

    `matrices` is scratch space for three flat matrices of (bins, bins).
    """
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        if y.fixed and (not x.fixed or len(y.starts) > len(x.starts)):
            x, y = y, x  # the work is cubic in the bins of y
        x_bins = _bin(x, bins.of_position[0], bins.sizes[0])
        y_bins = _bin(y, bins.of_position[1], bins.sizes[1])
        one_way = _expectation(x.partner, x_bins, y_bins, bins, matrices[1])
        _times_itself(one_way, x_bins, y_bins, matrices[0], batch.stop)
        scores[pair] = math.sqrt(_alternate(matrices, y_bins, batch.stop))


@inline
def _expectation(
    partner: np.ndarray, x_bins: int, y_bins: int, bins: Bins, matrix: np.ndarray
) -> np.ndarray:
    """The matrix that takes a standardised function of y to its expectation given x."""
    points = len(partner)
    for cell in range(x_bins * y_bins):
        matrix[cell] = 0.0
    for position in range(points):
        row, column = bins.of_position[0, position], bins.of_position[1, partner[position]]
        matrix[signed(row) * y_bins + signed(column)] += 1
    for row in range(x_bins):
        for column in range(y_bins):
            cell, margins = row * y_bins + column, bins.sizes[0, row] * bins.sizes[1, column]
            matrix[cell] = (points * matrix[cell] - margins) / (points * math.sqrt(margins))
    return matrix


@step
def _alternate(matrices: np.ndarray, size: int, stop: np.ndarray) -> float:
    """The largest eigenvalue of `matrices[0]`: the share of variance that the best transform keeps.

    That matrix takes a transform of y to its expectation given x, and back. It is squared again and
    again, which iterates from every starting transform at once. A single start could miss the best
    one, and single steps converge slowly where two transforms are nearly as good.
    """
    round_trip, trips, doubled = matrices[0], matrices[1], matrices[2]
    cells, trace = size * size, _trace(round_trip, size)
    if trace == 0:
        return 0.0
    for cell in range(cells):
        trips[cell] = round_trip[cell] / trace
    for _ in range(_MOST_DOUBLINGS):
        _times_itself(trips, size, size, doubled, stop)
        trace = _trace(doubled, size)
        for cell in range(cells):
            trips[cell] = doubled[cell] / trace
        if trace > _CONVERGED or stop[0]:
            break
    kept = 0.0
    for cell in range(cells):
        kept += round_trip[cell] * trips[cell]
    return kept


@step
def _times_itself(
    matrix: np.ndarray, height: int, width: int, product: np.ndarray, stop: np.ndarray
) -> None:
    """The transpose of a flat matrix times that matrix."""
    for row in range(width):
        if stop[0]:
            return
        target = product[row * width : (row + 1) * width]
        for column in range(width):
            target[column] = 0.0
        for inner in range(height):
            source = matrix[inner * width : (inner + 1) * width]
            weight = source[row]
            for column in range(width):
                target[column] += weight * source[column]


@inline
def _trace(matrix: np.ndarray, size: int) -> float:
    trace = 0.0
    for index in range(size):
        trace += matrix[index * (size + 1)]
    return trace
