"""Bounds that let the MIC search skip work. docs/performance.md proves each.

All rest on one fact: cutting a column in two never raises its cost.
"""

import math

import numpy as np

from umic_miner._kernels.histogram import Counts, column_cost, line
from umic_miner._kernels.jit import inline, signed, step, unsigned

BLOCK = 8  # superclumps between forced cuts; a constant, so that the loops over a block unroll


@inline
def hidden_information(points: int, blocks: int, cuts: int) -> float:
    """The most bits that `cuts` free cuts can add to those of equal blocks."""
    each, extra = divmod(cuts, blocks)
    size = (points + blocks - 1) // blocks
    return size * (extra * math.log2(each + 2) + (blocks - extra) * math.log2(each + 1))


@step
def cost_in_steps(table: np.ndarray, counts: Counts, stride: int) -> int:
    """The cost of cutting at every `stride`-th cut."""
    cost = 0
    for first in range(0, counts.parts, stride):
        cost += column_cost(table, counts, first, min(first + stride, counts.parts))
    return cost


@step
def priced_cost_in_blocks(table: np.ndarray, counts: Counts, price: int, space: np.ndarray) -> int:
    """The least cost when a cut every BLOCK parts is free and any other costs `price`."""
    total = 0
    for first in range(0, counts.parts, BLOCK):
        for index in range(BLOCK * BLOCK):
            space[index] = 0
        for row in range(counts.rows):
            _add_block_terms(table, counts.cells[line(counts, row)], first, space)
        sizes = _block(counts.cells[line(counts, counts.rows)], first)
        # space[end - 1] gives way to the best cost up to `end` once it has been read.
        best = space[BLOCK * BLOCK :]
        best[0] = -price
        for end in range(1, BLOCK + 1):
            least = signed(2**62)
            for start in range(end):
                cost = table[sizes[end] - sizes[start]] - space[(end - 1) * BLOCK + start]
                least = min(least, best[start] + cost)
            best[end] = least + price
        total += best[BLOCK]
    return total


@inline
def _block(running: np.ndarray, first: int) -> tuple[int, ...]:
    """The running counts of one block, in registers. A short last block repeats its end."""
    last = len(running) - 1
    return (
        running[unsigned(first)],
        running[unsigned(min(first + 1, last))],
        running[unsigned(min(first + 2, last))],
        running[unsigned(min(first + 3, last))],
        running[unsigned(min(first + 4, last))],
        running[unsigned(min(first + 5, last))],
        running[unsigned(min(first + 6, last))],
        running[unsigned(min(first + 7, last))],
        running[unsigned(min(first + 8, last))],
    )


@inline
def _add_block_terms(table: np.ndarray, running: np.ndarray, first: int, terms: np.ndarray) -> None:
    block = _block(running, first)
    for end in range(1, BLOCK + 1):
        for start in range(end):
            terms[(end - 1) * BLOCK + start] += table[block[end] - block[start]]
