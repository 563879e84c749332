"""The terms that a target's model may have, and the search for pairs of columns that interact.

Besides a number's features in the basis, a term may use its value, the square of that, and steps.
So a sum or a product of values is fitted exactly, and so is a threshold.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._model.basis import Basis

_STEPS = np.array([2, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 85, 90, 95, 98]) / 100
_FEWEST_ROWS_BEYOND_A_STEP = 15  # among many columns, some step fits a handful of rows by chance
_CACHED_FLOATS = 2**25
_PRODUCTS_IN_A_SEARCH = 4e9  # multiplications, about a fifth of a second
_SEARCHED_FEATURES = 3  # of each column

# A feature is a product of one or two factors. Each is a column, and an index into its `Pool`.
Feature = tuple[tuple[int, int], ...]


class Term(NamedTuple):
    """Features that enter a model together."""

    column: int
    partner: int | None  # the other column of an interaction
    features: tuple[Feature, ...]  # an interaction's are its products
    choices: float  # how many terms it was chosen from

    @property
    def factors(self) -> list[Feature]:
        """An interaction's factors. They enter with it, so its products mean only interaction."""
        return [(factor,) for feature in self.features for factor in feature]


class Pool(NamedTuple):
    """The standardised features of one column, and the subsets of them that are terms."""

    values: np.ndarray  # (features, rows)
    shapes: list[list[int]]  # from the simplest to the whole curve
    steps: list[int]
    gap: list[int]  # the feature that marks the gaps, if there are any
    factors: list[list[int]]  # the sets that an interaction may multiply, from the fewest


class Predictors:
    """The features of the columns that may explain a target."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.pool = functools.lru_cache(max(_CACHED_FLOATS // (26 * basis.rows), 8))(self._pool)

    def design(
        self, features: Sequence[Feature], held: tuple[int, int] | None = None
    ) -> np.ndarray:
        """The constant and these features.

        `held` is a column and a row. That column then has that row's value in every row.
        """
        design = np.ones((1 + len(features), self.basis.rows))
        for product, feature in zip(design[1:], features, strict=True):
            for column, index in feature:
                factor = self.pool(column).values[index]
                product *= factor[held[1]] if held is not None and held[0] == column else factor
        return design

    def whole_curve(self, column: int) -> list[Feature]:
        pool = self.pool(column)
        return [((column, index),) for index in pool.shapes[-1] + pool.gap]

    def _pool(self, column: int) -> Pool:
        basis = self.basis
        own, known = basis.of(column).astype(float), basis.present[column]
        whole, features, steps = list(range(len(own))), [own], []
        if basis.nominal[column]:
            shapes, factors = [whole], [whole[:2], whole[:2], whole[:2], whole[:4]]
        elif len(own) == 1:
            shapes, factors = [whole], [whole] * 4
        else:
            values = basis.values[column]
            value = _standardised(_without_outliers(values[known]))
            features.append(_on_rows([value, _standardised(value**2)], known))
            at_value, at_square = len(own), len(own) + 1
            curve = whole if basis.discrete[column] else [at_value, at_square, *whole]
            shapes = [[at_value], [0], [at_value, at_square], whole[:3], curve]
            factors = [[at_value], [0], [at_value, at_square], whole[:4]]
            above = [values[known] > cut for cut in _cuts(values[known])]
            features.append(_on_rows(list(map(_standardised, above)), known))
            steps = list(range(at_square + 1, at_square + 1 + len(above)))
        gap = []
        if not known.all():
            gap = [sum(map(len, features))]
            features.append(_standardised(~known)[None])
        return Pool(np.vstack(features), shapes, steps, gap, factors)

    def interactions(self, pair: Sequence[int], used: Iterable[Feature]) -> Iterator[list[Feature]]:
        """The sets of products to try for two columns, of whose features some are `used`."""
        alone = [feature[0] for feature in used if len(feature) == 1]
        sides = []
        for column in pair:
            factors = self.pool(column).factors
            in_use = [index for owner, index in alone if owner == column]
            sides.append([*factors, in_use if 0 < len(in_use) <= 3 else factors[0]])
        for first, second in dict.fromkeys(zip(*(map(tuple, side) for side in sides), strict=True)):
            yield [((pair[0], i), (pair[1], j)) for i, j in itertools.product(first, second)]


def _standardised(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean()
    return centred / (centred.std() or 1)


def _on_rows(features: Sequence[np.ndarray], known: np.ndarray) -> np.ndarray:
    padded = np.zeros((len(features), len(known)))
    if features:
        padded[:, known] = features
    return padded


def _without_outliers(values: np.ndarray) -> np.ndarray:
    """Scaled to about 1, and clipped far outside the bulk, where one row would set the slope."""
    values = values / np.abs(values).max()
    low, high = np.quantile(values, [0.01, 0.99])
    if low == high:
        return values
    return np.clip(values, 1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low)


def _cuts(values: np.ndarray) -> np.ndarray:
    ordered = np.sort(values)
    cuts = np.unique(ordered[(_STEPS * len(values)).astype(int)])
    below = np.searchsorted(ordered, cuts, side="right")
    return cuts[np.minimum(below, len(values) - below) >= _FEWEST_ROWS_BEYOND_A_STEP]


def most_paired_columns(rows: int) -> int:
    """Among how many columns every pair is searched for an interaction."""
    return int((_PRODUCTS_IN_A_SEARCH / rows) ** 0.5)


def promising_pairs(
    basis: Basis, columns: np.ndarray, residuals: np.ndarray, count: int
) -> list[tuple[int, int]]:
    """The pairs of `columns` with a product of features that goes best with the residuals.

    All pairs are tried at once, as F diag(residuals) F'. A second such product gives its variance.
    """
    width = min(max(most_paired_columns(basis.rows) // len(columns), 1), _SEARCHED_FEATURES)
    places = basis.places(columns, np.minimum(basis.widths[columns], width))
    features = basis.features[places.ravel()]
    weighted = features * residuals.astype(np.float32)
    sums = weighted @ features.T
    # Half of the variance is pooled, since a few rows estimate it badly.
    squares = features**2 * (residuals**2 + np.mean(residuals**2)).astype(np.float32)
    chi_squares = 2 * sums**2 / (squares @ (features**2).T + 1e-12)
    blocks = chi_squares.reshape(len(columns), places.shape[1], len(columns), places.shape[1])
    scores = np.triu(np.maximum(blocks - 2, 0).sum(axis=(1, 3)), 1).ravel()
    best = np.argpartition(-scores, min(count, len(scores) - 1))[:count]
    firsts, seconds = np.divmod(np.sort(best[scores[best] > 0]), len(columns))
    return list(zip(columns[firsts].tolist(), columns[seconds].tolist(), strict=True))
