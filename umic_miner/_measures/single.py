"""One short pair at a time, for callers that loop over pairs themselves.

Planning a scan takes a millisecond, and scoring two dozen rows a few microseconds. So the arrays
that the kernels need are built once for each length, and filled anew for each pair.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from umic_miner._data import Encoded
from umic_miner._kernels import grid_budget
from umic_miner._kernels.mic import HAS_CONSTANT, HAS_GAP, Grids, oriented_entries
from umic_miner._kernels.mic import single as kernels
from umic_miner._measures import matrices, mic, umic
from umic_miner._measures.characteristic import Matrices, layout
from umic_miner._measures.context import Context, Size, sort_columns, stop_flag

MOST_POINTS = 2**20
_MOST_SECONDS = 0.05  # Ctrl-C has to wait this long
_SECONDS: dict[str, Callable[[Size], float]] = {
    "mic": mic.seconds,
    "umic": umic.seconds,
    "matrix": matrices.seconds,
    "equi_matrix": matrices.equi_seconds,
}


@functools.lru_cache(maxsize=1024)
def is_quick(method: str, points: int, alpha: float, c: float) -> bool:
    """Whether a method of `Workspace` is so quick that it may run on the caller's thread."""
    size = Size(points, grid_budget(points, alpha), 0, c)
    return 0 < points <= MOST_POINTS and _SECONDS[method](size) <= _MOST_SECONDS


class Workspace:
    """The space to score pairs of numeric variables of one length, for one thread at a time."""

    def __init__(self, points: int, alpha: float, c: float) -> None:
        self.points = points
        self._columns = sort_columns([Encoded(np.arange(float(points)))] * 2)
        self._context = context = Context(self._columns, alpha, c)
        self._pair = context.pairs(np.zeros(1), np.ones(1), stop_flag())
        self._batch, self._shapes = context.batch(self._pair), layout(grid_budget(points, alpha))
        self._hopeful = np.ones((1, context.size.budget + 2), bool)
        self._mic = mic.kernel_for(context.size)
        self._searches = (4, context.size.budget + 2)
        self._floor, self._score, self._varied = np.zeros(1), np.empty(1), False

    def score(self, method: str, x: np.ndarray, y: np.ndarray) -> tuple[int, Any]:
        """A pair's HAS_ bits and, unless it has a gap, what the named method makes of it."""
        values = self._columns.values
        values[0], values[1] = x, y
        found = kernels.take_order(self._columns, values.argsort())
        self._varied = not found & HAS_CONSTANT
        return found, None if found & HAS_GAP else getattr(self, method)()

    def mic(self) -> float:
        if not self._varied:
            return 0.0
        self._mic(self._columns, self._batch, self._grids, self._floor, self._hopeful, self._score)
        return self._score.item()

    def umic(self) -> float:
        if not self._varied:
            return 0.0
        # A context keeps the cuts of its columns, so each pair needs a new one.
        context = Context(self._columns, self._context.alpha, self._context.c)
        return umic.umic(context, self._pair)["umic"].item()

    def matrix(self, equi: bool = False) -> Matrices:
        count = len(self._shapes.mirror)
        oriented, entries = np.zeros((1, 2, count)), np.empty((1, count))
        if self._varied:
            oriented_entries(
                self._columns, self._batch, self._grids, equi, self._searches, oriented
            )
        kernels.join_orientations(oriented, self._shapes, equi, entries)
        return Matrices(self._shapes, entries)

    def equi_matrix(self) -> Matrices:
        return self.matrix(equi=True)

    @functools.cached_property
    def _grids(self) -> Grids:
        return mic.grids_for(self._context, self._pair)


def summaries_of(matrix: Matrices) -> list[float]:
    """One pair's statistics, in the places that `summarise` gives them."""
    most_cells = 2 * matrix.shapes.y_bins.item(-1) + 1
    space = np.zeros(kernels.TIC + 2 + most_cells)
    kernels.summarise(matrix.entries, matrix.shapes, space)
    return space[: kernels.TIC + 1].tolist()
