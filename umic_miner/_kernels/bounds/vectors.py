"""Counting for 64 pairs at once, one in each byte of the CPU's vector registers.

All the pairs share one column, which is walked in its order. `walk` has LANES bytes for each point:
the *labels* of its positions in the other columns. A point lies before a cut of such a column if
its label is below the cut's *bar*.

Each innermost loop runs over the lanes and has no branch, so that the compiler vectorises it for
whatever CPU this is. Numba widens arithmetic to 64 bits; the casts let the compiler narrow it.
"""

import numpy as np
from numpy import float32, int32, uint8, uint16

from umic_miner._kernels.bounds.few_rows import BLOCK
from umic_miner._kernels.bounds.many_rows import STRIPS
from umic_miner._kernels.jit import inline, step, unsigned

LANES = 64
WIDTH = STRIPS * LANES
STRIDE = 8  # points to each visit of a lane
FULL = 255
PAST = 127  # the label of padding, which is below no bar

# Read as an integer, a float32 is its logarithm in these units, but for a bulge between powers of
# two. Ignoring the bulge, or taking it for a parabola, leaves the logarithm too low by at most:
LOG_UNIT = 2.0**23
ROUGH_ERROR, CLOSE_ERROR = 0.0861, 0.0077
_ONE = 127 << 23
_BULGE = 0.3466


@inline
def _rough_term(count: uint8) -> float32:
    points = float32(count)
    return points * float32(int32(float32(points).view(int32) - _ONE))


@inline
def _close_term(count: uint8) -> float32:
    points = float32(count)
    log = int32(float32(points).view(int32) - _ONE)
    part = float32(int32(log & 0x7F_FFFF))
    return points * (float32(log) + part * (float32(_BULGE) - part * float32(_BULGE / LOG_UNIT)))


@step
def gather(labels: np.ndarray, rows: np.ndarray, walk: np.ndarray) -> None:
    """Copy each row's `labels` into `walk`, in the order of `rows`."""
    for position in range(unsigned(len(rows))):
        source, target = labels[rows[position]], walk[position * unsigned(LANES) :]
        for lane in range(len(source)):
            target[lane] = source[lane]


@step
def priced_costs(
    walk: np.ndarray,
    points: int,
    bars: np.ndarray,
    table: np.ndarray,
    patterns: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Add each block's least priced cost with two rows, from the `table` of its pattern."""
    for first in range(0, points, BLOCK):
        block, padding = walk[unsigned(first * LANES) :], uint16(max(first + BLOCK - points, 0))
        for lane in range(LANES):
            bar, early, late = bars[lane], uint8(1), uint8(0)
            for point in range(BLOCK - 8):
                early = uint8(early + early + (block[point * LANES + lane] < bar))
            for point in range(BLOCK - 8, BLOCK):
                late = uint8(late + late + (block[point * LANES + lane] < bar))
            patterns[lane] = uint16(early) * 256 + late
        for lane in range(LANES):
            costs[lane] += table[patterns[lane] >> padding]


@step
def terms_in_blocks(
    walk: np.ndarray,
    points: int,
    bars: np.ndarray,
    size: int,
    counts: np.ndarray,
    terms: np.ndarray,
) -> None:
    """Add the close m log m of each cell: blocks of `size` points, by rows divided at `bars`."""
    cuts = len(bars) // LANES
    for first in range(0, points, size):
        last = min(first + size, points)
        below = counts[LANES : (cuts + 1) * LANES]
        for index in range(len(below)):
            below[index] = 0
        for position in range(first, last, STRIDE):
            some = walk[unsigned(position * LANES) :]
            for cut in range(unsigned(cuts)):
                start = cut * unsigned(LANES)
                for lane in range(LANES):
                    index = start + unsigned(lane)
                    bar, count = bars[index], below[index]
                    for point in range(STRIDE):
                        count = uint8(count + (some[point * LANES + lane] < bar))
                    below[index] = count
        for lane in range(LANES):
            counts[unsigned((cuts + 1) * LANES + lane)] = last - first
        for row in range(unsigned(cuts + 1)):
            of_row = counts[row * unsigned(LANES) :]
            for lane in range(LANES):
                terms[lane] += _close_term(uint8(of_row[LANES + lane] - of_row[lane]))


@step
def running_counts(walk: np.ndarray, points: int, bars: np.ndarray, running: np.ndarray) -> None:
    """running[t] = how many of the first t points lie before each of eight cuts, modulo 256."""
    for position in range(unsigned(points)):
        labels, so_far = walk[position * unsigned(LANES) :], running[position * unsigned(WIDTH) :]
        for lane in range(LANES):
            label = labels[lane]
            for cut in range(STRIPS):
                index = cut * LANES + lane
                so_far[WIDTH + index] = so_far[index] + (label < bars[index])


@inline
def count_row(running: np.ndarray, start: int, end: int, counts: np.ndarray) -> None:
    """How many points of a row, of FULL at most, lie before each cut."""
    before, after = running[unsigned(start * WIDTH) :], running[unsigned(end * WIDTH) :]
    for index in range(WIDTH):
        counts[index] = after[index] - before[index]


@step
def add_terms(opening: np.ndarray, closing: np.ndarray, terms: np.ndarray) -> None:
    """Add the rough m log m of a row's cells in eight strips, from its counts at their ends."""
    for lane in range(LANES):
        total = terms[lane]
        for strip in range(STRIPS):
            index = strip * LANES + lane
            total += _rough_term(uint8(closing[index] - opening[index]))
        terms[lane] = total


@inline
def add_strays(
    opening: np.ndarray, closing: np.ndarray, band: np.ndarray, strays: np.ndarray
) -> None:
    """For a cut in each eighth, add how far the row's count before it may stray from a band.

    `band` holds its lower edges and then its upper. The sums stop at FULL.
    """
    for index in range(WIDTH):
        fewest, most = opening[index], closing[index]
        lower, upper = band[index], band[WIDTH + index]
        beyond = uint8(uint8(max(most, upper) - upper) + uint8(max(lower, fewest) - fewest))
        strays[index] = min(uint16(uint16(strays[index]) + beyond), uint16(FULL))
