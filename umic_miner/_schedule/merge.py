"""Merging ranked sequences of rows, a bounded number of rows at a time."""

import heapq
import itertools
import operator
import sys
from collections.abc import Iterable, Iterator

import numpy as np

from umic_miner._schedule.rows import Rows, joined, ranked

# Some rows, at least one, and their group.
Block = tuple[int, Rows]

BLOCKS_AT_ONCE = 64


def merged_runs(
    runs: Iterable[Iterable[Block]], rank_by: str, top_k: int | None
) -> Iterator[Block]:
    """The rows of all the runs by group and rank, which is the order within each run."""

    def start(block: Block) -> tuple[int, float, int]:
        group, rows = block
        return group, -float(rows[:1].key(rank_by)[0]), int(rows.numbers[0])

    for group, blocks in itertools.groupby(heapq.merge(*runs, key=start), operator.itemgetter(0)):
        room = top_k or sys.maxsize
        for rows in _in_order((rows for _, rows in blocks), rank_by):
            yield group, rows[:room]
            room -= len(rows)
            if room <= 0:
                break


def _in_order(blocks: Iterable[Rows], rank_by: str) -> Iterator[Rows]:
    """Rank blocks that come in the order of their first rows.

    Whatever ranks above the next block's first row is settled. Pair numbers break every tie, so
    what stays unsettled is at most one block of each run, however the scores are spread.
    """
    held: list[Rows] = []
    for block in blocks:
        if len(held) > BLOCKS_AT_ONCE:
            pool = joined(held)
            settled = _above(pool, block[:1], rank_by)
            held = [pool[np.flatnonzero(~settled)]]
            pool = pool[np.flatnonzero(settled)]
            yield ranked(pool, rank_by)
        held.append(block)
    yield ranked(joined(held), rank_by)


def _above(rows: Rows, row: Rows, rank_by: str) -> np.ndarray:
    keys, bound = rows.key(rank_by), row.key(rank_by)
    return (keys > bound) | ((keys == bound) & (rows.numbers < row.numbers))
