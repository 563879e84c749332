"""A first, small fit of a series, to choose the cycles, jumps and bends that its model is offered.

It uses only one or two lags. Many lags would imitate a cycle and hide it, and together with a
flexible trend they would fit the noise.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._data.transforms.cycles import (
    drift,
    harmonics,
    is_partly_covered,
    repeats,
    strongest_cycle,
)
from umic_miner._data.transforms.jumps import regress_with_jumps
from umic_miner._data.transforms.regression import (
    LENIENT,
    NestedTerms,
    cosines,
    regress,
    unit_range,
)
from umic_miner._data.transforms.timeline import Timeline, taken, without_breaks

_MOST_WAVES = 32
_MOST_FOUND_CYCLES = 3


class Calendar(NamedTuple):
    """The terms that time alone offers."""

    trend: NestedTerms
    waves: NestedTerms
    cycles: list[NestedTerms]
    has_opening_hours: bool  # whether the rows cover only a small part of one of the cycles

    def on(self, rows: np.ndarray) -> "Calendar":
        cycles = [cycle.on(rows) for cycle in self.cycles]
        return Calendar(self.trend.on(rows), self.waves.on(rows), cycles, self.has_opening_hours)


def calendar_of(timeline: Timeline) -> Calendar:
    """Trends and the choice of cycles follow the time that the rows cover, and not its span."""
    clock = without_breaks(timeline.clock)
    shares = unit_range(clock)
    trend = [shares, shares**2, shares**3]
    if not np.array_equal(clock, timeline.clock):  # a trend may go on during the breaks
        trend.insert(1, unit_range(timeline.clock))
    waves = min(len(clock) // 7, len(np.unique(np.rint(clock))) - 1, _MOST_WAVES)
    lengths = [length for length in timeline.period.cycles if repeats(timeline.clock, length)]
    return Calendar(
        NestedTerms(np.array(trend), LENIENT),
        NestedTerms(cosines(shares, waves), 1.5 * LENIENT),
        [harmonics(timeline.clock, length) for length in lengths],
        any(is_partly_covered(timeline.clock, length) for length in lengths),
    )


class Preselection(NamedTuple):
    """The part of a calendar that one series needs, and its jumps."""

    trend: NestedTerms
    waves: NestedTerms
    others: list[NestedTerms]


def preselect(
    values: np.ndarray,
    past: np.ndarray,
    clock: np.ndarray,
    calendar: Calendar,
    levels: np.ndarray | None,
) -> Preselection:
    """The terms for one series. `past` is (lags, rows): the place of each predecessor, or -1."""
    values = values / np.abs(values).max()
    trend, waves, cycles, _ = calendar
    before = taken(values, past[:2])
    steps = values - before[0]
    lags = NestedTerms(before[: 2 if wanders(steps, taken(steps, past[0]), 3) else 1])
    seasons = _seasons(values, [lags, trend], clock, cycles, levels)
    steps = steps - (regress(steps, seasons).values if seasons else np.nanmean(steps))
    # Noise about a trend gives steps with a negative autocorrelation. A random walk does not.
    reverts = -np.nansum(steps * taken(steps, past[0])) > 0.2 * np.nansum(steps**2)
    if not reverts and 2 * np.nanvar(steps) < values.var():
        # At the usual penalty, most random walks would be given a trend. A walk needs no terms for
        # jumps, since a jump is one large step.
        price = 2.5 * np.log(len(values))
        return Preselection(
            NestedTerms(trend.terms, price), NestedTerms(waves.terms[:8], price), seasons
        )
    term_sets = [NestedTerms(before), trend, *seasons, waves]
    fit, jumps = regress_with_jumps(values, term_sets, clock[None], levels=levels)
    if len(jumps):  # the lagged values have the same jumps, one period later
        later = np.where(past[0] < 0, jumps, jumps[:, past[0]])
        seasons.append(NestedTerms(np.vstack([jumps, later]), LENIENT))
    return Preselection(trend, NestedTerms(fit.terms[-1], LENIENT), seasons)


def wanders(values: np.ndarray, before: np.ndarray, times: float) -> bool:
    """Whether the variance of the values is so many times that of their steps."""
    known = ~np.isnan(values - before)
    return known.sum() > 2 and bool(times * (values - before)[known].var() < values[known].var())


def _seasons(
    values: np.ndarray,
    others: list[NestedTerms],
    clock: np.ndarray,
    cycles: list[NestedTerms],
    levels: np.ndarray | None,
) -> list[NestedTerms]:
    """Those of the cycles that the series has, and any more that its periodogram shows."""
    fit = regress(values, [*others, *cycles], levels=levels)
    for _ in range(_MOST_FOUND_CYCLES):
        length = strongest_cycle(clock, values - fit.values)
        if length is None:
            break
        cycle = harmonics(clock, length)
        cycles = [*cycles, cycle, drift(clock, cycle)]
        fit = regress(values, [*others, *cycles], levels=levels)
    return [
        NestedTerms(cycle.terms[: len(used) + 6], cycle.price)
        for cycle, used in zip(cycles, fit.terms[len(others) :], strict=True)
        if len(used)
    ]
