"""Signs that a table's rows are not independent, as every score and p-value takes them to be."""

import functools
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from umic_miner._data.encoded import Encoded
from umic_miner._messages import advice, listing, option, warn

Positions = np.ndarray | slice

LEADING_PAIRS = 10

_FEWEST_ROWS = 40
_SURE_FROM = 150  # rows
_ROWS_LOOKED_AT = 2000
_COLUMNS_LOOKED_AT = 64
_ALL = slice(None)
_TIME_NAME = re.compile(r"date|time|datetime|timestamp|year|quarter|month|week|day|hour|period")


def warn_of_dependence(
    labels: pd.Index,
    columns: Sequence[Encoded],
    index: pd.Index,
    rows: Positions,
    leading: np.ndarray,
    *,
    tested: bool,
) -> None:
    """Warn of repeated rows, or else of autocorrelation that bears on the result.

    That is, on its p-values if it is `tested`, or on its `leading` pairs of column numbers.
    """
    if repeats := repeated_rows(columns, rows):
        remedy = advice("use data.drop_duplicates()", "remove them")
        warn(
            f"{repeats:,} of {len(columns[0].values[rows]):,} rows are duplicates: they repeat an "
            "earlier row. Each counts as a new observation, which inflates scores and shrinks "
            f"p-values. If they are copies, {remedy}.",
            topic="repeated rows",
        )
        return
    if found := _autocorrelated(
        columns, rows, leading, tested, is_dated(labels, columns, index, rows)
    ):
        warn(
            f"The rows look like a time series: the values of {_quoted(labels[found])} each follow "
            "the one before. Autocorrelated columns score high, and get small p-values, even if "
            f"they are unrelated. Name the column that orders the rows with {option('time', ...)}, "
            f"and any that tells several series apart with {option('series', ...)}.",
            topic="time series",
        )


def warn_of_drift(
    labels: pd.Index, columns: Sequence[Encoded], rows: np.ndarray, series: np.ndarray
) -> None:
    """Warn of series that trend, or wander too slowly to come back. `rows` are in time order."""
    found = [number for number, column in enumerate(columns) if _drifts(column, rows, series)]
    if len(found) >= max(2, len(columns) / 10):
        warn(
            f"Some series drift: {_quoted(labels[found])}. With {option('prewhiten', False)} they "
            "score high, and get small p-values, even if they are unrelated. Leave that option "
            "out, to score what their past does not predict.",
            topic="time series",
        )


def is_autocorrelated(column: Encoded, rows: Positions = _ALL, *, dated: bool = False) -> bool:
    """Whether each value clearly depends on the one before it.

    Neighbours are alike in a sorted table too, but there they scatter independently about a curve.
    Only in a table that is `dated`, with its rows in order of time, is likeness enough.
    """
    values = column.values[rows]
    middle = max(len(values) - _ROWS_LOOKED_AT, 0) // 2
    values = values[middle : middle + _ROWS_LOOKED_AT]
    values = values[values == values]
    if len(values) < _FEWEST_ROWS or column.kind in ("nominal", "datetime"):
        return False
    # Von Neumann's ratio of squared steps to variance. On ranks, outliers cannot stretch it.
    ranks = np.searchsorted(np.sort(values), values).astype(float)
    steps = np.diff(ranks)
    luck = 1 / np.sqrt(len(ranks))
    if not np.mean(steps**2) < 2 * (1 - 0.6 - luck) * ranks.var():  # an autocorrelation over 0.6
        return False
    signs = np.sign(steps[steps != 0])
    turns = np.count_nonzero(signs[1:] != signs[:-1]) / len(steps)
    if dated:
        return bool(turns > 0.05)
    # A sort key, or a curve of it, seldom turns, and its change grows in proportion to the lag.
    if turns < 0.2 or _change(ranks, 12) > 3 * _change(ranks, 3):
        return False
    # In rows that are listed by maker or by street, values stay the same and then jump.
    if np.mean(steps == 0) > 0.3 or np.sqrt(np.mean(steps**2)) > 3 * _change(ranks, 1):
        return False
    # In a time series the change of a change grows with the lag. In scatter about a curve it does
    # not.
    near, far, farther = (_change(ranks[lag:] - ranks[:-lag], lag) for lag in (1, 2, 4))
    return bool(far > (1.12 + luck) * near and farther > (1.25 + 2 * luck) * near)


def is_dated(
    labels: pd.Index, columns: Sequence[Encoded], index: pd.Index, rows: Positions
) -> bool:
    """Whether the index or a column has times, in order and mostly at even steps."""
    clocks = [
        column.values
        for label, column in zip(labels, columns, strict=True)
        if column.kind == "datetime" or _TIME_NAME.fullmatch(str(label).lower())
    ]
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        clocks.append(index.asi8.astype(float))
    for clock in clocks:
        steps = np.diff(clock[rows])
        moves = steps[steps != 0]
        if 13 * len(moves) >= len(steps) > 1:  # a year may have twelve rows
            usual = np.median(moves)
            if np.mean(np.abs(moves - usual) <= 0.11 * abs(usual)) > 0.7:
                return True
    return False


def repeated_rows(columns: Sequence[Encoded], rows: Positions = _ALL) -> int:
    """How many rows repeat an earlier one, if many do and few values do not explain it; else 0."""
    keys, codes = np.zeros(len(columns[0].values[rows]), np.int64), []
    for column in columns[:: -(-len(columns) // _COLUMNS_LOOKED_AT)]:
        values = column.values[rows]
        distinct, code = np.unique(values, return_inverse=True)
        if len(distinct) == len(keys) and np.array_equal(np.diff(distinct), np.ones(len(keys) - 1)):
            continue  # row numbers
        _, firsts, keys, counts = np.unique(keys * len(distinct) + code, True, True, True)
        if len(counts) > 0.75 * len(keys):
            return 0
        codes.append(code)
    if not codes or len(counts) < _FEWEST_ROWS / 2 or np.mean(counts > 1) < 0.2:
        return 0
    # The chance that two rows agree in every column, if columns have nothing to do with each other.
    chance = np.prod([((np.bincount(code[firsts]) / len(firsts)) ** 2).sum() for code in codes])
    return len(keys) - len(counts) if len(keys) * chance < 0.1 else 0


def _autocorrelated(
    columns: Sequence[Encoded], rows: Positions, leading: np.ndarray, tested: bool, dated: bool
) -> list[int]:
    """The numbers of some autocorrelated columns, if they bear on the result."""
    is_series = functools.cache(lambda at: is_autocorrelated(columns[at], rows, dated=dated))
    affected = [is_series(x) and is_series(y) for x, y in leading.tolist()]
    leads = any(affected[:1]) or sum(affected) >= 3
    if not (leads or tested):
        return []
    sample = range(0, len(columns), -(-len(columns) // _COLUMNS_LOOKED_AT))
    found = [at for at in dict.fromkeys([*leading.ravel().tolist(), *sample]) if is_series(at)]
    # Among thousands of short columns, some look autocorrelated by chance.
    is_sure = dated or len(columns[0].values[rows]) >= _SURE_FROM
    least_share = 0.25 if not is_sure else 0 if leads else 0.1
    is_common = sum(map(is_series, sample)) >= least_share * len(sample)
    return found if len(found) >= 2 and is_common else []


def _drifts(column: Encoded, rows: np.ndarray, series: np.ndarray) -> bool:
    """Whether a column is nearly a random walk, or mostly a trend, within its series."""
    known = ~np.isnan(column.values[rows])
    if column.kind == "nominal" or np.count_nonzero(known) < _FEWEST_ROWS / 2:
        return False
    values, series = column.values[rows][known], np.unique(series[known], return_inverse=True)[1]
    sizes = np.bincount(series)
    ranks, clock = (
        one - (np.bincount(series, one) / sizes)[series]
        for one in (np.searchsorted(np.sort(values), values), np.arange(len(values)))
    )
    if not (variation := ranks @ ranks):
        return False
    # One less the autocorrelation at a lag of one.
    forgotten = (np.diff(ranks)[np.diff(series) == 0] ** 2).sum() / (2 * variation)
    trend = np.bincount(series, ranks * clock) ** 2 / np.maximum(np.bincount(series, clock**2), 1)
    return bool(forgotten < min(0.1, 13 / sizes.mean()) or trend.sum() > 0.6 * variation)


def _change(values: np.ndarray, lag: int) -> float:
    """The mean change over so many rows, with the largest fifth capped, for jumps."""
    changes = np.abs(values[lag:] - values[:-lag])
    place = len(changes) * 4 // 5
    return float(np.minimum(changes, np.partition(changes, place)[place]).mean())


def _quoted(names: pd.Index) -> str:
    return listing([repr(name) for name in names], 4)
