"""Spans as tiles: some xs, each with the same ys, which is what a screen needs.

Pairs keep their numbers, so a span may begin or end among the pairs of one x.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from umic_miner._engine.spaces import AllPairs, CrossPairs
from umic_miner._engine.spans import Span
from umic_miner._measures import Context, Size

Tiled = AllPairs | CrossPairs


class TileScreen(Protocol):
    """A module that bounds one measure on whole tiles: `mic_screen` or `r2_screen`."""

    TILE_XS: int
    FEWEST_XS: int

    def seconds(self, size: Size) -> float: ...

    def serves(self, context: Context, floor: float) -> bool: ...

    def survivors(
        self,
        context: Context,
        xs: np.ndarray,
        ys: np.ndarray,
        floor: float,
        min_rows: int,
        stop: np.ndarray,
    ) -> np.ndarray: ...


@dataclass(frozen=True)
class Tiling:
    """One group's pairs, to be screened against one floor."""

    space: Tiled
    screen: TileScreen
    context: Context
    floor: float
    min_rows: int

    def tile_length(self, first: int) -> int:
        """How many pairs there are from number `first` to the end of a tile."""
        return _first_pair(self.space, _x_of(self.space, first) + self.screen.TILE_XS) - first

    def pays(self, span: Span) -> bool:
        """Whether a span has enough xs, and enough ys for each, to be worth screening."""
        xs = _x_of(self.space, span.last - 1) + 1 - _x_of(self.space, span.first)
        return min(xs, len(span) // xs) >= self.screen.FEWEST_XS

    def survivors(self, span: Span, stop: np.ndarray) -> np.ndarray:
        """The span's numbers, less those of pairs that can be scored but cannot beat the floor."""
        found = []
        for xs, ys, offsets, starts in _tiles(self.space, span, self.screen.TILE_XS):
            alive = self.screen.survivors(self.context, xs, ys, self.floor, self.min_rows, stop)
            x, y = np.divmod(np.flatnonzero(alive), len(ys))
            numbers = offsets[x] + y
            found.append(numbers[numbers >= starts[x]])
        numbers = np.concatenate(found)
        return numbers[(span.first <= numbers) & (numbers < span.last)]


def _tiles(space: Tiled, span: Span, most_xs: int) -> Iterator[tuple[np.ndarray, ...]]:
    """Each tile's xs and ys, and for each x two pair numbers: with the first y, and its own first.

    Among all pairs the two differ, since an x is paired only with the ys that come after it.
    """
    end = _x_of(space, span.last - 1) + 1
    for first in range(_x_of(space, span.first), end, most_xs):
        xs = np.arange(first, min(first + most_xs, end))
        starts = np.array([_first_pair(space, x) for x in xs.tolist()])
        if isinstance(space, CrossPairs):
            yield space.xs[xs], space.ys, starts, starts
        else:
            yield xs, np.arange(first + 1, space.columns), starts - (xs - first), starts


def _x_of(space: Tiled, number: int) -> int:
    """The place of a pair's x among the space's xs."""
    if isinstance(space, CrossPairs):
        return number // len(space.ys)
    return int(space.take(np.array([number]))[0][0])


def _first_pair(space: Tiled, x: int) -> int:
    """The number of the first pair of the x at this place."""
    if isinstance(space, CrossPairs):
        return min(x, len(space.xs)) * len(space.ys)
    return len(space) - len(AllPairs(max(space.columns - x, 0)))
