"""Spans as tiles: some xs, each with the same ys, which is what a screen needs.

A *line* is the pairs of one x. Pairs keep their numbers, and a span may end within a line.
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
    """A module that bounds one measure on whole tiles: `screen` for MIC, or `r2_screen`."""

    LINES: int
    FEWEST_LINES: int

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
        return _line_start(self.space, _line_of(self.space, first) + self.screen.LINES) - first

    def pays(self, span: Span) -> bool:
        """Whether a span has enough lines, and long enough ones."""
        lines = _line_of(self.space, span.last - 1) + 1 - _line_of(self.space, span.first)
        return min(lines, len(span) // lines) >= self.screen.FEWEST_LINES

    def survivors(self, span: Span, stop: np.ndarray) -> np.ndarray:
        """The span's numbers, less those of pairs that can be scored but cannot beat the floor."""
        found = []
        for xs, ys, offsets, starts in _tiles(self.space, span, self.screen.LINES):
            alive = self.screen.survivors(self.context, xs, ys, self.floor, self.min_rows, stop)
            line, place = np.divmod(np.flatnonzero(alive), len(ys))
            numbers = offsets[line] + place
            found.append(numbers[numbers >= starts[line]])
        numbers = np.concatenate(found)
        return numbers[(span.first <= numbers) & (numbers < span.last)]


def _tiles(space: Tiled, span: Span, most_lines: int) -> Iterator[tuple[np.ndarray, ...]]:
    """Each tile's xs and ys; each line's number with the first y; and where each line starts."""
    end = _line_of(space, span.last - 1) + 1
    for first in range(_line_of(space, span.first), end, most_lines):
        lines = np.arange(first, min(first + most_lines, end))
        starts = np.array([_line_start(space, line) for line in lines.tolist()])
        if isinstance(space, CrossPairs):
            yield space.xs[lines], space.ys, starts, starts
        else:
            yield lines, np.arange(first + 1, space.columns), starts - (lines - first), starts


def _line_of(space: Tiled, number: int) -> int:
    if isinstance(space, CrossPairs):
        return number // len(space.ys)
    return int(space.take(np.array([number]))[0][0])


def _line_start(space: Tiled, line: int) -> int:
    if isinstance(space, CrossPairs):
        return min(line, len(space.xs)) * len(space.ys)
    return len(space) - len(AllPairs(max(space.columns - line, 0)))
