"""Pictures of categories: boxes against a number, and a heat table against other categories."""

import numpy as np

from umic_miner._findings import records
from umic_miner._views.pictures.bins import commonest, level_named, quantiles, ruler_of, slots_of
from umic_miner._views.pictures.marks import (
    Cells,
    Dots,
    Mark,
    Picture,
    outline,
    rectangles,
    segments,
)
from umic_miner._views.pictures.rates import quoted_key
from umic_miner._views.scale import MOST_LEVELS, RARE_SEED, Scale, jitter
from umic_miner._views.ticks import Ticks

_HALF_BOX = 0.34
_MOST_DOTS = 800
_SIZEABLE = 10  # rows that make a median worth showing


def boxes(x: Scale, y: Scale, ranked: bool) -> Picture:
    """Tukey's box plot of `y` at each level of `x`."""
    medians, upper = quantiles(y, x.codes, [0.5, 0.75])
    sizeable = np.flatnonzero(x.counts >= min(_SIZEABLE, np.median(x.counts)))
    levels = commonest(x, first=sizeable[[medians[sizeable].argmin(), medians[sizeable].argmax()]])
    if x.unordered:
        levels = levels[np.lexsort((upper[levels], medians[levels]))]
    side, slots = ruler_of(x, levels), slots_of(x, levels)
    lower, medians, upper = quantiles(y, slots, [0.25, 0.5, 0.75])
    shown = np.flatnonzero(slots >= 0)
    slots, places = slots[shown], y.places[shown]
    reach = 1.5 * (upper - lower)
    within = ((lower - reach)[slots] <= places) & (places <= (upper + reach)[slots])
    bottom, top = lower.copy(), upper.copy()
    np.minimum.at(bottom, slots[within], places[within])
    np.maximum.at(top, slots[within], places[within])
    dots, which = _dots_to_draw(places, within)

    middle = side.ticks.places
    across = middle - _HALF_BOX, middle + _HALF_BOX
    median_texts = y.place_texts(medians)
    tips = [
        f"{label}\nmedian {median}, {size:,} rows"
        for label, median, size in zip(
            side.ticks.labels, median_texts, x.counts[levels], strict=True
        )
    ]
    marks: list[Mark] = [
        segments(
            "whisker", (np.r_[middle, middle],) * 2, (np.r_[bottom, upper], np.r_[lower, top])
        ),
        rectangles("box", across, (lower, upper)),
        Dots(slots[dots] + 0.8 * jitter(len(dots), 0), places[dots], shown[dots]),
        segments("median", across, (medians, medians)),
        rectangles("span", (middle - 0.5, middle + 0.5), y.limits, tips),
    ]
    key = f"Boxes: middle half and median.{which}"
    return Picture("boxes", side, y, marks, key, (False, ranked))


def table(x: Scale, y: Scale, rate: records.Rate | None = None) -> Picture:
    """How the rows at each level of `x` are shared among the levels of `y`.

    The cell of `rate`, which the pair's sentence quotes, is shown and outlined.
    """
    value, event = (level_named(x, rate.value), level_named(y, rate.event)) if rate else (None,) * 2
    down = commonest(y, first=[] if event is None else [event])
    if y.unordered:
        down = down[np.argsort(y.counts[down], kind="stable")]
    y_side, y_slots = ruler_of(y, down), slots_of(y, down) + 1  # slot 0 holds all other levels
    height = len(down) + 1
    flat = np.bincount(x.codes * height + y_slots, minlength=len(x.steps) * height)
    counts = flat.reshape(-1, height)
    across = _telling_levels(x, counts) if x.unordered else commonest(x)
    if value is not None and value not in across:
        across = np.r_[across[:-1], value]
    counts = counts[across]
    if y.unordered and not x.unordered:  # follow the order of x instead
        centres = np.arange(len(across)) @ counts[:, 1:] / counts[:, 1:].sum(axis=0).clip(1)
        order = centres.argsort(kind="stable")
        down, counts = down[order], counts[:, np.r_[0, order + 1]]
        y_side = ruler_of(y, down)
    if len(down) < len(y.steps):
        ticks = Ticks(np.arange(-1.0, len(down)), ["(others)", *y_side.ticks.labels])
        y_side = y_side._replace(limits=(-1.5, y_side.limits[1]), ticks=ticks)
    else:
        counts = counts[:, 1:]
    x_side, shares = ruler_of(x, across), counts / counts.sum(axis=1, keepdims=True)
    edges = [np.arange(side.limits[0], side.limits[1] + 1) for side in (x_side, y_side)]
    marks: list[Mark] = [Cells("table", edges[0], edges[1], shares / shares.max(), counts)]
    key = "Each column adds up to 100%."
    if rate and value is not None and event is not None:
        i, j = np.flatnonzero(across == value), np.flatnonzero(down == event)
        marks.append(outline((i - 0.5, i + 0.5), (j - 0.5, j + 0.5)))
        key += f" {quoted_key(rate)}"
    return Picture("table", x_side, y_side, marks, key)


def _dots_to_draw(places: np.ndarray, within: np.ndarray) -> tuple[np.ndarray, str]:
    """All the points if they are few, or else the outliers; and the words that say which."""
    if len(places) <= _MOST_DOTS:
        return np.arange(len(places)), ""
    outliers = np.flatnonzero(~within)
    if len(outliers) <= _MOST_DOTS:
        return outliers, " Dots: outliers." if len(outliers) else ""
    by_place, ends = outliers[places[outliers].argsort(kind="stable")], _MOST_DOTS // 16
    rng = np.random.default_rng(RARE_SEED)
    some = rng.choice(by_place[ends:-ends], _MOST_DOTS // 2, replace=False)
    return np.r_[by_place[:ends], some, by_place[-ends:]], " Dots: some outliers."


def _telling_levels(x: Scale, counts: np.ndarray) -> np.ndarray:
    """Common levels of `x`, sorted by their usual level of y, so that a link is a diagonal.

    The levels of y take turns to choose: the commonest of thousands may all go with the same one.
    """
    usual = counts.argmax(axis=1)
    by_usual = np.lexsort((-x.counts, usual))
    turns = np.arange(len(usual)) - usual[by_usual].searchsorted(usual[by_usual])
    chosen = by_usual[np.lexsort((-x.counts[by_usual], turns))[:MOST_LEVELS]]
    centres = counts[chosen] @ np.arange(counts.shape[1]) / x.counts[chosen]
    return chosen[np.lexsort((centres, usual[chosen]))]
