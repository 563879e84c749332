"""What knowing some columns saves in describing another, after paying for them, in nats.

There are two descriptions, and a column takes the shorter one. `Additive` is a sum of one line or
curve for each term. `Tabular` gives each combination of the terms' levels its own shares of the
column's levels. Each finds its best terms by growing and then shrinking a set of them.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._model.basis import Basis

RIDGE = 5e-5  # of a feature's variance: far above float32's rounding, so copies can be solved for

_COST_OF_A_FEATURE = 0.75  # times log(rows). With BIC's 0.5, a curve's misfit passes for a link
_COST_OF_A_TABLE_TERM = 2.0  # nats, besides the cost of choosing it
_CONCENTRATIONS = (0.03, 0.2, 1.0)  # of the Dirichlet prior, from nearly fixed shares to any
_MOST_CELLS_PER_ROW = 8  # a finer table cannot pay for itself, and is slow to count
_MOST_TERMS = 8

# Each term is a place among the candidates, and how many of that column's features it uses.
Terms = tuple[tuple[int, int], ...]


class _Step(NamedTuple):
    saving: float
    growths: list[tuple[int, int]]  # the terms that would save more, best first


class _Description:
    """One way to describe one column. Sets of candidates are bit masks of their places."""

    def __init__(self) -> None:
        self._steps: dict[Terms, _Step] = {}
        self._shrunk: dict[Terms, tuple[float, Terms]] = {}

    def best(self, allowed: int) -> tuple[float, Terms]:
        """The saving of the best terms that growing and shrinking finds among those allowed."""
        terms: Terms = ()
        while len(terms) < _MOST_TERMS:
            growths = self._step(terms).growths
            term = next((term for term in growths if allowed >> term[0] & 1), None)
            if term is None:
                break
            terms = tuple(sorted([term, *(other for other in terms if other[0] != term[0])]))
        return self._shrink(terms)

    def _shrink(self, terms: Terms) -> tuple[float, Terms]:
        if terms not in self._shrunk:
            best = self._step(terms).saving, terms
            if len(terms) > 1:
                saving, smaller = max(self._without_each(terms))
                if saving > best[0]:
                    best = self._shrink(smaller)
            self._shrunk[terms] = best
        return self._shrunk[terms]

    def _without_each(self, terms: Terms) -> list[tuple[float, Terms]]:
        smaller = [terms[:index] + terms[index + 1 :] for index in range(len(terms))]
        return list(zip(self._savings_without(terms, smaller), smaller, strict=True))

    def _step(self, terms: Terms) -> _Step:
        if terms not in self._steps:
            saving, grown, widths = self._evaluate(terms)
            places = np.argsort(-grown, kind="stable")[: np.count_nonzero(grown > saving + 1e-6)]
            growths = list(zip(places.tolist(), widths[places].tolist(), strict=True))
            self._steps[terms] = _Step(saving, growths)
        return self._steps[terms]

    def _evaluate(self, terms: Terms) -> tuple[float, np.ndarray, np.ndarray]:
        """The terms' saving; and for each candidate, the saving with it, and its best width."""
        raise NotImplementedError

    def _savings_without(self, terms: Terms, smaller: list[Terms]) -> list[float]:
        """The saving of each of `smaller`, which lack the first of `terms`, the second, ..."""
        raise NotImplementedError


class Additive(_Description):
    """Least squares on the candidates' features, from their Gram matrix.

    For a number the saving is -n/2 log(1 - R²). For a column of few values R² is first scaled as
    by Nagelkerke (1991), so that the saving cannot exceed the column's entropy.
    """

    def __init__(self, basis: Basis, y: int, candidates: np.ndarray, fixed: Sequence[int]) -> None:
        super().__init__()
        self._widths = widths = basis.widths[candidates]
        self._responses = responses = int(basis.response_widths[y])
        self._rows = rows = int(basis.known[y])
        self._ceiling = -math.expm1(-2 * basis.entropy[y] / responses)
        self._starts = (np.cumsum(widths) - widths).tolist()

        # The candidates' features, one of padding, and the response's.
        places = basis.places(candidates, widths)
        is_feature = places != Basis.PADDING
        response = basis.starts[y] + np.arange(responses)
        self._places = np.concatenate([places[is_feature], [Basis.PADDING], response])
        self._gram = gram = _gram_given(basis, self._places, fixed, basis.present[y])
        self._blocks = np.full(places.shape, widths.sum())
        self._blocks[is_feature] = np.arange(widths.sum())
        self._own = gram[self._blocks[:, :, None], self._blocks[:, None, :]]
        self._own += RIDGE * np.eye(places.shape[1])
        self._total = float(np.trace(gram[-responses:, -responses:]))

        used = np.arange(1, places.shape[1] + 1)
        cost = _COST_OF_A_FEATURE * math.log(max(rows, 2)) * responses * used + math.log(len(basis))
        is_whole = used == widths[:, None]
        is_offered = np.where(basis.nominal[candidates, None], is_whole, is_feature)
        self._costs = np.where(is_offered & (used < rows / 4), cost, np.inf)

    def residuals(self, basis: Basis, terms: Terms) -> np.ndarray:
        """What the terms leave of the response's features."""
        used, responses = self._features(terms), self._responses
        slopes = np.linalg.solve(self._gram[np.ix_(used, used)], self._gram[used, -responses:])
        fitted = slopes.T @ basis.features[self._places[used]]
        return basis.features[self._places[-responses:]] - fitted

    def _features(self, terms: Terms) -> list[int]:
        return [self._starts[place] + index for place, width in terms for index in range(width)]

    def _cost(self, terms: Terms) -> float:
        return sum(self._costs[place, width - 1] for place, width in terms)

    def _saving(self, explained: np.ndarray) -> np.ndarray:
        share = np.minimum(self._ceiling * explained / self._total, 1 - RIDGE)
        return -self._rows * self._responses / 2 * np.log1p(-share)

    def _evaluate(self, terms: Terms) -> tuple[float, np.ndarray, np.ndarray]:
        used, responses = self._features(terms), self._responses
        own, across = self._own, self._gram[:, -responses:]
        explained = np.zeros(())
        if used:
            of_used = self._gram[used]
            swept = np.linalg.inv(np.linalg.cholesky(of_used[:, used])) @ of_used
            blocks = swept.T[self._blocks]
            own = own - blocks @ blocks.transpose(0, 2, 1)
            across = across - swept.T @ swept[:, -responses:]
            explained = np.sum(swept[:, -responses:] ** 2)
        # Each row of the solution is what one more of a candidate's features adds.
        added = np.linalg.solve(np.linalg.cholesky(own), across[self._blocks])
        cost = self._cost(terms)
        grown = self._saving(explained + (added**2).sum(axis=2).cumsum(axis=1)) - self._costs - cost
        for place, width in terms:  # a term may grow wider, and then pays only the difference
            grown[place, :width] = -np.inf
            grown[place] += self._costs[place, width - 1]
        return float(self._saving(explained)) - cost, grown.max(axis=1), grown.argmax(axis=1) + 1

    def _savings_without(self, terms: Terms, smaller: list[Terms]) -> list[float]:
        used = self._features(terms)
        gram = self._gram[used]
        # One system for each term, in which the identity matrix replaces that term's features.
        owners = np.repeat(np.arange(len(terms)), [width for _, width in terms])
        kept = owners != np.arange(len(terms))[:, None]
        systems = np.where(kept[:, :, None] & kept[:, None, :], gram[:, used], np.eye(len(used)))
        across = kept[:, :, None] * gram[:, -self._responses :]
        explained = (np.linalg.solve(systems, across) * across).sum(axis=(1, 2))
        return (self._saving(explained) - [self._cost(one) for one in smaller]).tolist()


def _gram_given(
    basis: Basis, places: np.ndarray, fixed: Sequence[int], rows: np.ndarray
) -> np.ndarray:
    """The covariances of some features on these rows, once the fixed columns are known."""
    lead = np.vstack([basis.features[[Basis.CONSTANT]], *map(basis.of, fixed)])
    features = np.vstack([lead, basis.features[places]])
    if not rows.all():
        features = features[:, rows]
    features = features.astype(float)
    gram = (features @ features.T) / max(features.shape[1], 1)
    gram[np.diag_indices_from(gram)] += RIDGE * (1 + np.diag(gram))
    count = len(lead)
    swept = np.linalg.solve(np.linalg.cholesky(gram[:count, :count]), gram[:count, count:])
    return gram[count:, count:] - swept.T @ swept


class Tabular(_Description):
    """A Dirichlet-multinomial in each cell of the terms' table (Cooper and Herskovits 1992)."""

    def __init__(self, basis: Basis, y: int, candidates: np.ndarray, fixed: Sequence[int]) -> None:
        super().__init__()
        self._basis, self._candidates, self._fixed = basis, candidates, list(fixed)
        self._known = slice(None) if basis.present[y].all() else np.flatnonzero(basis.present[y])
        self._y = basis.codes[y, self._known].astype(np.int64)
        self._levels = int(self._y.max(initial=0)) + 1
        self._cost = _COST_OF_A_TABLE_TERM + math.log(len(basis))
        self._savings: dict[Terms, float] = {}
        self._baseline = 0.0  # the next line measures from it
        self._baseline = self._saving(())

    def _cells(self, terms: Terms) -> np.ndarray:
        columns = [*self._fixed, *(self._candidates[place] for place, _ in terms)]
        return self._basis.cells(columns, self._known)

    def _saving_of(self, counts: np.ndarray, terms: int) -> float:
        """`counts` has one cell after another, each with an entry for each level."""
        counts = counts.reshape(-1, self._levels)
        of_levels, of_cells = _rising_factorials(self._levels, self._basis.rows)
        fits = of_levels[counts[counts > 0]].sum(axis=0) - of_cells[counts.sum(axis=1)].sum(axis=0)
        return float(fits.max()) - self._baseline - terms * self._cost

    def _saving(self, terms: Terms) -> float:
        if not terms or terms not in self._savings:
            cells = self._cells(terms)
            size = (cells.max(initial=0) + 1) * self._levels
            counts = np.bincount(cells * self._levels + self._y, minlength=size)
            self._savings[terms] = self._saving_of(counts, len(terms))
        return self._savings[terms]

    def _evaluate(self, terms: Terms) -> tuple[float, np.ndarray, np.ndarray]:
        cells, taken = self._cells(terms), dict(terms)
        keys, size = cells * self._levels + self._y, (cells.max(initial=0) + 1) * self._levels
        grown = np.full(len(self._candidates), -np.inf)
        for place, column in enumerate(self._candidates.tolist()):
            entries = size * self._basis.levels[column]
            if place in taken or entries > _MOST_CELLS_PER_ROW * len(keys):
                continue
            larger = tuple(sorted([*terms, (place, 1)]))
            if larger not in self._savings:
                codes = self._basis.codes[column, self._known]
                counts = np.bincount(keys + size * codes.astype(np.int64), minlength=entries)
                self._savings[larger] = self._saving_of(counts, len(larger))
            grown[place] = self._savings[larger]
        return self._saving(terms), grown, np.ones(len(grown), np.int64)

    def _savings_without(self, terms: Terms, smaller: list[Terms]) -> list[float]:
        return [self._saving(one) for one in smaller]


@functools.lru_cache(maxsize=32)
def _rising_factorials(levels: int, most: int) -> tuple[np.ndarray, np.ndarray]:
    """log(a (a+1) ... (a+count-1)) for each count and concentration: of a level, and of a cell."""
    steps, concentrations = np.arange(most)[:, None], np.array(_CONCENTRATIONS)
    of_levels, of_cells = (
        np.vstack([0 * start, np.log(start + steps).cumsum(axis=0)])
        for start in (concentrations, levels * concentrations)
    )
    return of_levels, of_cells


class Choice(NamedTuple):
    """The best description of a column."""

    saving: float
    columns: tuple[int, ...]
    is_tabular: bool
    curved: tuple[int, ...] = ()  # those of the columns that enter as more than a line


class Savings:
    """The best terms for one column, from any subset of its candidates."""

    def __init__(self, basis: Basis, y: int, candidates: np.ndarray, fixed: Sequence[int]) -> None:
        self.candidates: list[int] = candidates.tolist()
        self._descriptions: list[_Description] = []
        self._choices: dict[int, Choice] = {0: Choice(0.0, (), False)}
        if len(candidates):
            self._descriptions.append(Additive(basis, y, candidates, fixed))
            if basis.discrete[y]:
                self._descriptions.append(Tabular(basis, y, candidates, fixed))

    def best(self, allowed: int) -> Choice:
        """`allowed` has a bit for each place among the candidates."""
        if allowed not in self._choices:
            choices = []
            for description in self._descriptions:
                saving, terms = description.best(allowed)
                columns = tuple(self.candidates[place] for place, _ in terms)
                is_tabular = isinstance(description, Tabular)
                curved = (
                    self.candidates[place] for place, width in terms if width > 1 or is_tabular
                )
                choices.append(Choice(saving, columns, is_tabular, tuple(curved)))
            self._choices[allowed] = max(choices)
        return self._choices[allowed]
