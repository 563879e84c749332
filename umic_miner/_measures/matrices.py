"""The statistics of MINE, from whole characteristic matrices, for many pairs at once."""

from collections.abc import Iterator

import numpy as np

from umic_miner._kernels import grid_budget
from umic_miner._kernels.mic import Grids, oriented_entries
from umic_miner._measures import mic
from umic_miner._measures.characteristic import Layout, Matrices, layout
from umic_miner._measures.context import Context, Pairs, Scores, Size
from umic_miner._measures.mic import grids_for, on_levels

_ENTRIES_AT_ONCE = 2**20


def seconds(size: Size) -> float:
    return mic.short_seconds(size) + 1e-9 * mic.superclumps(size) ** 2 * (6 + size.budget / 20)


def equi_seconds(size: Size) -> float:
    return mic.short_seconds(size) + 2e-9 * mic.superclumps(size) ** 2


def matrix_scores(context: Context, pairs: Pairs) -> Scores:
    """Everything that the whole matrix gives."""
    names = ("mic", "mas", "mev", "mcn", "tic", "gmic", "mic_e", "tic_e")
    scores = {name: np.full(len(pairs), np.nan) for name in names}
    for chosen, matrices, equi_matrices in matrices_of(context, pairs, equi_only=False):
        for name, values in summaries(matrices, equi_matrices).items():
            scores[name][chosen] = values
    largest, mean = on_levels(context, pairs[pairs.fixed])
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


def equi_matrix_scores(context: Context, pairs: Pairs) -> Scores:
    """What the equicharacteristic matrix gives; it needs far fewer columns per grid."""
    largest, mean = np.empty((2, len(pairs)))
    for chosen, _, matrices in matrices_of(context, pairs, equi_only=True):
        largest[chosen], mean[chosen] = matrices.mic(), matrices.tic()
    largest[pairs.fixed], mean[pairs.fixed] = on_levels(context, pairs[pairs.fixed])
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

    name, cost = ("equi matrix", equi_seconds) if equi else ("matrix", seconds)
    for searches, found in pairs.steps.by_searches(name, context, pairs, cost(context.size), make):
        entries[:, given_by(searches)] = found["entries"].reshape(len(pairs), -1)
    return entries


def matrices_of_one(context: Context, pair: Pairs, *, equi: bool) -> Matrices:
    """The characteristic or equicharacteristic matrix of one pair; all zero for a constant."""
    if not pair.varied[0]:
        shapes = layout(grid_budget(int(pair.n[0]), context.alpha))
        return Matrices(shapes, np.zeros((1, len(shapes.y_bins))))
    [(_, matrices, equi_matrices)] = matrices_of(context, pair, equi_only=equi)
    return equi_matrices if equi else matrices
