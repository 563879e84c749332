"""A scan's plan, and its tasks: each scores a span, and keeps the rows that may be returned."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from umic_miner._engine import tuning
from umic_miner._engine.lags import allowing_for_search, at_best_lags
from umic_miner._engine.ranking import Rows, Tally, frequencies, joined, no_rows, ranked
from umic_miner._engine.spaces import BestLag, Space, Triples
from umic_miner._engine.spans import Span
from umic_miner._engine.tiles import Tiled, TileScreen, Tiling
from umic_miner._kernels.umic import triples as triple_status
from umic_miner._measures import (
    AT_ONCE,
    TRIPLE_SCORE,
    Context,
    Pairs,
    Scores,
    Steps,
    Test,
    lanes,
    mic,
    r2_screen,
    rounded,
    score,
    screen,
    seconds_per_pair,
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
_BOUNDED = ("mic", "nonlinearity")  # the rankings that a bound on MIC serves
_FEW = 100  # pairs for each of the top k; with fewer, its threshold is seldom clear of noise
_SCORED_PER_ROW = 10  # what each of the top k costs, in pairs scored in full
_BELOW = 1e-9  # a floor this far under the threshold keeps the pairs that tie with it


@dataclass(frozen=True)
class Plan:
    """All that the tasks of one scan share."""

    groups: Sequence[Context]  # one, unless the scan is by group
    tests: Sequence[Test]  # one for each group, or none
    space: Space
    measures: tuple[str, ...]
    rank_by: str
    top_k: int | None
    min_score: float | None
    min_rows: int

    @property
    def total(self) -> int:
        return len(self.groups) * len(self.space)

    @property
    def unit(self) -> str:
        return "triple" if isinstance(self.space, Triples) else "pair"

    @property
    def selective(self) -> bool:
        return self.top_k is not None or self.min_score is not None

    @property
    def score_names(self) -> tuple[str, ...]:
        """What each row carries. Q-values have to wait until every pair is tested."""
        names = (*self.measures, "lag") if isinstance(self.space, BestLag) else self.measures
        return (*names, "p_value") if self.tests else names

    @property
    def searched_lags(self) -> int:
        """At how many lags each pair is ranked, before it is scored at the best."""
        return len(self.space.lags) if isinstance(self.space, BestLag) else 0

    def uses_lanes(self, context: Context) -> bool:
        """Whether the scan has a cutoff on MIC, and is long enough to repay compiling the lanes."""
        if not self.selective or self.rank_by not in _BOUNDED or context.crowded is not None:
            return False
        seconds = self.total * (1 + self.searched_lags) * mic.seconds(context.size)
        return seconds >= tuning.LANES_FROM_SECONDS and lanes.fits(context.size)

    @property
    def ranks_by_r2(self) -> bool:
        return self.rank_by in ("r2", "r2_x", "r2_y")

    def tiling(self, group: int, threshold: float) -> Tiling | None:
        """The group's tiles, if its pairs are to be screened against this threshold."""
        context, floor = self.groups[group], threshold - _BELOW
        chosen = self._screen(context)
        if chosen is None or not chosen.serves(context, floor):
            return None
        return Tiling(cast(Tiled, self.space), chosen, context, floor, self.min_rows)

    def _screen(self, context: Context) -> TileScreen | None:
        """The screen for this cutoff, if the scan is long enough to repay compiling it."""
        if not self.selective or not isinstance(self.space, Tiled) or self.tests:
            return None  # tests need every pair
        if self.ranks_by_r2:
            seconds = self.total * seconds_per_pair(["r2"], context.size)
            return r2_screen if seconds >= tuning.R2_SCREEN_FROM_SECONDS else None
        if not self.uses_lanes(context):
            return None
        seconds = self.total * lanes.seconds(context.size)
        return screen if seconds >= tuning.SCREEN_FROM_SECONDS else None

    def expects_skips(self, group: int) -> bool:
        """Whether bounds should rule out most pairs, if the best ones stand out from noise."""
        context = self.groups[group]
        if self.ranks_by_r2 and self.tiling(group, 1.0):
            noise = r2_screen.noise_level(context.size)
        elif self.uses_lanes(context) and not (self.searched_lags and self.tests):
            noise = lanes.noise_level(context.size)
        else:
            return False
        few = self.top_k is not None and _FEW * self.top_k <= len(self.space)
        return few or (self.min_score or 0) > noise

    def seconds(self, group: int) -> float:
        """The expected time of one pair of a group, on one core."""
        if not self.expects_skips(group):
            return self.most_seconds(group)
        scored = _SCORED_PER_ROW * min((self.top_k or 0) / len(self.space), 1 / _FEW)
        context = self.groups[group]
        bounds = (self._screen(context) or lanes).seconds(context.size)
        bounds *= 1 + self.searched_lags
        return bounds + scored * self._scoring_seconds(group) + self._testing_seconds(group)

    def most_seconds(self, group: int) -> float:
        """The time of one pair of a group, on one core, if no pair can be skipped."""
        return self._scoring_seconds(group) + self._testing_seconds(group)

    def _scoring_seconds(self, group: int) -> float:
        size = self.groups[group].size
        needs = self.tests[group].needs if self.tests else ()
        seconds = seconds_per_pair([*self.measures, *needs], size)
        return seconds + self.searched_lags * seconds_per_pair([self.rank_by], size)

    def _testing_seconds(self, group: int) -> float:
        return self.tests[group].seconds_per_pair if self.tests else 0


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
        rows = ranked(joined(parts), plan.rank_by)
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
                p_values = allowing_for_search(p_values, plan.space)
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

    def line_up(xs: np.ndarray, ys: np.ndarray) -> Pairs:
        return context.pairs(xs, ys, stop, steps)

    def key(pairs: Pairs) -> np.ndarray:
        scores = _ranking_scores(plan, context, pairs, floor, {})
        return sort_key(plan.rank_by, scores[plan.rank_by])

    if isinstance(plan.space, BestLag):
        pairs = at_best_lags(plan.space, numbers, line_up, key, plan.min_rows)
    else:
        pairs = line_up(*plan.space.take(numbers)[:2])
    enough = pairs.n >= plan.min_rows
    usable = enough & pairs.varied
    reasons = {TOO_FEW_ROWS: int((~enough).sum()), CONSTANT: int((enough & ~usable).sum())}
    return numbers[usable], pairs[usable], +Counter(reasons)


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
    if plan.rank_by in _BOUNDED and np.isfinite(threshold) and context.crowded is None:
        floors = np.full(len(pairs), threshold - _BELOW)
        if plan.rank_by == "nonlinearity":
            known = score(context, pairs, ["pearson"], known)
            floors += np.nan_to_num(known["pearson"] ** 2, nan=np.inf)
        mic_or_floor = lanes.mic_or_floor if plan.uses_lanes(context) else mic.mic_or_floor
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
