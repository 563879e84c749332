"""Where a variable's values go along one side of a picture.

A *place* is the value itself where a plot can take that, days since 1970 for a date, the number
of a level, and otherwise the share of the way from the lowest value to the highest.
"""

import dataclasses
import functools
import math
from typing import Literal, NamedTuple

import numpy as np

from umic_miner._counts import mid_ranks
from umic_miner._data import Encoded, as_text

Units = Literal["number", "date", "level", "share"]

MOST_LEVELS = 24  # that one side of a picture can name
CROWDED = 0.05  # of the range: values that lie this close together cannot be told apart

# Simulated data often comes from a small seed, and the same draws would paint a false pattern.
RARE_SEED = 0x9E3779B97F4A7C15

_MOST_TIES, _FEW_VALUES = 50, 12
_JITTER = 0.28  # of the distance between levels
_LAST_DAY = 2_900_000  # plotting libraries know the years 1 to 9999 only
_FIRST_DAY = -700_000


class Variable(NamedTuple):
    """A column with its values numbered in order, so that no pair needs to sort it again."""

    column: Encoded
    values: np.ndarray  # the distinct ones, ascending
    codes: np.ndarray  # row -> index into `values`, or -1 for a gap


def variable_of(column: Encoded) -> Variable:
    column = _with_sorted_levels(column)
    present = np.flatnonzero(~np.isnan(column.values))
    _, first, inverse = np.unique(column.sort_keys[present], return_index=True, return_inverse=True)
    codes = np.full(len(column.values), -1, np.int32)
    codes[present] = inverse
    return Variable(column, column.values[present[first]], codes)


class Scale:
    """One variable on the rows that a pair shares, which are its *points*.

    `values`, `counts` and `steps` hold each distinct value, its number of points and its place.
    `codes` holds each point's index into them.
    """

    def __init__(self, name: str, variable: Variable, rows: np.ndarray, remark: str = "") -> None:
        self.name, self.remark, self.column = name, remark, variable.column
        codes = variable.codes[rows]
        counts = np.bincount(codes, minlength=len(variable.values))
        used = counts > 0
        self.values, self.counts = variable.values[used], counts[used]
        self.codes = (used.cumsum() - 1)[codes]
        self.units, self.steps = self._measure()

    @property
    def places(self) -> np.ndarray:
        """The place of each point."""
        return self.steps[self.codes]

    @property
    def limits(self) -> tuple[float, float]:
        """The places of the side's two ends, before any margin."""
        low, high = self.steps[[0, -1]]
        return (low - 0.5, high + 0.5) if self.units == "level" or low == high else (low, high)

    @functools.cached_property
    def ranks(self) -> np.ndarray:
        """The average rank of each distinct value."""
        return mid_ranks(self.counts) + 0.5

    @property
    def can_rank(self) -> bool:
        return self.units != "level" and bool(self.steps[0] < self.steps[-1])

    @property
    def crowded(self) -> bool:
        """Whether a few extreme values would squeeze half of the others together."""
        if not self.can_rank or len(self.steps) <= _FEW_VALUES:
            return False
        # Ties are capped, so that a very common value, such as zero, is not taken for crowding.
        most_ties = min(np.partition(self.counts, -2)[-2], _MOST_TIES)
        places = np.repeat(self.steps, self.counts.clip(max=most_ties))
        half = len(places) // 2
        narrowest = (places[half:] - places[:-half]).min()
        return bool(narrowest < CROWDED * (self.steps[-1] - self.steps[0]))

    @property
    def unordered(self) -> bool:
        return self.column.kind == "nominal"

    @property
    def discrete(self) -> bool:
        """Whether it reads as levels: categories, a yes or no, or a short and even scale."""
        distinct = len(self.steps)
        if self.units == "level" or distinct == 2:
            return True
        if not 2 < distinct <= min(MOST_LEVELS, math.sqrt(len(self.codes))):
            return False
        return bool(self.steps[-1] - self.steps[0] <= 3 * distinct * np.diff(self.steps).min())

    def shares(self, places: np.ndarray, *, ranked: bool) -> np.ndarray:
        """How far along the side these places are: from 0 to 1 between its limits."""
        low, high = self.limits
        evenly = (places - low) / (high - low)
        if not ranked:
            return evenly
        first, last = self.ranks[[0, -1]]
        by_rank = (np.interp(places, self.steps, self.ranks) - first) / (last - first)
        return by_rank + evenly - evenly.clip(0, 1)

    def lines(self, cuts: np.ndarray, *, even: bool) -> np.ndarray:
        """The places of a grid's inner edges, from the number of points below each edge."""
        if even and self.units != "level":
            return np.linspace(self.steps[0], self.steps[-1], len(cuts))[1:-1]
        before = self.counts.cumsum().searchsorted(cuts[1:-1])
        return (self.steps[before] + self.steps[before + 1]) / 2

    def texts(self, codes: np.ndarray) -> list[str]:
        """Distinct values as the data's owner would write them."""
        return self._spelled(self.values[codes])

    def place_texts(self, places: np.ndarray) -> list[str]:
        """The values at these places, which may lie between those of the data."""
        return self._spelled(np.interp(places, self.steps, self.values / 2) * 2)

    def _spelled(self, values: np.ndarray) -> list[str]:
        if self.column.kind == "number" and not self.column.origin:
            return [_number_text(value) for value in values.tolist()]
        return as_text(self.column.in_data_units(values), least_digits=6)

    def _measure(self) -> tuple[Units, np.ndarray]:
        column = self.column
        if column.levels is not None:
            return "level", np.arange(len(self.values), dtype=float)
        if column.kind == "number" and not column.origin and _drawable(self.values):
            return "number", self.values
        if column.kind == "datetime":
            ticks_a_day = np.timedelta64(1, "D") / np.array(1, f"timedelta64[{column.tick}]")
            days = (float(column.origin) + self.values) / ticks_a_day
            if _drawable(days) and days[0] > _FIRST_DAY and days[-1] < _LAST_DAY:
                return "date", days
        _, exponent = math.frexp(np.abs(self.values).max())
        offsets = np.ldexp(self.values, -exponent) - np.ldexp(self.values[0], -exponent)
        return "share", offsets / (offsets[-1] or 1)


def jitter(count: int, seed: int) -> np.ndarray:
    """Offsets that spread out the points of one level, so that all show."""
    return np.random.default_rng([RARE_SEED, seed]).uniform(-_JITTER, _JITTER, count)


def _number_text(value: float) -> str:
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"


def _drawable(ascending: np.ndarray) -> bool:
    """Whether drawing code can do arithmetic on these without overflow or visible rounding."""
    size = np.abs(ascending).max()
    return bool(1e-100 < size < 1e100 and ascending[-1] - ascending[0] > 1e-10 * size)


def _with_sorted_levels(column: Encoded) -> Encoded:
    """Unordered levels are easier to find in sorted order, and score the same in any."""
    if column.kind != "nominal" or column.levels is None:
        return column
    try:
        order = column.levels.argsort()
    except TypeError:
        return column
    values, present = column.values.copy(), ~np.isnan(column.values)
    values[present] = order.argsort()[values[present].astype(np.intp)]
    return dataclasses.replace(column, values=values, levels=column.levels.take(order))
