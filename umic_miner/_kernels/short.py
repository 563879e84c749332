"""MIC on so few rows that the only grids are 2 x 2, 2 x 3 and 3 x 2.

The general search spends more on setting up than on searching here, and such tables can have
hundreds of millions of pairs. One pass keeps every count in a register.
"""

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.pairs import Axis
from umic_miner._kernels.partition import equipartition


@inline
def is_short(points: int, budget: int, c: float) -> bool:
    """Whether those are the grids, and the clumps too few to be merged."""
    return 6 <= budget <= 7 and points <= min(2 * c, 60)


@step
def short_information(
    table: np.ndarray, along: Axis, across: Axis, cuts: np.ndarray, space: np.ndarray
) -> int:
    """The most information, times the points, with `across` equipartitioned."""
    points, group, partner = len(along.group), along.group, along.partner
    equipartition(across.group, across.starts, signed(2), cuts)
    half = signed(cuts[1])
    equipartition(across.group, across.starts, signed(3), cuts)
    third, two_thirds = signed(cuts[1]), signed(cuts[2])

    # Three rows get one cut, tried on the way. For two rows, note where a clump may end.
    sizes, lows, prefixes = space[0:64], space[64:128], space[128:192]
    least = uncut = _three_rows(table, third, two_thirds, points)
    in_half = in_third = in_two_thirds = ends = 0
    for size in range(1, points):
        here, before, after = partner[size - 1], group[size - 1], group[size]
        in_half += here < half
        in_third += here < third
        in_two_thirds += here < two_thirds
        cost = _three_rows(table, in_third, in_two_thirds, size) + _three_rows(
            table, third - in_third, two_thirds - in_two_thirds, points - size
        )
        least = min(least, cost if before != after else uncut)
        tied = along.starts[after + 1] - along.starts[before] > 2
        sizes[unsigned(ends)], lows[unsigned(ends)] = size, in_half
        ends += (before != after) & (tied | ((here < half) != (partner[size] < half)))
    information = uncut - least

    least = uncut = _two_rows(table, half, points)
    for last in range(ends):
        size, low = sizes[last], lows[last]
        left = prefixes[last] = _two_rows(table, low, size)
        for first in range(last):
            middle = _two_rows(table, low - lows[first], size - sizes[first])
            left = min(left, prefixes[first] + middle)
        least = min(least, left + _two_rows(table, half - low, points - size))
    return max(information, uncut - least)


@inline
def _two_rows(table: np.ndarray, low: int, size: int) -> int:
    return table[unsigned(size)] - table[unsigned(low)] - table[unsigned(size - low)]


@inline
def _three_rows(table: np.ndarray, low: int, lower_two: int, size: int) -> int:
    middle, high = unsigned(lower_two - low), unsigned(size - lower_two)
    return table[unsigned(size)] - table[unsigned(low)] - table[middle] - table[high]
