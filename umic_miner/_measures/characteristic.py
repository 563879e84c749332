"""Summaries of characteristic matrices (Reshef et al. 2011; Luedtke and Tran 2013 for GMIC)."""

import functools
from typing import NamedTuple

import numpy as np

from umic_miner._kernels import shapes


class Layout(NamedTuple):
    """The admissible shapes of one budget, as parallel arrays."""

    y_bins: np.ndarray
    x_bins: np.ndarray
    mirror: np.ndarray  # the index of the shape with the axes swapped


@functools.lru_cache(maxsize=256)
def layout(budget: int) -> Layout:
    # Contiguous for any budget, or the kernels that take them would be compiled twice.
    y_bins, x_bins = np.ascontiguousarray(np.array(shapes(budget)).T)
    return Layout(y_bins, x_bins, np.lexsort((y_bins, x_bins)))


class Matrices(NamedTuple):
    """The matrices of several pairs. `entries` is an array of (pairs, shapes)."""

    shapes: Layout
    entries: np.ndarray

    @property
    def cells(self) -> np.ndarray:
        return self.shapes.y_bins * self.shapes.x_bins

    def mic(self) -> np.ndarray:
        return self.entries.max(axis=1)

    def tic(self) -> np.ndarray:
        return self.entries.mean(axis=1)

    def mas(self) -> np.ndarray:
        return np.abs(self.entries - self.entries[:, self.shapes.mirror]).max(axis=1)

    def mev(self) -> np.ndarray:
        return self.entries[:, (self.shapes.y_bins == 2) | (self.shapes.x_bins == 2)].max(axis=1)

    def mcn(self, eps: float = 0.0) -> np.ndarray:
        near_best = self.entries + 1e-4 >= (1 - eps) * self.mic()[:, None]
        return np.log2(np.where(near_best, self.cells, np.inf).min(axis=1))

    def gmic(self, power: float = -1.0) -> np.ndarray:
        """The power mean of the best entry within each shape's number of cells."""
        by_cells = np.argsort(self.cells, kind="stable")
        last_as_small = np.searchsorted(self.cells[by_cells], self.cells, side="right") - 1
        best = np.maximum.accumulate(self.entries[:, by_cells], axis=1)[:, last_as_small]
        # Dividing by the term that dominates the mean keeps any power in range.
        unit = best.max(axis=1) if power > 0 else best.min(axis=1)
        ratios = np.divide(best, unit[:, None], out=np.ones_like(best), where=unit[:, None] > 0)
        if power == 0:
            return unit * np.exp(np.log(ratios).mean(axis=1))
        return unit * (ratios**power).mean(axis=1) ** (1 / power)
