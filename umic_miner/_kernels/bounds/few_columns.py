"""A closer bound for two or three columns, from the counts of sixteen strips.

A grid's cuts fall in one or two of the strips. The other strips can be merged around those, which
removes most of the information that they show by chance.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.bounds.codes import counters
from umic_miner._kernels.bounds.many_rows import EIGHTHS, SIXTEENTHS, STRIPS, widened
from umic_miner._kernels.jit import inline, signed, step, unsigned

PARTS = 2 * STRIPS


class Merging(NamedTuple):
    counts: np.ndarray  # [cut, row] -> the row's points before the cut
    up_to: np.ndarray  # [strip] -> its cost and that of all before it, merged


def new_merging(most_rows: int) -> Merging:
    return Merging(np.zeros((PARTS + 1, most_rows), np.uint16), np.empty(PARTS))


@step
def merged_costs(
    sums: np.ndarray, ends: np.ndarray, columns: int, terms: np.ndarray, space: Merging
) -> tuple[float, float]:
    """The least cost of strips merged around one of them and, for three `columns`, around two."""
    counts, up_to = space
    start, rows = signed(0), len(ends)
    for row in range(rows):
        end = signed(ends[row])
        middles = widened(sums[SIXTEENTHS], start, end)
        closes, start = widened(sums[EIGHTHS], start, end), end
        for eighth in range(STRIPS):
            counts[2 * eighth + 1, row] = counters(middles[eighth % 2], eighth // 2 * 16, 16)
            counts[2 * eighth + 2, row] = counters(closes[eighth % 2], eighth // 2 * 16, 16)
    around_one = around_two = np.inf
    for strip in range(PARTS):
        own = _cost(counts[strip], counts[strip + 1], rows, terms)
        after = _cost(counts[strip + 1], counts[PARTS], rows, terms)
        up_to[strip] = _cost(counts[0], counts[strip], rows, terms) + own
        around_one = min(around_one, up_to[strip] + after)
        for earlier in range(strip if columns > 2 else 0):
            between = _cost(counts[earlier + 1], counts[strip], rows, terms)
            around_two = min(around_two, up_to[earlier] + between + own + after)
    return around_one, around_two


@inline
def _cost(opening: np.ndarray, closing: np.ndarray, rows: int, terms: np.ndarray) -> float:
    cost, points = 0.0, unsigned(0)
    for row in range(unsigned(rows)):
        count = unsigned(closing[row]) - unsigned(opening[row])
        cost, points = cost - terms[count], points + count
    return cost + terms[points]
