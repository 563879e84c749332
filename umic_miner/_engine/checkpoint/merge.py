"""Merging ranked sequences of rows, a bounded number of rows at a time."""

import heapq
import itertools
import operator
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from umic_miner._engine import tuning
from umic_miner._engine.ranking import Rows, concatenated, ranked

# Some rows, at least one, and their group.
NumberedRows = tuple[int, Rows]


class Place(NamedTuple):
    """A row of the merged order, from which a merge can resume."""

    group: int
    key: float
    number: int
    rank: int


def first_rank(group: int, start: Place | None) -> int:
    """The first rank of a group's rows in a merge that begins at `start`."""
    return start.rank if start and start.group == group else 1


def merged_runs(
    runs: Iterable[Iterable[NumberedRows]],
    rank_by: str,
    top_k: int | None,
    start: Place | None = None,
) -> Iterator[NumberedRows]:
    """The rows of all the runs by group and rank, which is the order within each run."""

    def order(block: NumberedRows) -> tuple[int, float, int]:
        group, rows = block
        key, number = _first_row(rows, rank_by)
        return group, -key, number

    runs = [_from(start, iter(run), rank_by) if start else run for run in runs]
    # Rows that are held back are ranked again in each step, so more runs need larger steps.
    at_once = max(tuning.BLOCKS_AT_ONCE, len(runs) // 4)
    for group, blocks in itertools.groupby(heapq.merge(*runs, key=order), operator.itemgetter(0)):
        room = (top_k or sys.maxsize) - (first_rank(group, start) - 1)
        for rows in _in_order((rows for _, rows in blocks), rank_by, at_once):
            yield group, rows[:room]
            room -= len(rows)
            if room <= 0:
                break


def _from(start: Place, run: Iterator[NumberedRows], rank_by: str) -> Iterator[NumberedRows]:
    """A run without its rows before `start`."""
    for group, rows in run:
        if group == start.group:
            rows = rows[np.count_nonzero(_above(rows, start.key, start.number, rank_by)) :]
        if group >= start.group and len(rows):
            yield group, rows
            yield from run


def _in_order(blocks: Iterable[Rows], rank_by: str, at_once: int) -> Iterator[Rows]:
    """Rank blocks that come in the order of their first rows.

    Whatever ranks above the next block's first row is settled. Pair numbers break every tie, so
    what stays unsettled is at most one block of each run, however the scores are spread.
    """
    held: list[Rows] = []
    for block in blocks:
        if len(held) > at_once:
            pool = concatenated(held)
            settled = _above(pool, *_first_row(block, rank_by), rank_by)
            held = [pool[np.flatnonzero(~settled)]]
            pool = pool[np.flatnonzero(settled)]
            yield ranked(pool, rank_by)
        held.append(block)
    yield ranked(concatenated(held), rank_by)


def _first_row(rows: Rows, rank_by: str) -> tuple[float, int]:
    return float(rows[:1].key(rank_by)[0]), int(rows.numbers[0])


def _above(rows: Rows, key: float, number: int, rank_by: str) -> np.ndarray:
    keys = rows.key(rank_by)
    return (keys > key) | ((keys == key) & (rows.numbers < number))
