"""Gathering points into the levels or the stretches that a picture sums up."""

import math

import numpy as np
import numpy.typing as npt

from umic_miner._data import as_text
from umic_miner._views.pictures.marks import Ruler
from umic_miner._views.scale import MOST_LEVELS, Scale
from umic_miner._views.ticks import Ticks

_MOST_STRETCHES = 30


def commonest(scale: Scale, first: npt.ArrayLike = ()) -> np.ndarray:
    """The codes of as many levels as can be named, in their own order. `first` are among them."""
    claims = scale.counts.astype(float)
    claims[np.asarray(first, int)] = np.inf
    return np.sort(np.argsort(-claims, kind="stable")[:MOST_LEVELS])


def ruler_of(scale: Scale, levels: np.ndarray) -> Ruler:
    """A side with one slot for each of these levels, in the order given."""
    total = len(scale.steps)
    cut = f"{len(levels)} of {total:,}" if len(levels) < total else ""
    remark = ", ".join(filter(None, (scale.remark, cut)))
    ticks = Ticks(np.arange(len(levels), dtype=float), scale.texts(levels))
    return Ruler(scale.name, remark, (-0.5, len(levels) - 0.5), ticks)


def slots_of(scale: Scale, levels: np.ndarray) -> np.ndarray:
    """Each point's position among these levels, or -1."""
    slots = np.full(len(scale.steps), -1)
    slots[levels] = np.arange(len(levels))
    return slots[scale.codes]


def stretches(scale: Scale, *, ranked: bool, wanted: float) -> np.ndarray:
    """The stretch of the side that each distinct value is in, numbered from 0.

    Stretches are a compromise between equal lengths and equal counts, so that a thin tail gets one
    of its own. A stretch with too few points joins the next.
    """
    count, points = min(max(math.floor(wanted), 2), _MOST_STRETCHES), len(scale.codes)
    along = scale.shares(scale.steps, ranked=True) + scale.shares(scale.steps, ranked=ranked)
    parts = np.minimum((along / 2 * count).astype(int), count - 1)
    sizes = np.bincount(parts, scale.counts, count)
    return merge_small(sizes, least=min(points / count / 3, 100))[parts]


def merge_small(sizes: np.ndarray, least: float) -> np.ndarray:
    """A group number for each part, such that neighbours share one until it has `least` points."""
    numbers, number, held, left = np.empty(len(sizes), int), 0, 0, sizes.sum()
    for part, size in enumerate(sizes):
        if held >= least and left >= least:
            number, held = number + 1, 0
        numbers[part], held, left = number, held + size, left - size
    return numbers


def ranges(scale: Scale, bins: np.ndarray, joint: str) -> list[str]:
    """The lowest and highest value in each bin, as text. `bins` has each distinct value's bin."""
    firsts = np.flatnonzero(np.diff(bins, prepend=-1))
    ends = zip(scale.texts(firsts), scale.texts(np.r_[firsts[1:], len(bins)] - 1), strict=True)
    return [first if first == last else f"{first}{joint}{last}" for first, last in ends]


def level_named(scale: Scale, text: str) -> int | None:
    """The code of the value that sentences write as `text`, if there is one."""
    texts = as_text(scale.column.in_data_units(scale.values))
    return texts.index(text) if text in texts else None


def quantiles(scale: Scale, bins: np.ndarray, shares: list[float]) -> np.ndarray:
    """The places of the quantiles in each bin, a row for each share. No bin may be empty."""
    distinct = len(scale.steps)
    in_order = np.sort(bins * distinct + scale.codes)
    sizes = np.bincount(bins[bins >= 0])
    starts = len(bins) - sizes[::-1].cumsum()[::-1]  # points in no bin sort first
    exact = starts + np.outer(shares, sizes - 1)
    below, above = (
        scale.steps[in_order[whole(exact).astype(int)] % distinct] for whole in (np.floor, np.ceil)
    )
    return below + (above - below) * (exact % 1)
