"""Residuals in units of their local spread."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._data.transforms.regression import NestedTerms, SeriesFit, regress

_FLOOR = 0.1  # added to sizes before their logarithm, as a share of the median
_LARGEST_RATIO = 6  # of a size to what is expected; an outlier counts as no more
_UNEVEN = 3  # the ratio of large to small spreads from which the mean is fitted again
_HARMLESS_SIZE = 0.04  # terms for each row
_NORMAL_MEDIAN = 0.6745  # the median size of a standard normal


class Residuals(NamedTuple):
    """What a fit leaves of a column."""

    fit: SeriesFit
    spread: np.ndarray | None  # None if it is the same in every row
    scaled: np.ndarray

    def refilled(self, rng: np.random.Generator) -> np.ndarray:
        """The scaled residuals, with fresh noise in place of what a large fit took out of them.

        Residuals from k shared terms have n - k degrees of freedom, but a test assumes n. Without
        the noise, their chance correlations would be too large for it.
        """
        known = ~np.isnan(self.scaled)
        share = self.fit.size / known.sum()
        if not _HARMLESS_SIZE < share < 1:
            return self.scaled
        terms = np.concatenate(self.fit.terms) / (1 if self.spread is None else self.spread)
        basis = np.linalg.qr(terms[:, known].T)[0]
        noise = rng.normal(size=basis.shape[1]) * typical_size(self.scaled) / _NORMAL_MEDIAN
        filled = self.scaled.copy()
        filled[known] += basis @ noise * np.sqrt((1 - _HARMLESS_SIZE / share) / (1 - share))
        return filled


def scaled_residuals(
    target: np.ndarray,
    fit: SeriesFit,
    refit: Callable[[np.ndarray], SeriesFit],
    spread_terms: Callable[[np.ndarray, SeriesFit], Sequence[NestedTerms]],
) -> Residuals:
    """What `fit` leaves, in units of its local spread. `refit(weights)` fits the mean again."""

    def left_by(fit: SeriesFit) -> Residuals:
        residuals = (target - fit.values) / typical_size(target - fit.values)
        spread = _spread(np.abs(residuals), spread_terms(residuals, fit))
        return Residuals(fit, spread, residuals if spread is None else residuals / spread)

    first = left_by(fit)
    if first.spread is None:
        return first
    ordered = np.sort(first.spread[~np.isnan(first.spread)])
    small, large = ordered[len(ordered) // 20], ordered[-1 - len(ordered) // 20]
    # Without weights, the noisy rows would spoil the fit to the quiet ones.
    weights = np.maximum(first.spread, small) ** -2.0
    return left_by(refit(weights)) if large > _UNEVEN * small else first


def typical_size(values: np.ndarray) -> float:
    """The median magnitude, or something above zero if that is zero."""
    sizes = np.abs(values[~np.isnan(values)])
    return float(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2] or sizes.mean() or 1)


def _spread(sizes: np.ndarray, term_sets: Sequence[NestedTerms]) -> np.ndarray | None:
    """The expected size of each residual: a gamma regression with a log link."""
    # A fit to the logarithms chooses the terms. Two steps of Fisher scoring then refine it.
    start = regress(np.log(sizes + _FLOOR), term_sets)
    if not start.size:
        return None
    known = ~np.isnan(sizes + start.values)
    terms = np.concatenate(start.terms)[:, known]
    basis = np.linalg.qr((terms - terms.mean(axis=1, keepdims=True)).T)[0]
    logs = np.where(known, start.values, np.nan)
    for _ in range(2):
        ratios = sizes[known] / np.exp(logs[known])
        ratios = np.minimum(ratios / typical_size(ratios), _LARGEST_RATIO)
        logs[known] += basis @ (ratios @ basis) / (ratios.mean() or 1)
    return np.exp(logs)
