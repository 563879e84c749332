"""What every measure is given: the prepared columns, the settings and the pairs to score."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from umic_miner._data import Encoded, MostLevels
from umic_miner._kernels import (
    ABSENT,
    CONSTANT,
    FIXED,
    Batch,
    Columns,
    census,
    entropy_table,
    grid_budget,
    largest_budget,
    lineup_space,
)

Scores = dict[str, np.ndarray]

BYTES_PER_CELL = 24  # of sorted columns
_FEW_KEYS = 200  # any sort of these is quick
_SAMPLE = 1000  # values of a column, which tell whether it has many ties


def stop_flag() -> np.ndarray:
    """Kernels return early, their results void, once this is set."""
    return np.zeros(1, np.uint8)


def check_running(stop: np.ndarray) -> None:
    """Keep the void results of a stopped kernel from being used."""
    if stop[0]:
        raise InterruptedError("The scan was stopped.")


class Size(NamedTuple):
    """The most that any pair of a table asks for. Time and memory estimates start here."""

    points: int
    budget: int
    levels: int  # of the columns that a grid can hold
    c: float

    @property
    def searches(self) -> range:
        """MIC's searches, each numbered 2 * rows + flipped."""
        return range(4, 2 * (self.budget // 2 + 1))


def size_of(
    columns: Sequence[Encoded], alpha: float, c: float, crowded: np.ndarray | None = None
) -> Size:
    """The size of a table whose columns have yet to be sorted."""
    points = len(columns[0].values)
    levels = [
        int(np.nanmax(column.values, initial=0)) + 1
        for index, column in enumerate(columns)
        if column.kind == "nominal" and (crowded is None or not crowded[index])
    ]
    return Size(points, largest_budget(points, alpha), max(levels, default=0), c)


@dataclass(frozen=True)
class Pairs:
    """Some pairs of columns, and what their shared rows are like."""

    xs: np.ndarray
    ys: np.ndarray
    n: np.ndarray
    varied: np.ndarray  # neither column is constant
    fixed: np.ndarray  # a column has three or more unordered levels
    shuffles: np.ndarray  # see Batch
    stop: np.ndarray
    steps: "Steps"

    def __len__(self) -> int:
        return len(self.xs)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Pairs":
        if isinstance(chosen, np.ndarray) and chosen.dtype == bool and chosen.all():
            return self
        per_pair = (self.xs, self.ys, self.n, self.varied, self.fixed, self.shuffles)
        xs, ys, n, varied, fixed, shuffles = (values[chosen] for values in per_pair)
        return Pairs(xs, ys, n, varied, fixed, shuffles, self.stop, self.steps)

    def check_running(self) -> None:
        check_running(self.stop)


class Steps:
    """How slow scoring is divided: here, not at all. A checkpoint's subclass can pause."""

    def by_pairs(
        self,
        name: str,
        context: "Context",
        pairs: Pairs,
        seconds: float,
        score: Callable[[slice], Scores],
    ) -> Scores:
        """`score(chosen)` scores `pairs[chosen]`, in about `seconds` each."""
        return score(slice(None))

    def by_searches(
        self,
        name: str,
        context: "Context",
        pairs: Pairs,
        seconds: float,
        make: Callable[[range], Scores],
    ) -> Iterator[tuple[range, Scores]]:
        """`make(searches)` makes some of MIC's searches, all of which take `seconds` for a pair.

        Each part is made only once the one before it has been taken.
        """
        yield context.size.searches, make(context.size.searches)


AT_ONCE = Steps()


@dataclass(frozen=True)
class Context:
    """One table's prepared columns under one set of options. Threads share it."""

    columns: Columns
    alpha: float  # or AUTO
    c: float  # infinite for the heuristic-free search
    seed: int = 0
    crowded: np.ndarray | None = None  # if any: the columns with more levels than a grid has bins
    _kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @functools.cached_property
    def size(self) -> Size:
        points = self.columns.values.shape[1]
        nominal = self.columns.nominal
        if self.crowded is not None:
            nominal = nominal & ~self.crowded
        levels = int(distinct_values(self.columns)[nominal].max()) if nominal.any() else 0
        return Size(points, largest_budget(points, self.alpha), levels, self.c)

    @property
    def entropy(self) -> np.ndarray:
        return self.keep("entropy", lambda: entropy_table(self.size.points))

    def keep(self, name: str, build: Callable[[], Any]) -> Any:
        """Build something once for all pairs. Two threads may race; they build the same."""
        if name not in self._kept:
            self._kept[name] = build()
        return self._kept[name]

    def pairs(
        self, xs: np.ndarray, ys: np.ndarray, stop: np.ndarray, steps: Steps = AT_ONCE
    ) -> Pairs:
        """Look at the shared rows of these pairs. Only the `varied` ones can be scored."""
        xs, ys = np.array(xs, np.int64), np.array(ys, np.int64)
        n, variety = np.empty(len(xs), np.int64), np.empty((2, len(xs)), np.uint8)
        census(self.columns, xs, ys, n, variety)
        varied, fixed = np.minimum(*variety) != CONSTANT, np.maximum(*variety) == FIXED
        return Pairs(xs, ys, n, varied, fixed, np.zeros(len(xs), np.uint64), stop, steps)

    def batch(self, pairs: Pairs) -> Batch:
        return Batch(pairs.xs, pairs.ys, pairs.shuffles, lineup_space(self.size.points), pairs.stop)


def sort_columns(encoded: Sequence[Encoded], subset: np.ndarray | slice = slice(None)) -> Columns:
    """The order, ties and gaps of columns of equal length, on a subset of their rows."""
    count, length = len(encoded), len(encoded[0].values[subset])
    columns = Columns(
        values=np.empty((count, length)),
        rows=np.zeros((count, length), np.uint32),
        position=np.full((count, length), ABSENT),
        group=np.zeros((count, length), np.uint32),
        starts=np.zeros((count, length + 1), np.uint32),
        present=np.empty(count, np.int64),
        nominal=np.array([column.kind == "nominal" for column in encoded]),
    )
    for index, column in enumerate(encoded):
        values = column.values[subset]
        present = np.flatnonzero(values == values)
        keys = column.sort_keys[subset][present]
        order, opens_group = stable_order(keys)
        rows, points, starts = present[order], len(present), np.flatnonzero(opens_group)

        columns.values[index] = values
        columns.rows[index, :points] = rows
        columns.position[index, rows] = np.arange(points)
        columns.group[index, :points] = opens_group[:points].cumsum() - 1
        columns.starts[index, : len(starts)] = starts
        columns.present[index] = points
    return columns


def stable_order(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The stable order of the keys, and which places in it, or its end, open a group.

    NumPy's stable sort is quick only on 16-bit numbers, and its other sort only without ties.
    """
    sample = keys[:: max(len(keys) // _SAMPLE, 20)].tolist()
    stable = len(keys) < _FEW_KEYS or len(set(sample)) < 0.98 * len(sample)
    if stable and len(keys) > 20 * _FEW_KEYS:
        codes, distinct = pd.factorize(keys)
        keys = distinct.argsort().argsort().astype(np.min_scalar_type(len(distinct)))[codes]
    order = keys.argsort(kind="stable" if stable else None)
    keys, opens_group = keys[order], np.ones(len(keys) + 1, bool)
    opens_group[1 : len(keys)] = keys[1:] != keys[:-1]
    if not stable and not opens_group.all():  # put each group back in the order of its rows
        order = np.sort(opens_group[:-1].cumsum() << 32 | order) & 2**32 - 1
    return order, opens_group


def distinct_values(columns: Columns) -> np.ndarray:
    """How many different values each column has."""
    return np.count_nonzero(columns.starts, axis=1)


def levels_on_grids(alpha: float) -> MostLevels:
    """The limit on a column's levels: a grid needs a bin for each."""
    return functools.partial(grid_budget, alpha=alpha)


def crowded_columns(columns: Sequence[Encoded], alpha: float) -> np.ndarray | None:
    """Which columns are beyond that limit; None if none is."""
    crowded = np.zeros(len(columns), bool)
    for index, column in enumerate(columns):
        if column.kind == "nominal":
            present = column.values[~np.isnan(column.values)]
            crowded[index] = len(np.unique(present)) > grid_budget(len(present), alpha)
    return crowded if crowded.any() else None
