"""A bound on the best grid over given superclumps, from cuts forced between short blocks of them.

Cutting a column in two never raises its cost, so forcing cuts at no charge gives a lower bound.
"""

import numpy as np

from umic_miner._kernels.jit import inline, merged, signed, step, unsigned
from umic_miner._kernels.mic.histogram import Counts, cost_in_steps
from umic_miner._kernels.mic.optimize import NEVER, PAIRED, Program

BLOCK = 8  # superclumps between forced cuts; a constant, so that the loops over a block unroll


@merged
def floor_from_blocks(
    counts: Counts, most_columns: int, three_limit: int, limit: int, program: Program
) -> tuple[int, int]:
    """A floor and a price such that any grid with j cuts costs at least floor - j * price.

    Any price gives a true bound. This one aims to clear the limits for three columns and for most.
    """
    table = program.table
    forced = cost_in_steps(table, counts, signed(BLOCK))
    price = min((forced - three_limit) // 2, (forced - limit) // (most_columns - 1)) * 3 // 4
    if price <= table[2]:
        return 0, 0
    return _priced_cost_in_blocks(table, program.paired[0], counts, price, program.costs), price


@step
def _priced_cost_in_blocks(
    table: np.ndarray, paired: np.ndarray, counts: Counts, price: int, space: np.ndarray
) -> int:
    """The least cost when a cut every BLOCK parts is free and any other costs `price`."""
    total, keys, best = 0, space[BLOCK * BLOCK :], space[BLOCK * (BLOCK + 2) :]
    for first in range(0, counts.parts, BLOCK):
        for index in range(BLOCK * BLOCK):
            space[index] = 0
        row = 0
        while row < counts.rows:
            low, high = _block(counts, row, first), _block(counts, row + 1, first)
            both = row + 1 < counts.rows and max(low[-1] - low[0], high[-1] - high[0]) < PAIRED
            for cut in range(BLOCK + 1):
                keys[cut] = low[cut] * PAIRED + high[cut] if both else low[cut]
            _add_block_terms(paired if both else table, keys, space)
            row += 1 + both
        sizes = _block(counts, counts.rows, first)
        best[0] = -price
        for end in range(1, BLOCK + 1):
            least = NEVER
            for start in range(end):
                cost = table[unsigned(sizes[end] - sizes[start])] - space[(end - 1) * BLOCK + start]
                least = min(least, best[start] + cost)
            best[end] = least + price
        total += best[BLOCK]
    return total


@inline
def _block(counts: Counts, row: int, first: int) -> tuple[int, ...]:
    """The running counts of one block, in registers. A short last block repeats its end."""
    cells, start = counts.cells, row * (counts.parts + 1) + first
    last = start + counts.parts - first
    return (
        signed(cells[unsigned(start)]),
        signed(cells[unsigned(min(start + 1, last))]),
        signed(cells[unsigned(min(start + 2, last))]),
        signed(cells[unsigned(min(start + 3, last))]),
        signed(cells[unsigned(min(start + 4, last))]),
        signed(cells[unsigned(min(start + 5, last))]),
        signed(cells[unsigned(min(start + 6, last))]),
        signed(cells[unsigned(min(start + 7, last))]),
        signed(cells[unsigned(min(start + 8, last))]),
    )


@inline
def _add_block_terms(table: np.ndarray, keys: np.ndarray, terms: np.ndarray) -> None:
    block = (keys[0], keys[1], keys[2], keys[3], keys[4], keys[5], keys[6], keys[7], keys[8])
    for end in range(1, BLOCK + 1):
        for start in range(end):
            terms[(end - 1) * BLOCK + start] += table[unsigned(block[end] - block[start])]
