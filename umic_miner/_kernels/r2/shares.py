"""`r2_x` and `r2_y`: the best leave-one-out R² of a few fits. docs/r2.md defines them.

A point's residual, had the fit been made without it, is its residual over 1 - leverage. The sum of
their squares is Allen's (1974) PRESS.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, kernel, signed, step, unsigned
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.r2.fits import (
    MOST_KNOTS,
    Fit,
    fit_broken_line,
    fit_means,
    knot_position,
    new_fit,
    on_grid,
    pieces_for,
    total,
)

_ALONE = 1e-9  # a leverage this near to 1 is 1: no other point says anything of this one


class Space(NamedTuple):
    """Scratch space for `predicted_shares`."""

    fit: Fit
    ranks: np.ndarray  # a line for each axis: twice the mid-rank of each position, less its mean
    baseline: np.ndarray  # each point's error when the mean of the others predicts it
    edges: np.ndarray  # where each piece or step starts; one more entry closes the last
    knots: np.ndarray


def new_space(points: int) -> Space:
    edges, knots = np.empty(MOST_KNOTS, np.uint32), np.empty(MOST_KNOTS)
    return Space(new_fit(points), np.empty((2, points)), np.empty(points), edges, knots)


def space_bytes(points: int) -> int:
    return 8 * (MOST_KNOTS + 7) * points


@kernel
def predicted_shares(columns: Columns, batch: Batch, space: Space, shares: np.ndarray) -> None:
    """The share of each pair's x that its y predicts (line 0 of `shares`), and the other way."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        x_ranks, y_ranks = space.ranks[0], space.ranks[1]
        _rank(x.group, x.starts, x_ranks)
        _rank(y.group, y.starts, y_ranks)
        shares[0, pair] = _share(y, x, y_ranks, x_ranks, space)
        shares[1, pair] = _share(x, y, x_ranks, y_ranks, space)


@step
def _rank(group: np.ndarray, starts: np.ndarray, ranks: np.ndarray) -> None:
    points = len(group)
    if len(starts) > points:  # no ties
        for position in range(points):
            ranks[position] = np.int32(2 * position + 1 - points)
    else:
        for position in range(points):
            tie = unsigned(group[position])
            ranks[position] = signed(starts[tie]) + signed(starts[tie + unsigned(1)]) - points


@step
def _share(x: Axis, y: Axis, x_ranks: np.ndarray, y_ranks: np.ndarray, space: Space) -> float:
    """The share of y that x predicts."""
    fit, baseline, edges, knots = space.fit, space.baseline, space.edges, space.knots
    points, levels = len(x.rows), len(y.starts) - 1 if y.fixed else 0
    for position in range(points):
        there = x.partner[position]
        fit.response[position] = y.group[there] if levels else y_ranks[there]

    edges[0], edges[1] = 0, points
    fit_means(edges[:2], levels, fit)
    scale = (1 - 1 / points) / _spread(y.starts, y_ranks, levels)
    for position in range(points):
        baseline[position] = fit.misfit[position] * (scale / (1 - 1 / points) ** 2)

    if x.fixed:
        fit_means(x.starts, levels, fit)
        return max(1 - _press(fit, baseline, scale, points), 0.0)

    knots[0], knots[1] = x_ranks[0], x_ranks[points - 1]
    fit_broken_line(x_ranks, edges[:2], knots, levels, fit)
    error = _press(fit, baseline, scale, points)
    if len(x.starts) > 3:
        pieces = _place_knots(x.group, x.starts, x_ranks, edges, knots)
        fit_broken_line(x_ranks, edges[: pieces + 1], knots, levels, fit)
        error = min(error, _press(fit, baseline, scale, points))
    if len(y.starts) == 3:  # a flag, which a threshold at either end of x may set
        rarer = min(signed(y.starts[1]), points - signed(y.starts[1]))
        below = above = 0
        for position in range(points):
            below += x_ranks[position] < 2 * rarer - points
            above += x_ranks[position] > points - 2 * rarer
        for cut in (below, points - above):
            if 0 < cut < points:
                edges[0], edges[1], edges[2] = 0, cut, points
                fit_means(edges[:3], levels, fit)
                error = min(error, _press(fit, baseline, scale, points))
    return max(1 - error, 0.0)


@inline
def _spread(starts: np.ndarray, ranks: np.ndarray, levels: int) -> float:
    """The response's sum of squares about its mean."""
    points = float(starts[-1])
    if len(starts) > points and not levels:  # no ties
        return points * (points * points - 1) / 3
    squares = 0.0
    for group in range(len(starts) - 1):
        size = float(starts[group + 1] - starts[group])
        squares += size * (points - size if levels else ranks[starts[group]] * ranks[starts[group]])
    return squares / points if levels else squares


@inline
def _place_knots(
    group: np.ndarray, starts: np.ndarray, ranks: np.ndarray, edges: np.ndarray, knots: np.ndarray
) -> int:
    """Put knots at evenly spaced points, or at every value if those are few. Counts the pieces."""
    points, groups = len(group), len(starts) - 1
    most = pieces_for(points)
    spacing = (points - 1) / most
    pieces = previous = -1
    for knot in range(min(most + 1, groups)):
        tie = knot if groups <= most + 1 else signed(group[knot_position(knot, spacing)])
        if tie != previous:
            pieces, previous = pieces + 1, tie
            edges[pieces], knots[pieces] = starts[tie], ranks[starts[tie]]
    edges[pieces] = points  # the last piece includes both of its knots
    return pieces


@step
def _press(fit: Fit, baseline: np.ndarray, scale: float, points: int) -> float:
    """A fit's leave-one-out error, as a share of the response's variance."""
    misfit, leverage = fit.misfit, fit.leverage
    for point in range(points):
        free, by_mean = 1 - leverage[point], baseline[point]
        error = misfit[point] * scale / (free * free)
        misfit[point] = on_grid(error if free > _ALONE else by_mean)
    return max(total(misfit, unsigned(0), unsigned(points)), 0.0)
