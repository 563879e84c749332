"""`mic` and `umic`: one pair, one number."""

import math
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._api.options import Alpha, Scoring, check_alpha, check_c, check_min_rows
from umic_miner._api.pipeline import scores_in_order
from umic_miner._data import (
    Encoded,
    UnusableColumn,
    align_rows,
    as_series,
    check_levels,
    encode,
    shared_rows,
    warn_of_infinities,
    warn_of_notes,
)
from umic_miner._engine import AllPairs, compile_notice
from umic_miner._kernels.mic import HAS_GAP, HAS_HUGE
from umic_miner._measures import DECIMALS, MOST_POINTS, Workspace, is_quick, levels_on_grids

_PLAIN = frozenset({float, int, bool, np.float64})
_PLAIN_CODES = "?efd" + np.typecodes["AllInteger"]
_IDLE_POINTS = 2**18  # the most that idle workspaces may hold, besides the newest one
_idle: dict[tuple[str, int, float, float], Workspace] = {}


def mic(
    x: object, y: object, *, alpha: Alpha = 0.6, c: float | None = 15, min_rows: int = 10
) -> float:
    """The maximal information coefficient of two variables, on the rows where both are present.

    It is NaN below `min_rows` such rows, and 0 if either variable is constant on them. Two Series
    are aligned on their index. `alpha` and `c` are as in `scan`.

    >>> x = np.linspace(0, 1, 200)
    >>> mic(x, np.sin(4 * np.pi * x))
    1.0
    """
    return _score_pair("mic", x, y, check_alpha(alpha), check_c(c), check_min_rows(min_rows))


def umic(x: object, y: object, *, alpha: Alpha = 0.6, min_rows: int = 10) -> float:
    """U-MIC, the form of `mic` on equal-width bins (Mousavi and Baraniuk).

    >>> x = np.linspace(-1, 1, 200)
    >>> round(umic(x, x**2), 2)
    0.82
    """
    return _score_pair("umic", x, y, check_alpha(alpha), math.inf, check_min_rows(min_rows))


def _score_pair(name: str, x: object, y: object, alpha: float, c: float, min_rows: int) -> float:
    if (score := _quick_score(name, x, y, alpha, c, min_rows)) is not None:
        return score
    scoring = Scoring((name,), name, alpha, c, min_rows)
    first, second = encode_pair(*aligned_pair(x, y), alpha)
    if len(shared_rows(first, second)) < min_rows:
        return math.nan
    return scores_in_order([first, second], AllPairs(2), scoring, threads=1).item()


def _quick_score(
    name: str, x: object, y: object, alpha: float, c: float, min_rows: int
) -> float | None:
    """The score of two short arrays of plain numbers. None if they need the full pipeline."""
    first, second = as_plain_array(x), as_plain_array(y)
    if first is None or second is None or len(first) != len(second):
        return None
    if isinstance(x, pd.Series) and isinstance(y, pd.Series) and not x.index.equals(y.index):
        return None
    if len(first) < min_rows or not is_quick(name, len(first), alpha, c):
        return None
    flags, score = score_quickly(name, first, second, alpha, c)
    if flags & HAS_HUGE:  # infinities earn a warning, and large integers need care
        return None
    if flags & HAS_GAP:
        shared = (first == first) & (second == second)
        return _quick_score(name, first[shared], second[shared], alpha, c, min_rows)
    return round(score * 10**DECIMALS) / 10**DECIMALS  # as NumPy rounds a scan's scores


def as_plain_array(values: object) -> np.ndarray | None:
    """An array, a Series or a short list as an array, if it holds NumPy's own kinds of number."""
    if isinstance(values, pd.Series):
        values = values.values if isinstance(values.dtype, np.dtype) else None
    elif type(values) is list and len(values) <= MOST_POINTS and set(map(type, values)) <= _PLAIN:
        values = np.array(values)
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.char in _PLAIN_CODES:
        return values
    return None


def score_quickly(
    method: str, x: np.ndarray, y: np.ndarray, alpha: float, c: float
) -> tuple[int, Any]:
    """Score a pair that `is_quick`, in a workspace that is kept for the next call.

    Returns the pair's flags `HAS_GAP` and `HAS_HUGE`, and the method's result if it has no gap.
    """
    key = (method, len(x), alpha, c)
    space = _idle.pop(key, None)  # while it is out of the pool, no other thread can use it
    if space is None:
        if sum(other.points + 100 for other in list(_idle.values())) > _IDLE_POINTS:
            _idle.clear()
        with compile_notice():
            space = Workspace(len(x), alpha, c)
            outcome = space.score(method, x, y)
    else:
        outcome = space.score(method, x, y)
    _idle[key] = space
    return outcome


def aligned_pair(x: object, y: object) -> tuple[pd.Series, pd.Series]:
    """Two Series are matched on their index, and anything else by position."""
    on_index = isinstance(x, pd.Series) and isinstance(y, pd.Series)
    return align_rows(as_series(x, "x"), as_series(y, "y"), ("x", "y"), on_index=on_index)


def encode_pair(x: pd.Series, y: pd.Series, alpha: float | None) -> list[Encoded]:
    """Two variables whose rows match, as numbers. With an `alpha`, their levels must fit a grid."""
    encoded = {}
    for name, column in (("x", x), ("y", y)):
        try:
            encoded[name] = encode(column)
            if alpha is not None:
                check_levels(encoded[name], levels_on_grids(alpha))
        except UnusableColumn as reason:
            raise ValueError(f"{name} cannot be scored: {reason}.") from None
    warn_of_infinities([name for name, column in encoded.items() if column.infinities])
    warn_of_notes(encoded)
    return list(encoded.values())
