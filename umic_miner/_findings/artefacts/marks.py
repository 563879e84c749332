"""The rows of one column that look filled in, written over or rounded.

Each column of numbers marks its suspect rows:

- those of a *spike*: a value that is far more frequent than its neighbours, or that is the column's
  mean and has more decimals than the rest;
- those on a *coarse* grid, such as whole numbers among decimals, if chance would put fewer there.

A 0 among counts that go down to 1 or 2 is never marked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from umic_miner._data import Encoded
from umic_miner._findings.rounding import decimal_form

# A mark needs this many rows to make a link, and at most this share of them to be an exception.
FEWEST_ROWS = 5
LARGEST_SHARE = 0.7
# On a scale with fewer values, such as a Likert item's, any of them may be frequent or round.
FEWEST_VALUES = 12
# A spike is this many times as frequent as any of the two values on either side.
SPIKE_HEIGHT = 2
# A column may have both an outage and a filling.
MOST_SPIKES = 2
# A spike may be real if the nearest other value is within this share of their median distance.
NEAR_VALUES = 1 / 3
# A grid needs this many distinct values. Fewer are spikes, or the middle of a narrow column.
FEWEST_POINTS = 3
# Rounding makes links by making ties, so it is ignored if more than this share stay distinct.
MOST_DISTINCT = 0.8
# In nats: odds of 7 to 1 against chance. The test of a group of marks is the strict one.
COARSE_EVIDENCE = 2


@dataclass(frozen=True, eq=False)
class ColumnMark:
    """The suspect rows of one column."""

    column: int
    values: np.ndarray
    rows: np.ndarray  # a mask
    spike: float | None = None  # None for a coarse grid
    plausible: bool = False  # whether the spike could be a floor, a ceiling or a plateau
    chance: float = 0.0  # the share of untouched rows that would be marked


def find_marks(columns: Sequence[Encoded]) -> tuple[list[ColumnMark], list[ColumnMark]]:
    """The spikes and the coarse grids of all columns."""
    spikes: list[ColumnMark] = []
    coarse: list[ColumnMark] = []
    for position, column in enumerate(columns):
        if column.kind == "number" and not column.origin:
            values = column.values
            distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
            if len(distinct) > 2 and counts.max() > 1:
                spikes += _spikes(position, values, distinct, counts)
                coarse += _coarse(position, values, distinct, counts)
    return spikes, coarse


def _are_counts(distinct: np.ndarray) -> bool:
    """Whether the values are whole numbers that go all the way down to 0."""
    return bool(distinct[0] == 0 and distinct[1] <= 2 and not (distinct % 1).any())


def _spikes(
    position: int, values: np.ndarray, distinct: np.ndarray, counts: np.ndarray
) -> Iterator[ColumnMark]:
    """The marks of a column's commonest spikes. `counts` are those of its `distinct` values."""
    frequent = (counts >= FEWEST_ROWS) & (counts <= LARGEST_SHARE * counts.sum())
    if not frequent.any():
        return
    padded = np.r_[1, 1, counts, 1, 1]
    neighbours = np.maximum.reduce([padded[:-4], padded[1:-3], padded[3:-1], padded[4:]])
    heights = counts / neighbours
    if len(distinct) < FEWEST_VALUES:
        heights[:] = 0
    # A filled-in mean is a spike at any height if it has more decimals than every other value.
    # It is compared with itself too, which makes two.
    central = np.abs(distinct - distinct @ counts / counts.sum()).argmin()
    if frequent[central] and distinct[central]:
        places = decimal_form(np.r_[distinct[central], distinct[distinct != 0]])[1]
        if (places <= places[0]).sum() == 2:
            heights[central] = np.inf
    candidates = np.flatnonzero(frequent & (heights >= SPIKE_HEIGHT))
    for at in candidates[np.argsort(-counts[candidates], kind="stable")[:MOST_SPIKES]]:
        spike = float(distinct[at]) + 0.0  # never -0
        distances = np.sort(np.abs(np.repeat(distinct, counts) - spike))[counts[at] :]
        at_end = at in (0, len(distinct) - 1)
        if spike == 0 and _are_counts(distinct):
            continue
        is_near = distances[0] < NEAR_VALUES * distances[len(distances) // 2]
        plausible = is_near and (at_end or spike != 0)
        chance = neighbours[at] / counts.sum()
        yield ColumnMark(position, values, values == spike, spike, plausible, chance)


def _coarse(
    position: int, values: np.ndarray, distinct: np.ndarray, counts: np.ndarray
) -> Iterator[ColumnMark]:
    """The rows on the grid (..., 0.5, 1, 5, 10, ...) that is fullest beyond chance."""
    if len(distinct) < FEWEST_VALUES:
        return
    at_zero = (values == 0) & (not _are_counts(distinct))
    distinct, counts = distinct[distinct != 0], counts[distinct != 0]
    digits, places = decimal_form(distinct)
    lengths = np.floor(np.log10(digits)).astype(int)
    # The last decimal place that each value could have, given the column's step and its digits.
    own = np.maximum(np.sort(places)[FEWEST_VALUES // 4], places + lengths - lengths.max())
    # The grids 0, 1, 2, 3, ... have 1, 5, 10, 50, ... times that step. Each is within the last.
    grids = np.maximum(2 * (places - own) + (digits / 5 == np.rint(digits / 5)), 0)
    steps = np.arange(grids.max() + 1)
    widths = 10.0 ** (steps // 2) * np.where(steps % 2, 5, 1)
    # One value, such as 0 or a ceiling, may be frequent for other reasons, which must not count.
    counts = np.minimum(counts, np.sort(counts)[-2])
    zeros = min(at_zero.sum(), counts.max())
    on_grid = np.bincount(grids, counts)[::-1].cumsum()[::-1] + zeros
    points = np.bincount(grids)[::-1].cumsum()[::-1]
    shares, chances = on_grid / on_grid[0], 1 / widths
    possible = np.flatnonzero((points >= FEWEST_POINTS) & (shares > chances) & (shares < 1))
    if not len(possible):
        return
    shares, chances = shares[possible], chances[possible]
    # The Kullback-Leibler divergence of each grid's share from chance: the log-likelihood per row.
    evidence = shares * np.log(shares / chances)
    evidence += (1 - shares) * np.log((1 - shares) / (1 - chances))
    if on_grid[0] * evidence.max() < COARSE_EVIDENCE:
        return
    marked = grids >= possible[evidence.argmax()]
    if marked.sum() <= MOST_DISTINCT * counts[marked].sum():
        rows = np.isin(values, distinct[marked]) | at_zero
        yield ColumnMark(position, values, rows, chance=chances[evidence.argmax()])
