"""Generalised linear models with canonical links, fitted by Newton's method, and their tests."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

Link = Literal["identity", "log", "logit"]

# Ridge penalties on standardised features. The logit's keeps a perfect split finite.
_PENALTIES = {"identity": 1e-6, "log": 1e-6, "logit": 0.3}
_MOST_STEPS = 25
_INDEPENDENT = 1e-7  # of a feature's variance; with less left, it is a copy of those in the model
_LARGEST_START = 8  # log odds; from further out, the first step overshoots
_SETTLED = 1e-2  # the fall in deviance that is worth another step


@dataclass(frozen=True)
class Fit:
    """A fitted model. Arrays have an entry for every row, also those that it was not fitted to."""

    design: np.ndarray  # (features, rows); the first is the constant
    slopes: np.ndarray  # (responses, features)
    linear: np.ndarray  # the prediction before the link is undone
    residuals: np.ndarray  # 0 outside the fitted rows
    weights: np.ndarray  # the slope of the mean in `linear`; 0 outside the fitted rows
    inverse: np.ndarray  # of the information matrix
    deviance: float


def mean_of(linear: np.ndarray, link: Link) -> np.ndarray:
    if link == "identity":
        return linear
    growth = np.exp(np.clip(linear, -30, 30))
    return growth if link == "log" else growth / (1 + growth)


def slope_of(mean: np.ndarray, link: Link) -> np.ndarray:
    """How fast the mean grows with the linear prediction."""
    if link == "identity":
        return np.ones_like(mean)
    return mean if link == "log" else mean * (1 - mean)


def fit(
    design: np.ndarray, y: np.ndarray, rows: np.ndarray, link: Link, start: np.ndarray | None = None
) -> Fit:
    """Fit to the rows that are true in `rows`.

    `y` is an array of (responses, rows); only the identity link takes several responses. `start`
    is the linear prediction of a similar model, which saves steps.
    """
    penalty = _PENALTIES[link] * np.diag(np.arange(len(design)) > 0) + 1e-9 * np.eye(len(design))
    if link == "identity":
        weighted = design if rows.all() else design * rows
        inverse = np.linalg.inv(weighted @ weighted.T + penalty)
        slopes = y @ weighted.T @ inverse
        linear = slopes @ design
        residuals = (y - linear) * rows
        return Fit(
            design, slopes, linear, residuals, 1.0 * rows, inverse, float(np.sum(residuals**2))
        )

    if start is None:
        average = np.clip(y[0, rows].mean(), 1e-6, None if link == "log" else 1 - 1e-6)
        start = np.full(y.shape, np.log(average if link == "log" else average / (1 - average)))
    linear, slopes, loss = np.clip(start, -_LARGEST_START, _LARGEST_START), None, np.inf
    for _ in range(_MOST_STEPS):
        mean = mean_of(linear, link)
        weights = slope_of(mean[0], link) * rows
        weighted = design * np.sqrt(weights)
        inverse = np.linalg.inv(weighted @ weighted.T + penalty)
        proposed = (weights * linear + (y - mean) * rows) @ design.T @ inverse
        for _ in range(_MOST_STEPS):  # a full step can overshoot where events are rare
            linear = proposed @ design
            deviance = _deviance(y[0, rows], linear[0, rows], link)
            new_loss = deviance + float(proposed[0] @ penalty @ proposed[0])
            if slopes is None or new_loss <= loss + _SETTLED:
                break
            proposed = (proposed + slopes) / 2
        slopes, fall, loss = proposed, loss - new_loss, new_loss
        if fall < _SETTLED * max(1, 1e-3 * abs(loss)):
            break
    assert slopes is not None
    residuals = (y - mean_of(linear, link)) * rows
    return Fit(design, slopes, linear, residuals, weights, inverse, deviance)


def _deviance(y: np.ndarray, linear: np.ndarray, link: Link) -> float:
    """The deviance, without the terms that no model changes."""
    cumulant = mean_of(linear, link) if link == "log" else np.logaddexp(0, linear)
    return float(2 * np.sum(cumulant - y * linear))


def influence_of(model: Fit) -> np.ndarray:
    """How much each row moves each slope of the first response: an array of (features, rows).

    Its Gram matrix is the HC3 variance of MacKinnon and White (1985), which allows for unequal
    noise.
    """
    weights = model.inverse @ model.design
    leverage = np.einsum("fr,fr->r", weights, model.design) * model.weights
    return weights * (model.residuals[0] / np.maximum(1 - leverage, 0.05))


def robust_chi_square(model: Fit, tested: np.ndarray) -> float:
    """Wald's statistic for some slopes of the first response, allowing for unequal noise."""
    errors = influence_of(model)[tested]
    slopes = model.slopes[0, tested]
    return float(slopes @ np.linalg.pinv(errors @ errors.T, rcond=1e-12, hermitian=True) @ slopes)


class ScoreTest:
    """Rao's score test of any subset of some further features, from one pass over the rows."""

    def __init__(self, model: Fit, features: np.ndarray, link: Link, rows: int) -> None:
        weighted = features * model.weights
        shared = weighted @ model.design.T
        gram = weighted @ features.T
        self._floor = _INDEPENDENT * max(float(model.weights.sum()), 1e-9)
        self._gram = gram - shared @ model.inverse @ shared.T
        self._across = features @ model.residuals.T
        self._left = model.residuals @ model.residuals.T
        self._link, self._free = link, rows - len(model.design)

    def best_of(self, subset: list[int]) -> int:
        """The one of these features that would explain most by itself."""
        variances = np.maximum(np.diag(self._gram)[subset], self._floor)
        return subset[int(np.argmax((self._across[subset] ** 2).sum(axis=1) / variances))]

    def allow_for(self, subset: list[int]) -> None:
        """Test further subsets as if these features were in the model."""
        axes = self._axes(subset)
        swept, across = axes @ self._gram[subset], axes @ self._across[subset]
        self._gram = self._gram - swept.T @ swept
        self._across = self._across - swept.T @ across
        self._left, self._free = self._left - across.T @ across, self._free - len(axes)

    def of(self, subset: list[int]) -> tuple[float, int, float]:
        """The chi-square, its degrees of freedom for each response, and the fall in deviance."""
        across = self._axes(subset) @ self._across[subset]
        degrees, fall = len(across), float(np.sum(across**2))
        if self._link == "logit":
            return fall, degrees, fall
        # Wilks's lambda, with Bartlett's correction.
        free = self._free - (degrees + len(self._left) + 1) / 2
        return free * log_ratio(self._left, self._left - across.T @ across), degrees, fall

    def _axes(self, subset: list[int]) -> np.ndarray:
        """The combinations of these features that are new to the model, and orthonormal."""
        variances, axes = np.linalg.eigh(self._gram[subset][:, subset])
        is_new = variances > self._floor
        return (axes[:, is_new] / np.sqrt(variances[is_new])).T


def log_ratio(larger: np.ndarray, smaller: np.ndarray) -> float:
    """The log of the ratio of the determinants of two matrices of sums of squares."""
    if len(larger) == 1:
        return float(
            np.log(max(larger[0, 0], 1e-300) / max(smaller[0, 0], 1e-9 * larger[0, 0], 1e-300))
        )
    floor = (1e-6 * np.trace(larger) + 1e-12) * np.eye(len(larger))
    return float(np.linalg.slogdet(larger + floor)[1] - np.linalg.slogdet(smaller + floor)[1])


def whitened(features: np.ndarray) -> np.ndarray:
    """Orthonormal combinations of some features, the one of most variance last."""
    variances, axes = np.linalg.eigh(features @ features.T)
    return (axes / np.sqrt(np.maximum(variances, 1e-9 * variances[-1] + 1e-30))).T @ features
