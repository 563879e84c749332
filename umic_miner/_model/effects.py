"""The mean of a target if one column had a given value in every row, and the others their own.

This is standardisation, or the g-formula of Robins (1986), on a model in the target's own units.
Its standard errors come from each row's influence, so they allow for unequal noise.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._model.regression import Link, fit, influence_of, mean_of, slope_of
from umic_miner._model.terms import Feature, Predictors

_ROWS_PER_FEATURE = 15  # with this many, a column gets its whole curve, so no misfit biases it


class Adjusted(NamedTuple):
    """One entry for each value, with a 95% interval."""

    means: np.ndarray
    lows: np.ndarray
    highs: np.ndarray


def share_from_others(
    predictors: Predictors, features: Sequence[Feature], column: int, rows: np.ndarray
) -> float:
    """How much of a column the model's other columns explain, on these rows."""
    others = [one for one in features if all(owner != column for owner, _ in one)]
    basis, design = predictors.basis, predictors.design(others)
    own = basis.of(column)[: basis.response_widths[column]].astype(float)
    rows = rows & basis.present[column]
    before, after = (fit(some, own, rows, "identity").deviance for some in (design[:1], design))
    return 1 - after / before if before else 0.0


def adjusted_means(
    predictors: Predictors,
    features: Sequence[Feature],
    y: np.ndarray,
    link: Link,
    column: int,
    examples: Sequence[int],
) -> Adjusted:
    """`y` is NaN where it is missing. `examples` has a row for each value of the column."""
    rows = ~np.isnan(y)
    count = int(rows.sum())
    flexible = list(dict.fromkeys([*features, *predictors.whole_curve(column)]))
    added = len(flexible) - len(features)
    if count - len(features) >= _ROWS_PER_FEATURE * (added + 1):
        features = flexible
    unit = 1.0 if link == "logit" else float(np.abs(y[rows]).mean()) or 1.0
    model = fit(predictors.design(features), np.where(rows, y / unit, 0)[None], rows, link)
    influence = influence_of(model)

    changing = [at for at, one in enumerate(features) if any(owner == column for owner, _ in one)]
    design, means, half_widths = model.design.copy(), [], []
    for example in examples:
        held = predictors.design([features[at] for at in changing], (column, example))
        design[np.add(changing, 1)] = held[1:]
        predicted = mean_of(model.slopes[0] @ design, link)
        mean = predicted[rows].mean()
        gradient = design @ (slope_of(predicted, link) * rows) / count
        of_rows = gradient @ influence + (predicted - mean) * rows / count
        means.append(mean)
        half_width = _half_width(of_rows)
        if link == "logit":  # without events the residuals are tiny, so use the model's variance
            half_width = max(half_width, 1.96 * float(np.sqrt(gradient @ model.inverse @ gradient)))
        half_widths.append(half_width)
    return Adjusted(
        *(unit * one for one in _with_interval(np.array(means), np.array(half_widths), link))
    )


def _half_width(influence: np.ndarray) -> float:
    """Half of a 95% interval, from each row's influence.

    It uses Student's t with Satterthwaite's degrees of freedom, which are few if a few rows
    dominate. The t quantile is approximated by a series in 1 / freedom.
    """
    squares = influence**2 + 1e-100
    freedom = squares.sum() ** 2 / np.sum(squares**2)
    return float((1.96 + 2.4 / freedom + 3 / freedom**2) * np.sqrt(squares.sum()))


def _with_interval(means: np.ndarray, half_widths: np.ndarray, link: Link) -> Adjusted:
    """The interval is symmetric on the link's scale, so a rate's stays between 0 and 1."""
    if link == "identity":
        return Adjusted(means, means - half_widths, means + half_widths)
    means = np.clip(means, 1e-12, None if link == "log" else 1 - 1e-12)
    centres = np.log(means if link == "log" else means / (1 - means))
    half_width = half_widths / slope_of(means, link)
    return Adjusted(means, mean_of(centres - half_width, link), mean_of(centres + half_width, link))
