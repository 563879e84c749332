"""The best way to cut a short block, looked up by the pattern of its points' rows.

A pattern is a one and then each point's row, read as a number whose base is the number of rows.
"""

import functools

import numpy as np

from umic_miner._kernels.bounds.codes import m_log_m
from umic_miner._kernels.jit import signed, step, unsigned

UNIT = 1024  # of the tables, to a bit
# For two rows and for three: the longest blocks whose tables stay small, and the bits to charge
# for a cut. Any price gives a true bound; these give tight ones.
LENGTHS = (16, 10)
PRICES = (3.25, 4.25)


@functools.cache
def least_priced_costs(rows: int, longest: int, price: float) -> np.ndarray:
    """Each pattern's least cost, with `price` for each cut, rounded down."""
    least, terms = np.zeros(2 * rows**longest), m_log_m(np.arange(longest + 1))
    for length in range(1, longest + 1):
        before = np.arange(rows**length, 2 * rows**length)
        counts, best = np.zeros((rows, len(before)), np.uint8), np.inf
        # The last column takes one more point at a time from a shorter pattern that is solved.
        for size in range(1, length + 1):
            before, row = np.divmod(before, rows)
            counts += row == np.arange(rows)[:, None]
            last = terms[size] - terms[counts].sum(axis=0)
            best = np.minimum(best, least[before] + price * (size < length) + last)
        least[rows**length : 2 * rows**length] = best
    return (least * UNIT).astype(np.uint16)


def pattern_tables() -> tuple[np.ndarray, ...]:
    return tuple(map(least_priced_costs, (2, 3), LENGTHS, PRICES))


@step
def priced_cost(partner: np.ndarray, ends: np.ndarray, rows: int, table: np.ndarray) -> float:
    """A lower bound on a walk's cost, if a cut is free between blocks and priced within them."""
    cost, length, lower, upper = 0, LENGTHS[rows - 2], ends[0], ends[1]
    for first in range(0, len(partner), length):
        pattern = signed(1)
        for position in range(unsigned(first), unsigned(min(first + length, len(partner)))):
            pattern = pattern * rows + (partner[position] >= lower) + (partner[position] >= upper)
        cost += signed(table[unsigned(pattern)])
    return cost / UNIT
