"""Choosing a pair's picture, and which way round it goes."""

from typing import Literal

import numpy as np

from umic_miner._findings import records
from umic_miner._views.pictures import clouds, levels
from umic_miner._views.pictures.coloured import Groups, coloured
from umic_miner._views.pictures.marks import Cells, Mark, Picture, segments
from umic_miner._views.pictures.rates import rates
from umic_miner._views.points import Overlay, Points
from umic_miner._views.scale import CROWDED, Scale

Ranks = bool | Literal["auto"]

_MOST_POINTS = 2000  # more would cover each other
_CURVES_THAT_TURN = ("peak", "valley", "wave")


def has_a_way_round(record: records.Relationship) -> bool:
    """Whether the picture shows what the sentence says only with the response on the y axis."""
    return isinstance(record.detail, records.Rate) or record.pattern in _CURVES_THAT_TURN


def reads_better_turned(points: Points) -> bool | None:
    """Whether the types put x on the vertical side; None if they leave it open."""
    x, y = points.x, points.y
    if _is_flag(x) != _is_flag(y):
        return _is_flag(x)
    if x.discrete != y.discrete:
        return y.discrete
    if x.discrete and x.unordered != y.unordered:
        return y.unordered
    return None


def suits_points(points: Points) -> bool:
    """Whether `picture_of` is a scatter, over which a grid can lie."""
    x, y = points.x, points.y
    constant = min(len(x.steps), len(y.steps)) < 2
    return constant or not (x.discrete or y.discrete or points.n > _MOST_POINTS)


def picture_of(
    points: Points,
    ranks: Ranks,
    record: records.Relationship | None = None,
    groups: Groups | None = None,
) -> Picture:
    """The picture for the variables' types, with y on the vertical side.

    It shows what the `record` of a finding says, or is coloured by the `groups` of a third column.
    """
    x, y = points.x, points.y
    ranked = _by_rank(x, ranks), _by_rank(y, ranks)
    rate = record.detail if record and isinstance(record.detail, records.Rate) else None
    if groups is not None:
        return coloured(points, groups, ranked)
    if suits_points(points):
        return clouds.points(x, y, ranked)
    if _is_flag(y):
        return rates(x, y, ranked[0], rate)
    if x.discrete and y.discrete:
        return levels.table(x, y, rate)
    if x.discrete:
        return levels.boxes(x, y, _boxes_by_rank(y, ranks))
    # Boxes on their side would hide a curve that turns.
    if y.discrete and y.can_rank and record and record.pattern in _CURVES_THAT_TURN:
        return (clouds.density if points.n > _MOST_POINTS else clouds.points)(x, y, ranked)
    if y.discrete:
        return levels.boxes(y, x, _boxes_by_rank(x, ranks)).transposed()
    return clouds.density(x, y, ranked)


def bare_points(points: Points, ranks: Ranks) -> Picture:
    """Every point and nothing else, whatever the types."""
    ranked = _by_rank(points.x, ranks), _by_rank(points.y, ranks)
    return clouds.points(points.x, points.y, ranked, with_trend=False)


def grid_marks(points: Points, grid: Overlay) -> list[Mark]:
    """A winning grid's cells, and its vertical and horizontal lines. All run past the limits."""
    (left, right), (bottom, top) = (_past_limits(scale) for scale in (points.x, points.y))
    edges = np.r_[left, grid.x_lines, right], np.r_[bottom, grid.y_lines, top]
    return [
        Cells("grid", *edges, grid.counts / grid.counts.max(), grid.counts),
        segments("grid", (grid.x_lines, grid.x_lines), (bottom, top)),
        segments("grid", (left, right), (grid.y_lines, grid.y_lines)),
    ]


def _past_limits(scale: Scale) -> tuple[float, float]:
    low, high = scale.limits
    return low - (high - low) / 10, high + (high - low) / 10


def _is_flag(scale: Scale) -> bool:
    return len(scale.steps) == 2


def _by_rank(scale: Scale, ranks: Ranks) -> bool:
    return scale.crowded if ranks == "auto" else bool(ranks) and scale.can_rank


def _boxes_by_rank(scale: Scale, ranks: Ranks) -> bool:
    """A long tail would flatten the boxes to lines."""
    if ranks != "auto":
        return _by_rank(scale, ranks)
    lower, upper = scale.steps[
        scale.counts.cumsum().searchsorted(np.r_[1, 3] * len(scale.codes) / 4)
    ]
    return scale.crowded or bool(0 < upper - lower < CROWDED * np.ptp(scale.steps))
