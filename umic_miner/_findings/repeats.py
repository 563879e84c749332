"""Pairs of numbers that seem to fix each other only because rows repeat, as after a join.

Such a pair is judged on its distinct pairs of values, once each.
"""

import numpy as np
import pandas as pd

from umic_miner._data import Encoded
from umic_miner._engine import ListedPairs
from umic_miner._findings import thresholds
from umic_miner._findings.scored import Scored, p_values_of, shared_rows

_CELLS_AT_ONCE = 2**21


def p_values_without_repeats(scored: Scored, links: pd.DataFrame) -> np.ndarray:
    """Each link's p-value, or that of its distinct rows if its rows repeat and that is larger."""
    p_values = links["p_value"].to_numpy().copy()
    repeats = np.array([values_repeat(column) for column in scored.columns])
    suspects = np.flatnonzero(repeats[links["x"]] & repeats[links["y"]])
    ends = links[["x", "y", "lag"]].to_numpy()
    step = max(_CELLS_AT_ONCE // scored.rows, 1)
    with scored.progress(len(suspects), "repeats", seconds=2e-4 + 2e-7 * scored.rows) as advance:
        for first in range(0, len(suspects), step):
            pairs = {index: scored.pair(*ends[index]) for index in suspects[first : first + step]}
            distinct = {index: distinct_rows(*pair) for index, pair in pairs.items()}
            repeated = {index: rows for index, rows in distinct.items() if rows is not None}
            if repeated:
                longest, places = max(map(len, repeated.values())), list(repeated)
                columns = [
                    column.take(np.pad(rows, (0, longest - len(rows)), constant_values=-1))
                    for index, rows in repeated.items()
                    for column in pairs[index]
                ]
                space = ListedPairs(*np.arange(len(columns)).reshape(-1, 2).T)
                evidence = scored.scorer(columns, space, ["evidence"])["evidence"]
                p_values[places] = np.maximum(p_values[places], p_values_of(evidence))
            advance(len(pairs))
    return p_values


def values_repeat(column: Encoded) -> bool:
    """Whether a number has many values, which repeat. Its commonest, often 0, does not count."""
    if column.kind == "nominal":
        return False
    counts = np.unique(column.values[~np.isnan(column.values)], return_counts=True)[1]
    most = thresholds.REPEATED_CELLS * (counts.sum() - counts.max(initial=0))
    return bool(thresholds.MANY_VALUES <= len(counts) <= most)


def distinct_rows(x: Encoded, y: Encoded) -> np.ndarray | None:
    """One row for each pair of values, if those are far fewer than chance would give."""
    rows = shared_rows(x, y)
    if not len(rows):
        return None
    xs, ys = (np.unique(one.sort_keys[rows], return_inverse=True)[1] for one in (x, y))
    firsts = np.unique(xs * (ys.max() + 1) + ys, return_index=True)[1]
    # Zeros that coincide are a finding, so each column's commonest value is left out of the count.
    is_other = (xs != np.bincount(xs).argmax()) & (ys != np.bincount(ys).argmax())
    seen, points = np.count_nonzero(is_other[firsts]), np.count_nonzero(is_other)
    if seen < thresholds.MANY_VALUES - 2 or seen > thresholds.REPEATED_CELLS * points:
        return None
    (x_sizes, x_counts), (y_sizes, y_counts) = (
        np.unique(np.bincount(codes[is_other]), return_counts=True) for codes in (xs, ys)
    )
    expected = x_counts @ -np.expm1(-np.outer(x_sizes, y_sizes) / points) @ y_counts
    return rows[firsts] if seen <= thresholds.REPEATED_CELLS * expected else None
