"""Pairs of columns whose rank correlation differs between groups of rows.

1. Columns are ranked within each group, so a shift or a monotone rescaling there changes nothing.
2. A group's Spearman correlation is compared with the mean of the other groups', weighted by rows.
3. The variance of that difference is the largest of three. The first is what normal data would
   give at the mean correlation. The second comes from each group's own rows, by the influence
   function of Spearman's correlation, and so holds for any shape. The third pools the second over
   the groups, since a small group may lack the rare rows that make a correlation vary.
   The last two are estimates, so they are judged by Student's t, as in Welch's test.
4. A pair is judged by the group that differs most, with Bonferroni's correction for that choice.
   Of two groups, the one with the stronger link is named.
5. The q-values are Benjamini and Hochberg's (1995), over the pairs that two groups can measure.

The first variance takes only matrix products, so it screens all the pairs, a block at a time. The
other two are computed for the pairs that could still be significant.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._counts import mid_ranks
from umic_miner._data import Encoded
from umic_miner._engine import q_values_of

# With fewer rows, a correlation has no variance to estimate.
FEWEST_ROWS = 4
# The degrees of freedom that a row gives the variance. Influence has heavier tails than normal.
FREEDOM_PER_ROW = 0.5
# The size of a working array. It bounds the memory, and keeps the work in the processor's cache.
BLOCK_CELLS = 2**18
# A block of long columns may be larger, since a product of a few columns at a time is slow.
BLOCK_RANKS = 2**22
# Z-scores are counted in these bins, to find the significant ones without holding them all.
_Z_STEPS = np.arange(0, 40, 1 / 64)


class _PairBlock(NamedTuple):
    """The pairs of some columns with some others."""

    x: np.ndarray
    y: np.ndarray


def find_differences(
    columns: Sequence[Encoded],
    groups: np.ndarray,
    *,
    targets: Sequence[int] | None = None,
    max_q: float = 0.05,
    min_rows: int = 10,
) -> pd.DataFrame:
    """The pairs whose link differs between groups, the most significant first.

    Args:
        columns: Those that are unordered categories of three or more levels are passed over.
        groups: Each row's group as a code from 0, or -1 for none.
        targets: Test only these positions, as `x`, against the rest.
        max_q: The largest q-value to return. 1 keeps every pair that two groups can measure.
        min_rows: A group measures a pair if both columns vary in so many shared rows.

    Returns:
        The positions `x` and `y`; the code of the `group` that differs most, with its rows `n` and
        its `spearman`; the other groups' mean, `spearman_elsewhere`; and the `q_value`.
    """
    min_rows = max(min_rows, FEWEST_ROWS)
    codes = np.flatnonzero(np.bincount(groups[groups >= 0]) >= min_rows)
    positions = np.flatnonzero([_has_order(column) for column in columns])
    chosen = [columns[position] for position in positions.tolist()]
    ranks = [_doubled_ranks(chosen, np.flatnonzero(groups == code)) for code in codes]
    is_target = None if targets is None else np.isin(positions, targets)
    blocks = list(_blocks(ranks, is_target)) if len(codes) > 1 else []
    choices = len(codes) if len(codes) > 2 else 1

    counts, highest = np.zeros(len(_Z_STEPS), np.int64), []
    for block in blocks:
        z = _screen(ranks, block, min_rows)[2]
        steps = np.minimum(z / _Z_STEPS[1], len(_Z_STEPS) - 1).astype(np.intp)
        counts += np.bincount(steps, minlength=len(_Z_STEPS))
        highest.append(z.max(initial=-1.0))
    least = _least_significant_z(counts, choices, max_q)

    parts = [
        _confirmed(ranks, block, min_rows, least)
        for block, z in zip(blocks, highest, strict=True)
        if z >= least
    ]
    found = pd.concat(parts) if parts else _no_differences()
    found = found.sort_values(["z", "x", "y"], ascending=[False, True, True], ignore_index=True)
    found["q_value"] = q_values_of(_p_values(found.pop("z").to_numpy(), choices), int(counts.sum()))
    found = found[found["q_value"] <= max_q]
    return found.assign(
        x=positions[found["x"]], y=positions[found["y"]], group=codes[found["group"]]
    )


def _no_differences() -> pd.DataFrame:
    whole = dict.fromkeys(["x", "y", "group", "n"], np.empty(0, np.int64))
    return pd.DataFrame(whole | dict.fromkeys(["spearman", "spearman_elsewhere", "z"], np.empty(0)))


def _has_order(column: Encoded) -> bool:
    if column.kind != "nominal":
        return True
    return len(np.unique(column.values[~np.isnan(column.values)])) <= 2


def _doubled_ranks(columns: Sequence[Encoded], rows: np.ndarray) -> np.ndarray:
    """Twice each column's mid-ranks in these rows, which is a whole number, and 0 for a gap."""
    ranks = np.zeros((len(columns), len(rows)), np.int32)
    for own, column in zip(ranks, columns, strict=True):
        present = ~np.isnan(column.values[rows])
        keys = column.sort_keys[rows[present]]
        _, levels, counts = np.unique(keys, return_inverse=True, return_counts=True)
        own[present] = (2 * mid_ranks(counts) + 1)[levels]
    return ranks


def _blocks(ranks: list[np.ndarray], is_target: np.ndarray | None) -> Iterator[_PairBlock]:
    """Blocks that cover all the pairs, or those of a target and another column."""
    longest = max(group.shape[1] for group in ranks)
    side = max(1, min(math.isqrt(BLOCK_CELLS // len(ranks)), BLOCK_RANKS // longest))

    def pieces(columns: np.ndarray) -> list[np.ndarray]:
        return [columns[start : start + side] for start in range(0, len(columns), side)]

    if is_target is None:
        pairs = itertools.combinations_with_replacement(pieces(np.arange(len(ranks[0]))), 2)
        return itertools.starmap(_PairBlock, pairs)
    sides = pieces(np.flatnonzero(is_target)), pieces(np.flatnonzero(~is_target))
    return itertools.starmap(_PairBlock, itertools.product(*sides))


def _screen(
    ranks: list[np.ndarray], block: _PairBlock, min_rows: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The x and y of a block's measurable pairs, and their z-scores by the normal variance."""
    measured = [_all_correlations(group[block.x], group[block.y], min_rows) for group in ranks]
    spearman, rows = map(np.array, zip(*measured, strict=True))
    x, y = np.repeat(block.x, len(block.y)), np.tile(block.y, len(block.x))
    kept = np.count_nonzero(rows, axis=0) > 1
    if block.x[0] == block.y[0]:
        kept &= x < y
    comparison = _Comparison(spearman.compress(kept, axis=1), rows.compress(kept, axis=1))
    return x[kept], y[kept], comparison.normal_z().max(axis=0)


def _all_correlations(x: np.ndarray, y: np.ndarray, min_rows: int) -> tuple[np.ndarray, np.ndarray]:
    """The correlation of every column in x with every column in y, and their shared rows.

    Both are arrays of (columns, rows).

    The ranks are those of whole columns, so with gaps this is only close to Spearman's.
    """
    has_x, has_y = x > 0, y > 0
    a, b = x.astype(np.float64), y.astype(np.float64)
    if has_x.all() and has_y.all():
        rows = np.full((len(a), len(b)), float(a.shape[1]))
        sum_a, sum_aa = a.sum(axis=1)[:, None], (a * a).sum(axis=1)[:, None]
        sum_b, sum_bb = b.sum(axis=1), (b * b).sum(axis=1)
    else:
        in_x, in_y = has_x.astype(np.float64), has_y.T.astype(np.float64)
        rows = in_x @ in_y
        sum_a, sum_aa, sum_b, sum_bb = a @ in_y, (a * a) @ in_y, in_x @ b.T, in_x @ (b * b).T
    spread_a, spread_b = rows * sum_aa - sum_a**2, rows * sum_bb - sum_b**2
    # A spread at the level of rounding is that of a constant.
    varies = (spread_a > 1e-9 * sum_a**2) & (spread_b > 1e-9 * sum_b**2)
    usable = varies & (rows >= min_rows)
    spread = np.sqrt(np.where(usable, spread_a * spread_b, np.inf))
    return ((rows * (a @ b.T) - sum_a * sum_b) / spread).ravel(), (rows * usable).ravel()


class _Comparison:
    """Each group against the rest. Arrays are (groups, pairs). Groups with 0 rows are ignored."""

    def __init__(self, spearman: np.ndarray, rows: np.ndarray) -> None:
        self._spearman, self._weight = spearman, np.maximum(rows - 1, 0)
        self._compared = (rows > 0) & (_others(rows) > 0)
        self._own, self._rest = np.maximum(self._weight, 1), np.maximum(_others(self._weight), 1)
        self.elsewhere = _others(self._weight * spearman) / self._rest

    def normal_z(self) -> np.ndarray:
        """Z-scores by the variance of normal data, or -1 for a group that is ignored."""
        z = self._standardised(self._variance((1 - self._mean(self._spearman) ** 2) ** 2))
        return np.where(self._compared, z, -1.0)

    def robust_z(self, per_row: np.ndarray) -> np.ndarray:
        """Z-scores by the groups' own variances or their pooled one, whichever is larger."""
        variance = np.maximum(self._variance(per_row), self._variance(self._mean(per_row)))
        # Satterthwaite's degrees of freedom, and Wallace's (1959) normal equivalent of a t.
        freedom = (1 / self._own + 1 / self._rest) ** 2 / (1 / self._own**3 + 1 / self._rest**3)
        freedom *= FREEDOM_PER_ROW
        return np.sqrt(
            np.maximum(freedom - 0.5, 0) * np.log1p(self._standardised(variance) ** 2 / freedom)
        )

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return (self._weight * values).sum(axis=0) / np.maximum(self._weight.sum(axis=0), 1)

    def _variance(self, per_row: np.ndarray) -> np.ndarray:
        """The variance of each difference, if a group's correlation has `per_row / (rows - 1)`."""
        return per_row / self._own + _others(self._weight * per_row) / self._rest**2

    def _standardised(self, variance: np.ndarray) -> np.ndarray:
        # Copies have no variance, and their correlations differ by rounding alone.
        return np.abs(self._spearman - self.elsewhere) / np.sqrt(variance + 1e-18)


def _others(values: np.ndarray) -> np.ndarray:
    """For each group, the sum over the other groups."""
    return values.sum(axis=0) - values


def _p_values(z: np.ndarray, choices: int) -> np.ndarray:
    two_sided = np.fromiter(map(math.erfc, z / math.sqrt(2)), float, len(z))
    return np.minimum(choices * two_sided, 1)


def _least_significant_z(counts: np.ndarray, choices: int, max_q: float) -> float:
    """The lowest step in which a z-score could have a q-value of `max_q`."""
    at_least = counts[::-1].cumsum()[::-1]
    least_p = _p_values(_Z_STEPS + _Z_STEPS[1], choices)
    return float(_Z_STEPS[least_p * counts.sum() <= max_q * at_least].min(initial=np.inf))


def _confirmed(
    ranks: list[np.ndarray], block: _PairBlock, min_rows: int, least: float
) -> pd.DataFrame:
    """The pairs of a block whose z-score reaches `least` by all three variances."""
    x, y, screened = _screen(ranks, block, min_rows)
    passed = screened >= least
    x, y, screened = x[passed], y[passed], screened[passed]
    measured = [_paired_correlations(group, x, y, min_rows) for group in ranks]
    spearman, rows, per_row = np.stack(measured, axis=1)
    comparison = _Comparison(spearman, rows)
    z = np.minimum(comparison.normal_z(), comparison.robust_z(per_row))
    # Two groups have the same z-score, so the one with the stronger link is named.
    of_two = np.count_nonzero(rows, axis=0) == 2
    group = np.where(of_two & (rows > 0), np.abs(spearman), z).argmax(axis=0)
    named = group, np.arange(len(x))
    found = {"x": x, "y": y, "group": group, "n": rows[named].astype(np.int64)}
    found |= {"spearman": spearman[named], "spearman_elsewhere": comparison.elsewhere[named]}
    table = pd.DataFrame(found | {"z": np.minimum(z[named], screened)})
    return table[table["z"] >= least]


def _paired_correlations(
    ranks: np.ndarray, x: np.ndarray, y: np.ndarray, min_rows: int
) -> np.ndarray:
    """Each pair's Spearman correlation, shared rows and variance per row, or 0 if it has none."""
    measured = np.zeros((3, len(x)))
    step = max(1, BLOCK_CELLS // 4 // ranks.shape[1])
    for start in range(0, len(x), step):
        pairs = slice(start, start + step)
        shared = (ranks[x[pairs]] > 0) & (ranks[y[pairs]] > 0)
        u, v = _Reranked(ranks[x[pairs]], shared), _Reranked(ranks[y[pairs]], shared)
        rows = np.maximum(u.rows, 1)
        product = u.scores * v.scores
        spearman = product.sum(axis=1, keepdims=True) / rows
        # A row moves the correlation by its own product, and by moving the other rows' ranks.
        influence = product - spearman * (u.scores**2 + v.scores**2) / 2
        influence += u.through_ranks(v.scores - spearman * u.scores)
        influence += v.through_ranks(u.scores - spearman * v.scores)
        per_row = (influence**2 * shared).sum(axis=1, keepdims=True) / np.maximum(rows - 3, 1)
        # A correlation that rests on k rows moves in steps of about 1/k. The influence function is
        # a derivative and misses those, so their variance is added.
        varying = np.minimum(u.varying, v.varying)
        per_row += rows / np.maximum(varying, 1) ** 2
        usable = (u.rows >= min_rows) & (varying > 0)
        measured[:, pairs] = (np.hstack([spearman.clip(-1, 1), rows, per_row]) * usable).T
    return measured


class _Reranked:
    """One column of each of some pairs, ranked again on the pair's shared rows."""

    def __init__(self, doubled_ranks: np.ndarray, shared: np.ndarray) -> None:
        pairs, self._width = len(shared), shared.shape[1] + 1
        # Tied values share a level, and each pair has its own range of levels.
        self._levels = doubled_ranks // 2 + self._width * np.arange(pairs)[:, None]
        counts = self._by_level(shared)
        self.rows = counts.sum(axis=1, keepdims=True)
        # The rows that do not hold the commonest value.
        self.varying = self.rows - counts.max(axis=1, keepdims=True)
        centred = mid_ranks(counts) - self.rows / 2
        squares = (counts * centred**2).sum(axis=1, keepdims=True)
        self._spread = np.sqrt(np.where(squares > 0, squares / np.maximum(self.rows, 1), 1))
        self.scores = (centred / self._spread).take(self._levels) * shared

    def through_ranks(self, slopes: np.ndarray) -> np.ndarray:
        """Each row's influence through the ranks that it raises, given every row's slope."""
        sums = self._by_level(slopes)
        return ((sums / 2 - sums.cumsum(axis=1)) / self._spread).take(self._levels)

    def _by_level(self, values: np.ndarray) -> np.ndarray:
        sums = np.bincount(self._levels.ravel(), values.ravel(), len(values) * self._width)
        return sums.reshape(-1, self._width)
