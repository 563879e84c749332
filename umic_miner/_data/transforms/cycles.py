"""The terms that describe a cycle, and the search for cycles that are not in the calendar."""

import numpy as np

from umic_miner._data.transforms.regression import LENIENT, NestedTerms, cosines, unit_range
from umic_miner._data.transforms.timeline import strays, usual_step, without_breaks

# A cycle that the rows do not repeat is only a flexible trend. So they must span this many turns of
# it, and visit each of its phases this many times on average.
_LEAST_TURNS = 1.9
_LEAST_VISITS = 1.5
_ROWS_PER_TERM = 5
_MOST_HARMONICS = 84  # all that a week of hours has
_MOST_CELLS = 2**24  # of one cycle's terms
# Harmonics are nearly alike on rows that cover less of their cycle than this, and would fit noise.
_LEAST_COVERED = 0.2
# The same for a cycle with many harmonics, on more phases than a week of office hours has.
_LEAST_FINELY_COVERED = 1 / 3
_FEW_PHASES = 48
_PADDING = 8  # the periodogram has this many times the frequencies that the span resolves
_BAND = 32  # frequencies that share a background


def repeats(clock: np.ndarray, length: float) -> bool:
    """Whether these times cover a cycle of this many periods about twice."""
    if not 2 <= length <= (np.ptp(clock) + 1) / _LEAST_TURNS:
        return False
    times = np.unique(np.rint(clock))
    return len(times) >= _LEAST_VISITS * len(np.unique(np.floor(times % length)))


def is_partly_covered(clock: np.ndarray, length: float) -> bool:
    """Whether these times fall in a small part of a cycle, as opening hours do."""
    phases = len(np.unique(np.rint(clock % length)))
    least = _LEAST_FINELY_COVERED if _is_whole(length) and phases > _FEW_PHASES else _LEAST_COVERED
    return phases * usual_step(clock) < least * length


def harmonics(clock: np.ndarray, length: float) -> NestedTerms:
    """The sines and cosines of a cycle of this many periods, slowest first."""
    affordable = min(len(clock) // _ROWS_PER_TERM, max(_MOST_CELLS // len(clock), 8)) // 2
    most = _MOST_HARMONICS if _is_whole(length) else 8
    count = min(int(length / 2 + 1e-3), most, max(affordable, 1))
    if is_partly_covered(clock, length):  # the terms then run over the covered part alone
        phases, places = np.unique(np.rint(clock % length), return_inverse=True)
        shares = (places + 0.5) / len(phases)
        return NestedTerms(cosines(shares, min(2 * count, len(phases) - 1)), LENIENT)
    turns = np.arange(1, count + 1)[:, None] * (clock / length) % 1
    waves = np.stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)], axis=1)
    # Rounding clears the fastest sine, which is zero but for its rounding errors.
    return NestedTerms(waves.reshape(2 * count, len(clock)).round(9), LENIENT)


def drift(clock: np.ndarray, cycle: NestedTerms) -> NestedTerms:
    """Terms that let a cycle grow, or run a little faster than was thought."""
    return NestedTerms(cycle.terms[:12] * (unit_range(without_breaks(clock)) - 0.5))


def strongest_cycle(clock: np.ndarray, residuals: np.ndarray) -> float | None:
    """The length of the cycle that stands out most in the periodogram, if any does clearly."""
    near = ~strays(clock)
    clock, residuals = clock[near], residuals[near]
    known = ~np.isnan(residuals)
    steps = np.rint(clock[known] - clock.min())
    span = int(steps.max(initial=0)) + 1
    if not _BAND <= span <= 20 * len(steps):
        return None
    signal = np.bincount(steps.astype(np.intp), residuals[known]).astype(float)
    # The background is taken as flat within a band, so an AR(1) filter removes its slope first.
    signal[1:] -= signal[:-1] * (signal[1:] @ signal[:-1]) / (signal @ signal or 1)
    size = 1 << (_PADDING * span - 1).bit_length()
    power = np.abs(np.fft.rfft(signal, size)) ** 2
    bands = 1 << max(span // (2 * _BAND), 1).bit_length() - 1
    background = np.median(power[1:].reshape(bands, -1), axis=1) / np.log(2)
    heights = power[1:] / np.maximum(background, np.finfo(float).tiny).repeat(size // 2 // bands)
    # Waves that turn under three times in the time that the rows cover are left to the trend.
    heights[: 3 * size // (int(np.rint(without_breaks(steps).max())) + 1)] = 0
    peak = int(heights.argmax()) + 1
    if heights[peak - 1] < np.log(span) + 5:
        return None
    frequency = float(peak)
    if peak + 1 < len(power):
        left, top, right = power[peak - 1 : peak + 2]
        if top > max(left, right):
            frequency += (right - left) / (2 * (2 * top - left - right))
    length = size / frequency
    is_whole = abs(1 / length - 1 / round(length)) < 0.1 / span
    return float(round(length)) if is_whole else length


def _is_whole(length: float) -> bool:
    return abs(length - round(length)) < 1e-3
