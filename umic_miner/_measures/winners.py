"""The grids on which one pair reaches its MIC and its U-MIC."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from umic_miner._counts import entropy
from umic_miner._data import Ordered
from umic_miner._kernels import grid_budget
from umic_miner._kernels.mic import trace_best_grid
from umic_miner._kernels.umic import cuts_length, even_cuts
from umic_miner._measures.context import Context, Pairs
from umic_miner._measures.mic import grids_for
from umic_miner._measures.registry import score

_TIED = 1e-10  # above the rounding of the kernels' logarithms


class Winner(NamedTuple):
    """A grid as the positions at which its bins start, followed by the number of points."""

    score: float
    x_cuts: np.ndarray
    y_cuts: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.x_cuts) - 1, len(self.y_cuts) - 1

    def transposed(self) -> "Winner":
        return Winner(self.score, self.y_cuts, self.x_cuts)

    def counts(self, x: Ordered, y: Ordered) -> np.ndarray:
        cells = x.bins(self.x_cuts) * self.shape[1] + y.bins(self.y_cuts)
        return np.bincount(cells, minlength=math.prod(self.shape)).reshape(self.shape)


def mic_winner(context: Context, pair: Pairs, x: Ordered, y: Ordered) -> Winner:
    """Knowing the MIC ends the search early, since grids with few rows usually win."""
    mic = float(score(context, pair, ["mic"])["mic"][0])
    candidates = []
    for found in _mic_candidates(context, pair, x, y):
        candidates += found
        if any(grid.score >= mic - _TIED for grid in found) or pair.stop[0]:
            break
    return _simplest_best(candidates)._replace(score=mic)


def umic_winner(context: Context, pair: Pairs, x: Ordered, y: Ordered) -> Winner:
    umic = float(score(context, pair, ["umic"])["umic"][0])
    budget = grid_budget(len(x.rows), context.alpha)
    x_options = _even_cuts(context, pair, x, budget // 2)
    y_options = _even_cuts(context, _swapped(pair), y, budget // 2)
    if x.fixed and not y.fixed:
        candidates = [grid.transposed() for grid in _uniform(y, x, y_options, x.starts, budget)]
    elif y.fixed:
        candidates = list(_uniform(x, y, x_options, y.starts, budget))
    else:
        candidates = []
        # Every grid has a side of at most sqrt(B) bins.
        for short in range(math.isqrt(budget) - 1):
            candidates += _uniform(x, y, x_options, y_options[short], budget)
            candidates += map(
                Winner.transposed, _uniform(y, x, y_options, x_options[short], budget)
            )
    return _simplest_best(candidates)._replace(score=umic)


def _simplest_best(candidates: list[Winner]) -> Winner:
    best = max(grid.score for grid in candidates)
    tied = (grid for grid in candidates if grid.score >= best - _TIED)
    return min(tied, key=lambda grid: math.prod(grid.shape))


def _swapped(pair: Pairs) -> Pairs:
    return dataclasses.replace(pair, xs=pair.ys, ys=pair.xs)


def _mic_candidates(
    context: Context, pair: Pairs, x: Ordered, y: Ordered
) -> Iterator[list[Winner]]:
    """For each number of rows in turn, the best grid of each orientation."""
    budget, grids = grid_budget(len(x.rows), context.alpha), grids_for(context, pair)

    def trace(oriented: Pairs, most_rows: int) -> Winner:
        batch, most_columns = context.batch(oriented), max(budget // most_rows, 2)
        best, width, rows = trace_best_grid(context.columns, batch, grids, most_rows, most_columns)
        x_cuts, y_cuts = grids.cuts[: width + 1], grids.row_cuts[: rows + 1]
        return Winner(best, x_cuts.astype(np.int64), y_cuts.astype(np.int64))

    if x.fixed and y.fixed:
        yield [Winner(0.0, x.starts, y.starts)]
    elif y.fixed:
        yield [trace(pair, y.distinct)]
    elif x.fixed:
        yield [trace(_swapped(pair), x.distinct).transposed()]
    else:
        for rows in range(2, budget // 2 + 1):
            yield [trace(pair, rows), trace(_swapped(pair), rows).transposed()]


def _even_cuts(context: Context, pair: Pairs, x: Ordered, most_bins: int) -> list[np.ndarray]:
    """Every way in which U-MIC may cut the pair's x, from the fewest bins up."""
    if x.fixed:
        return [x.starts]
    cuts = np.empty(cuts_length(most_bins), np.uint32)
    even_cuts(context.columns, context.batch(pair), False, most_bins, np.empty(len(x.rows)), cuts)
    return np.split(cuts.astype(np.int64), [cuts_length(bins) for bins in range(2, most_bins)])


def _uniform(
    x: Ordered, y: Ordered, x_options: Iterable[np.ndarray], y_cuts: np.ndarray, budget: int
) -> Iterator[Winner]:
    """The grids with these rows that fit the budget; the first always counts."""
    points, rows = len(x.rows), len(y_cuts) - 1
    # Sorted by row and then by x, the points of any cell are consecutive.
    keys = np.sort(y.bins(y_cuts) * points + x.position)
    row_starts = np.arange(rows)[:, None] * points
    for index, x_cuts in enumerate(x_options):
        if index and (len(x_cuts) - 1) * rows > budget:
            return
        counts = np.diff(keys.searchsorted(row_starts + x_cuts))
        nats = entropy(np.diff(x_cuts)) + entropy(np.diff(y_cuts)) - entropy(counts)
        yield Winner(nats / math.log(min(counts.shape)), x_cuts, y_cuts)
