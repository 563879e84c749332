"""What explains a target: its scale, its terms in order, and how much they explain of new rows."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from umic_miner._model.basis import Basis
from umic_miner._model.regression import fit, mean_of
from umic_miner._model.stepwise import Response, Stepwise, features_of
from umic_miner._model.terms import Feature, Predictors, Term

TargetScale = Literal["raw", "log", "ranks", "flag", "levels"]

FOLDS = 5
SELECTIONS = FOLDS + 1

_BEND_PENALTY = 5  # times the share that powers of the additive fit add, when a scale is chosen
_STOPS = (12, 8, 5, 3, 2, 1)  # the numbers of terms at which a model may be cut short
_LEAST_HARM = 0.01  # the held-out share that cutting it short must gain
_LEAST_RATIO = 1.5  # over a narrower range, a product cannot be told from a sum
# On a tie, the target's own units are the easiest to read, and its ranks the hardest.
_HANDICAPS = {"raw": 0.0, "log": 0.005, "ranks": 0.02}


class Entry(NamedTuple):
    """A column or an interaction, with its held-out shares."""

    column: int
    partner: int | None
    alone: float
    together: float  # with the entries before it


@dataclass(frozen=True)
class TargetModel:
    target: int
    scale: TargetScale
    entries: list[Entry]
    features: list[Feature]  # with those of the fixed columns


def explain_target(
    predictors: Predictors,
    target: int,
    candidates: np.ndarray,
    fixed: Sequence[int],
    folds: np.ndarray,
    *,
    has_units: bool,
    advance: Callable[[int], object],
) -> TargetModel:
    """Select terms on all rows. Then select again without each fold, for the held-out share.

    Shares are of what the `fixed` columns leave. Without `has_units`, only ranks are used.
    """
    basis, rows = predictors.basis, predictors.basis.present[target]
    always = [feature for column in fixed for feature in predictors.whole_curve(column)]

    def select(response: Response, among: np.ndarray) -> list[Term]:
        share = among.sum() / max(rows.sum(), 1)
        return Stepwise(predictors, response, candidates, always, among, share).run()

    responses = _responses(basis, target, has_units)
    scale = next(iter(responses))
    terms = select(responses[scale], rows)
    if terms and len(responses) > 1:
        first = scale
        scale = min(
            responses, key=lambda one: _misfit(predictors, responses, one, always, terms, rows)
        )
        terms = terms if scale == first else select(responses[scale], rows)
    advance(1)
    if not terms:
        advance(FOLDS)
        return TargetModel(target, scale, [], always)

    held_out = _HeldOut(predictors, responses[scale], always, rows, folds)
    of_folds = []
    for fold in range(FOLDS):
        of_folds.append(select(responses[scale], rows & (folds != fold)))
        advance(1)
    total, kept = held_out.share(of_folds), len(terms)
    # On few rows and many columns, the later terms can do harm. The folds tell when to stop.
    for count in (count for count in _STOPS if count < len(terms)):
        early = held_out.share([own[:count] for own in of_folds])
        if early > total + _LEAST_HARM:
            total, kept = early, count
    terms = terms[:kept]
    if total <= 0:
        return TargetModel(target, scale, [], always)
    entries = _entries(held_out, terms, total)
    entered = {entry[:2] for entry in entries}
    features = features_of(term for term in terms if term[:2] in entered)
    return TargetModel(target, scale, entries, list(dict.fromkeys([*always, *features])))


def _responses(basis: Basis, target: int, has_units: bool) -> dict[TargetScale, Response]:
    """The target on each scale that it may have. The first is the safest to start from."""
    own, known = basis.of(target).astype(float), basis.present[target]
    if basis.nominal[target]:
        weights = basis.weights[basis.starts[target] :][: len(own)]
        indicators = 1.0 * (basis.codes[target] == np.arange(len(own) + 1)[:, None])
        return {"levels": Response(own * np.sqrt(weights)[:, None], "identity", True, indicators)}
    values = basis.values[target][known]
    if len(np.unique(values)) == 2:
        return {"flag": Response(1.0 * (own > 0), "logit")}
    responses: dict[TargetScale, Response] = {"ranks": Response(own[:1], "identity", may_bend=True)}
    scaled: dict[TargetScale, np.ndarray] = {"raw": values / np.abs(values).max()}
    low, high = np.quantile(values, [0.05, 0.95])
    if values.min() > 0 and high > _LEAST_RATIO * low and not basis.discrete[target]:
        scaled["log"] = np.log(values)
    # With a floor, a ceiling or few values, terms do not add up exactly on any scale.
    is_coarse = np.unique(values, return_counts=True)[1].max() > 0.05 * len(values) + 2
    if not has_units:
        return responses
    for scale, values in scaled.items():
        standardised = np.zeros((1, basis.rows))
        standardised[0, known] = (values - values.mean()) / (values.std() or 1)
        responses[scale] = Response(standardised, "identity", may_bend=bool(is_coarse))
    return responses


def _misfit(
    predictors: Predictors,
    responses: dict[TargetScale, Response],
    scale: TargetScale,
    always: list[Feature],
    terms: Sequence[Term],
    rows: np.ndarray,
) -> float:
    """The share that the terms leave on a scale, plus a penalty if they do not add up there."""
    y, total = responses[scale].values, rows.sum()
    columns = dict.fromkeys(column for one in features_of(terms) for column, _ in one)
    curves = [feature for column in columns for feature in predictors.whole_curve(column)]
    alone = predictors.design(list(dict.fromkeys([*always, *curves])))
    additive = fit(alone, y, rows, "identity")
    bent = fit(np.vstack([alone, additive.linear**2, additive.linear**3]), y, rows, "identity")
    products = predictors.design([one for one in features_of(terms) if len(one) > 1])[1:]
    whole = fit(np.vstack([alone, products]), y, rows, "identity")
    bend = additive.deviance - bent.deviance
    return float(whole.deviance + _BEND_PENALTY * bend) / total + _HANDICAPS[scale]


class _HeldOut:
    """Scores each fold's rows by a model that was fitted to the others."""

    def __init__(
        self,
        predictors: Predictors,
        response: Response,
        always: list[Feature],
        rows: np.ndarray,
        folds: np.ndarray,
    ) -> None:
        self._predictors, self._response, self._always = predictors, response, always
        self._rows, self._folds = rows, folds
        self._at_start = max(self._error([[]] * FOLDS), 1e-12)

    def share(self, of_folds: Sequence[Sequence[Term]]) -> float:
        """The share explained, with these terms for each fold."""
        return 1 - self._error(of_folds) / self._at_start

    def in_order(self, groups: Sequence[list[Term]]) -> list[list[Term]]:
        """Groups of terms, in order of forward selection. Interactions follow their columns."""
        features = list(dict.fromkeys([*self._always, *features_of(itertools.chain(*groups))]))
        design = self._predictors.design(features)[:, self._rows]
        y = self._response.values[:, self._rows]
        gram, across = design @ design.T + 1e-6 * np.eye(len(design)), design @ y.T
        places = {feature: place for place, feature in enumerate(features, start=1)}
        chosen: list[list[Term]] = []

        def noise_with(group: list[Term]) -> float:
            terms = itertools.chain(group, *chosen)
            used = sorted({0, *(places[one] for one in [*self._always, *features_of(terms)])})
            explained = np.linalg.solve(gram[np.ix_(used, used)], across[used]) * across[used]
            return float(np.sum(y**2) - explained.sum()) / max(y.shape[1] - len(used), 1)

        while waiting := [group for group in groups if group not in chosen]:
            alone = {group[0].column for group in waiting if group[0].partner is None}
            ready = [
                one for one in waiting if one[0].partner is None or alone.isdisjoint(one[0][:2])
            ]
            chosen.append(min(ready, key=noise_with))
        return chosen

    def _design(self, terms: Sequence[Term]) -> np.ndarray:
        return self._predictors.design(list(dict.fromkeys([*self._always, *features_of(terms)])))

    def _error(self, of_folds: Sequence[Sequence[Term]]) -> float:
        response, error = self._response, 0.0
        for fold, terms in enumerate(of_folds):
            fitted, held = self._rows & (self._folds != fold), self._rows & (self._folds == fold)
            if not fitted.any():
                continue
            model = fit(self._design(terms), response.values, fitted, response.link)
            if response.indicators is None:
                y = response.values[0]
                predicted = mean_of(model.linear[0], response.link)
                predicted = np.clip(predicted, y[fitted].min(), y[fitted].max())
            else:
                y = response.indicators
                predicted = _chances_of_levels(model.linear, y, fitted)
            error += float(np.sum((y - predicted)[..., held] ** 2))
        return error


def _chances_of_levels(
    scores: np.ndarray, indicators: np.ndarray, fitted: np.ndarray
) -> np.ndarray:
    """Each level's chance in each row, by Fisher's discriminant on the least-squares scores.

    Unless the scores are normal, its log odds are too large. So they are scaled down, by the factor
    that fits best.
    """
    own, known = indicators[:, fitted], scores[:, fitted]
    counts = own.sum(axis=1)
    centres = own @ known.T / np.maximum(counts, 1)[:, None]
    within = known - centres.T @ own
    slopes = centres @ np.linalg.inv(within @ within.T / fitted.sum() + 1e-4 * np.eye(len(scores)))
    log_odds = slopes @ scores - np.sum(slopes * centres, axis=1)[:, None] / 2

    def chances(factor: float) -> np.ndarray:
        odds = (counts[:, None] + 1e-9) * np.exp(factor * (log_odds - log_odds.max(axis=0)))
        return odds / odds.sum(axis=0)

    return min(map(chances, (1, 0.5, 0.25)), key=lambda one: np.sum((own - one[:, fitted]) ** 2))


def _entries(held_out: _HeldOut, terms: Sequence[Term], total: float) -> list[Entry]:
    """One entry for each column and each pair, in the order of a forward selection.

    The running shares are held out for fitting, but all rows helped to choose their terms. So they
    are scaled down to end at `total`, which was held out for the selection too.
    """
    grouped: dict[tuple[int, int | None], list[Term]] = {}
    for term in terms:
        grouped.setdefault((term.column, term.partner), []).append(term)
    groups = held_out.in_order(list(grouped.values()))
    so_far: list[Term] = []
    running = []
    for own in groups:
        so_far += own
        running.append(held_out.share([so_far] * FOLDS))
    count = int(np.argmax(running)) + 1  # the last ones may add nothing in held-out rows
    groups, shares = groups[:count], np.maximum.accumulate(np.maximum(running[:count], 1e-9))
    shares *= min(total / shares[-1], 1)
    return [
        Entry(own[0].column, own[0].partner, max(held_out.share([own] * FOLDS), 0.0), together)
        for own, together in zip(groups, shares.tolist(), strict=True)
    ]
