"""Counts laid out cut by cut, so that the rows of a column fill vector registers.

Looking up m log m takes one value at a time. A polynomial in float32 takes 8 or 16, and a bound
needs only to know how far off it can be.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import estimating, inline, signed, step, unsigned
from umic_miner._kernels.mic.histogram import Counts, row_slice

LANES = 8  # each cut's counts are padded with empty rows to a multiple of this

_AT_ONCE = 256  # terms are summed in float32, and those sums in float64

# log2 on [1, 2], interpolated at Chebyshev's nodes. With rounding, it is within LOG_ERROR.
_C0, _C1, _C2, _C3, _C4 = np.array(
    [-2.49835315, 4.02921139, -2.07833517, 0.62603218, -0.07844068], np.float32
)
LOG_ERROR = 1.3e-4


class Stack(NamedTuple):
    """Running counts as a flat array of (cuts, width): [t, r] has row r's points before cut t."""

    cells: np.ndarray
    width: int  # the rows, with their padding
    cuts: np.ndarray  # with both ends
    table: np.ndarray  # m log m
    error: float  # of an estimated cost, in bits a point; 0 to look every cost up instead


@inline
def padded(rows: int) -> int:
    return (rows + LANES - 1) // LANES * LANES


@inline
def stack_of(
    cells: np.ndarray, rows: int, cuts: np.ndarray, table: np.ndarray, best: float
) -> Stack:
    """A stack whose costs are estimated, unless the error would matter beside the score `best`."""
    # In whatever order they are made, each addition rounds by at most 2**-24 of the whole sum.
    error = 2 * LOG_ERROR + (min(rows, _AT_ONCE) + 4) * 2.0**-24 * math.log2(cuts[-1])
    return Stack(cells, padded(rows), cuts, table, error if 5 * error < best else 0.0)


@inline
def cost_floor(stack: Stack, first: int, last: int) -> int:
    """At most the cost of the column between two cuts, and within twice the error of it."""
    if not stack.error:
        return exact_cost(stack, first, last)
    size, width = stack.cuts[unsigned(last)] - stack.cuts[unsigned(first)], unsigned(stack.width)
    start, end = unsigned(first) * width, unsigned(last) * width
    bits = np.float64(estimated_m_log_m(size)) - stack.error * size
    for row in range(unsigned(0), width, unsigned(_AT_ONCE)):
        bits -= _sum_terms(
            stack.cells, start + row, end + row, min(width - row, unsigned(_AT_ONCE))
        )
    return signed(bits * (stack.table[2] >> 1))


@step
def exact_cost(stack: Stack, first: int, last: int) -> int:
    """The cost of the column between two cuts."""
    cells, width = stack.cells, unsigned(stack.width)
    start, end = unsigned(first) * width, unsigned(last) * width
    cost = stack.table[stack.cuts[last] - stack.cuts[first]]
    for row in range(width):
        cost -= stack.table[cells[end + row] - cells[start + row]]
    return cost


@estimating
def _sum_terms(cells: np.ndarray, start: int, end: int, width: int) -> np.float32:
    total = np.float32(0)
    for row in range(width):
        total += estimated_m_log_m(cells[end + row] - cells[start + row])
    return total


@estimating
def estimated_m_log_m(count: int) -> np.float32:
    """count * log2(count), from the exponent and mantissa of a float; 0 for 0."""
    m = np.float32(np.int32(count))
    bits = np.float32(m).view(np.int32)
    exponent = np.float32(np.int32((bits >> 23) - 127))
    x = np.int32(bits & 0x007FFFFF | 0x3F800000).view(np.float32)
    return m * (exponent + (_C0 + x * (_C1 + x * (_C2 + x * (_C3 + x * _C4)))))


@inline
def by_rows(stack: Stack, rows: int, cells: np.ndarray) -> Counts:
    """The same counts, row by row, as the dynamic program reads them."""
    counts = Counts(cells, rows, len(stack.cuts) - 1)
    for row in range(rows + 1):
        running = cells[row_slice(counts, row)]
        for cut in range(len(running)):
            running[cut] = stack.cells[cut * stack.width + row] if row < rows else stack.cuts[cut]
    return counts
