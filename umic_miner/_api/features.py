"""`mic_score`, `umic_score` and `strength_score`: one score for each feature."""

import math
from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._api.cautions import Margin, cause_in_margins, leading, warn_of_blind_spot
from umic_miner._api.options import Alpha, Scoring, check_alpha, check_c, check_n_jobs
from umic_miner._api.pipeline import scores_in_order
from umic_miner._api.target import Classes, encode_target
from umic_miner._data import Encoded, UnusableColumn, as_frame, check_levels, encode
from umic_miner._engine import CrossPairs
from umic_miner._measures import levels_on_grids

_MIN_ROWS = 10
_CELLS_AT_ONCE = 2**20  # a sparse matrix is made dense only this much at a time


def mic_score(
    X: object,
    y: object,
    *,
    classes: Classes = "auto",
    alpha: Alpha = 0.6,
    c: float | None = 15,
    n_jobs: int | None = None,
) -> np.ndarray:
    """The MIC of each feature with the target, in order; 0 for a feature that cannot be scored.

    Args:
        X: An array, a table or a sparse matrix, with one feature in each column. Each is scored
            on the rows where it and `y` are present.
        y: The target. Rows are matched by position.
        classes: Whether `y` names classes, whose numbering then has no effect. "auto" takes text,
            booleans and unordered categories as classes, and whole numbers too if they have at
            most 20 values or each occurs at least 5 times.
        alpha: As in `scan`.
        c: As in `scan`.
        n_jobs: The number of threads. As in scikit-learn, None is one, -1 is all cores, and -2 is
            all but one.

    >>> x = np.linspace(-1, 1, 100)
    >>> mic_score(np.column_stack([x, np.ones(100)]), np.where(abs(x) < 0.5, "in", "out"))
    array([1., 0.])
    """
    scoring = Scoring(("mic",), "mic", check_alpha(alpha), check_c(c), _MIN_ROWS)
    features, target = features_and_target(X, y, classes)
    [scores] = score_features(features, target, scoring, n_jobs)
    remedy = 'Use strength_score, which scores as rank_by="strength" does in a scan.'
    warn_of_blind_spot(_blind_spots(features, target, scores, scoring), remedy)
    return scores


def umic_score(
    X: object,
    y: object,
    *,
    classes: Classes = "auto",
    alpha: Alpha = 0.6,
    n_jobs: int | None = None,
) -> np.ndarray:
    """As `mic_score`, with U-MIC: quicker on long tables, but sensitive to outliers."""
    scoring = Scoring(("umic",), "umic", check_alpha(alpha), math.inf, _MIN_ROWS)
    return score_features(*features_and_target(X, y, classes), scoring, n_jobs)[0]


def strength_score(
    X: object, y: object, *, classes: Classes = "auto", n_jobs: int | None = None
) -> np.ndarray:
    """As `mic_score`, with strength: 0 on noise, and fair to rare classes and to many levels.

    >>> x = np.random.default_rng(0).random((1000, 2))
    >>> strength_score(x, x[:, 0] > 0.98).round(1)
    array([1., 0.])
    """
    scoring = strength_scoring("strength")
    return score_features(*features_and_target(X, y, classes), scoring, n_jobs)[0]


def strength_scoring(*measures: str) -> Scoring:
    """The options for measures of strength's family, which no grid budget affects."""
    return Scoring(measures, measures[0], alpha=0.6, c=math.inf, min_rows=_MIN_ROWS)


def features_and_target(X: object, y: object, classes: Classes) -> tuple[Any, Encoded]:
    features, target = _as_features(X), encode_target(y, classes)
    if features.shape[0] != len(target.values):
        raise ValueError(
            f"X has {features.shape[0]:,} rows and y has {len(target.values):,}; give them the "
            "same rows."
        )
    return features, target


def score_features(
    features: Any,
    target: Encoded,
    scoring: Scoring,
    n_jobs: int | None,
    chosen: np.ndarray | None = None,
) -> np.ndarray:
    """An array of (measures, features), with each feature as x and the target as y.

    A feature that is unusable, or not `chosen`, scores 0.
    """
    threads, (rows, count) = _threads(n_jobs), features.shape
    chosen = np.arange(count) if chosen is None else chosen
    scores = np.zeros((len(scoring.measures), count))
    step = max(_CELLS_AT_ONCE // max(rows, 1), threads)
    for first in range(0, len(chosen), step):
        usable = usable_columns(features, chosen[first : first + step], scoring)
        space = CrossPairs(np.arange(len(usable)), np.array([len(usable)]))
        columns = [*usable.values(), target]
        scores[:, list(usable)] = scores_in_order(columns, space, scoring, threads)
    return scores


def _threads(n_jobs: int | None) -> int:
    if isinstance(n_jobs, Integral) and n_jobs < 0:
        return max(check_n_jobs(None) + 1 + int(n_jobs), 1)
    return 1 if n_jobs is None else check_n_jobs(n_jobs)


def _blind_spots(
    features: Any, target: Encoded, scores: np.ndarray, scoring: Scoring
) -> Iterator[str | None]:
    ranking = np.argsort(-scores, kind="stable")
    known, y = ~np.isnan(target.values), _margin("y", target)
    for index in ranking[leading(scores[ranking])]:
        [column] = usable_columns(features, np.array([index]), scoring).values()
        name = features.columns[index] if isinstance(features, pd.DataFrame) else index
        x = _margin(f"feature {str(name)!r}", column)
        n = np.count_nonzero(known & ~np.isnan(column.values))
        yield cause_in_margins(x, y, int(n), scores[index], scoring.alpha)


def _margin(name: str, column: Encoded) -> Margin:
    counts = np.unique(column.sort_keys[~np.isnan(column.values)], return_counts=True)[1]
    return Margin(name, counts, column.kind == "nominal")


def _as_features(X: Any) -> Any:
    """A DataFrame, or a sparse matrix that is quick to slice by column."""
    if hasattr(X, "tocsc"):
        return X.tocsc()
    if isinstance(X, pd.DataFrame | list | tuple):
        return pd.DataFrame(X)  # names play no part, so they may repeat
    return as_frame(X, "X")


def usable_columns(features: Any, chosen: np.ndarray, scoring: Scoring) -> dict[int, Encoded]:
    """Those of the chosen features that can be scored, by position."""
    if isinstance(features, pd.DataFrame):
        part = features.iloc[:, chosen]
    else:
        part = pd.DataFrame(features[:, chosen].toarray())
    usable = {}
    for index, (_, column) in zip(chosen.tolist(), part.items(), strict=True):
        try:
            encoded = encode(column)
            if not scoring.any_levels:
                check_levels(encoded, levels_on_grids(scoring.alpha))
        except UnusableColumn:
            continue
        usable[index] = encoded
    return usable
