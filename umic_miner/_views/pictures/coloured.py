"""A pair within the groups of a third column, each in its own colour."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._views.pictures.bins import ranges
from umic_miner._views.pictures.marks import COLOURS, GREY, Dots, Legend, Mark, Paths, Picture
from umic_miner._views.pictures.rates import counted_value, percent_ruler, share_name
from umic_miner._views.points import Points
from umic_miner._views.scale import RARE_SEED, Scale, Variable, jitter

_PARTS = 5  # of a number; in fewer, it would still vary much within each
_MOST_DOTS = 2000
_WIDEST_JITTER = 0.12  # of a number's range, so that its dots stay within the margins
_ROWS_PER_CORNER, _MOST_CORNERS, _FEWEST_ROWS = 40, 5, 5  # of the line that a group gets


class Groups(NamedTuple):
    """The groups that a third column makes of a pair's points."""

    name: str
    labels: list[str]
    codes: np.ndarray  # of each point; -1 if it is in none


def groups_of(name: str, variable: Variable, points: Points) -> Groups | None:
    """A category's commonest levels, or equal parts of a number. None if it has no value here."""
    known = variable.codes[points.entries] >= 0
    if not known.any():
        return None
    scale = Scale(name, variable, points.entries[known])
    if scale.unordered or len(scale.steps) <= COLOURS:
        levels = np.sort(np.argsort(-scale.counts, kind="stable")[:COLOURS])
        of_value, labels = np.full(len(scale.steps), -1), scale.texts(levels)
        of_value[levels] = np.arange(len(levels))
    else:
        parts = (scale.ranks - 1) * _PARTS // len(scale.codes)
        of_value = np.unique(parts, return_inverse=True)[1]
        labels = ranges(scale, of_value, " to ")
    codes = np.full(points.n, -1)
    codes[known] = of_value[scale.codes]
    return Groups(name, labels, codes)


def can_colour(points: Points) -> bool:
    """Whether both sides have an order. Without one, the groups' lines would show no direction."""
    counts = [(scale.unordered, len(scale.steps)) for scale in (points.x, points.y)]
    return all(count == 2 or (count > 2 and not unordered) for unordered, count in counts)


def agreement(points: Points, groups: Groups) -> float:
    """Positive if the pair runs the same way within the groups as it does overall."""
    ranks = pd.DataFrame({side: one.ranks[one.codes] for side, one in enumerate(points[:2])})
    within = ranks - ranks.groupby(groups.codes).transform("mean")
    overall = ranks - ranks.mean()
    return float(np.sign(overall.prod(axis=1).sum()) * within.prod(axis=1).sum())


def coloured(points: Points, groups: Groups, ranked: tuple[bool, bool]) -> Picture:
    """Each group's dots and the line of its means; for a yes or no, the line of its rates."""
    x, y = points.x, points.y
    entries = [(label, colour) for colour, label in enumerate(groups.labels)]
    is_flag = len(y.steps) == 2
    heights = 1.0 * (y.codes == counted_value(y)) if is_flag else y.places
    lines = [
        _line(x, heights, groups.codes == colour, by_median=ranked[1])._replace(colour=colour)
        for _, colour in entries
    ]
    lines = [line for line in lines if line.x.size]
    overall = _line(x, heights, np.ones(points.n, bool), by_median=ranked[1])
    marks: list[Mark] = [overall._replace(style="guide"), *lines]
    if is_flag:
        name = share_name(y.name, y.texts(np.array([counted_value(y)]))[0])
        side = percent_ruler(name, y.remark, max(line.y.max(initial=0.01) for line in marks))
        key, legend = "Lines: each group. Dashes: all rows.", Legend(groups.name, tuple(entries))
        return Picture("coloured", x, side, marks, key, (ranked[0], False), legend)

    # In a random order, so that no group covers the others.
    shown = np.random.default_rng(RARE_SEED).permutation(points.n)[:_MOST_DOTS]
    places = [_spread_out(scale, seed)[shown] for seed, scale in enumerate((x, y))]
    colours = np.where(groups.codes < 0, GREY, groups.codes)[shown]
    if (colours == GREY).any():
        entries.append(("other or missing", GREY))
    key = f"Lines: each group's {'median' if ranked[1] else 'mean'}. Dashes: all rows."
    if len(shown) < points.n:
        key += " Dots: a sample."
    marks.insert(0, Dots(places[0], places[1], shown, colours))
    return Picture("coloured", x, y, marks, key, ranked, Legend(groups.name, tuple(entries)))


def _spread_out(scale: Scale, seed: int) -> np.ndarray:
    if not scale.discrete:
        return scale.places
    if scale.units == "level":
        return scale.places + jitter(len(scale.codes), seed)
    width = min(np.diff(scale.steps).min(), _WIDEST_JITTER * np.ptp(scale.steps))
    return scale.places + width * jitter(len(scale.codes), seed)


def _line(x: Scale, heights: np.ndarray, among: np.ndarray, *, by_median: bool) -> Paths:
    """The usual height in each of a few equal parts of these points, from left to right."""
    table = pd.DataFrame({"x": x.places[among], "y": heights[among]})
    corners = min(max(len(table) // _ROWS_PER_CORNER, 2), _MOST_CORNERS)
    parts = table["x"] if x.discrete else (table["x"].rank() - 1) * corners // max(len(table), 1)
    grouped = table.groupby(parts.to_numpy())
    usual = grouped.agg({"x": "median", "y": "median" if by_median else "mean"})
    usual = usual[grouped.size() >= _FEWEST_ROWS]
    return Paths("line", usual["x"].to_numpy()[None], usual["y"].to_numpy()[None])
