"""Twins: columns that are the same variable in another unit, rounded, or under other labels."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._data import Encoded, shared_rows
from umic_miner._engine import AllPairs
from umic_miner._findings import thresholds
from umic_miner._findings.scored import Scored
from umic_miner._findings.variables import Variables


class TwinPair(NamedTuple):
    x: int
    y: int
    sign: int  # 0 for categories
    is_exact: bool  # one is the other times a constant plus a constant, or relabelled


class Twin(NamedTuple):
    column: int
    representative: int
    sign: int
    is_exact: bool


def find_twin_pairs(scored: Scored, links: pd.DataFrame, variables: Variables) -> list[TwinPair]:
    """The twins among the links, and under a target among its best partners too.

    They are judged on the raw columns, in the model's rows.
    """
    pairs = links
    if scored.transform is not None or scored.targets:
        pairs = pd.concat([links[["x", "y"]].drop_duplicates(), _among_partners(scored, links)])
        pairs = pairs.assign(lag=0)
        pairs = pairs[scored.score(pairs, ["r2"], raw=True)["r2"] >= thresholds.TWIN_R2]
        pairs = pairs.assign(**scored.score(pairs, ["r2", "evidence", "spearman"], raw=True))
    least = math.log2(len(AllPairs(len(scored.columns))) / thresholds.TWIN_CHANCE)
    is_close = (pairs["r2"] >= thresholds.TWIN_R2) & (pairs["evidence"] >= least)
    is_close &= ~(pairs["spearman"].abs() < thresholds.TWIN_SPEARMAN)

    found = []
    for x, y, spearman in pairs.loc[is_close, ["x", "y", "spearman"]].itertuples(index=False):
        columns = [
            scored.raw_columns[one].take(variables.rows) for one in sorted((x, y), key=variables.of)
        ]
        shared = shared_rows(*columns)
        shorter = min(len(shared_rows(one)) for one in columns)
        if len(shared) < max(thresholds.TWIN_ROWS * shorter, 2):
            continue
        first, second = (one.take(shared) for one in columns)
        if math.isnan(spearman):
            if _are_relabelled(first, second):
                found.append(TwinPair(x, y, 0, True))
            continue
        sign = 1 if spearman > 0 else -1
        is_twin, is_exact = _are_rescaled(first.values, second.values, sign)
        if is_twin:
            found.append(TwinPair(x, y, sign, is_exact))
    return found


def _among_partners(scored: Scored, links: pd.DataFrame) -> pd.DataFrame:
    """The pairs that a target's scan lacks. `links` come with the most evidence first."""
    most = thresholds.COMPARED_PARTNERS if scored.targets else 0
    partners = np.sort(links["y"].unique()[:most])
    xs, ys = np.triu_indices(len(partners), 1)
    return pd.DataFrame({"x": partners[xs], "y": partners[ys]})


def _cells(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's number among the distinct values of x, of y, and of the two together."""
    xs, ys = (np.unique(values, return_inverse=True)[1] for values in (x, y))
    return xs, ys, np.unique(xs * (ys.max() + 1) + ys, return_inverse=True)[1]


def _agree(agrees: np.ndarray, cells: np.ndarray) -> bool:
    """Whether nearly all rows agree. The commonest cell is left out: shared zeros prove nothing."""
    rest = cells != np.bincount(cells).argmax()
    return bool(rest.any() and agrees[rest].mean() >= thresholds.TWIN_AGREEMENT)


def _are_relabelled(x: Encoded, y: Encoded) -> bool:
    if any(one.kind == "number" and (one.values % 1).any() for one in (x, y)):
        return False  # a measurement is no code, even if each label has its own
    xs, ys, cells = _cells(x.values, y.values)
    sizes = np.bincount(cells)[cells]
    is_match = (2 * sizes > np.bincount(xs)[xs]) & (2 * sizes > np.bincount(ys)[ys])
    return _agree(is_match, cells)


def _are_rescaled(x: np.ndarray, y: np.ndarray, sign: int) -> tuple[bool, bool]:
    """Whether two ordered columns are twins, and whether exactly so."""
    xs, ys, cells = _cells(x, sign * y)
    is_typical = cells == np.bincount(cells).argmax()
    # The line goes through the other rows, unless they are all alike, as a flag's are.
    fitted = ~is_typical if cells.max() > 1 and is_typical.mean() > 0.5 else np.ones(len(x), bool)
    if not (np.ptp(xs[fitted]) and np.ptp(ys[fitted])):
        return False, False  # an amount, and the flag that says whether there is one
    for first, second in itertools.product(_scales(x), _scales(y)):
        misses, rounding, spread = _misses_of_line(first, second, fitted, sign)
        is_linear = first.values is x and second.values is y
        noise = thresholds.TWIN_NOISE if is_linear else thresholds.TWIN_NOISE_OF_LOGS
        if _agree(misses <= rounding + noise * spread, cells):
            return True, is_linear and _agree(misses <= rounding + 1e-6 * spread, cells)
    # Any other change of unit keeps the order of the rows. Two short series that both grow keep it
    # too, so the order counts only over many values, or values that repeat.
    is_telling = xs.max() >= thresholds.TWIN_ORDER_VALUES or len(xs) > 2 * (xs.max() + 1)
    return bool(is_telling and (xs == ys).all()), False


class _RoundedValues(NamedTuple):
    values: np.ndarray
    rounding: np.ndarray | float  # how far from its true value each may be


def _scales(values: np.ndarray) -> Iterable[_RoundedValues]:
    """A column as it is, and on a log scale if it is positive."""
    distinct = np.unique(values)
    # The step between a flag's two values, or a few grades, is no rounding.
    half_step = np.diff(distinct).min() / 2 if len(distinct) > 4 else 0.0
    yield _RoundedValues(values, half_step)
    if distinct[0] > 0:
        yield _RoundedValues(np.log(values), np.minimum(half_step / values, 0.1))


def _misses_of_line(
    x: _RoundedValues, y: _RoundedValues, fitted: np.ndarray, sign: int
) -> tuple[np.ndarray, np.ndarray | float, float]:
    """How far each y is from a line in x, how far rounding could take it, and y's spread."""
    (x_values, x_unit), (y_values, y_unit) = (_near_one(one.values) for one in (x, y))
    for _ in range(2):  # the second time, without the rows that are far off
        across, up = x_values[fitted], y_values[fitted]
        slope = sign * up.std() / (across.std() or np.inf)
        misses = np.abs(y_values - up.mean() - slope * (x_values - across.mean()))
        fitted = fitted & (misses <= _quantile(misses[fitted], thresholds.TWIN_AGREEMENT))
    low, high = _quantile(up, 0.16), _quantile(up, 0.84)
    # A tenth more, since the line itself is only estimated.
    rounding = 1.1 * (abs(slope) * x.rounding / x_unit + y.rounding / y_unit)
    return misses, rounding, float(min(up.std(), (high - low) / 2 or np.inf))


def _quantile(values: np.ndarray, share: float) -> float:
    """The nearest value. NumPy's own function takes far longer on a short array."""
    place = round(share * (len(values) - 1))
    return float(np.partition(values, place)[place])


def _near_one(values: np.ndarray) -> tuple[np.ndarray, float]:
    """Values whose squares cannot overflow, and their unit."""
    unit = float(np.abs(values).max()) or 1.0
    return values / unit, unit


def fold_twins(scored: Scored, pairs: Iterable[TwinPair], kept: Collection[int]) -> list[Twin]:
    """Choose a representative for each twin that is not `kept`.

    Each takes only its own twins, so a chain of twins never becomes one variable.
    """
    partners: dict[int, dict[int, TwinPair]] = defaultdict(dict)
    for pair in pairs:
        partners[pair.x][pair.y] = partners[pair.y][pair.x] = pair

    def merits(column: int) -> tuple[int, ...]:
        values = scored.raw_columns[column].values
        values = values[~np.isnan(values)]
        fineness = len(np.unique(values)), len(partners[column])
        return column in scored.targets, column in kept, len(values), *fineness, -column

    folded, taken, twins = set(), set(kept), []
    for column in sorted(partners, key=merits, reverse=True):
        if column not in folded:
            free = sorted(partners[column].keys() - taken)
            twins += [Twin(twin, column, *partners[column][twin][2:]) for twin in free]
            folded.update(free)
            taken.update([column, *free])
    return twins
