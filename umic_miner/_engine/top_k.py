"""A head start for `top_k`: score the most promising pairs first, to raise the threshold.

Bounds rule out little until the threshold is near its final value.
"""

import dataclasses
import functools
import math
from collections.abc import Callable

import numpy as np

from umic_miner._engine.plan import Plan
from umic_miner._engine.ranking import Ranking, Rows, ranked
from umic_miner._engine.spans import Runner, Span, run_spans
from umic_miner._engine.tasks import best_rows, usable_pairs
from umic_miner._measures import mic_bounds, seconds_per_pair

_LEAST_SAVING = 8
_PROMISING = 3  # pairs to score for each of the top k
_FINE_HINT = "umic_rank"  # like MIC, it sees any shape and ignores outliers

# The task that gives a span's most promising pairs, of those that reach a threshold.
_Hint = Callable[[Span, float, Plan, np.ndarray], Rows]


def first_threshold(plan: Plan, group: int, runner: Runner, limit: float = math.inf) -> float:
    """A score that `top_k` pairs are known to reach. It changes the cost, never the result.

    No stage takes much more than `limit` seconds.
    """
    threshold, context, work = -math.inf, plan.groups[group], limit * runner.workers
    if plan.top_k is None or plan.rank_by != "mic" or _LEAST_SAVING * plan.top_k > len(plan.space):
        return threshold
    fine, exact = (seconds_per_pair([name], context.size) for name in (_FINE_HINT, "mic"))
    if plan.top_k * exact > work:
        return threshold
    if plan.uses_bounds(context):
        coarse = mic_bounds.hint_seconds(context.size)
        span = Span(group, 0, int(min(len(plan.space), work / coarse)))
        threshold = _from_hint(plan, span, runner, _coarse_hint, coarse)
        if max(threshold, plan.min_score or 0) > mic_bounds.noise_level(context.size):
            return threshold
    # The strong pairs, if there are any, may have shapes that quarters cannot see.
    if exact > _LEAST_SAVING * fine and len(plan.space) * fine <= work:
        span = Span(group, 0, len(plan.space))
        threshold = max(threshold, _from_hint(plan, span, runner, _fine_hint, fine))
    return threshold


def _from_hint(plan: Plan, whole: Span, runner: Runner, hint: _Hint, seconds: float) -> float:
    """The k-th best MIC among the pairs that a hint ranks highest. It takes `seconds` a pair."""
    group = whole.group
    hints, exact = Ranking(_by_hint(plan), (_FINE_HINT,)), Ranking(plan, ("mic",))
    run_spans(
        runner,
        [whole],
        lambda _: seconds,
        lambda span: functools.partial(hint, span, hints.threshold),
        hints.add,
    )
    best = hints.best().numbers
    run_spans(
        runner,
        [Span(group, 0, len(best))],
        lambda _: seconds_per_pair(["mic"], plan.groups[group].size),
        lambda span: functools.partial(
            _scores, group, np.sort(best[span.first : span.last]), exact.threshold
        ),
        exact.add,
    )
    top = exact.best()
    return float(top.key("mic")[-1]) if len(top) == plan.top_k else -math.inf


def _by_hint(plan: Plan) -> Plan:
    assert plan.top_k is not None
    most = _PROMISING * plan.top_k
    return dataclasses.replace(plan, rank_by=_FINE_HINT, top_k=most, min_score=None)


def _coarse_hint(span: Span, threshold: float, plan: Plan, stop: np.ndarray) -> Rows:
    """The information between quarters, which stands in for the fine hint."""
    numbers = np.arange(span.first, span.last)
    xs, ys, *_ = plan.space.take(numbers)
    bits, shared = mic_bounds.hint(plan.groups[span.group], xs, ys)
    chosen = np.flatnonzero((bits > threshold) & (shared >= plan.min_rows))
    rows = Rows(numbers, shared, {_FINE_HINT: bits})[chosen]
    return ranked(rows, _FINE_HINT, _by_hint(plan).top_k)


def _fine_hint(span: Span, threshold: float, plan: Plan, stop: np.ndarray) -> Rows:
    return _scores(span.group, np.arange(span.first, span.last), threshold, _by_hint(plan), stop)


def _scores(
    group: int, numbers: np.ndarray, threshold: float, plan: Plan, stop: np.ndarray
) -> Rows:
    context = plan.groups[group]
    numbers, pairs, _ = usable_pairs(plan, context, numbers, stop)
    return best_rows(plan, context, numbers, pairs, threshold, [plan.rank_by], {})
