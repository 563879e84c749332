"""The dynamic program of MIC: the cheapest way to cut an axis into columns (step 4)."""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.information import MARGIN
from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.mic.histogram import Counts, column_costs, row_slice

NEVER = 2**61  # above any cost, with room to add some
PAIRED = 250  # two counts below this make one key: first * PAIRED + second
_PRUNE_EVERY = 32  # cuts


class Program(NamedTuple):
    """What the dynamic program reads and writes besides the counts."""

    table: np.ndarray  # m log m
    paired: np.ndarray  # by the key of two counts: the sum of their m log m, and their cost
    costs: np.ndarray  # of the columns that end at the current cut
    layers: np.ndarray  # layer l, entry t: the least cost up to cut t with at most l + 1 columns
    first: np.ndarray  # for each layer, the earliest cut at which its last column may start
    least: np.ndarray  # the answer: least[b] is the least cost with at most b columns
    stop: np.ndarray


@step
def least_with_two_columns(table: np.ndarray, counts: Counts, costs: np.ndarray) -> int:
    """One cut needs the costs of prefixes and suffixes only: O(k), not O(k^2)."""
    parts = counts.parts
    before = counts.cells[row_slice(counts, counts.rows)]
    total = before[parts]
    for cut in range(parts):
        costs[cut] = table[before[cut]] + table[total - before[cut]]
    for row in range(counts.rows):
        before = counts.cells[row_slice(counts, row)]
        total = before[parts]
        for cut in range(parts):
            costs[cut] -= table[before[cut]] + table[total - before[cut]]
    least = costs[0]
    for cut in range(parts):
        least = min(least, costs[cut])
    return least


@step
def least_costs(counts: Counts, most_columns: int, program: Program) -> None:
    """Fill `program.least` by F[l][t] = min over s of F[l - 1][s] + cost(s, t)."""
    costs, layers, first, parts = program.costs, program.layers, program.first, counts.parts
    depth, width = min(most_columns, parts), parts + 1
    for layer in range(depth):
        layers[layer * width] = first[layer] = 0
    for end in range(1, width):
        if program.stop[0]:
            return
        column_costs(program.table, counts, signed(0), end, costs)
        layers[end] = costs[0]
        # The last layer matters only where the axis ends.
        for layer in range(1, depth if end == parts else depth - 1):
            below, least = unsigned((layer - 1) * width), costs[0]
            for start in range(unsigned(first[unsigned(layer)]), unsigned(end)):
                least = min(least, layers[below + start] + costs[start])
            layers[unsigned(layer * width + end)] = least
        if end % _PRUNE_EVERY == 0:
            for layer in range(1, depth - 1):
                before = layers[(layer - 1) * width :][first[layer] : end + 1]
                afresh = before[-1] + slack(program.table, counts)
                first[layer] += beaten(before[:-1], costs[first[layer] :], afresh)
    for columns in range(1, most_columns + 1):
        program.least[columns] = layers[min(columns, depth) * width - 1]


@inline
def beaten(before: np.ndarray, last: np.ndarray, afresh: int) -> int:
    """How many of the earliest starts cost more than starting `afresh` at the current cut.

    Splitting a column never raises its cost, so those can never win again. This is the pruning of
    PELT (Killick, Fearnhead and Eckley 2012).
    """
    for start in range(len(before) - 1):
        if before[start] + last[start] <= afresh:
            return start
    return len(before) - 1


@inline
def slack(table: np.ndarray, counts: Counts) -> int:
    """The MARGIN that a comparison of these counts' costs leaves for rounding."""
    points = counts.cells[(counts.rows + 1) * (counts.parts + 1) - 1]
    return int(MARGIN * points * (table[2] // 2))
