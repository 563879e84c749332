"""Dates and times from their text, with day and month never guessed."""

import contextlib
import datetime
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from umic_miner._data import spelling
from umic_miner._messages import option

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_PART = re.compile(rf"\d+|{'|'.join(_MONTHS)}")
# As in POSIX, two-digit years run from 1969 to 2068.
_PIVOT = 69


class NotTimes(Exception):
    """Cells that look like dates or times, and cannot be read as such. The message says why."""


def parse_dates(column: pd.Series) -> pd.Series | None:
    """A column of text as timestamps, or None unless its cells are dates that mean one thing.

    >>> parse_dates(pd.Series(["31/01/2024", "NA"])).tolist()
    [Timestamp('2024-01-31 00:00:00'), NaT]
    >>> parse_dates(pd.Series(["01/02/2024"])) is None
    True
    """
    if column.dtype.kind not in "OU":
        return None
    first = next(iter(column.dropna()), None)
    if not isinstance(first, str):
        return None
    try:
        codes, levels = pd.factorize(column)
        texts = pc.utf8_trim_whitespace(pa.array(levels.tolist(), pa.string()))
    except (TypeError, ValueError):  # Some cells are not text.
        return None
    present = np.array([text not in spelling.MISSING_MARKERS for text in texts.to_pylist()])
    texts = texts.filter(pa.array(present))
    if not len(texts) or not spelling.matches(texts, spelling.DATE).all():
        return None
    doubts: list[str] = []
    try:
        dates = read_dates(texts, None, doubts)
    except (NotTimes, ValueError):
        return None
    if doubts:
        return None
    # The extra last entry is the one that code -1, a missing cell, picks.
    places = np.append(np.where(present, present.cumsum() - 1, -1), -1)[codes]
    return pd.Series(dates.array.take(places, allow_fill=True), column.index, name=column.name)


def read_dates(texts: pa.Array, order: str | None, notes: list[str]) -> pd.DatetimeIndex:
    """Read cells that match `spelling.DATE` as timestamps, in UTC if they have a zone."""
    parts = _parts(texts, spelling.DATE)
    codes, spelled = pd.factorize(parts["day"].to_numpy(zero_copy_only=False))
    days = _read_days(list(spelled), order)
    _note_doubtful_century(list(spelled), days, notes)

    codes_of_zone, zones = pd.factorize(parts["zone"].to_numpy(zero_copy_only=False))
    if "" in zones and len(zones) > 1:
        raise NotTimes("only some of its times have a time zone")
    offsets = np.array([_offset_minutes(zone) for zone in zones], dtype="timedelta64[m]")
    clock = _time_of_day(parts)
    if not all(1678 <= day.year <= 2261 for day in days):
        clock = clock.astype("timedelta64[us]")
    stamps = np.array(days, dtype="datetime64[D]")[codes] + clock - offsets[codes_of_zone]
    return pd.DatetimeIndex(stamps, tz="UTC" if zones[0] else None)


def read_clocks(texts: pa.Array) -> pd.TimedeltaIndex:
    """Read cells that match `spelling.CLOCK` as durations."""
    parts = _parts(texts, spelling.CLOCK)
    lacks_seconds = pc.equal(parts["second"], "").to_numpy(zero_copy_only=False)
    if not lacks_seconds.all() and (_integers(parts["hour"])[lacks_seconds] > 24).any():
        raise NotTimes("it seems to mix minutes:seconds with hours:minutes:seconds")
    return pd.TimedeltaIndex(
        _integers(parts["days"]).astype("timedelta64[D]") + _time_of_day(parts)
    )


def _parts(texts: pa.Array, pattern: str) -> dict[str, pa.Array]:
    found = pc.extract_regex(pc.ascii_lower(texts), pattern)
    return {field.name: part for field, part in zip(found.type, found.flatten(), strict=True)}


def _integers(texts: pa.Array) -> np.ndarray:
    return pc.ascii_lpad(texts, 1, "0").cast(pa.int64()).to_numpy()


def _time_of_day(parts: dict[str, pa.Array]) -> np.ndarray:
    hour, half = _integers(parts["hour"]), parts["half"].to_numpy(zero_copy_only=False)
    hour = np.where((half == "") | (hour > 12), hour, hour % 12 + 12 * (half == "pm"))
    seconds = (hour * 60 + _integers(parts["minute"])) * 60 + _integers(parts["second"])
    nanoseconds = _integers(pc.ascii_rpad(parts["fraction"], 9, "0"))
    clock = (seconds * 10**9 + nanoseconds).astype("timedelta64[ns]")
    return clock if (nanoseconds % 1000).any() else clock.astype("timedelta64[us]")


def _offset_minutes(zone: str) -> int:
    zone = re.sub("utc|gmt", "", zone)
    digits = zone[1:].replace(":", "")
    if not digits.isdecimal():
        return 0
    return (int(digits[:2]) * 60 + int(digits[2:] or 0)) * (-1 if zone[0] == "-" else 1)


def _read_days(texts: list[str], order: str | None) -> list[datetime.date]:
    attempts = [
        [_day(text, each) for text in texts] for each in ([order] if order else DATE_ORDERS)
    ]
    complete = [[day for day in days if day] for days in attempts if all(days)]
    if not complete:
        closest = min(attempts, key=lambda days: days.count(None))
        raise NotTimes(
            f"{texts[closest.index(None)]!r} is not a date, or has its parts in another order"
        )
    for text, *readings in zip(texts, *complete, strict=True):
        if len(set(readings)) > 1:
            meanings = " or ".join(dict.fromkeys(map(str, readings)))
            dmy, mdy, ymd = (option("date_order", each) for each in DATE_ORDERS)
            raise ValueError(
                f"{text!r} may mean {meanings}. Give the order of day, month and year with "
                f"{dmy}, {mdy} or {ymd}."
            )
    return complete[0]


def _day(text: str, order: str) -> datetime.date | None:
    """The date, taking `order` only where the spelling leaves a choice."""
    parts = _PART.findall(text)
    if len(parts[0]) == 4:
        order = "ymd"
    elif parts[0] in _MONTHS:
        order = "mdy" if len(parts) == 3 else "my"
    elif parts[1] in _MONTHS:
        order = "dmy"
    field = dict(zip(order, parts, strict=False))
    year, month, day = field["y"], field["m"], field.get("d", "1")
    if len(year) == 1 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= _PIVOT else 2000
    month_number = _MONTHS.index(month) + 1 if month in _MONTHS else int(month)
    with contextlib.suppress(ValueError):
        return datetime.date(century + int(year), month_number, int(day))
    return None


def _note_doubtful_century(texts: list[str], days: list[datetime.date], notes: list[str]) -> None:
    for text, day in zip(texts, days, strict=True):
        if day.year >= 2035 and str(day.year) not in text:
            notes.append(f"read {text!r} as {day}. If the century is wrong, write years in full.")
            return
