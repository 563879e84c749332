"""A scan's tasks: each scores a span of pairs, and keeps the rows that may be returned."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from umic_miner._engine import tuning
from umic_miner._engine.plan import BELOW, BOUNDED, Plan
from umic_miner._engine.ranking import Rows, Tally, concatenated, frequencies, no_rows, ranked
from umic_miner._engine.spaces import BestLag, Triples
from umic_miner._engine.spans import Span
from umic_miner._kernels.umic import triples as triple_status
from umic_miner._measures import (
    AT_ONCE,
    TRIPLE_SCORE,
    Context,
    Pairs,
    Scores,
    Steps,
    mic,
    mic_bounds,
    rounded,
    rounded_up,
    score,
    sort_key,
    umic3,
)

TOO_FEW_ROWS = "fewer than min_rows shared rows"
CONSTANT = "constant on the shared rows"

_TRIPLE_REASONS = {
    triple_status.TOO_FEW_ROWS: TOO_FEW_ROWS,
    triple_status.CONSTANT: CONSTANT,
    triple_status.TOO_MANY_LEVELS: "too many levels for the grid budget",
}


@dataclass(frozen=True)
class Piece:
    """The outcome of one span."""

    span: Span
    rows: Rows
    tally: Tally
    seconds: float = 0.0  # that it took


@dataclass(frozen=True)
class SpanTask:
    """The scoring of a span. Pairs whose key is below `threshold` cannot be in the result."""

    span: Span
    threshold: float

    def __call__(self, plan: Plan, stop: np.ndarray, steps: Steps = AT_ONCE) -> Piece:
        start, context, tally = time.perf_counter(), plan.groups[self.span.group], Tally()
        numbers = self._numbers(plan, stop)
        if screened_out := len(self.span) - len(numbers):
            # Under r2 they may have gaps; but only a ranking by MIC looks at the sizes.
            tally.sizes[context.size.points] = screened_out
        parts = [no_rows(plan.score_names)]
        for first in range(0, len(numbers), tuning.MOST_PAIRS):
            some = numbers[first : first + tuning.MOST_PAIRS]
            if isinstance(plan.space, Triples):
                rows, counts = _triple_rows(plan, context, some, self.threshold, stop)
            else:
                rows, counts = self._pair_rows(plan, some, stop, steps)
            parts.append(rows)
            tally.add(counts)
        rows = ranked(concatenated(parts), plan.rank_by)
        return Piece(self.span, rows, tally, time.perf_counter() - start)

    def _numbers(self, plan: Plan, stop: np.ndarray) -> np.ndarray:
        """The span's numbers, less those that the screen rules out."""
        span, tiling = self.span, plan.tiling(self.span.group, self.threshold)
        if tiling is None or not tiling.pays(span):
            return np.arange(span.first, span.last)
        return tiling.survivors(span, stop)

    def _pair_rows(
        self, plan: Plan, numbers: np.ndarray, stop: np.ndarray, steps: Steps
    ) -> tuple[Rows, Tally]:
        context = plan.groups[self.span.group]
        test = plan.tests[self.span.group] if plan.tests else None
        # Every pair's p-value is tallied, so under a test every pair needs its best lag.
        floor = -np.inf if test else self.threshold
        numbers, pairs, left_out = usable_pairs(plan, context, numbers, stop, steps, floor)
        known = score(context, pairs, test.needs) if test else {}
        rows = best_rows(plan, context, numbers, pairs, self.threshold, plan.measures, known)
        tally = Tally(left_out, frequencies(pairs.n))
        if isinstance(plan.space, BestLag):
            lags = plan.space.lags_of(pairs.xs, pairs.ys).astype(float)
            rows.scores["lag"] = lags[np.searchsorted(numbers, rows.numbers)]
        if test:
            p_values = test.p_values(pairs, known)
            if isinstance(plan.space, BestLag):
                p_values = _allowing_for_search(p_values, plan.space)
            tally.p_values = frequencies(p_values)
            rows.scores["p_value"] = p_values[np.searchsorted(numbers, rows.numbers)]
        return rows, tally


def usable_pairs(
    plan: Plan,
    context: Context,
    numbers: np.ndarray,
    stop: np.ndarray,
    steps: Steps = AT_ONCE,
    floor: float = -np.inf,
) -> tuple[np.ndarray, Pairs, Counter[str]]:
    """The numbered pairs that can be scored, and why the others cannot.

    Where lags are searched, each pair is at its best, or at any if none reaches the `floor`.
    """

    def pairs_of(xs: np.ndarray, ys: np.ndarray) -> Pairs:
        return context.pairs(xs, ys, stop, steps)

    def key(pairs: Pairs) -> np.ndarray:
        scores = _ranking_scores(plan, context, pairs, floor, {})
        return sort_key(plan.rank_by, scores[plan.rank_by])

    if isinstance(plan.space, BestLag):
        pairs = _at_best_lags(plan.space, numbers, pairs_of, key, plan.min_rows)
    else:
        pairs = pairs_of(*plan.space.take(numbers)[:2])
    enough = pairs.n >= plan.min_rows
    usable = enough & pairs.varied
    reasons = {TOO_FEW_ROWS: int((~enough).sum()), CONSTANT: int((enough & ~usable).sum())}
    return numbers[usable], pairs[usable], +Counter(reasons)


def _at_best_lags(
    space: BestLag,
    numbers: np.ndarray,
    pairs_of: Callable[[np.ndarray, np.ndarray], Pairs],
    key: Callable[[Pairs], np.ndarray],
    min_rows: int,
) -> Pairs:
    """The numbered pairs, each at the lag with the highest key; the earlier lag wins a tie.

    A pair that cannot be scored at any lag comes back unshifted, to be left out for its reason.
    """
    xs, ys = space.take(numbers)
    best_lags, best_keys = np.zeros(len(xs), np.int64), np.full(len(xs), np.nan)
    for lag in space.lags:
        pairs = pairs_of(*space.shifted(xs, ys, lag))
        usable = np.flatnonzero((pairs.n >= min_rows) & pairs.varied)
        keys = key(pairs[usable])
        better = ~(keys <= best_keys[usable])
        best_lags[usable[better]], best_keys[usable[better]] = lag, keys[better]
    return pairs_of(*space.shifted(xs, ys, best_lags))


def _allowing_for_search(p_values: np.ndarray, space: BestLag) -> np.ndarray:
    """Bonferroni's bound, which holds however the lags depend on each other."""
    return rounded_up(np.minimum(p_values * len(space.lags), 1))


def best_rows(
    plan: Plan,
    context: Context,
    numbers: np.ndarray,
    pairs: Pairs,
    threshold: float,
    measures: Sequence[str],
    known: Scores,
) -> Rows:
    """The `measures` of those pairs that reach the threshold and are among the best `top_k`."""
    if plan.selective:
        known = _ranking_scores(plan, context, pairs, threshold, known)
        key = sort_key(plan.rank_by, known[plan.rank_by])
        chosen = np.flatnonzero(key >= threshold)
        if plan.top_k is not None and len(chosen) > plan.top_k:
            chosen = np.sort(chosen[np.argsort(-key[chosen], kind="stable")[: plan.top_k]])
        numbers, pairs = numbers[chosen], pairs[chosen]
        known = {name: values[chosen] for name, values in known.items()}
    scores = score(context, pairs, measures, known)
    return Rows(numbers, pairs.n, {name: scores[name] for name in measures})


def _ranking_scores(
    plan: Plan, context: Context, pairs: Pairs, threshold: float, known: Scores
) -> Scores:
    """Scores that are exact where they reach the threshold, and below it elsewhere."""
    if plan.rank_by in BOUNDED and np.isfinite(threshold) and context.crowded is None:
        floors = np.full(len(pairs), threshold - BELOW)
        if plan.rank_by == "nonlinearity":
            known = score(context, pairs, ["pearson"], known)
            floors += np.nan_to_num(known["pearson"] ** 2, nan=np.inf)
        mic_or_floor = mic_bounds.mic_or_floor if plan.uses_bounds(context) else mic.mic_or_floor
        known = known | {"mic": rounded(mic_or_floor(context, pairs, floors))}
    return score(context, pairs, [plan.rank_by], known)


def _triple_rows(
    plan: Plan, context: Context, numbers: np.ndarray, threshold: float, stop: np.ndarray
) -> tuple[Rows, Tally]:
    found = umic3(context, np.column_stack(plan.space.take(numbers)), plan.min_rows, stop)
    rows = Rows(numbers, found["n"], {TRIPLE_SCORE: rounded(found[TRIPLE_SCORE])})
    rows = rows[found["status"] == triple_status.SCORED]
    reasons = {why: int((found["status"] == code).sum()) for code, why in _TRIPLE_REASONS.items()}
    return rows[rows.key(TRIPLE_SCORE) >= threshold], Tally(+Counter(reasons), frequencies(rows.n))
