"""Controlling: where each value stands among the rows that are alike in the controls."""

from collections.abc import Sequence

import numpy as np

from umic_miner._data.transforms.ranks import normal_scores, shares_within
from umic_miner._data.transforms.regression import sharing_a_model
from umic_miner._data.transforms.surface import Surface, centred

_ROWS_PER_LEVEL = 25  # on average; numbers with so few distinct values are taken as levels
_OWN_SURFACE_FROM = 60  # rows of a level
_MOST_INDICATORS = 12


class Controls:
    """The control columns of some rows, which have no gaps."""

    def __init__(self, columns: Sequence[np.ndarray], nominal: Sequence[bool]) -> None:
        codes = [np.unique(column, return_inverse=True)[1] for column in columns]
        self._levels = np.zeros(len(codes[0]), np.int64)
        self._numeric: list[np.ndarray] = []
        for index in sorted(range(len(codes)), key=lambda i: (not nominal[i], codes[i].max())):
            crossed = _crossed(self._levels, codes[index])
            is_coarse = (crossed.max() + 1) * _ROWS_PER_LEVEL <= len(crossed)
            if nominal[index] or is_coarse or codes[index].max() < 2:
                self._levels = crossed
            else:
                self._numeric.append(columns[index])
        self.places = self._levels  # rows that are equal in every control have the same number
        for code in codes:
            self.places = _crossed(self.places, code)
        self._surfaces = [
            (rows, Surface([column[rows] for column in self._numeric], self._levels[rows]))
            for rows in (sharing_a_model(self._levels, _OWN_SURFACE_FROM) if self._numeric else [])
        ]

    def apply(self, column: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each value's normal score among rows with like controls. NaN if there are no others."""
        known = ~np.isnan(column)
        known &= np.bincount(self._levels, known)[self._levels] > 1
        scores = np.where(known, column, np.nan)
        if not self._varies_in_a_level(scores):
            return np.full(len(column), np.nan)
        if not self._numeric:
            scores[known] = shares_within(scores[known], self._levels[known], rng)
        for rows, surface in self._surfaces:
            scores[rows] = surface.apply(scores[rows], rng)
        known = ~np.isnan(scores)
        scores[known] = normal_scores(scores[known], rng)
        return scores

    def terms(self) -> list[np.ndarray]:
        """A few (terms, rows) for each control, to add to the model that prewhitens."""
        terms = [np.array([one, one**2, one**3]) for one in map(centred, self._numeric)]
        commonest = np.argsort(-np.bincount(self._levels), kind="stable")[:-1][:_MOST_INDICATORS]
        return [*terms, (self._levels == commonest[:, None]) * 1.0] if len(commonest) else terms

    def _varies_in_a_level(self, column: np.ndarray) -> bool:
        lowest, highest = np.full((2, self.places.max() + 1), np.nan)
        np.fmin.at(lowest, self._levels, column)
        np.fmax.at(highest, self._levels, column)
        return bool((lowest < highest).any())


def _crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
