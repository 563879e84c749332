"""Counting points in the cells of a grid."""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, step, unsigned


class Counts(NamedTuple):
    """Running counts along one axis, as a flat array of (rows + 1, cuts).

    Entry [r, t] counts row r's points before cut t. The last row holds the totals, which are the
    cuts themselves.
    """

    cells: np.ndarray
    rows: int
    parts: int  # cuts run from 0 to `parts`


@inline
def row_slice(counts: Counts, row: int) -> slice:
    width = counts.parts + 1
    return slice(row * width, (row + 1) * width)


@step
def label_parts(cuts: np.ndarray, part_of: np.ndarray) -> None:
    """part_of[position] = the part of the partition that holds it."""
    for part in range(len(cuts) - 1):
        members = part_of[cuts[part] : cuts[part + 1]]
        for index in range(len(members)):
            members[index] = part


@step
def count_points(
    partner: np.ndarray, row_of: np.ndarray, cuts: np.ndarray, marks: np.ndarray, counts: Counts
) -> None:
    """Fill `counts` for distinct `cuts`. `marks` is all zero before and after."""
    cells, width = counts.cells, counts.parts + 1
    for cell in range(counts.rows * width):
        cells[cell] = 0
    totals = counts.cells[row_slice(counts, counts.rows)]
    for index in range(width):
        totals[index] = cuts[index]
        marks[cuts[index]] = 1
    part, stride = unsigned(0), unsigned(width)
    for position in range(len(partner)):
        part += marks[position]
        cells[row_of[partner[position]] * stride + part] += 1
    for index in range(width):
        marks[cuts[index]] = 0
    for row in range(counts.rows):
        running, total = counts.cells[row_slice(counts, row)], 0
        for index in range(width):
            total += running[index]
            running[index] = total


@inline
def column_cost(table: np.ndarray, counts: Counts, first: int, last: int) -> int:
    """The cost of one column that runs between two cuts."""
    cells, width = counts.cells, unsigned(counts.parts + 1)
    start, end = unsigned(first), unsigned(last)
    cost = 0
    for _ in range(counts.rows):
        cost -= table[cells[end] - cells[start]]
        start, end = start + width, end + width
    return cost + table[cells[end] - cells[start]]


@inline
def column_costs(
    table: np.ndarray, counts: Counts, first: int, last: int, costs: np.ndarray
) -> None:
    """costs[i] = the cost of the column from cut `first + i` to cut `last`."""
    cells, width = counts.cells, unsigned(counts.parts + 1)
    start, span = unsigned(first), unsigned(last - first)
    # The totals share a pass with two rows, so that the commonest case needs no other.
    low, high, totals = start, start + width, start + unsigned(counts.rows) * width
    low_end, high_end, total_end = cells[low + span], cells[high + span], cells[totals + span]
    for i in range(span):
        costs[i] = (
            table[total_end - cells[totals + i]]
            - table[low_end - cells[low + i]]
            - table[high_end - cells[high + i]]
        )
    for _ in range(3, counts.rows, 2):  # two rows a pass halve the writes to `costs`
        low, high = high + width, high + width + width
        low_end, high_end = cells[low + span], cells[high + span]
        for i in range(span):
            costs[i] -= table[low_end - cells[low + i]] + table[high_end - cells[high + i]]
    if counts.rows % 2:
        high += width
        high_end = cells[high + span]
        for i in range(span):
            costs[i] -= table[high_end - cells[high + i]]


@step
def cost_in_steps(table: np.ndarray, counts: Counts, stride: int) -> int:
    """The cost of cutting at every `stride`-th cut."""
    cost = 0
    for first in range(0, counts.parts, stride):
        cost += column_cost(table, counts, first, min(first + stride, counts.parts))
    return cost
