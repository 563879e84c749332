"""Placing a table's rows on a regular grid of periods, series by series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from umic_miner._data.encoded import Encoded
from umic_miner._messages import listing, option, printable, warn

FAR = 2**32  # periods; no lag reaches from one series to the next

_DAY = 86_400.0
_YEAR = 365.2425
_UNITS = {"week": 7 * _DAY, "day": _DAY, "hour": 3600.0, "minute": 60.0, "second": 1.0}
_COMMON_CYCLES = (7.0, 12.0, 24.0, 168.0)  # tried where times are plain numbers
_JITTER = 0.25  # how far from a whole number of periods two neighbours may be
_LEAST_SHARE = 0.2  # of neighbours that must be one period apart
# A gap this many times as long as all the time that the rows cover is a break. Terms that were
# spread across it would be nearly alike on the rows, and would fit their noise.
_LONG_GAP = 2
_STRAY_SHARE = 0.2  # of the rows of the longest session; fewer beyond a break may be misdated


@dataclass(frozen=True)
class Period:
    """The step of the grid."""

    length: float
    unit: str  # empty where times are plain numbers
    cycles: tuple[float, ...] = _COMMON_CYCLES  # what the calendar repeats after, in periods

    def __str__(self) -> str:
        return self.times(1) if self.unit else f"{self.length:.6g}"

    def times(self, count: int) -> str:
        """So many periods, in words."""
        amount, unit = (count * self.length, self.unit) if self.unit else (count, "period")
        return f"{amount:.6g} {unit}" if amount == 1 else f"{amount:.6g} {unit}s"


@dataclass(frozen=True)
class Timeline:
    """Rows in the order of their series, and then of their times."""

    rows: np.ndarray  # positions in the table
    series: np.ndarray  # numbered from 0
    slots: np.ndarray  # rise by 1 each period, and by FAR between series
    clock: np.ndarray  # periods since the table's first time, in local time
    period: Period

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: np.ndarray) -> "Timeline":
        series = np.unique(self.series[chosen], return_inverse=True)[1]
        return Timeline(
            self.rows[chosen], series, self.slots[chosen], self.clock[chosen], self.period
        )

    def earlier(self, lags: int | np.ndarray) -> np.ndarray:
        """For each row, the place of the one so many periods before it; -1 if there is none."""
        wanted = self.slots - np.asarray(lags)[..., None]
        places = np.minimum(np.searchsorted(self.slots, wanted), len(self) - 1)
        return np.where(self.slots[places] == wanted, places, -1)


def taken(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The values at these places, and NaN at the place -1."""
    return np.where(places < 0, np.nan, values[..., places])


def usual_step(clock: np.ndarray) -> float:
    """The median number of periods from one time to the next."""
    steps = np.diff(np.unique(np.rint(clock)))
    return float(np.median(steps)) if len(steps) else 1.0


def covered(clock: np.ndarray) -> float:
    """The number of periods that these times cover, not counting the gaps between them."""
    return len(np.unique(np.rint(clock))) * usual_step(clock)


def without_breaks(clock: np.ndarray) -> np.ndarray:
    """The clock, with each break between sessions shortened to one step."""
    session, breaks = _sessions(clock)
    return clock - np.append(0, (breaks - usual_step(clock)).cumsum())[session]


def strays(clock: np.ndarray) -> np.ndarray:
    """Whether each time is one of a few that a break parts from the rest."""
    session = _sessions(clock)[0]
    sizes = np.bincount(session)
    return sizes[session] < _STRAY_SHARE * sizes.max()


def _sessions(clock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The number of breaks before each time, and the length of each break."""
    times, places = np.unique(clock, return_inverse=True)
    gaps = np.diff(times)
    is_break = gaps > _LONG_GAP * covered(clock)
    return np.append(0, is_break.cumsum())[places], gaps[is_break]


def new_timeline(name: str, times: Encoded, series: np.ndarray, has_series: bool) -> Timeline:
    """The timeline of the rows that have a time, and a `series` number that is not -1."""
    rows = np.flatnonzero(~np.isnan(times.values) & (series >= 0))
    rows = rows[np.lexsort((times.sort_keys[rows], series[rows]))]
    numbers = np.unique(series[rows], return_inverse=True)[1]
    follows = np.diff(numbers) == 0
    if not follows.any():
        raise ValueError(
            f"No series has two rows with a time in {name!r}, so there is nothing to put in "
            f"order. Check {option('time')} and {option('series')}."
        )
    keys = times.sort_keys[rows]
    if (repeats := follows & (keys[1:] == keys[:-1])).any():
        example = times.in_data_units(times.values[rows[repeats.argmax()]])[0]
        raise _repeated_times(name, example, int(repeats.sum()), has_series)

    elapsed, on_the_wall, unit = _readings(times, rows, follows)
    gaps = np.diff(elapsed)[follows]
    length = _period_length(gaps)
    if length is None:
        raise _irregular_times(name, gaps, unit, has_series)
    steps = np.full(len(rows) - 1, FAR, np.int64)
    steps[follows] = np.minimum(np.rint(gaps / length), FAR)
    clock = (on_the_wall - on_the_wall.min()) / length
    _warn_of_strays(name, times, rows, clock)
    return Timeline(rows, numbers, np.append(0, steps.cumsum()), clock, _period(length, unit))


def _warn_of_strays(name: str, times: Encoded, rows: np.ndarray, clock: np.ndarray) -> None:
    is_stray = strays(clock)
    if not is_stray.any():
        return
    far = times.in_data_units(np.unique(times.values[rows[is_stray]]))
    others = times.values[rows[~is_stray]]
    first, last = map(_spelled, times.in_data_units([others.min(), others.max()]))
    warn(
        f"{name!r} has times far from the rest: {listing(list(map(_spelled, far)), 3)}. The "
        f"rest run from {first} to {last}. The far rows are kept, but are not neighbours of the "
        "rest. If their times are wrong, correct or remove them.",
        topic="time series",
    )


def _spelled(time: object) -> str:
    return f"{time:.15g}" if isinstance(time, float) else printable(str(time))


def _readings(
    times: Encoded, rows: np.ndarray, follows: np.ndarray
) -> tuple[np.ndarray, np.ndarray, str]:
    """Elapsed and local times, in a unit in which they may be regular; and the unit."""
    values = times.values[rows]
    if times.kind not in ("datetime", "duration"):
        return values, values, ""
    per_second = np.timedelta64(1, "s") / np.timedelta64(1, times.tick)  # type: ignore[call-overload]
    seconds = (values - values.min()) / per_second
    if times.kind == "duration":
        return seconds, seconds, "second"
    ticks = times.sort_keys[rows].astype(np.int64).view(f"datetime64[{times.tick}]")
    local = pd.DatetimeIndex(ticks)
    if times.zone is not None:
        local = local.tz_localize("UTC").tz_convert(times.zone).tz_localize(None)
    wall = seconds + (local.to_numpy() - ticks) / np.timedelta64(1, "s")
    shortest = np.diff(seconds)[follows].min() / _DAY
    if shortest < 0.75:
        return seconds, wall, "second"
    day = local.day.to_numpy()
    if shortest > 25 and min(np.ptp(day), np.ptp(local.days_in_month.to_numpy() - day)) <= 4:
        months = (12 * local.year + local.month).to_numpy(float)
        return months, months, "month"
    if shortest < 1.25 and np.ptp(wall) > 14 * _DAY and local.day_of_week.max() < 5:
        days = local.to_numpy().astype("datetime64[D]")
        weekdays = np.busday_count(days.min(), days).astype(float)
        return weekdays, weekdays, "weekday"
    return wall, wall, "second"  # local days stay equal across daylight saving


def _period_length(gaps: np.ndarray) -> float | None:
    """The length of which all the gaps are about a whole multiple, if there is one."""
    for guess in (np.median(gaps), gaps.min()):
        single = np.abs(gaps - guess) <= _JITTER * guess
        if guess <= 0 or single.mean() < _LEAST_SHARE:
            continue
        length = float(gaps[single].mean() if np.ptp(gaps[single]) else gaps[single][0])
        periods = gaps / length
        # Over a long gap, small errors in the length add up.
        near = periods[periods < 10]
        if near.min() > 0.5 and (np.abs(near - np.rint(near)) <= _JITTER).all():
            return length
    return None


def _period(length: float, unit: str) -> Period:
    if unit == "month":
        if length % 12 == 0:
            return Period(length / 12, "year", ())
        return Period(length, unit, (12 / length,))
    if unit == "weekday":
        return Period(length, unit, (5 / length, _YEAR * 5 / 7 / length))
    if not unit:
        return Period(length, unit)
    cycles = tuple(days * _DAY / length for days in (1, 7, _YEAR))
    for name, seconds in _UNITS.items():
        count = length / seconds
        if abs(count - round(count)) < 0.005 * count:
            return Period(round(count), name, cycles)
    return Period(length, unit, cycles)


def _repeated_times(name: str, example: object, count: int, has_series: bool) -> ValueError:
    remedy = (
        f"Add the column that tells them apart to {option('series')}"
        if has_series
        else "If the table holds several runs, stations or people, name the column that tells "
        f"them apart with {option('series')}"
    )
    repeats = "repeats a time within a series" if has_series else "repeats a time"
    rows = "1 row" if count == 1 else f"{count:,} rows"
    return ValueError(
        f"{name!r} {repeats} in {rows}, such as {printable(str(example))}. {remedy}. Otherwise "
        "use a finer time, or average the rows of each time."
    )


def _irregular_times(name: str, gaps: np.ndarray, unit: str, has_series: bool) -> ValueError:
    mixed = f" If several series are mixed, name their column with {option('series')}."
    units = f" {unit}s" if unit else ""
    return ValueError(
        f"The times in {name!r} are irregular: neighbours are from {gaps.min():.6g} to "
        f"{gaps.max():.6g}{units} apart, and not whole multiples of one "
        "period. Resample the table to a regular period or, to treat the rows as evenly spaced, "
        f"number them in order and give that column to {option('time')}."
        + ("" if has_series else mixed)
    )
