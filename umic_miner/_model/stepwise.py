"""Choosing the terms of a target's model: add the best, and drop what has become needless.

A term must explain more than the best of as many unrelated terms would, and enough to matter. A
flag is fitted by logistic regression, and all else by least squares.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from umic_miner._model.basis import critical_value
from umic_miner._model.regression import (
    Fit,
    Link,
    ScoreTest,
    fit,
    log_ratio,
    robust_chi_square,
    whitened,
)
from umic_miner._model.terms import Feature, Predictors, Term, most_paired_columns, promising_pairs

_FALSE_ENTRY = 0.02  # the chance that an unrelated column enters first, or a false interaction
_LEAST_SHARE = 0.002  # of what the fixed columns leave; a term that adds less is not worth reading
_LEAST_SHARE_OF_AN_INTERACTION = 0.004
_MOST_TERMS = 30
_MOST_ROUNDS = 6
# The bar for entry rises with the number of terms that were tried. A column counts as this many
# terms, and as ten times more if it enters as a step.
_SHAPES = 3
_STEP_CHOICES = 10
_RETRIED = 5  # after a term has entered, this many runners-up are tried again before the rest
_FEWEST_REFITTED_LEVELS, _MOST_REFITTED_ROWS = 3, 5000  # see `_logistic_chi_square`
_ROWS_PER_SLOPE = 6
_MOST_REFUSED = 8  # after this many of the best offers have failed, the rest are not tried
_PAIRS_TRIED = 10
_SHORTLIST_FLOATS = 10**6  # rows times columns; beyond that, only the most promising are tried
_FEWEST_SHORTLISTED, _MOST_SHORTLISTED = 24, 128


@dataclass(frozen=True)
class Response:
    """A target on the scale on which its terms add up."""

    values: np.ndarray  # (responses, rows), 0 where missing; a category has several responses
    link: Link
    # Whether the terms may add up only after a further change of scale. An interaction must then
    # explain more than such a change would.
    may_bend: bool = False
    indicators: np.ndarray | None = None  # of a category's levels


class _Offer(NamedTuple):
    """A term that the score test finds worth fitting."""

    surplus: float  # the chi-square beyond its critical value
    term: Term


def features_of(terms: Iterable[Term]) -> list[Feature]:
    return list(dict.fromkeys(one for term in terms for one in (*term.factors, *term.features)))


class Stepwise:
    """One selection, on some of the rows."""

    def __init__(
        self,
        predictors: Predictors,
        response: Response,
        candidates: np.ndarray,
        fixed: Sequence[Feature],
        rows: np.ndarray,
        share_of_rows: float = 1.0,
    ) -> None:
        """A fold passes its `share_of_rows`, so that a term needs the same R² as on all rows."""
        self._share_of_rows = share_of_rows
        self._predictors, self._response, self._candidates = predictors, response, candidates
        self._fixed, self._rows, self._count = list(fixed), rows, int(rows.sum())
        self.terms: list[Term] = []
        self._features: list[Feature] = self._fixed
        self.model = self._fit(predictors.design(self._fixed))
        self._deviance_at_start = self.model.deviance

    def run(self) -> list[Term]:
        for _ in range(_MOST_ROUNDS):
            before = list(self.terms)
            self._add_columns()
            self._drop_needless()
            if self.terms == before:
                self._add_interactions()
                self._drop_needless()
                if self.terms == before:
                    break
        return self.terms

    def _fit(self, design: np.ndarray, like: Fit | None = None) -> Fit:
        start = None if like is None else like.linear
        return fit(design, self._response.values, self._rows, self._response.link, start)

    def _set_terms(self, terms: list[Term]) -> None:
        self.terms = terms
        self._features = list(dict.fromkeys([*self._fixed, *features_of(terms)]))
        self.model = self._fit(self._predictors.design(self._features), self.model)

    def _has_room(self) -> bool:
        is_exact = self.model.deviance <= 1e-9 * self._deviance_at_start
        return (
            len(self.terms) < _MOST_TERMS and len(self._features) < self._count / 3 and not is_exact
        )

    def _critical(self, degrees: np.ndarray | int, term: Term) -> np.ndarray:
        """The chi-square that a term must exceed, given the number that it was chosen from."""
        # Once a column is in, the bar falls as in Benjamini and Hochberg's procedure.
        entered = len(self.terms) if term.partner is None else 0
        chance = min(_FALSE_ENTRY * (1 + entered) / term.choices, _FALSE_ENTRY)
        return self._share_of_rows * critical_value(degrees * len(self._response.values), chance)

    def _least_fall(self, term: Term) -> float:
        share = _LEAST_SHARE if term.partner is None else _LEAST_SHARE_OF_AN_INTERACTION
        return share * self._deviance_at_start

    def _add_columns(self) -> None:
        while self._has_room():
            offers = sorted(filter(None, map(self._offer_of, self._shortlist())), reverse=True)
            entered, refused = False, 0
            while offers and self._has_room() and refused < _MOST_REFUSED:
                if not self._enters(offers.pop(0).term, self.model):
                    refused += 1
                else:
                    entered = True
                    again = (self._offer_of(offer.term.column) for offer in offers[:_RETRIED])
                    offers = sorted(filter(None, again), reverse=True)
            if not entered:
                break

    def _shortlist(self) -> list[int]:
        """The candidates whose features, or gaps, go best with the residuals."""
        basis, candidates = self._predictors.basis, self._candidates
        count = np.clip(_SHORTLIST_FLOATS // basis.rows, _FEWEST_SHORTLISTED, _MOST_SHORTLISTED)
        if len(candidates) > count:
            residuals = whitened(self.model.residuals)
            scores = basis.scores_against(residuals)[candidates]
            for place in np.flatnonzero(basis.known[candidates] < basis.rows):
                gaps = ~basis.present[candidates[place]]
                variance = max(gaps.mean() * (1 - gaps.mean()), 1e-9)
                scores[place] += np.sum(residuals[:, gaps].sum(axis=1) ** 2) / variance
            candidates = candidates[np.argsort(-scores, kind="stable")[:count]]
        return candidates.tolist()

    def _offer_of(self, column: int) -> _Offer | None:
        """The column's most promising term, by the score test, if any has a chance to enter."""
        pool = self._predictors.pool(column)
        test = ScoreTest(self.model, pool.values, self._response.link, self._count)
        choices = _SHAPES * len(self._candidates)
        # Each level of a target needs its own slopes, so few rows allow only the simplest shape.
        affordable = self._count // (_ROWS_PER_SLOPE * len(self._response.values))
        widest = max(affordable, len(pool.shapes[0]))
        sets = [(shape + pool.gap, choices) for shape in pool.shapes if len(shape) <= widest]
        if pool.gap:
            sets.append((pool.gap, choices))
        if pool.steps:
            sets.append(([test.best_of(pool.steps), *pool.gap], choices * _STEP_CHOICES))
        offers = []
        for subset, among in sets:
            term = Term(column, None, tuple(((column, index),) for index in subset), among)
            offers.append(self._offer(term, test, subset))
        return max(filter(None, offers), default=None)

    def _offer(self, term: Term, test: ScoreTest, subset: list[int]) -> _Offer | None:
        chi_square, degrees, fall = test.of(subset)
        surplus = chi_square - float(self._critical(degrees, term))
        # A logistic model's score test is only a guide to its likelihood ratio.
        slack = 0.3 if self._response.link == "logit" else 0.0
        if (
            not degrees
            or surplus < -slack * chi_square
            or fall < (1 - slack) * self._least_fall(term)
        ):
            return None
        return _Offer(surplus, term)

    def _enters(self, term: Term, base: Fit) -> bool:
        """Add the term if a model with it fits clearly better than `base`."""
        new = [feature for feature in term.features if feature not in self._features]
        added = self._predictors.design(new)[1:]
        test = ScoreTest(base, added, self._response.link, self._count)
        chi_square, degrees, _ = test.of(list(range(len(new))))
        larger = self._fit(np.vstack([base.design, added]), base)
        fall = base.deviance - larger.deviance
        if self._response.link == "logit":
            chi_square = fall
        elif len(self._response.values) == 1:
            tested = np.arange(len(base.design), len(larger.design))
            chi_square = min(chi_square, robust_chi_square(larger, tested))
        elif term.partner is not None or self._count <= _MOST_REFITTED_ROWS:
            chi_square = min(chi_square, self._logistic_chi_square(base, larger))
        if (
            not degrees
            or chi_square < self._critical(degrees, term)
            or fall < self._least_fall(term)
        ):
            return False
        self._set_terms([*self.terms, term])
        return True

    def _logistic_chi_square(self, base: Fit, larger: Fit) -> float:
        """The gain of the larger model by logistic regression, of each level against the rest.

        Least squares on a category's levels mistakes saturation and rare levels for effects. Only
        the levels that gain most are fitted again.
        """
        assert self._response.indicators is not None
        gains = self._response.indicators @ (larger.linear - base.linear).T
        levels = np.argsort(-np.sum(gains**2, axis=1), kind="stable")
        levels = levels[: max(_MOST_REFITTED_ROWS // self._count, _FEWEST_REFITTED_LEVELS)]
        rows = np.flatnonzero(self._rows)[:_MOST_REFITTED_ROWS]
        every, total = np.ones(len(rows), bool), 0.0
        for level in self._response.indicators[levels][:, None, rows]:
            without = fit(base.design[:, rows], level, every, "logit")
            start = without.linear
            total += without.deviance
            total -= fit(larger.design[:, rows], level, every, "logit", start).deviance
        return total

    def _add_interactions(self) -> None:
        if len(self._candidates) + len(self._fixed) < 2 or not self._has_room():
            return
        bends = self._bends()
        trials = [self._interaction_of(pair, bends) for pair in self._pairs_to_try()]
        for offer, _ in sorted(filter(None, trials), key=lambda trial: trial[0], reverse=True):
            assert offer.term.partner is not None
            again = self._interaction_of((offer.term.column, offer.term.partner), bends)
            if again is not None and self._has_room():
                base = self._fit(np.vstack([self.model.design, again[1]]), self.model)
                self._enters(again[0].term, base)

    def _bends(self) -> np.ndarray:
        """Squares and cubes of the additive fit, as in Tukey's (1949) test of non-additivity."""
        is_alone = [True, *(len(feature) == 1 for feature in self._features)]
        if not self._response.may_bend or len(is_alone) == 1:
            return self.model.design[:0]
        additive = self.model.slopes[:, is_alone] @ self.model.design[is_alone]
        leading = whitened(additive - additive.mean(axis=1, keepdims=True))[-3:]
        leading *= np.sqrt(leading.shape[1])
        powers = (itertools.combinations_with_replacement(leading, power) for power in (2, 3))
        return np.array([np.prod(factors, axis=0) for factors in itertools.chain(*powers)])

    def _pairs_to_try(self) -> list[tuple[int, int]]:
        basis, columns = self._predictors.basis, self._candidates
        residuals = whitened(self.model.residuals)[-1] * np.sqrt(self._count)
        inside = np.array(sorted(self._columns_inside()), np.int64)
        fixed = {column for [(column, _)] in self._fixed}
        columns = np.union1d(columns, inside)
        if len(columns) > (most := most_paired_columns(basis.rows)):
            # A column that interacts changes the spread of the residuals, if not their mean.
            spread = np.where(
                self._rows, np.abs(residuals) - np.abs(residuals[self._rows]).mean(), 0
            )
            scores = basis.scores_against(whitened(np.array([residuals, spread])))
            scores[inside] = np.inf
            columns = np.sort(columns[np.argsort(-scores[columns], kind="stable")[:most]])
        pairs = promising_pairs(basis, columns, residuals, _PAIRS_TRIED)
        if len(inside) > 1:
            pairs += promising_pairs(basis, inside, residuals, _PAIRS_TRIED)
        return [pair for pair in dict.fromkeys(pairs) if not fixed.issuperset(pair)]

    def _columns_inside(self) -> set[int]:
        return {column for feature in self._features for column, _ in feature}

    def _interaction_of(
        self, pair: tuple[int, int], bends: np.ndarray
    ) -> tuple[_Offer, np.ndarray] | None:
        """The pair's most promising products, and the factors and bends that they must add to."""
        inside = self._columns_inside()
        # Most interactions are between columns that matter anyway, so those have a lower bar.
        among = [len(inside) if column in inside else len(self._candidates) for column in pair]
        terms = [
            Term(*pair, tuple(products), _SHAPES * among[0] * among[1])
            for products in self._predictors.interactions(pair, self._features)
        ]
        features = [one for one in features_of(terms) if one not in self._features]
        added = np.vstack([self._predictors.design(features)[1:], bends])
        test = ScoreTest(self.model, added, self._response.link, self._count)
        own = [place for place, one in enumerate(features) if len(one) == 1]
        own += range(len(features), len(added))
        test.allow_for(own)
        offers = [
            self._offer(
                term, test, [features.index(one) for one in term.features if one in features]
            )
            for term in terms
        ]
        if (best := max(filter(None, offers), default=None)) is None:
            return None
        return best, added[own]

    def _drop_needless(self) -> None:
        while self.terms:
            surplus, weakest = min((self._surplus_of(term), term) for term in self.terms)
            if surplus >= 0:
                break
            self._set_terms([term for term in self.terms if term is not weakest])

    def _surplus_of(self, term: Term) -> float:
        """By how much the model would worsen without a term, beyond what it takes to stay."""
        others = [other for other in self.terms if other is not term]
        interacting = {end for other in others if other.partner is not None for end in other[:2]}
        if term.partner is None and term.column in interacting:
            return 0.0  # it stays, or its interaction would get the credit for it
        needed = {*self._fixed, *features_of(others)}
        own = [1 + self._features.index(one) for one in term.features if one not in needed]
        if not own:
            return -np.inf
        # The bar to stay is half of that to enter, so that no term keeps going in and out.
        bar, least_fall = float(self._critical(len(own), term)) / 2, self._least_fall(term) / 2
        slopes = self.model.slopes[:, own]
        lost = slopes @ np.linalg.solve(self.model.inverse[np.ix_(own, own)], slopes.T)
        fall = chi_square = float(np.trace(lost))
        if self._response.link != "logit":
            left = self.model.residuals @ self.model.residuals.T
            chi_square = (self._count - len(self._features)) * log_ratio(left + lost, left)
        elif fall < max(bar, least_fall):  # Wald's test fails where a term splits the rows cleanly
            smaller = self._fit(np.delete(self.model.design, own, axis=0), self.model)
            fall = chi_square = smaller.deviance - self.model.deviance
        return min(chi_square / bar, fall / least_fall) - 1
