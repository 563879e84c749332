"""MIC and the rest of the MINE family, for many pairs at once."""

from collections.abc import Iterator

import numpy as np

from umic_miner._kernels import strips
from umic_miner._kernels.budget import grid_budget
from umic_miner._kernels.grids import Grids, grids_bytes, new_grids
from umic_miner._kernels.matrix import level_scores, oriented_entries
from umic_miner._kernels.mic import mic_above
from umic_miner._measures import costs
from umic_miner._measures.characteristic import Layout, Matrices, layout
from umic_miner._measures.context import Context, Pairs, Scores, Size
from umic_miner._measures.steps import pair_by_pair, search_by_search

_ENTRIES_AT_ONCE = 2**20


def scratch_bytes(size: Size) -> int:
    return grids_bytes(*size)


def grids_for(context: Context, pairs: Pairs) -> Grids:
    points, budget, levels, c = context.size
    return new_grids(points, budget, levels, context.alpha, c, context.entropy, pairs.stop)


def mic_or_floor(context: Context, pairs: Pairs, floors: np.ndarray) -> np.ndarray:
    """Each pair's MIC where that is above its floor; elsewhere, no more than the floor."""

    def score(few: slice) -> Scores:
        scores, some = np.maximum(floors[few], 0.0), pairs[few]
        scores[~some.fixed] = _best_grid(context, some[~some.fixed], scores[~some.fixed])
        scores[some.fixed] = _on_levels(context, some[some.fixed])[0]
        return {"mic": scores}

    name = f"mic above {floors.max(initial=0)}"
    return pair_by_pair(name, context, pairs, costs.mic(context.size), score)["mic"]


def _best_grid(context: Context, pairs: Pairs, floors: np.ndarray) -> np.ndarray:
    name, best = f"best grid above {floors.max(initial=0)}", floors

    def make(searches: range) -> Scores:
        scores, hopeful = best.copy(), _hopeful_searches(context, pairs, searches, best)
        searched = np.flatnonzero(hopeful.any(axis=1))
        if len(searched):
            batch, found = context.batch(pairs[searched]), np.empty(len(searched))
            grids = grids_for(context, pairs)
            mic_above(context.columns, batch, grids, best[searched], hopeful[searched], found)
            scores[searched] = found
        return {"best": scores}

    for _, found in search_by_search(name, context, pairs, costs.mic(context.size), make):
        best = found["best"]
    return best


def _hopeful_searches(
    context: Context, pairs: Pairs, searches: range, floors: np.ndarray
) -> np.ndarray:
    hopeful = np.zeros((len(pairs), context.size.budget + 2), bool)
    hopeful[:, searches.start : searches.stop] = True
    tried = strips.worth_trying(pairs.n, floors)
    if tried.any():
        batch, found = context.batch(pairs[tried]), np.zeros_like(hopeful[tried])
        grids, space = grids_for(context, pairs), strips.strips_space(context.size.points)
        ends = (searches.start, searches.stop)
        strips.rule_out(context.columns, batch, grids, space, ends, floors[tried], found)
        hopeful[tried] = found
    return hopeful


def mic(context: Context, pairs: Pairs) -> Scores:
    return {"mic": mic_or_floor(context, pairs, np.zeros(len(pairs)))}


def family(context: Context, pairs: Pairs) -> Scores:
    """Everything that the whole matrix gives."""
    names = ("mic", "mas", "mev", "mcn", "tic", "gmic", "mic_e", "tic_e")
    scores = {name: np.full(len(pairs), np.nan) for name in names}
    for chosen, matrices, equi_matrices in matrices_of(context, pairs, equi_only=False):
        for name, values in summaries(matrices, equi_matrices).items():
            scores[name][chosen] = values
    largest, mean = _on_levels(context, pairs[pairs.fixed])
    scores["mic"][pairs.fixed] = scores["mic_e"][pairs.fixed] = largest
    scores["tic"][pairs.fixed] = scores["tic_e"][pairs.fixed] = mean
    return scores


def summaries(matrices: Matrices, equi_matrices: Matrices) -> Scores:
    return {
        "mic": matrices.mic(),
        "mas": matrices.mas(),
        "mev": matrices.mev(),
        "mcn": matrices.mcn(),
        "tic": matrices.tic(),
        "gmic": matrices.gmic(),
        "mic_e": equi_matrices.mic(),
        "tic_e": equi_matrices.tic(),
    }


def equi_family(context: Context, pairs: Pairs) -> Scores:
    """What the equicharacteristic matrix gives; it needs far fewer columns per grid."""
    largest, mean = np.empty((2, len(pairs)))
    for chosen, _, matrices in matrices_of(context, pairs, equi_only=True):
        largest[chosen], mean[chosen] = matrices.mic(), matrices.tic()
    largest[pairs.fixed], mean[pairs.fixed] = _on_levels(context, pairs[pairs.fixed])
    return {"mic_e": largest, "tic_e": mean}


def matrices_of(
    context: Context, pairs: Pairs, *, equi_only: bool
) -> Iterator[tuple[np.ndarray, Matrices, Matrices]]:
    """Indices of pairs with one budget, their characteristic and equicharacteristic matrices.

    Pairs with fixed bins have neither, and are passed over.
    """
    sizes, size_of = np.unique(pairs.n, return_inverse=True)
    budgets = np.array([grid_budget(int(n), context.alpha) for n in sizes], np.int64)[size_of]
    grids = grids_for(context, pairs)
    for budget in np.unique(budgets[~pairs.fixed]).tolist():
        shapes = layout(budget)
        alike = np.flatnonzero((budgets == budget) & ~pairs.fixed)
        step = max(_ENTRIES_AT_ONCE // len(shapes.y_bins), 1)
        for first in range(0, len(alike), step):
            chosen = alike[first : first + step]
            entries = _oriented_entries(context, pairs[chosen], shapes, grids, equi_only)
            by_y, by_x = np.clip(entries[:, 0], 0, 1), np.clip(entries[:, 1, shapes.mirror], 0, 1)
            equi = np.where(shapes.y_bins > shapes.x_bins, by_y, by_x)
            yield chosen, Matrices(shapes, np.maximum(by_y, by_x)), Matrices(shapes, equi)


def _oriented_entries(
    context: Context, pairs: Pairs, shapes: Layout, grids: Grids, equi: bool
) -> np.ndarray:
    entries = np.zeros((len(pairs), 2, len(shapes.y_bins)))
    search_of = 2 * shapes.y_bins + np.arange(2)[:, None]

    def given_by(searches: range) -> np.ndarray:
        return (searches.start <= search_of) & (search_of < searches.stop)

    def make(searches: range) -> Scores:
        ends = (searches.start, searches.stop)
        oriented_entries(context.columns, context.batch(pairs), grids, equi, ends, entries)
        return {"entries": entries[:, given_by(searches)].ravel()}

    name, cost = ("equi matrix", costs.equi_matrix) if equi else ("matrix", costs.matrix)
    for searches, found in search_by_search(name, context, pairs, cost(context.size), make):
        entries[:, given_by(searches)] = found["entries"].reshape(len(pairs), -1)
    return entries


def matrices_of_one(context: Context, pair: Pairs, *, equi: bool) -> Matrices:
    """The characteristic or equicharacteristic matrix of one pair; all zero for a constant."""
    if not pair.varied[0]:
        shapes = layout(grid_budget(int(pair.n[0]), context.alpha))
        return Matrices(shapes, np.zeros((1, len(shapes.y_bins))))
    [(_, matrices, equi_matrices)] = matrices_of(context, pair, equi_only=equi)
    return equi_matrices if equi else matrices


def _on_levels(context: Context, pairs: Pairs) -> np.ndarray:
    scores = np.empty((2, len(pairs)))
    if len(pairs):
        grids, entries = grids_for(context, pairs), np.empty(context.size.budget)
        level_scores(context.columns, context.batch(pairs), grids, entries, scores)
    return np.clip(scores, 0, 1)
