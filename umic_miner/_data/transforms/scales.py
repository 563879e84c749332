"""The scale on which a column is fitted: its values, their logarithms, or its normal scores."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from umic_miner._data.transforms.ranks import normal_scores
from umic_miner._data.transforms.regression import SeriesFit
from umic_miner._data.transforms.spread import typical_size

_HEAVY_TIES = 0.1  # the share of rows that one value holds
_HEAVY_TAILS = 2.2  # root mean square over median size; 1.48 for normal residuals
_CLEARLY_BETTER = 0.95
_LEAST_RANK_ERROR = 2
EXACT = 2e-6  # what is left of a column that is predicted exactly, against its own spread


class Rescaled(NamedTuple):
    """A column without gaps, after a change of scale that keeps its order."""

    values: np.ndarray  # ties kept, to predict from
    spread_out: np.ndarray  # ties spread over an interval at random, to be predicted
    heavy_ties: bool = False


def best_scale(
    values: np.ndarray, fit_on: Callable[[Rescaled], SeriesFit], rng: np.random.Generator
) -> tuple[Rescaled, SeriesFit]:
    """The scale whose fit predicts the column's ranks best. A near tie goes to the raw values."""
    distinct, codes, counts = np.unique(values, return_inverse=True, return_counts=True)

    def normal(heavy_ties: bool) -> Rescaled:
        scores = normal_scores(values, rng)
        return Rescaled((np.bincount(codes, scores) / counts)[codes], scores, heavy_ties)

    if counts.max() > max(_HEAVY_TIES * len(values), 2):
        scale = normal(heavy_ties=True)
        return scale, fit_on(scale)

    # Rounded values are spread over their step. Otherwise the residuals of equal values would be
    # ordered by the prediction alone, which columns share.
    unit = np.abs(distinct).max()
    step = np.median(np.diff(distinct / unit)) if counts.max() > 1 else 0.0
    if len(distinct) > 0.9 * len(values):
        step = min(step, np.diff(distinct / unit).min())
    plain = Rescaled(values / unit, values / unit + step * (rng.random(len(values)) - 0.5))
    tried = [(plain, fit_on(plain))]
    if tried[0][1].size and distinct[0] / unit > step and distinct[-1] > 3 * distinct[0]:
        logarithms = Rescaled(np.log(plain.values), np.log(plain.spread_out))
        tried.append((logarithms, fit_on(logarithms)))
    sizes = np.abs(plain.spread_out - tried[0][1].values)
    if np.sqrt(np.nanmean(sizes**2)) > _HEAVY_TAILS * typical_size(sizes):
        scale = normal(heavy_ties=False)
        ranked = scale, fit_on(scale)
        # The ranks of a series that nearly always rises only count time, and lose its innovations.
        if _rank_error(*ranked) > _LEAST_RANK_ERROR:
            tried.append(ranked)
    if len(tried) == 1:
        return tried[0]
    errors = np.array([_rank_error(*one) for one in tried])
    errors[0] *= _CLEARLY_BETTER
    return tried[errors.argmin()]


def is_exact(residuals: np.ndarray, values: np.ndarray) -> bool:
    """Whether a fit has left nothing of the values but rounding errors."""
    return bool(np.nanstd(residuals) <= EXACT * np.nanstd(values))


def _rank_error(scale: Rescaled, fit: SeriesFit) -> float:
    known = ~np.isnan(fit.values)
    ordered = np.sort(scale.spread_out)
    ranks = np.arange(len(ordered))
    misses = np.interp(fit.values[known], ordered, ranks)
    misses -= np.interp(scale.spread_out[known], ordered, ranks)
    return float(np.abs(misses).mean() * (1 + fit.size / len(misses)))
