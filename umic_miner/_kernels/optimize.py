"""The dynamic program of MIC: the cheapest way to cut an axis into columns (step 4)."""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.histogram import Counts, column_cost, column_costs
from umic_miner._kernels.jit import inline, signed, step, unsigned


class Program(NamedTuple):
    """What the dynamic program reads and writes besides the counts."""

    table: np.ndarray  # m log m
    costs: np.ndarray  # of the columns that end at the current cut
    layers: np.ndarray  # layer l, entry t: the least cost up to cut t with at most l + 1 columns
    least: np.ndarray  # the answer: least[b] is the least cost with at most b columns
    stop: np.ndarray


@step
def least_with_two_columns(table: np.ndarray, counts: Counts) -> int:
    """One cut needs the costs of prefixes and suffixes only: O(k), not O(k^2)."""
    least = column_cost(table, counts, signed(0), counts.parts)
    for cut in range(1, counts.parts):
        left = column_cost(table, counts, signed(0), cut)
        least = min(least, left + column_cost(table, counts, cut, counts.parts))
    return least


@step
def least_costs(counts: Counts, most_columns: int, program: Program) -> None:
    """Fill `program.least` by F[l][t] = min over s of F[l - 1][s] + cost(s, t)."""
    costs, layers, parts = program.costs, program.layers, counts.parts
    depth, width = min(most_columns, parts), parts + 1
    for layer in range(depth):
        layers[layer * width] = 0
    for end in range(1, width):
        if program.stop[0]:
            return
        column_costs(program.table, counts, signed(0), end, costs)
        layers[end] = costs[0]
        # The last layer matters only where the axis ends.
        for layer in range(1, depth if end == parts else depth - 1):
            layers[layer * width + end] = cheapest(layers, (layer - 1) * width, costs, end)
    for columns in range(1, most_columns + 1):
        program.least[columns] = layers[min(columns, depth) * width - 1]


@inline
def cheapest(before: np.ndarray, offset: int, costs: np.ndarray, choices: int) -> int:
    """The least of before[offset + i] + costs[i]."""
    start = unsigned(offset)
    least = before[start] + costs[0]
    for i in range(unsigned(choices)):
        least = min(least, before[start + i] + costs[i])
    return least
