"""Naming the shape of a relationship, from how one column's ranks move across bins of the other."""

import functools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._counts import mid_ranks
from umic_miner._findings import thresholds
from umic_miner._findings.repeats import Coded, coded_columns, distinct_rows
from umic_miner._findings.scored import Scored

TURNING = ("peak", "valley", "wave", "spread")  # patterns that hold in one direction only

_KEPT_CELLS = 2**22  # of binned columns
_MOST_BINS, _MOST_FINE_BINS, _SURFACE_BINS = 48, 128, 8
_ROWS_PER_FINE_BIN = 8
_SMOOTH = 0.5  # the correlation of neighbouring means in a wave of six bins a period
_CLEAR_WIDTHS = 0.4  # the correlation of the distances from the middle that makes a ring or a cross
_PATTERN_OF_MOVES = {"": "other", "+": "rising", "-": "falling", "+-": "peak", "-+": "valley"}


class Shape(NamedTuple):
    pattern: str
    of_x: bool = False  # whether it is x that peaks, waves or spreads as y changes
    outline: str = ""  # of the pattern "other": "ring" or "cross", if it is one


class _Binned(NamedTuple):
    """One column of a pair, on their shared rows."""

    values: np.ndarray
    ranks: np.ndarray  # as shares, less their mean
    widths: np.ndarray  # how far each rank is from the middle, less their mean
    bins: np.ndarray  # of equal frequency
    fine_bins: np.ndarray


class _Profile(NamedTuple):
    """The mean of one variable in bins of another."""

    bins: np.ndarray  # of each point
    sizes: np.ndarray
    means: np.ndarray
    errors: np.ndarray
    explained: float  # the share of the variance, less what chance gives; 0 if within chance


def name_patterns(scored: Scored, links: pd.DataFrame, rows: np.ndarray) -> np.ndarray:
    """The pattern of each link, in these rows. The scores settle most without a look at them."""
    spearman, strength = links["spearman"].to_numpy(), links["strength"].to_numpy()
    patterns = np.where(spearman > 0, "rising", "falling").astype(object)
    patterns[strength == 0] = "other"
    has_category = scored.unadjusted[links[["x", "y"]].to_numpy()].any(axis=1)
    patterns[np.isnan(spearman) | has_category] = "groups"
    # A link is plainly monotone if its rank correlation is clear, and accounts for most of both
    # its share explained and its strength.
    shares = np.maximum(links["size"], links["r2"]).to_numpy()
    is_plain = spearman**2 >= thresholds.PLAINLY_MONOTONE * shares
    is_plain &= spearman**2 * links["n"].to_numpy() >= thresholds.TURN_ERRORS**2
    is_plain &= thresholds.UNSEEN_RATIO * spearman**2 >= strength - thresholds.SHAPE_STRENGTH
    is_plain |= links["reverses"].to_numpy(bool)  # a reversal's sentence needs a direction
    is_unclear = ~is_plain & (strength > 0) & (patterns != "groups")
    is_faint = (shares < thresholds.TRIFLE) & (strength < thresholds.LOOK_STRENGTH)
    patterns[is_unclear & is_faint] = "other"
    unclear = np.flatnonzero(is_unclear & ~is_faint)

    coded = coded_columns(scored, rows)

    @functools.lru_cache(max(_KEPT_CELLS // len(rows), 2))
    def whole(number: int, lag: int) -> _Binned:
        return _binned(coded(number, lag), slice(None))

    ends = links[["x", "y", "lag"]].to_numpy()
    unclear = unclear[np.lexsort(ends[unclear].T)]  # by column, so that the caches hit
    with scored.progress(len(unclear), "shapes", seconds=1e-4 + 5e-8 * len(rows)) as advance:
        for index, (x, y, lag) in zip(unclear, ends[unclear].tolist(), strict=True):
            pair = coded(x, 0), coded(y, lag)
            if pair[0].has_gaps or pair[1].has_gaps or distinct_rows(*pair) is not None:
                patterns[index] = shape_of(*pair).pattern
            else:
                patterns[index] = _shape(whole(x, 0), whole(y, lag)).pattern
            advance(1)
    return patterns


def shape_of(x: Coded, y: Coded, pattern: str | None = None) -> Shape:
    """The shape of a pair. A `pattern` that is known already only gets its details."""
    both = _both_binned(x, y)
    return Shape(pattern or "other") if both is None else _shape(*both, pattern)


def _both_binned(x: Coded, y: Coded) -> tuple[_Binned, _Binned] | None:
    """Both columns on their shared rows. Repeated rows count once, or each would be a bump."""
    rows = distinct_rows(x, y)
    if rows is None:
        rows = np.flatnonzero((x.codes >= 0) & (y.codes >= 0))
    return (_binned(x, rows), _binned(y, rows)) if len(rows) > 2 else None


def may_have_a_shape(strength: np.ndarray, r2: np.ndarray) -> np.ndarray:
    """Whether a pair has much more information than a slow curve would give it."""
    return (strength >= thresholds.SHAPE_STRENGTH) & (strength > thresholds.UNSEEN_RATIO * r2)


def share_of_shape(x: Coded, y: Coded, r2: float) -> float | None:
    """What a ring, a cross, a fast wave or the like explains, if that is far more than `r2`."""
    if (both := _both_binned(x, y)) is None:
        return None
    # Two rare events that fall on the same few rows would pass for a perfect shape.
    if min(map(_rows_off_the_mode, both)) < thresholds.SHAPE_ROWS:
        return None
    first, second = both
    waves = _profile(first.fine_bins, second.ranks), _profile(second.fine_bins, first.ranks)
    share = max(_surface(first, second), *(wave.explained for wave in waves))
    return share if share >= max(thresholds.SHAPE_SHARE, thresholds.SHAPE_RATIO * r2) else None


def _rows_off_the_mode(column: _Binned) -> int:
    return len(column.ranks) - int(np.unique(column.ranks, return_counts=True)[1].max())


def _surface(x: _Binned, y: _Binned) -> float:
    """The largest squared canonical correlation of the bins, less what chance gives.

    This is the maximal correlation of Rényi (1959). Chance is the largest singular value of a
    random matrix of this shape.
    """
    points = len(x.ranks)
    bins = min(max(int((points / 5) ** 0.5), 2), _SURFACE_BINS)
    across, up = (_equal_bins(one.ranks + 0.5, bins) for one in (x, y))
    shape = across.max() + 1, up.max() + 1
    counts = np.bincount(across * shape[1] + up, minlength=math.prod(shape)).reshape(shape)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / points
    largest = np.linalg.norm((counts - expected) / np.sqrt(expected * points), 2) ** 2
    chance = min(sum(math.sqrt(size - 1) for size in shape) ** 2 / points, 0.99)
    return float((largest - chance) / (1 - chance))


def _shape(x: _Binned, y: _Binned, known: str | None = None) -> Shape:
    """A curve in either direction, or else a change of spread, or else an outline."""
    x_curves, curve, fine_share = _best_curve(x, y)
    x_spreads, spread = _better(_profile(x.bins, y.widths), _profile(y.bins, x.widths))
    pattern = _pattern_of_curve(x, y, curve, spread)

    # A funnel with its axes swapped also has the means of a peak or a valley. The two differ in
    # the middle of their widest part, where a funnel has points and a valley has none.
    may_be_funnel = pattern in ("peak", "valley") and x_curves != x_spreads
    is_spread = may_be_funnel or (pattern == "other" and spread.explained > curve.explained)
    if is_spread and spread.explained > fine_share / 4:
        least = thresholds.FULL_MIDDLE if may_be_funnel else thresholds.FULL_MIDDLE / 2
        if _middle_share(spread, (x if x_spreads else y).values) > least:
            pattern = "spread"

    pattern = known or pattern
    if pattern == "spread":
        return Shape(pattern, x_spreads)
    if pattern == "other":
        return Shape(pattern, outline=_outline(x, y))
    return Shape(pattern, x_curves)


def _better(of_y: _Profile, of_x: _Profile) -> tuple[bool, _Profile]:
    """Whether the profile of x explains more than that of y, and the one that does."""
    return (True, of_x) if of_x.explained > of_y.explained else (False, of_y)


def _best_curve(x: _Binned, y: _Binned) -> tuple[bool, _Profile, float]:
    """Whether the best curve is of x; that curve; and what fine bins explain, if tried."""
    of_x, curve = _better(_profile(x.bins, y.ranks), _profile(y.bins, x.ranks))
    if curve.explained >= 0.5 and _is_smooth(curve):
        return of_x, curve, 0.0
    # A fast wave averages out in wide bins.
    x_waves, wave = _better(_profile(x.fine_bins, y.ranks), _profile(y.fine_bins, x.ranks))
    is_better = wave.explained > 2 * curve.explained or not _is_smooth(curve)
    if is_better and wave.explained > thresholds.SHAPE_STRENGTH and _is_smooth(wave):
        of_x, curve = x_waves, wave
    return of_x, curve, wave.explained


def _pattern_of_curve(x: _Binned, y: _Binned, curve: _Profile, spread: _Profile) -> str:
    """The pattern that the curve's turns make, unless a trend accounts for most of the curve."""
    moves = _moves(curve) if curve.explained > spread.explained / 2 else ""
    pattern = _PATTERN_OF_MOVES.get(moves, "wave")
    if pattern == "wave" and (curve.explained < thresholds.LEAST_WAVE or not _is_smooth(curve)):
        pattern = "other"
    spearman = _cosine(x.ranks, y.ranks)
    is_clear = spearman**2 * len(x.ranks) >= thresholds.TURN_ERRORS**2
    share_of_trend = spearman**2 / max(curve.explained, spread.explained, 1e-9)
    least = thresholds.MOSTLY_MONOTONE if pattern == "other" else thresholds.PLAINLY_MONOTONE
    if is_clear and share_of_trend >= least:
        return "rising" if spearman > 0 else "falling"
    if len(moves) == 1 and spearman**2 < thresholds.HAS_A_DIRECTION * curve.explained:
        return "other"  # one end stands out, and the rest has no such trend
    return pattern


def _cosine(first: np.ndarray, second: np.ndarray) -> float:
    """The correlation of two centred arrays."""
    return first @ second / (np.linalg.norm(first) * np.linalg.norm(second) or 1)


def _outline(x: _Binned, y: _Binned) -> str:
    """A ring if one column is extreme where the other is middling, and a cross if both are."""
    together = _cosine(x.widths, y.widths)
    if abs(together) < _CLEAR_WIDTHS:
        return ""
    return "cross" if together > 0 else "ring"


def _binned(column: Coded, rows: np.ndarray | slice) -> _Binned:
    ties = column.codes[rows]
    points, counts = len(ties), np.bincount(ties)
    shares = mid_ranks(counts) / points
    coarse = min(max(round(math.sqrt(points) * 0.8), 3), _MOST_BINS)
    fine = min(max(points // _ROWS_PER_FINE_BIN, coarse), _MOST_FINE_BINS)
    shares = shares[ties]
    widths = np.abs(shares - 0.5)
    bins = _equal_bins(shares, coarse), _equal_bins(shares, fine)
    return _Binned(column.values[rows], shares - 0.5, widths - widths.sum() / points, *bins)


def _equal_bins(shares: np.ndarray, count: int) -> np.ndarray:
    """The bin of each share. Bins that ties leave empty are not numbered."""
    bins = (shares * count).astype(np.intp)
    return (np.cumsum(np.bincount(bins) > 0) - 1)[bins]


def _profile(bins: np.ndarray, values: np.ndarray) -> _Profile:
    """A one-way analysis of variance of `values`, which have a mean of 0."""
    sizes, sums, total = np.bincount(bins), np.bincount(bins, values), float(values @ values)
    means = sums / sizes
    within = max(total - float(sums @ means), 0.0)
    noise, free = within / max(len(values) - len(sizes), 1), len(sizes) - 1
    excess = total - within - free * noise
    is_real = total > 1e-9 and excess > thresholds.TURN_ERRORS * noise * math.sqrt(2 * free)
    return _Profile(bins, sizes, means, np.sqrt(noise / sizes), excess / total if is_real else 0.0)


def _is_smooth(curve: _Profile) -> bool:
    """Whether neighbouring means are alike, as in a wave. A lookup table's are not."""
    means = curve.means - curve.means.mean()
    return bool(means[1:] @ means[:-1] >= _SMOOTH * (means @ means))


def _moves(curve: _Profile) -> str:
    """The rises and falls of the means, as in "+-". A turn that one stray bin makes is none."""
    means, errors = curve.means.tolist(), curve.errors.tolist()
    moves = _large_moves(means, errors)
    for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
        if len(moves) == 2 and curve.sizes[end] < thresholds.STRAY_BIN * len(curve.bins):
            moves = _large_moves(means[rest], errors[rest]) or moves
    return moves


def _large_moves(means: list[float], errors: list[float]) -> str:
    """Follow the means, and note each move that is both large and beyond their errors."""
    least, moves, low, high = thresholds.LEAST_TURN * (max(means) - min(means)), "", 0, 0
    for index, mean in enumerate(means):
        if mean < means[low]:
            low = index
        if mean > means[high]:
            high = index
        for move, start in (("+", low), ("-", high)):
            distance = abs(mean - means[start])
            if distance <= least or moves.endswith(move):
                continue
            if distance > thresholds.TURN_ERRORS * math.hypot(errors[index], errors[start]):
                moves, low, high = moves + move, index, index
                break
    return moves


def _middle_share(spread: _Profile, values: np.ndarray) -> float:
    """Among the bins with most spread, the share of points in the middle third of their range.

    A funnel has many there. A ring or a cross has none.
    """
    means = np.sort(spread.means)
    wide = np.sort(values[spread.means[spread.bins] >= means[int(0.7 * len(means))]])
    low, high = wide[len(wide) // 10], wide[-1 - len(wide) // 10]
    return float(np.mean(np.abs(wide - (low + high) / 2) < (high - low) / 6))
