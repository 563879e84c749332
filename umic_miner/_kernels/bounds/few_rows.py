"""Bounds for two to six rows, from one walk along the column axis in blocks of twelve points.

A block's rows in all the searches for three to six fit in sixteen counters of four bits. With two
rows, the block's pattern of low and high points is the index of its least cost.
"""

import functools
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.bounds.codes import counters, m_log_m, move_cut
from umic_miner._kernels.bounds.cuts import list_start
from umic_miner._kernels.bounds.patterns import UNIT, least_priced_costs
from umic_miner._kernels.jit import inline, signed, step, unsigned

MOST_ROWS = 6
BLOCK = 12
PRICE = 3  # bits for each cut within a block. Any price gives a true bound; this one a tight one.

# The counter of each row. The last of three rows, or of four, is what is left of the block.
_COUNTERS = ((0, 1, None), (2, 3, 4, None), (5, 6, 7, 8, 9), (10, 11, 12, 13, 14, 15))
_CODES = [[0 if counter is None else 16**counter for counter in rows] for rows in _COUNTERS]
_CHANGES = tuple(
    np.uint64((rows[row] - rows[row + 1]) % 2**64)
    for rows in _CODES
    for row in range(len(rows) - 1)
)
CUTS = len(_CHANGES)
LAST_ROWS_CODE = sum(rows[-1] for rows in _CODES)


class BlockTables(NamedTuple):
    """Costs are rounded down and terms up, so that no bound falls."""

    patterns: np.ndarray  # a one, then a bit for each point -> the least priced cost
    costs: (
        np.ndarray
    )  # the block's size, then three counters -> the cost of those rows and the rest
    terms: np.ndarray  # three counters -> the sum of their m log m


@functools.cache
def block_tables() -> BlockTables:
    index = np.arange((BLOCK + 1) << 12)
    size, counts = index >> 12, (index >> np.array([[0], [4], [8]])) & 15
    listed = m_log_m(counts).sum(axis=0)
    costs = np.maximum(m_log_m(size) - m_log_m(size - counts.sum(axis=0)) - listed, 0)
    return BlockTables(
        least_priced_costs(2, BLOCK, PRICE),
        (costs * UNIT).astype(np.uint16),
        np.ceil(np.minimum(listed[: 1 << 12], 63) * UNIT).astype(np.uint16),
    )


@inline
def code_rows(cut_list: np.ndarray, most_rows: int, cuts: np.ndarray, codes: np.ndarray) -> None:
    """Move `codes`, which now change at `cuts`, so that they count the rows of this list."""
    index = 0
    for most in range(3, min(most_rows, MOST_ROWS) + 1):
        for row in range(1, most):
            move_cut(codes, cuts, index, signed(cut_list[list_start(most) + row]), _CHANGES[index])
            index += 1


class Lows(NamedTuple):
    """Scratch space for the patterns of a walk's blocks."""

    weights: np.ndarray  # [position] -> the bit that stands for it in its block
    lows: np.ndarray  # [position] -> that bit, if the point is in the lower of two rows
    words: np.ndarray  # the same memory, with four counters of 16 bits in each


def new_lows(points: int) -> Lows:
    blocks = points // BLOCK + 1
    lows = np.zeros(blocks * BLOCK, np.uint16)
    weights = np.tile(1 << np.arange(BLOCK), blocks).astype(np.uint16)
    return Lows(weights, lows, lows.view(np.uint64))


@step
def block_costs(
    partner: np.ndarray, half: int, codes: np.ndarray, tables: BlockTables, space: Lows
) -> tuple[int, ...]:
    """Lower bounds on the cost with each block as a column, for two rows and so on up to six.

    With two rows, a block may also be cut, at PRICE for each cut.
    """
    weights, lows, words = space
    for position in range(unsigned(len(partner))):
        lows[position] = weights[position] * (partner[position] < half)
    blocks, rest = divmod(unsigned(len(partner)), unsigned(BLOCK))
    costs: tuple[int, ...] = (0, 0, 0, 0, 0)
    for block in range(blocks):
        word = unsigned(0)
        for offset in range(BLOCK):
            word += codes[partner[block * unsigned(BLOCK) + unsigned(offset)]]
        costs = _with_block(costs, unsigned(BLOCK), word, _pattern(words, block), tables)
    word = unsigned(0)
    for position in range(blocks * unsigned(BLOCK), unsigned(len(partner))):
        word += codes[partner[position]]
    pattern = _pattern(words, blocks) & ((unsigned(1) << rest) - unsigned(1))
    return _with_block(costs, rest, word, pattern, tables) if rest else costs


@inline
def _pattern(words: np.ndarray, block: int) -> int:
    """The sum of a block's counters. The product gathers it in the highest."""
    first = unsigned(3) * block
    word = words[first] + words[first + unsigned(1)] + words[first + unsigned(2)]
    return word * unsigned(0x0001_0001_0001_0001) >> unsigned(48)


@inline
def _with_block(
    costs: tuple[int, ...], size: int, word: int, pattern: int, tables: BlockTables
) -> tuple[int, ...]:
    sized, terms = size << unsigned(12), tables.terms
    whole = signed(terms[size]) - 1
    return (
        costs[0] + signed(tables.patterns[(unsigned(1) << size) + pattern]),
        costs[1] + signed(tables.costs[sized + counters(word, 0, 8)]),
        costs[2] + signed(tables.costs[sized + counters(word, 8, 12)]),
        costs[3] + whole - signed(terms[counters(word, 20, 12)] + terms[counters(word, 32, 8)]),
        costs[4] + whole - signed(terms[counters(word, 40, 12)] + terms[counters(word, 52, 12)]),
    )
