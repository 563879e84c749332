"""Prewhitening: what a series' trend, its seasons and its own past do not predict.

Two autocorrelated series look related far more often than a test allows. Their innovations do not
(Haugh 1976).
"""

from collections.abc import Sequence

import numpy as np

from umic_miner._data.transforms.preselect import Calendar, calendar_of, preselect, wanders
from umic_miner._data.transforms.ranks import neighbourhoods, normal_scores, shares_within
from umic_miner._data.transforms.regression import (
    LENIENT,
    NestedTerms,
    SeriesFit,
    regress,
    sharing_a_model,
)
from umic_miner._data.transforms.scales import Rescaled, best_scale, is_exact
from umic_miner._data.transforms.spread import scaled_residuals
from umic_miner._data.transforms.timeline import FAR, Timeline, covered, taken

_FEWEST_STEPS = 7
_OWN_MODEL_FROM = 100  # rows; shorter series share one
_MOST_LAGS = 14
# A column that covers less than this share of the table's time gets a calendar of its own.
_OWN_CALENDAR_BELOW = 1 / 3
# The rows before and after in each window that measures the local spread.
_BEFORE, _AFTER = np.array([[12, 3, 48, 12, 0], [12, 3, 48, 0, 12]])[..., None]


class Prewhitener:
    """The models of a timeline's series, which are fitted to each column."""

    def __init__(self, timeline: Timeline, controls: Sequence[np.ndarray], reach: int) -> None:
        """The `controls` help to predict, at every lag from 0 to three beyond the `reach`."""
        self._series = timeline.series
        self._parts = []
        for rows in sharing_a_model(timeline.series, _OWN_MODEL_FROM):
            part = timeline[rows]
            given = _control_terms(part, [terms[:, rows] for terms in controls], reach)
            self._parts.append((rows, part, calendar_of(part), given))

    def apply(self, column: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The innovations of a column on the timeline's rows. NaN where its past is missing."""
        result = np.full(len(column), np.nan)
        for rows, whole, calendar, given in self._parts:
            present = ~np.isnan(column[rows])
            values = column[rows[present]]
            if len(values) <= _FEWEST_STEPS or not np.ptp(values):
                continue
            timeline = whole[present]
            past = _past(timeline)
            if np.count_nonzero(past[0] >= 0) >= _FEWEST_STEPS:
                own = calendar.on(present) if _covers(timeline, whole) else calendar_of(timeline)
                terms = own, [term_set.on(present) for term_set in given]
                result[rows[present]] = _Model(values, timeline, past, *terms).innovations(rng)
        if self._series[-1]:  # each series has a level and a spread of its own
            known = ~np.isnan(result)
            shares = shares_within(result[known], self._series[known], rng)
            result[known] = normal_scores(shares, rng)
        return result


def _covers(part: Timeline, whole: Timeline) -> bool:
    """Whether a column's rows cover enough of the table's time to share its calendar."""
    if len(part) >= _OWN_CALENDAR_BELOW * len(whole):
        return True
    return covered(part.clock) >= _OWN_CALENDAR_BELOW * covered(whole.clock)


def _control_terms(timeline: Timeline, controls: list[np.ndarray], reach: int) -> list[NestedTerms]:
    term_sets = []
    for terms in controls:
        past = taken(terms, timeline.earlier(np.arange(1, reach + 4))).swapaxes(0, 1)
        term_sets += [
            NestedTerms(terms, LENIENT),
            NestedTerms(past.reshape(-1, len(timeline)), LENIENT),
        ]
    return term_sets


def _past(timeline: Timeline) -> np.ndarray:
    """An array of (lags, rows): the place of each row's predecessor, or -1."""
    # A weekly reading in a daily table has its past a week ago.
    gaps, counts = np.unique(np.diff(timeline.slots), return_counts=True)
    stride = gaps[np.where(gaps < FAR, counts, 0).argmax()]
    lags = np.arange(1, min(max(len(timeline) // 10, 1), _MOST_LAGS) + 1)
    return timeline.earlier(lags * stride if stride < FAR else lags)


class _Model:
    """The model of one column, on the rows that it has."""

    def __init__(
        self,
        values: np.ndarray,
        timeline: Timeline,
        past: np.ndarray,
        calendar: Calendar,
        given: list[NestedTerms],
    ) -> None:
        self._values, self._series, self._past = values, timeline.series, past
        self._calendar, self._levels = calendar, timeline.series if timeline.series[-1] else None
        trend, waves, others = preselect(values, past, timeline.clock, calendar, self._levels)
        self._term_sets = [trend, *given, *others, waves]
        # The penalty of a lag is Hannan and Quinn's (1979), which is mild: autocorrelation that is
        # left in gives false positives. The second part is there because removing k slow waves
        # from n rows of white noise leaves an autocorrelation of about -k/n, which lags would fit.
        self._price = 2 * np.log(np.log(len(values) + 30)) + 3 * len(waves.terms) ** 2 / len(values)

    def innovations(self, rng: np.random.Generator) -> np.ndarray:
        scale, fit = best_scale(self._values, self._fit, rng)
        if self._is_determined(scale, fit):
            return np.full(len(self._values), np.nan)
        left = scaled_residuals(
            scale.spread_out, fit, lambda weights: self._fit(scale, weights), self._spread_terms
        )
        if not left.fit.size and left.spread is None:
            return self._values
        scores = left.refilled(rng)
        if scale.heavy_ties:  # how a flag or a count scatters depends on what is predicted
            known = ~np.isnan(scores)
            near = neighbourhoods(left.fit.values[known], rng)
            scores[known] = normal_scores(shares_within(scores[known], near, rng), rng)
        return scores

    def _fit(self, scale: Rescaled, weights: np.ndarray | None = None) -> SeriesFit:
        past = taken(scale.values, self._past)
        past[1:] = past[:-1] - past[1:]
        if not wanders(scale.values, past[0], 1e4):
            return self._regress(scale.spread_out, past, weights)
        # Fitting the steps is the same model, and loses less to rounding.
        fit = self._regress(scale.spread_out - past[0], past, weights)
        return SeriesFit(fit.values + past[0], [*fit.terms, past[:1]])

    def _regress(
        self, target: np.ndarray, past: np.ndarray, weights: np.ndarray | None
    ) -> SeriesFit:
        fit = regress(
            target, [NestedTerms(past, self._price), *self._term_sets], weights, self._levels
        )
        # A fit leaves out the rows that lack any lag on offer. With opening hours those are the
        # same phases every day, so it is made again without the lags that it did not use.
        if self._calendar.has_opening_hours and len(fit.terms[0]) < len(past):
            return self._regress(target, fit.terms[0], weights)
        return fit

    def _is_determined(self, scale: Rescaled, fit: SeriesFit) -> bool:
        """Whether time and its own past predict the column exactly, as they do a counter."""
        values = scale.values
        if not np.array_equal(values, scale.spread_out):
            values = self._values / np.abs(self._values).max()
            fit = self._fit(Rescaled(values, values))
        steps = values - taken(values, self._past[0])
        is_even = np.nanstd(steps) <= 1e-9 * np.nanmean(np.abs(steps))
        return bool(is_even) or is_exact(values - fit.values, steps)

    def _spread_terms(self, residuals: np.ndarray, fit: SeriesFit) -> list[NestedTerms]:
        sizes = np.abs(residuals)
        *around, before, after = self._means_of_neighbours(sizes)
        # Where the spread changes abruptly, only the rows on one side share a row's spread.
        means = np.array([*around, np.maximum(before, after), np.minimum(before, after)])
        nearby, roots = np.log(means + 0.02), np.sqrt(sizes)
        # Keep the windows that rise with the row's own size. Leaving the row out of its window
        # gives a slight negative correlation even in white noise.
        nearby = nearby[nearby @ np.nan_to_num(roots - np.nanmean(roots)) > 0]
        cycles = [NestedTerms(cycle.terms[:24]) for cycle in self._calendar.cycles]
        return [NestedTerms(nearby), NestedTerms(self._calendar.trend.terms), *cycles]

    def _means_of_neighbours(self, sizes: np.ndarray) -> np.ndarray:
        """The mean size in each of a row's windows, within its series and without itself."""
        series, known = self._series, ~np.isnan(sizes)
        places, own = np.arange(len(sizes)), np.where(known, sizes, 0)
        before, after = (np.minimum(side, max(len(sizes) // 10, 1)) for side in (_BEFORE, _AFTER))
        first = np.maximum(places - before, np.searchsorted(series, series))
        last = np.minimum(places + after + 1, np.searchsorted(series, series, side="right"))
        sums, counts = np.append(0, own.cumsum()), np.append(0, known.cumsum())
        others = counts[last] - counts[first] - known
        means = np.maximum(sums[last] - sums[first] - own, 0) / np.maximum(others, 1)
        return np.where(others > 0, means, own.sum() / known.sum())
