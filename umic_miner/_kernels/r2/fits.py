"""Least-squares fits of a response: a mean for each level of x, or a broken line in its ranks.

Every array is in the order of x. A fit gives each point's `misfit`, its squared residual, and its
`leverage`. A nominal response stands for the indicators of its levels, whose misfits add up.

No result depends on the order of tied points or of levels: sums are of whole numbers, or of
numbers `on_grid`, and so are exact.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, summing, unsigned

MOST_KNOTS = 10
_GRID = 2.0**48  # multiples of its inverse add exactly, up to a sum of 32


class CurveFit(NamedTuple):
    """A response, and the space in which to fit it."""

    response: np.ndarray  # twice the mid-rank less its mean, or the number of a level
    misfit: np.ndarray
    leverage: np.ndarray
    tally: np.ndarray  # for each level of the response; zero between fits
    heights: np.ndarray  # the line at each knot, for a number or for each level of the response
    bands: np.ndarray  # (6, knots)


def new_fit(points: int) -> CurveFit:
    response, misfit, leverage, tally = np.zeros((4, points))
    heights, bands = np.empty((points, MOST_KNOTS)), np.empty((6, MOST_KNOTS))
    return CurveFit(response, misfit, leverage, tally, heights, bands)


@inline
def pieces_for(points: float) -> int:
    """More rows can afford more pieces. An odd number puts the same knots on a reversed column."""
    return 3 if points < 50 else 5 if points < 100 else 7 if points < 400 else MOST_KNOTS - 1


@inline
def knot_position(knot: int, spacing: float) -> int:
    """The nearest position. With an odd number of pieces, no knot is halfway between two."""
    return signed(knot * spacing + 0.5)


@inline
def on_grid(value: float) -> float:
    return np.rint(value * _GRID) * (1 / _GRID)


@step
def fit_means(starts: np.ndarray, levels: int, fit: CurveFit) -> None:
    """Fit a mean to each run of points. `levels` is that of a nominal response, and otherwise 0."""
    response, misfit, leverage, tally = fit.response, fit.misfit, fit.leverage, fit.tally
    for run in range(len(starts) - 1):
        start, end = unsigned(starts[run]), unsigned(starts[run + 1])
        share = 1 / (end - start)
        if levels:
            squares = 0.0
            for point in range(start, end):
                squares += 2 * tally[unsigned(response[point])] + 1
                tally[unsigned(response[point])] += 1
            for point in range(start, end):
                own = tally[unsigned(response[point])]
                misfit[point], leverage[point] = 1 - (2 * own - squares * share) * share, share
            for point in range(start, end):
                tally[unsigned(response[point])] = 0
        else:
            mean = total(response, start, end) * share
            for point in range(start, end):
                residual = response[point] - mean
                misfit[point], leverage[point] = residual * residual, share


@summing
def total(values: np.ndarray, start: int, end: int) -> float:
    found = 0.0
    for point in range(start, end):
        found += values[point]
    return found


@step
def fit_broken_line(ranks: np.ndarray, edges: np.ndarray, levels: int, fit: CurveFit) -> None:
    """Fit a line with a knot where each piece starts, at point `edges[j]`, and at the last point.

    A point that is a share t along piece j weighs 1 - t on knot j, and t on the next. So the normal
    equations are tridiagonal, and the leverages need only the same band of their inverse.
    """
    response, misfit, heights, bands = fit.response, fit.misfit, fit.heights, fit.bands
    diagonal, beside, inverse, inverse_beside = bands[0], bands[1], bands[2], bands[3]
    squares, products = bands[4], bands[5]  # of the heights at a knot, summed over the levels
    pieces, responses, last = len(edges) - 1, max(levels, 1), unsigned(edges[-1] - 1)
    for knot in range(pieces + 1):
        diagonal[knot] = squares[knot] = products[knot] = 0.0
        for index in range(responses):
            heights[index, knot] = 0.0

    for piece in range(pieces):
        start, end = unsigned(edges[piece]), unsigned(edges[piece + 1])
        low, high = ranks[start], ranks[min(end, last)]
        scale = 1 / (high - low)
        left, both, right, on_left, on_right = _moments(ranks, response, start, end, low, high)
        diagonal[piece] += left * scale * scale
        diagonal[piece + 1] = right * scale * scale
        beside[piece] = both * scale * scale
        if levels:
            for point in range(start, end):
                along = (ranks[point] - low) * scale
                heights[unsigned(response[point]), piece] += 1 - along
                heights[unsigned(response[point]), piece + 1] += along
        else:
            heights[0, piece] += on_left * scale
            heights[0, piece + 1] = on_right * scale

    # Factor as L D L', in place; then solve for each response, and for the band of the inverse.
    for knot in range(pieces):
        diagonal[knot + 1] -= beside[knot] * beside[knot] / diagonal[knot]
        beside[knot] /= diagonal[knot]
    for index in range(responses):
        height = heights[index]
        for knot in range(pieces):
            height[knot + 1] -= beside[knot] * height[knot]
        height[pieces] /= diagonal[pieces]
        squares[pieces] += on_grid(height[pieces] * height[pieces])
        for knot in range(pieces - 1, -1, -1):
            height[knot] = height[knot] / diagonal[knot] - beside[knot] * height[knot + 1]
            squares[knot] += on_grid(height[knot] * height[knot])
            products[knot] += on_grid(height[knot] * height[knot + 1])
    inverse[pieces] = 1 / diagonal[pieces]
    for knot in range(pieces - 1, -1, -1):
        inverse_beside[knot] = -beside[knot] * inverse[knot + 1]
        inverse[knot] = 1 / diagonal[knot] - beside[knot] * inverse_beside[knot]

    for piece in range(pieces):
        start, end = unsigned(edges[piece]), unsigned(edges[piece + 1])
        low, scale = ranks[start], 1 / (ranks[min(end, last)] - ranks[start])
        form = inverse[piece], inverse_beside[piece], inverse[piece + 1]
        first, rise = heights[0, piece], heights[0, piece + 1] - heights[0, piece]
        for point in range(start, end):
            along = (ranks[point] - low) * scale
            residual = response[point] - first - along * rise
            misfit[point], fit.leverage[point] = residual * residual, _quadratic(form, along)
        if levels:
            form = squares[piece], products[piece], squares[piece + 1]
            for point in range(start, end):
                along, level = (ranks[point] - low) * scale, unsigned(response[point])
                own = (1 - along) * heights[level, piece] + along * heights[level, piece + 1]
                misfit[point] = 1 - 2 * own + _quadratic(form, along)


@summing
def _moments(
    ranks: np.ndarray, response: np.ndarray, start: int, end: int, low: float, high: float
) -> tuple[float, float, float, float, float]:
    """A piece's part of the normal equations, before the weights are divided by its width."""
    left = both = right = on_left = on_right = 0.0
    for point in range(start, end):
        to_go, gone = high - ranks[point], ranks[point] - low
        left += to_go * to_go
        both += to_go * gone
        right += gone * gone
        on_left += to_go * response[point]
        on_right += gone * response[point]
    return left, both, right, on_left, on_right


@inline
def _quadratic(form: tuple[float, float, float], along: float) -> float:
    """A symmetric 2 x 2 form, at the weights (1 - along, along)."""
    rest = 1 - along
    return rest * (rest * form[0] + 2 * along * form[1]) + along * along * form[2]
