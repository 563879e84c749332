"""`r2_x` and `r2_y`: the best leave-one-out R² of a few fits. docs/r2.md defines them.

A point's residual, had the fit been made without it, is its residual over 1 - leverage. The sum of
their squares is Allen's (1974) PRESS.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import kernel, merged, signed, step, unsigned
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.r2.fits import (
    MOST_KNOTS,
    CurveFit,
    fit_broken_line,
    fit_means,
    knot_position,
    new_fit,
    on_grid,
    pieces_for,
    total,
)
from umic_miner._kernels.ties import centred_ranks

_MEANS, _LINE, _BROKEN_LINE, _LOW_STEP, _HIGH_STEP = range(5)  # the kinds of fit
_ALONE = 1e-9  # a leverage this near to 1 is 1: the other points do not predict this one


class R2Space(NamedTuple):
    """Scratch space for `predicted_shares`."""

    fit: CurveFit
    ranks: np.ndarray  # (2, positions): twice the mid-rank of each, less its mean
    baseline: np.ndarray  # each point's misfit to the mean
    edges: np.ndarray  # where each piece or step starts; one more entry closes the last


def new_space(points: int) -> R2Space:
    edges = np.empty(MOST_KNOTS, np.uint32)
    return R2Space(new_fit(points), np.empty((2, points)), np.empty(points), edges)


def space_bytes(points: int) -> int:
    return 8 * (MOST_KNOTS + 7) * points


@kernel
def predicted_shares(columns: Columns, batch: Batch, space: R2Space, shares: np.ndarray) -> None:
    """The share of each pair's x that its y predicts, in `shares[0]`, and the other way."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        axes = align(columns, batch, pair)
        for side in range(2):
            centred_ranks(axes[side].group, axes[side].starts, space.ranks[side])
        for side in range(2):
            ranks, other = space.ranks, 1 - side
            shares[side, pair] = _share(axes[other], axes[side], ranks[other], ranks[side], space)


@merged
def _share(x: Axis, y: Axis, x_ranks: np.ndarray, y_ranks: np.ndarray, space: R2Space) -> float:
    """The share of y that x predicts."""
    fit, points = space.fit, len(x.rows)
    levels = len(y.starts) - 1 if y.fixed else 0
    spread = _respond(x.partner, y.group, y.starts, y_ranks, levels, fit.response, space.baseline)
    least = 1.0
    for kind in range(_MEANS, _MEANS + 1) if x.fixed else range(_LINE, _HIGH_STEP + 1):
        edges = x.starts
        if kind != _MEANS:
            count = _divide(kind, x.group, x.starts, x_ranks, y.starts, space.edges)
            edges = space.edges[: count + 1]
        if len(edges) < 2:
            continue
        if kind in (_LINE, _BROKEN_LINE):
            fit_broken_line(x_ranks, edges, levels, fit)
        else:
            fit_means(edges, levels, fit)
        least = min(least, _press(fit.misfit, fit.leverage, space.baseline, spread, points))
    return 1 - least


@step
def _respond(
    partner: np.ndarray,
    group: np.ndarray,
    starts: np.ndarray,
    ranks: np.ndarray,
    levels: int,
    response: np.ndarray,
    baseline: np.ndarray,
) -> float:
    """Put y's response and its squares about the mean in the order of x. Returns their sum."""
    points = len(partner)
    squares = 0.0  # of the levels' shares
    for level in range(levels):
        squares += float(starts[level + 1] - starts[level]) ** 2
    squares /= points * points
    for position in range(points):
        if levels:
            response[position] = level = group[partner[position]]
            baseline[position] = 1 - 2 * (starts[level + 1] - starts[level]) / points + squares
        else:
            response[position] = rank = ranks[partner[position]]
            baseline[position] = rank * rank
    return points * (1 - squares) if levels else total(baseline, unsigned(0), unsigned(points))


@step
def _divide(
    kind: int,
    group: np.ndarray,
    starts: np.ndarray,
    ranks: np.ndarray,
    y_starts: np.ndarray,
    edges: np.ndarray,
) -> int:
    """Fill in the `edges` of a fit to an ordered x. Counts its parts: 0 if it does not apply."""
    points, groups, parts = len(group), len(starts) - 1, 1
    edges[0] = 0
    if kind == _BROKEN_LINE:
        # Knots are at evenly spaced points, or at every value if those are few.
        pieces, previous = pieces_for(points), 0
        for knot in range(1, min(pieces, groups - 1)):
            tie = signed(group[knot_position(knot, (points - 1) / pieces)])
            tie = knot if groups <= pieces + 1 else tie
            if previous < tie < groups - 1:
                edges[parts], parts, previous = starts[tie], parts + 1, tie
    elif kind != _LINE and len(y_starts) == 3:
        # A step falls where a threshold that set the flag would. A group goes by its mid-rank.
        rarer = min(signed(y_starts[1]), points - signed(y_starts[1]))
        cut = rarer if kind == _LOW_STEP else points - rarer
        beyond = ranks[cut] - (2 * cut - points)
        after = beyond < 0 or (beyond == 0 and kind == _HIGH_STEP)
        edges[1] = starts[signed(group[cut]) + after]
        parts += 0 < edges[1] < points
    edges[parts] = points
    return parts if parts > 1 or kind == _LINE else 0


@step
def _press(
    misfit: np.ndarray, leverage: np.ndarray, baseline: np.ndarray, spread: float, points: int
) -> float:
    """A fit's mean squared leave-one-out error, as a share of the response's variance."""
    others = 1 - 1 / points
    scale, baseline_scale = others / spread, 1 / (others * spread)
    for point in range(points):
        free, by_mean = max(1 - leverage[point], _ALONE), baseline[point] * baseline_scale
        error = misfit[point] * scale / (free * free)
        misfit[point] = on_grid(error if free > _ALONE else by_mean)
    return max(total(misfit, unsigned(0), unsigned(points)), 0.0)
