"""Pairs of numbers that seem to fix each other only because rows repeat, as after a join.

Such a pair is judged on its distinct pairs of values, once each.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._data import Encoded
from umic_miner._engine import ListedPairs
from umic_miner._findings import thresholds
from umic_miner._findings.scored import Scored
from umic_miner._measures import p_values_of_evidence

_CELLS_AT_ONCE = 2**21
_CACHED_CELLS = 2**23


class Coded(NamedTuple):
    """An ordered column that is sorted once, for all its pairs."""

    values: np.ndarray
    codes: np.ndarray  # the number of each row's value, from the lowest; -1 for a gap
    is_other: np.ndarray  # whether a row has a value other than the commonest, which is often 0
    has_gaps: bool
    repeats: bool  # whether it has many values, and yet they repeat

    @classmethod
    def of(cls, column: Encoded) -> "Coded":
        present = ~np.isnan(column.values)
        codes = np.full(len(present), -1)
        codes[present] = pd.factorize(column.sort_keys[present], sort=True)[0]
        counts = np.bincount(codes[present], minlength=1)
        is_other = present & (codes != counts.argmax())
        most = thresholds.REPEATED_CELLS * np.count_nonzero(is_other)
        repeats = column.kind != "nominal" and thresholds.MANY_VALUES <= len(counts) <= most
        return cls(column.values, codes, is_other, not present.all(), bool(repeats))


def coded_columns(scored: Scored, rows: np.ndarray) -> Callable[[int, int], Coded]:
    """A cached function from a column's number and lag to these rows of it."""

    @functools.lru_cache(max(_CACHED_CELLS // len(rows), 2))
    def coded(number: int, lag: int) -> Coded:
        return Coded.of(scored.shifted(scored.columns[number], lag).take(rows))

    return coded


def distinct_rows(x: Coded, y: Coded) -> np.ndarray | None:
    """One row for each pair of values, if those are far fewer than chance would give."""
    if not (x.repeats and y.repeats):
        return None
    # Zeros that coincide are a finding, so each column's commonest value is left out of the count.
    counted = x.is_other & y.is_other
    xs, ys, width = x.codes[counted], y.codes[counted], y.codes.max() + 1
    seen = len(pd.unique(xs * width + ys))
    if not thresholds.MANY_VALUES - 2 <= seen <= thresholds.REPEATED_CELLS * len(xs):
        return None
    (x_sizes, x_counts), (y_sizes, y_counts) = (
        np.unique(np.bincount(codes), return_counts=True) for codes in (xs, ys)
    )
    # If the columns are unrelated, a pair of values with a and b of the n rows occurs with the
    # chance 1 - exp(-ab/n). Values with the same number of rows are taken together.
    expected = x_counts @ -np.expm1(-np.outer(x_sizes, y_sizes) / len(xs)) @ y_counts
    if seen > thresholds.REPEATED_CELLS * expected:
        return None
    rows = np.flatnonzero((x.codes >= 0) & (y.codes >= 0))
    return rows[~pd.Index(x.codes[rows] * width + y.codes[rows]).duplicated()]


def p_values_without_repeats(scored: Scored, links: pd.DataFrame) -> np.ndarray:
    """Each link's p-value, or that of its distinct rows if its rows repeat and that is larger."""
    p_values, ends = links["p_value"].to_numpy().copy(), links[["x", "y", "lag"]].to_numpy()
    coded = coded_columns(scored, np.arange(scored.rows))
    repeats = np.zeros(len(scored.columns), bool)
    for number in np.unique(ends[:, :2]).tolist():
        repeats[number] = coded(number, 0).repeats
    suspects = np.flatnonzero(repeats[ends[:, :2]].all(axis=1))
    suspects = suspects[np.lexsort(ends[suspects].T)]  # by column, so that the cache hits
    step = max(_CELLS_AT_ONCE // scored.rows, 1)
    with scored.progress(len(suspects), "repeats", seconds=3e-5 + 3e-8 * scored.rows) as advance:
        for some in np.split(suspects, range(step, len(suspects), step)):
            repeated = {}
            for index, (x, y, lag) in zip(some, ends[some].tolist(), strict=True):
                pair = coded(x, 0), coded(y, lag)
                if (rows := distinct_rows(*pair)) is not None:
                    repeated[index] = [column.codes[rows] for column in pair]
            if repeated:
                places, evidence = list(repeated), _evidence(scored, list(repeated.values()))
                p_values[places] = np.maximum(p_values[places], p_values_of_evidence(evidence))
            advance(len(some))
    return p_values


def _evidence(scored: Scored, pairs: list[list[np.ndarray]]) -> np.ndarray:
    """The evidence of each pair of arrays. Pairs may differ in length, and are padded with gaps."""
    values = np.full((2 * len(pairs), max(len(x) for x, _ in pairs)), np.nan)
    for padded, codes in zip(values, (codes for pair in pairs for codes in pair), strict=True):
        padded[: len(codes)] = codes
    space = ListedPairs(*np.arange(len(values)).reshape(-1, 2).T)
    return scored.scorer(list(map(Encoded, values)), space, ["evidence"])["evidence"]
