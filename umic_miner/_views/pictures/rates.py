"""The picture of a yes or no: how often it is yes, at each level or along a number."""

import math

import numpy as np

from umic_miner._findings import event_of, records, sentences
from umic_miner._views.pictures.bins import (
    commonest,
    level_named,
    merge_small,
    quantiles,
    ranges,
    ruler_of,
    stretches,
)
from umic_miner._views.pictures.marks import (
    Dots,
    Mark,
    Paths,
    Picture,
    Ruler,
    outline,
    rectangles,
    segments,
)
from umic_miner._views.scale import Scale
from umic_miner._views.ticks import Ticks, round_numbers

_Z = 1.96  # for 95% intervals
_HALF_BAR, _FEWEST_IN_BAR = 0.34, 20
_MOST_STRIKING = 8  # levels that are shown for their rate, however common others are
_RARE, _MOST_RARE = 0.05, 100  # a share of the rows, and a number of them


def rates(x: Scale, y: Scale, ranked: bool, rate: records.Rate | None = None) -> Picture:
    """`y` has two values. `rate` is what the pair's sentence quotes, and is marked."""
    event = None if rate is None else level_named(y, rate.event)
    if event is None:
        event = counted_value(y)
    happened = y.codes == event
    hits = np.bincount(x.codes, happened)  # at each value of x
    name = share_name(y.name, y.texts(np.array([event]))[0])
    if x.discrete:
        return _bars(x, hits, name, y.remark, rate)
    return _curve(x, hits, np.flatnonzero(happened), name, y.remark, ranked, rate)


def counted_value(flag: Scale) -> int:
    return event_of(flag.texts(np.arange(2)), flag.counts)


def share_name(column: str, event: str) -> str:
    return f"Share with {column} = {event}"


def quoted_key(rate: records.Rate) -> str:
    """What the marks of the style "quoted" stand for."""
    share = sentences.percent(rate.share)
    if not rate.relation:
        return f"Outlined: {share} for {rate.value}."
    elsewhere = sentences.percent(rate.share_elsewhere)
    return f"Black step: {share} where {rate.relation} {rate.value}, {elsewhere} elsewhere."


def _bars(
    x: Scale, all_hits: np.ndarray, name: str, remark: str, rate: records.Rate | None
) -> Picture:
    cut = _first_above_threshold(x, rate)
    named = level_named(x, rate.value) if rate and not rate.relation else None
    if x.units == "level" or len(x.steps) == 2:
        excess = (all_hits - x.counts * all_hits.sum() / len(x.codes)) / np.sqrt(x.counts)
        striking = np.argsort(-np.abs(excess))[:_MOST_STRIKING]
        levels = commonest(x, first=striking if named is None else [named, *striking])
        if x.unordered and len(levels) > 2:
            levels = levels[np.argsort(all_hits[levels] / x.counts[levels], kind="stable")]
        hits, sizes, side = all_hits[levels], x.counts[levels], ruler_of(x, levels)
    else:  # the rare values of a count would get the tallest bars, by chance
        bins = _split(merge_small(x.counts, least=min(_FEWEST_IN_BAR, len(x.codes) / 50)), cut)
        levels = np.flatnonzero(np.diff(bins, prepend=-1))
        hits, sizes = np.bincount(bins, all_hits), np.bincount(bins, x.counts)
        ticks = Ticks(np.arange(len(sizes), dtype=float), ranges(x, bins, "\N{EN DASH}"))
        side = Ruler(x.name, x.remark, (-0.5, len(sizes) - 0.5), ticks)
    (low, high), slots = _wilson(hits, sizes), side.ticks.places
    percents = percent_ruler(name, remark, high.max())
    tips = _tips(side.ticks.labels, hits, sizes)
    marks: list[Mark] = [
        rectangles("bar", (slots - _HALF_BAR, slots + _HALF_BAR), (0, hits / sizes)),
        segments("whisker", (slots, slots), (low, high)),
        _overall(x, all_hits, side.limits),
    ]
    key = "Whiskers: 95% intervals. Dashes: all rows."
    if rate and cut is not None:
        marks.append(_step(rate, side.limits, np.count_nonzero(levels < cut) - 0.5))
        key += f" {quoted_key(rate)}"
    elif rate and named is not None and len(levels) > 2:
        slot = slots[levels == named]
        marks.append(outline((slot - _HALF_BAR, slot + _HALF_BAR), (0, rate.share)))
        key += f" {quoted_key(rate)}"
    marks.append(rectangles("span", (slots - 0.5, slots + 0.5), percents.limits, tips))
    return Picture("rates", side, percents, marks, key)


def _curve(
    x: Scale,
    all_hits: np.ndarray,
    events: np.ndarray,
    name: str,
    remark: str,
    ranked: bool,
    rate: records.Rate | None,
) -> Picture:
    count, cut = len(x.codes), _first_above_threshold(x, rate)
    by_events = (
        math.sqrt(min(len(events), count - len(events))) / 2.2
    )  # the rarer outcome sets the noise
    bins = stretches(x, ranked=ranked, wanted=min(max(by_events, 8), count / 12, 20))
    hits, sizes = np.bincount(bins, all_hits), np.bincount(bins, x.counts)
    (low, high), [along] = _wilson(hits, sizes), quantiles(x, bins[x.codes], [0.5])
    percents = percent_ruler(name, remark, max(high.max(), rate.share if rate else 0))
    firsts = np.flatnonzero(np.diff(bins)) + 1
    edges = np.r_[x.steps[0], (x.steps[firsts - 1] + x.steps[firsts]) / 2, x.steps[-1]]
    tips = _tips(ranges(x, bins, " to "), hits, sizes)
    marks: list[Mark] = [
        Paths("band", np.r_[along, along[::-1]][None], np.r_[low, high[::-1]][None]),
        _overall(x, all_hits, x.limits),
        Paths("trend", along[None], (hits / sizes)[None]),
    ]
    key = "Band: 95% interval. Dashes: all rows."
    if rate and cut is not None:
        marks.append(_step(rate, x.limits, (x.steps[cut - 1] + x.steps[cut]) / 2))
        key += f" {quoted_key(rate)}"
    marks.append(rectangles("span", (edges[:-1], edges[1:]), percents.limits, tips))
    if len(events) <= min(_RARE * count, _MOST_RARE):  # a stretch would blur where they are
        top = np.full(len(events), 0.97 * percents.limits[1])
        marks.append(Dots(x.steps[x.codes[events]], top, events))
        key += " Dots: each case."
    return Picture("rates", x, percents, marks, key, (ranked, False))


def _first_above_threshold(x: Scale, rate: records.Rate | None) -> int | None:
    """The code of the first value that is not under the rate's threshold, if it has one."""
    if rate is None or not rate.relation:
        return None
    under = rate.rows if rate.relation == "under" else rate.rows_elsewhere
    return int(x.counts.cumsum().searchsorted(under)) + 1


def _split(bins: np.ndarray, cut: int | None) -> np.ndarray:
    """The bins, with a new one from the value `cut` on, so that none straddles a threshold."""
    if cut is None or bins[cut] != bins[cut - 1]:
        return bins
    return bins + (np.arange(len(bins)) >= cut)


def _step(rate: records.Rate, limits: tuple[float, float], threshold: float) -> Paths:
    before, after = rate.share, rate.share_elsewhere
    if rate.relation != "under":
        before, after = after, before
    across = limits[0], threshold, threshold, limits[1]
    return segments("quoted", across, (before, before, after, after))


def _wilson(hits: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Wilson's score interval, which stays sensible at rates of 0 and 1."""
    centre = hits + _Z**2 / 2
    reach = _Z * np.sqrt(hits * (sizes - hits) / sizes + _Z**2 / 4)
    return (centre - reach) / (sizes + _Z**2), (centre + reach) / (sizes + _Z**2)


def _overall(x: Scale, hits: np.ndarray, limits: tuple[float, float]) -> Paths:
    rate = hits.sum() / len(x.codes)
    return segments("guide", limits, (rate, rate))


def percent_ruler(name: str, remark: str, highest: float) -> Ruler:
    top = min(1.1 * highest, 1.04)
    places = round_numbers(0, 100 * top, 6).places
    places = places[places <= 100 * top]
    return Ruler(name, remark, (0, top), Ticks(places / 100, [f"{place:g}%" for place in places]))


def _tips(labels: list[str], hits: np.ndarray, sizes: np.ndarray) -> list[str]:
    return [
        f"{label}\n{100 * hit / size:.3g}%: {hit:,.0f} of {size:,.0f} rows"
        for label, hit, size in zip(labels, hits, sizes, strict=True)
    ]
