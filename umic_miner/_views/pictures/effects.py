"""Pictures of what drives a target, drawn from the records that its sentences quote."""

import numpy as np
import pandas as pd

from umic_miner._data import as_text
from umic_miner._findings import records, sentences
from umic_miner._views.pictures.marks import (
    GREY,
    Legend,
    Mark,
    Paths,
    Picture,
    Ruler,
    rectangles,
    segments,
)
from umic_miner._views.pictures.rates import percent_ruler, share_name
from umic_miner._views.scale import MOST_LEVELS
from umic_miner._views.ticks import Ticks, round_numbers

_BESIDE = 0.12  # of a slot: how far raw and adjusted stand from its middle
_MARGIN = 0.08


def driver_picture(
    explained: records.Explained, driver: records.Driver, target_kind: str
) -> Picture | None:
    """The picture of a driver's effect, or None if it has no two groups with enough rows."""
    if (effect := sentences.effect_of(explained, driver)) is not None:
        return _effect(explained, effect, target_kind)
    if driver.interplay is not None and np.isfinite(driver.interplay.means).any():
        return _interplay(explained, driver.interplay, target_kind)
    return None


def _effect(explained: records.Explained, effect: records.Effect, kind: str) -> Picture:
    shown = _values_to_show(effect)
    means = np.array([effect.raw, effect.adjusted, effect.low, effect.high])[:, shown]
    raw, adjusted, low, high = means
    if effect.is_extrapolated:  # its sentence quotes no adjusted figure either
        means = means[:1]
    remarks = [
        f"{sentences.counted(-effect.lag, 'period')} earlier" if effect.lag else "",
        "adjusted" if effect.is_ordered and not explained.has_units else "",
        f"{len(shown)} of {len(effect.values)}" if len(shown) < len(effect.values) else "",
    ]
    x = _slots(str(effect.column), remarks, [effect.texts[at] for at in shown])
    y = _mean_ruler(explained, effect.event, means.ravel(), kind)
    slots = x.ticks.places
    joined = np.array([effect.is_ordered and effect.values[at] is not None for at in shown])
    if effect.is_extrapolated:
        marks, entries = _series(slots, raw, joined, GREY), [("Raw", GREY)]
        key = "No adjusted figures can be told."
    else:
        marks = [
            *_series(slots - _BESIDE, raw, joined, GREY),
            segments("whisker", (slots + _BESIDE,) * 2, (low, high))._replace(colour=0),
            *_series(slots + _BESIDE, adjusted, joined, 0),
        ]
        has_others = len(explained.drivers) > 1 or explained.controls
        label = "Adjusted for the other drivers" if has_others else "Fitted"
        entries, key = [("Raw", GREY), (label, 0)], "Whiskers: 95% intervals."
    if effect.is_ordered:
        key += " Raw: the rows at or around each value."
    tips = [_tip(effect, at, own, kind) for at, own in zip(shown, means.T, strict=True)]
    marks.append(rectangles("span", (slots - 0.5, slots + 0.5), y.limits, tips))
    return Picture("effect", x, y, marks, key, legend=Legend("", tuple(entries)))


def _series(slots: np.ndarray, means: np.ndarray, joined: np.ndarray, colour: int) -> list[Mark]:
    """A spot for each mean, and a line through those that are `joined`."""
    spots = segments("spot", (slots,), (means,))._replace(colour=colour)
    if not joined.any():
        return [spots]
    return [Paths("line", slots[None, joined], means[None, joined], colour=colour), spots]


def _tip(effect: records.Effect, place: int, means: np.ndarray, kind: str) -> str:
    raw, *adjusted = _mean_texts(means, effect.event, kind)
    lines = [effect.texts[place], f"raw {raw}, {effect.rows[place]:,} rows"]
    if adjusted:
        lines.append("adjusted {} ({} to {})".format(*adjusted))
    return "\n".join(lines)


def _values_to_show(effect: records.Effect) -> np.ndarray:
    """The quoted and the commonest. Categories are in order of their means, and gaps come last."""
    claims = np.array(effect.rows, float)
    claims[list(effect.quoted)] = np.inf
    shown = np.sort(np.argsort(-claims, kind="stable")[:MOST_LEVELS])
    if effect.is_ordered:
        return shown
    is_gap = np.array([effect.values[at] is None for at in shown])
    return shown[np.lexsort((np.array(effect.adjusted)[shown], is_gap))]


def _interplay(explained: records.Explained, interplay: records.Interplay, kind: str) -> Picture:
    means = np.array(interplay.means)
    x = _slots(str(interplay.inner), [], list(interplay.inner_texts))
    y = _mean_ruler(explained, interplay.event, means.ravel(), kind)
    slots = x.ticks.places
    marks: list[Mark] = []
    tips = list(interplay.inner_texts)
    for colour, line in enumerate(means):
        known = np.flatnonzero(np.isfinite(line))
        if not len(known):
            continue
        marks += _series(slots[known], line[known], np.ones(len(known), bool), colour)
        for at, text in zip(known, _mean_texts(line[known], interplay.event, kind), strict=True):
            tips[at] += (
                f"\n{interplay.outer_texts[colour]}: {text}, {interplay.rows[colour][at]:,} rows"
            )
    marks.append(rectangles("span", (slots - 0.5, slots + 0.5), y.limits, tips))
    entries = tuple((text, colour) for colour, text in enumerate(interplay.outer_texts))
    key = "Raw figures."
    if np.isnan(means).any():
        key += " Groups of very few rows are left out."
    return Picture("interplay", x, y, marks, key, legend=Legend(str(interplay.outer), entries))


def _slots(name: str, remarks: list[str], labels: list[str]) -> Ruler:
    ticks = Ticks(np.arange(len(labels), dtype=float), labels)
    return Ruler(name, ", ".join(filter(None, remarks)), (-0.5, len(labels) - 0.5), ticks)


def _mean_ruler(
    explained: records.Explained, event: str | None, means: np.ndarray, kind: str
) -> Ruler:
    target, means = str(explained.target), means[np.isfinite(means)]
    if event is not None:
        return percent_ruler(share_name(target, event), "", means.max())
    low, high = means.min(), means.max()
    margin = _MARGIN * (high - low or abs(high) or 1)
    places, labels = round_numbers(low - margin, high + margin, 6)
    if kind != "number":
        labels = _mean_texts(places, None, kind)
    inside = np.flatnonzero((low - margin <= places) & (places <= high + margin))
    ticks = Ticks(places[inside], [labels[at] for at in inside])
    remark = "" if explained.has_units else "adjusted, so not in its own units"
    return Ruler(f"Average {target}", remark, (low - margin, high + margin), ticks)


def _mean_texts(means: np.ndarray, event: str | None, kind: str) -> list[str]:
    """The records hold times in seconds, and dates in seconds since 1970."""
    if event is not None:
        return [sentences.percent(mean) for mean in means]
    if kind == "number":
        return as_text(means)
    as_times = pd.to_datetime if kind == "datetime" else pd.to_timedelta
    return as_text(as_times(means, unit="s"))
