"""Bounds that let the MIC search skip work. docs/performance.md proves each.

All rest on one fact: cutting a column in two never raises its cost.
"""

import math

import numpy as np

from umic_miner._kernels.entropy import MARGIN
from umic_miner._kernels.grids import Grids
from umic_miner._kernels.histogram import Counts, cost_in_steps, count_points, line
from umic_miner._kernels.jit import inline, signed, step, unsigned

CHANCE = 0.75  # about the bits that each further cell of a grid finds in noise
BLOCK = 8  # superclumps between forced cuts; a constant, so that the loops over a block unroll


@inline
def could_histogram_rule_out(points: int, rows: int, best: float) -> bool:
    """A quick guess at `ruled_out_by_histogram`: on noise, its bound for two columns is this."""
    return 2 * math.sqrt(CHANCE * (rows - 1) / points) < 1.1 * best and points > 64


@step
def ruled_out_by_histogram(
    partner: np.ndarray, rows: int, most_columns: int, uncut: int, best: float, grids: Grids
) -> bool:
    """Whether one histogram on equal blocks shows that no grid on these rows beats `best`."""
    table, points = grids.program.table, len(partner)
    # More blocks leave less for free cuts to find, but each gathers information by chance.
    noise, widest = CHANCE * (rows - 1), min(most_columns, rows)
    blocks = int(math.sqrt(points * (most_columns - 1) / (noise * math.log2(widest))))
    blocks = max(min(blocks, points // (rows + 1)), 1)
    room = np.inf
    for width in range(2, widest + 1):
        cuts = (width if width < widest else most_columns) - 1
        allowed = (best * math.log2(width) - MARGIN) * points
        room = min(room, allowed - _hidden_information(points, blocks, cuts))
        if room < noise * (blocks - 1):
            return False
    for block in range(blocks + 1):
        grids.cuts[block] = block * points // blocks
    counts = Counts(grids.cells, rows, blocks)
    count_points(partner, grids.row_of, grids.cuts, grids.marks, counts)
    return uncut - cost_in_steps(table, counts, signed(1)) <= room * (table[2] // 2)


@inline
def _hidden_information(points: int, blocks: int, cuts: int) -> float:
    """The most bits that `cuts` free cuts can add to those of equal blocks."""
    each, extra = cuts // blocks, cuts % blocks
    size = (points + blocks - 1) // blocks
    return size * (extra * math.log2(each + 2) + (blocks - extra) * math.log2(each + 1))


@inline
def floor_from_blocks(
    table: np.ndarray,
    counts: Counts,
    most_columns: int,
    three_limit: int,
    limit: int,
    space: np.ndarray,
) -> tuple[int, int]:
    """A floor and a price such that any grid with j cuts costs at least floor - j * price.

    Any price gives a true bound. This one aims to clear the limits for three columns and for most.
    """
    forced = cost_in_steps(table, counts, signed(BLOCK))
    price = min((forced - three_limit) // 2, (forced - limit) // (most_columns - 1)) * 3 // 4
    if price <= table[2]:
        return 0, 0
    return _priced_cost_in_blocks(table, counts, price, space), price


@step
def _priced_cost_in_blocks(table: np.ndarray, counts: Counts, price: int, space: np.ndarray) -> int:
    """The least cost when a cut every BLOCK parts is free and any other costs `price`."""
    total = 0
    for first in range(0, counts.parts, BLOCK):
        for index in range(BLOCK * BLOCK):
            space[index] = 0
        for row in range(counts.rows):
            _add_block_terms(table, counts.cells[line(counts, row)], first, space)
        sizes = _block(counts.cells[line(counts, counts.rows)], first)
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
