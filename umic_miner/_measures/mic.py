"""MIC alone, for many pairs at once, without the searches that cannot win."""

import math
from collections.abc import Callable

import numpy as np

from umic_miner._kernels.mic import (
    Grids,
    grids_bytes,
    level_scores,
    long,
    mic_above,
    new_grids,
    short_mic_above,
    strips,
)
from umic_miner._measures.context import Context, Pairs, Scores, Size

LONG_FROM = 4000  # rows
ALWAYS_LONG = 2**16
_WORTH_COMPILING = 2.0  # seconds of work for the kernel for short tables


def seconds(size: Size) -> float:
    return short_seconds(size) / (4 if _may_be_long(size) else 1)


def short_seconds(size: Size) -> float:
    """The time of a pair when each search makes its own pass over the points."""
    return 1e-9 * (500 + size.budget * (2.5 * size.points + 10 * superclumps(size)))


def superclumps(size: Size) -> float:
    """How many superclumps the two-row search has on unrelated columns."""
    return min(size.c * size.budget / 2, size.points / 2)


def scratch_bytes(size: Size) -> int:
    points, budget, levels, c = size[:4]
    shared = long.shared_bytes(points, budget, levels, c) if _may_be_long(size) else 0
    return grids_bytes(points, budget, levels, c) + shared


def grids_for(context: Context, pairs: Pairs) -> Grids:
    points, budget, levels, c = context.size
    return new_grids(points, budget, levels, context.alpha, c, context.entropy, pairs.stop)


def on_levels(context: Context, pairs: Pairs) -> np.ndarray:
    """An array of (2, pairs): the largest and the mean entry of pairs with fixed bins."""
    scores = np.empty((2, len(pairs)))
    if len(pairs):
        grids, entries = grids_for(context, pairs), np.empty(context.size.budget)
        level_scores(context.columns, context.batch(pairs), grids, entries, scores)
    return np.clip(scores, 0, 1)


def mic(context: Context, pairs: Pairs) -> Scores:
    return {"mic": mic_or_floor(context, pairs, np.zeros(len(pairs)))}


def mic_or_floor(
    context: Context, pairs: Pairs, floors: np.ndarray, hopeful: np.ndarray | None = None
) -> np.ndarray:
    """Each pair's MIC where that is above its floor; elsewhere, no more than the floor.

    A search may be left out of hopeful[pair, 2 * rows + flipped] if it cannot beat the floor.
    """

    def score(few: slice) -> Scores:
        scores, some = np.maximum(floors[few], 0.0), pairs[few]
        plain, wanted = ~some.fixed, None if hopeful is None else hopeful[few][~some.fixed]
        scores[plain] = _best_grid(context, some[plain], scores[plain], wanted)
        if some.fixed.any():
            scores[some.fixed] = _best_on_levels(context, some[some.fixed], scores[some.fixed])
        return {"mic": scores}

    name = f"mic above {floors.max(initial=0)}"
    return pairs.steps.by_pairs(name, context, pairs, seconds(context.size), score)["mic"]


def _best_grid(
    context: Context, pairs: Pairs, floors: np.ndarray, wanted: np.ndarray | None
) -> np.ndarray:
    name, best = f"best grid above {floors.max(initial=0)}", floors

    def make(searches: range) -> Scores:
        scores, hopeful = best.copy(), _hopeful_searches(context, pairs, searches, best, wanted)
        searched = np.flatnonzero(hopeful.any(axis=1))
        if len(searched):
            scores[searched] = _search(context, pairs[searched], best[searched], hopeful[searched])
        return {"best": scores}

    for _, found in pairs.steps.by_searches(name, context, pairs, seconds(context.size), make):
        best = found["best"]
    return best


def _best_on_levels(context: Context, pairs: Pairs, floors: np.ndarray) -> np.ndarray:
    nominal = context.columns.nominal
    searched = (nominal[pairs.xs] != nominal[pairs.ys]) & _is_long(context)
    scores = np.empty(len(pairs))
    scores[~searched] = on_levels(context, pairs[~searched])[0]
    if searched.any():
        hopeful = np.ones((searched.sum(), context.size.budget + 2), bool)
        scores[searched] = _search(context, pairs[searched], floors[searched], hopeful)
    return scores


def _search(context: Context, pairs: Pairs, floors: np.ndarray, hopeful: np.ndarray) -> np.ndarray:
    batch, grids, scores = context.batch(pairs), grids_for(context, pairs), np.empty(len(pairs))
    if _is_long(context):
        points, budget, levels, c = context.size[:4]
        shared = long.new_shared(points, budget, levels, c)
        long.long_mic_above(context.columns, batch, grids, shared, floors, hopeful, scores)
    else:
        kernel_for(context.size)(context.columns, batch, grids, floors, hopeful, scores)
    return scores


def kernel_for(size: Size) -> Callable[..., None]:
    """`mic_above`, or its replacement for the shortest tables."""
    is_short = size.budget <= 7 and size.points <= min(2 * size.c, 60)
    return short_mic_above if is_short else mic_above


def _is_long(context: Context) -> bool:
    """Whether the kernel for long tables is quicker here, and the table is worth compiling it."""
    size, pairs = context.size, math.comb(len(context.columns.present), 2)
    return _may_be_long(size) and (
        size.points >= ALWAYS_LONG or pairs * short_seconds(size) > _WORTH_COMPILING
    )


def _may_be_long(size: Size) -> bool:
    return size.points >= LONG_FROM and long.fits(size.budget, size.levels, size.c)


def _hopeful_searches(
    context: Context, pairs: Pairs, searches: range, floors: np.ndarray, wanted: np.ndarray | None
) -> np.ndarray:
    hopeful = np.zeros((len(pairs), context.size.budget + 2), bool)
    span = slice(searches.start, searches.stop)
    hopeful[:, span] = True if wanted is None else wanted[:, span]
    if wanted is not None and context.size.points < LONG_FROM:
        return hopeful  # on short tables, strips add little to the caller's bounds
    tried = _strips_may_help(pairs.n, floors)
    if tried.any():
        batch, found = context.batch(pairs[tried]), np.zeros_like(hopeful[tried])
        grids, space = grids_for(context, pairs), strips.strips_space(context.size.points)
        ends = (searches.start, searches.stop)
        strips.rule_out(context.columns, batch, grids, space, ends, floors[tried], found)
        hopeful[tried] &= found
    return hopeful


def _strips_may_help(points: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """Whether strips could rule out noise: their bound is at least 2 * sqrt(CHANCE / points)."""
    return (points > 64) & (floors**2 * points > 16 * strips.CHANCE)
