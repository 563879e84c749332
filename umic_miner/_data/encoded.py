"""Numbers of any width as float64, with their order and differences intact, and the way back.

Every other type of column is first turned into such numbers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import numpy as np
import numpy.typing as npt
import pandas as pd

Kind = Literal["number", "datetime", "duration", "ordered", "nominal"]


# float64 holds every integer up to here.
_LARGEST_EXACT = 2**53
# Values this many times larger than their range leave float64 too few digits for their differences.
_CROWDED = 2**20


class UnusableColumn(ValueError):
    """A column that cannot be scored. The message is the reason, with the remedy."""


@dataclass(frozen=True)
class Encoded:
    """A column as the kernels need it."""

    # float64, NaN where missing or infinite. Levels are numbered from 0.
    values: np.ndarray
    kind: Kind = "number"
    # Sorts as the column does, where float64 would merge distinct values. Arbitrary where missing.
    exact: np.ndarray | None = None
    infinities: int = 0
    # Something that the user should be told about how the column was read.
    note: str = ""
    # What was subtracted from the data so that its differences fit in float64.
    origin: int | Fraction = 0
    # The label of each level, for the kinds "ordered" and "nominal".
    levels: pd.Index | None = None
    # What one step of `values` is, and the time zone, for the kinds "datetime" and "duration".
    tick: str = "ns"
    zone: Any = None

    @property
    def sort_keys(self) -> np.ndarray:
        """What orders the column and finds its ties. Arbitrary where a value is missing."""
        return self.values if self.exact is None else self.exact

    def take(self, rows: np.ndarray) -> "Encoded":
        """The column's values in these rows, and a gap for the row -1."""
        values = np.where(rows < 0, np.nan, self.values[rows])
        return replace(self, values=values, exact=None if self.exact is None else self.exact[rows])

    def in_data_units(self, positions: npt.ArrayLike) -> pd.Index:
        """Finite positions on the scale of `values`, as timestamps, labels and so on.

        A position between two levels, ticks or large integers gives the lower one, so that
        `value <= position` holds for the same rows on both scales. Decimals that float64 cannot
        hold come back as fractions.
        """
        places = np.atleast_1d(np.asarray(positions, dtype=np.float64))
        if self.levels is not None:
            return self.levels.take(np.clip(places, 0, len(self.levels) - 1).astype(np.intp))
        if self.kind == "number" and not self.origin:
            return pd.Index(places)
        if isinstance(self.origin, Fraction):
            return pd.Index([self.origin + Fraction(place) for place in places], dtype=object)
        whole = [self.origin + int(place) for place in np.floor(places)]
        return pd.Index(whole) if self.kind == "number" else self.times(whole)

    def times(self, ticks: list[int]) -> pd.Index:
        """Whole ticks as timestamps or durations."""
        # Rounding can carry the very first or last representable time out of range.
        most = np.iinfo(np.int64).max
        counts = np.array([max(-most, min(count, most)) for count in ticks], dtype=np.int64)
        if self.kind == "duration":
            return pd.TimedeltaIndex(counts.view(f"timedelta64[{self.tick}]"))
        times = pd.DatetimeIndex(counts.view(f"datetime64[{self.tick}]"))
        return times if self.zone is None else times.tz_localize("UTC").tz_convert(self.zone)


def shared_rows(*columns: Encoded) -> np.ndarray:
    """The rows in which all of these columns have a value."""
    return np.flatnonzero(~np.any([np.isnan(column.values) for column in columns], axis=0))


def in_order_of_labels(column: Encoded) -> np.ndarray:
    """The values, with a category's levels numbered by their labels, not by which came first."""
    if column.kind != "nominal" or column.levels is None:
        return column.values
    numbers = np.array(list(map(str, column.levels))).argsort(kind="stable").argsort()
    gaps = np.isnan(column.values)
    return np.where(gaps, np.nan, numbers[np.where(gaps, 0, column.values).astype(np.intp)])


def encode_floats(floats: np.ndarray) -> Encoded:
    """Encode floats of any width, NaN where missing."""
    if floats.dtype.itemsize > 8:
        return encode_objects(list(floats), ~np.isnan(floats))
    values = floats.astype(np.float64)
    infinite = np.isinf(values)
    infinities = int(np.count_nonzero(infinite))
    if infinities:
        values[infinite] = np.nan
    return Encoded(values, infinities=infinities)


def encode_integers(integers: np.ndarray, present: np.ndarray | None = None) -> Encoded:
    """Encode integers or booleans, of which only those marked `present` count."""
    known = integers if present is None else integers[present]
    if known.size and max(int(known.max()), -int(known.min())) > _LARGEST_EXACT:
        origin = np.partition(known, known.size // 2)[known.size // 2]
        # The distance between two 64-bit integers always fits in an unsigned one.
        above = np.maximum(integers, origin).astype(np.uint64)
        distance = (above - np.minimum(integers, origin).astype(np.uint64)).astype(np.float64)
        values = np.where(integers < origin, -distance, distance)
        encoded = Encoded(values, exact=integers.copy(), origin=int(origin))
    else:
        encoded = Encoded(integers.astype(np.float64))
    if present is not None:
        encoded.values[~present] = np.nan
    return encoded


def encode_objects(cells: Sequence[Any], present: np.ndarray) -> Encoded:
    """Encode any mix of real numbers: big integers, decimals, fractions, NumPy scalars."""
    numbers = {row: _comparable(cells[row]) for row in np.flatnonzero(present).tolist()}
    finite = {row: number for row, number in numbers.items() if abs(number) != math.inf}
    rows, distinct = list(finite), sorted(set(finite.values()))
    rank_of = {number: rank for rank, number in enumerate(distinct)}
    ranks = np.zeros(len(cells), dtype=np.int64)
    ranks[rows] = [rank_of[number] for number in finite.values()]

    floats = _rounded(distinct)
    origin: int | Fraction = 0
    exact = None
    if _rounding_matters(distinct, floats):
        centre = distinct[np.sort(ranks[rows])[len(rows) // 2]]
        whole = all(isinstance(number, int) for number in distinct)
        origin, exact = centre if whole else Fraction(centre), ranks
        floats = _rounded([Fraction(number) - origin for number in distinct])
    values = np.full(len(cells), np.nan)
    values[rows] = floats[ranks[rows]]
    return Encoded(values, exact=exact, infinities=len(numbers) - len(finite), origin=origin)


def _comparable(number: Any) -> int | float | Decimal | Fraction:
    """A number in one of Python's own types, which compare exactly, as NumPy's do not."""
    if isinstance(number, np.longdouble):
        return Fraction(*number.as_integer_ratio()) if np.isfinite(number) else float(number)
    return number.item() if isinstance(number, np.generic) else number


def _rounded(numbers: Sequence[Any]) -> np.ndarray:
    try:
        floats = np.array([float(number) for number in numbers], dtype=np.float64)
        if np.isfinite(floats).all():
            return floats
    except OverflowError:
        pass
    raise UnusableColumn("it holds numbers beyond 1e308; rescale it or take logarithms")


def _rounding_matters(ascending: Sequence[Any], floats: np.ndarray) -> bool:
    rounded = floats.tolist()
    if rounded == ascending or len(rounded) < 2:
        return False
    merged = bool((floats[1:] == floats[:-1]).any())
    return merged or abs(rounded[0]) / _CROWDED > rounded[-1] - rounded[0]
