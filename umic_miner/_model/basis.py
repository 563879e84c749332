"""Each column as a few centred, orthonormal features.

A number has its normal score (the *line*), and then cosines of its rank (the *curve*). Tied values
share the mean of their features. A category has the principal components of its indicators. A gap
is 0 in every feature.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._counts import entropy, mid_ranks

_MOST_COSINES = 7  # they follow about three periods of a wave
MOST_LEVELS = 32  # of a category; the rarer ones are pooled
_FEWEST_ROWS_OF_A_LEVEL = 3
_MOST_DISCRETE_VALUES = 6  # a number with more is cut into quarters for a table of counts
_QUARTERS = 4


class _PresentValues(NamedTuple):
    """One column on the rows where it is present."""

    features: np.ndarray  # (features, rows)
    weights: np.ndarray  # see Basis
    codes: np.ndarray
    is_discrete: bool
    entropy: float


class Basis:
    """The features of some columns of equal length.

    Attributes:
        features: An array of (features, rows). The first is 0 and pads; the second is the constant.
        weights: For each feature, its share of its column's variance, where that column is the
            one to be explained. A number is its normal score alone.
        starts, widths: Where each column's features are.
        present, known: The rows in which each column has a value, and how many they are.
        codes: Each row's level, or a number's quarter. A gap has the last code.
        entropy: Of each column's values, in nats.
    """

    PADDING, CONSTANT = 0, 1

    def __init__(self, values: Sequence[np.ndarray], nominal: Sequence[bool]) -> None:
        count, self.rows = len(values), len(values[0])
        self.values = values
        self.present = np.array([~np.isnan(column) for column in values])
        self.known = np.count_nonzero(self.present, axis=1)
        self.nominal = np.array(nominal, bool)
        self.codes = np.empty((count, self.rows), np.int8)
        self.discrete, self.entropy = np.empty(count, bool), np.empty(count)
        self.starts, self.widths = np.empty(count, np.int64), np.empty(count, np.int64)
        # Room for the widest case. Pages that are never written take no memory.
        room = 2 + int(np.where(self.nominal, MOST_LEVELS, _MOST_COSINES + 1).sum())
        features, weights = np.zeros((room, self.rows), np.float32), np.zeros(room)
        features[self.CONSTANT], used = 1, 2
        for index, known in enumerate(self.present):
            column = _column_of(values[index][known], nominal[index])
            width = len(column.features)
            features[used : used + width, known] = column.features
            weights[used : used + width] = column.weights
            self.codes[index] = column.codes.max(initial=0) + 1
            self.codes[index, known] = column.codes
            self.discrete[index], self.entropy[index] = column.is_discrete, column.entropy
            self.starts[index], self.widths[index], used = used, width, used + width
        self.features, self.weights = features[:used], weights[:used]
        self.nominal &= self.widths > 1  # two levels have an order as good as any
        self.levels = self.codes.max(axis=1).astype(np.int64) + 1
        self.response_widths = np.where(self.nominal, self.widths, 1)

    def __len__(self) -> int:
        return len(self.starts)

    def of(self, column: int) -> np.ndarray:
        """The features of one column."""
        return self.features[self.starts[column] : self.starts[column] + self.widths[column]]

    def places(self, columns: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """Where the first `widths` features of each of `columns` are, padded along a new axis."""
        offsets = np.arange(widths.max(initial=0))
        wanted = offsets < widths[..., None]
        return np.where(wanted, self.starts[columns][..., None] + offsets, self.PADDING)

    def scores_against(self, residuals: np.ndarray) -> np.ndarray:
        """For each column, how far its features' chi-square with some residuals is above chance.

        `residuals` is an array of (responses, rows). Each has a sum of squares of 1.
        """
        products = self.features @ residuals.T.astype(np.float32)
        squares = (products**2).sum(axis=1)
        responses = len(residuals)
        whole = np.add.reduceat(squares, self.starts) - 2 * responses * self.widths
        return np.maximum(whole, squares[self.starts] - 2 * responses)

    def cells(self, columns: Sequence[int], rows: np.ndarray | slice) -> np.ndarray:
        """For each of these rows, a number from 0 up for its combination of the columns' codes."""
        cells = np.zeros(len(self.codes[0, rows]), np.int64)
        for column in columns:
            cells = cells * self.levels[column] + self.codes[column, rows]
            cells = (np.cumsum(np.bincount(cells) > 0) - 1)[cells]
        return cells


def _column_of(values: np.ndarray, nominal: bool) -> _PresentValues:
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(counts) < 2:  # as a column may be in a sample of the rows
        return _PresentValues(np.zeros((1, len(values))), np.ones(1), codes, True, 0.0)
    if nominal and len(counts) > 2:
        return _category(codes, counts)
    if len(counts) == len(values):
        table = _untied_features(len(values))
    else:
        table = _number_features(counts)
    is_discrete = len(counts) <= _MOST_DISCRETE_VALUES
    quarters = (mid_ranks(counts) * _QUARTERS / len(values)).astype(np.int64)
    weights = np.eye(len(table))[0]
    levels = codes if is_discrete else quarters[codes]
    return _PresentValues(table[:, codes], weights, levels, is_discrete, entropy(counts))


def _category(codes: np.ndarray, counts: np.ndarray) -> _PresentValues:
    commonest = np.argsort(-counts, kind="stable")
    own = int(np.clip(np.sum(counts >= _FEWEST_ROWS_OF_A_LEVEL), 1, MOST_LEVELS - 1))
    codes = np.minimum(commonest.argsort(), own)[codes]
    counts = np.bincount(codes)
    shares = counts / len(codes)
    variances, axes = np.linalg.eigh(np.diag(shares) - np.outer(shares, shares))
    variances, axes = variances[:0:-1], axes[:, :0:-1]  # the least is 0: the indicators sum to 1
    table = ((axes - shares @ axes) / np.sqrt(variances)).T
    return _PresentValues(
        table[:, codes], variances / variances.sum(), codes, True, entropy(counts)
    )


def _number_features(counts: np.ndarray) -> np.ndarray:
    """The features of each distinct value, from how often each occurs."""
    rows = int(counts.sum())
    # A curve is only as well known as the rows outside the commonest value allow.
    cosines = min(round((rows - counts.max()) ** (1 / 3)) - 1, _MOST_COSINES, len(counts) - 2)
    by_rank = _features_by_rank(rows)[: max(cosines, 0) + 2]
    table = np.add.reduceat(by_rank, counts.cumsum() - counts, axis=1) / counts
    roots = np.sqrt(counts / rows)
    orthonormal, triangle = np.linalg.qr((table * roots).T)
    pivots = np.diag(triangle)
    # Evenly filled levels can make a cosine a multiple of the line.
    independent = np.abs(pivots) > 1e-8
    return (orthonormal * np.sign(pivots)).T[independent][1:] / roots


@functools.lru_cache(maxsize=4)
def _untied_features(rows: int) -> np.ndarray:
    return _number_features(np.ones(rows, np.int64))


@functools.lru_cache(maxsize=4)
def _features_by_rank(rows: int) -> np.ndarray:
    """The constant, the normal score and the cosines, at each rank."""
    shares = (np.arange(rows) + 0.5) / rows
    cosines = np.cos(np.pi * np.arange(1, _MOST_COSINES + 1)[:, None] * shares)
    return np.vstack([np.ones(rows), normal_quantiles(shares), cosines])


def normal_quantiles(shares: np.ndarray | float) -> np.ndarray:
    """The standard normal quantiles, to about five digits."""
    return np.interp(shares, *_normal_table())


@functools.cache
def _normal_table() -> tuple[np.ndarray, np.ndarray]:
    scores = np.linspace(-8, 8, 4001)
    return np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in scores]), scores


def critical_value(degrees: np.ndarray | int, chance: float) -> np.ndarray:
    """The chi-square that is exceeded with this chance, after Wilson and Hilferty (1931)."""
    spread = 2 / (9 * np.maximum(degrees, 1))
    approximate = degrees * (1 - spread - normal_quantiles(chance) * np.sqrt(spread)) ** 3
    return np.where(degrees == 1, normal_quantiles(chance / 2) ** 2, approximate)
