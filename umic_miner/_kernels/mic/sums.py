"""One pass over the points that counts for many searches.

The row cuts of several searches split the row axis into *segments*. A summed-area table, taken at
those and at some *marks* on the column axis, gives any of their counts at a mark as a difference of
two entries. A cut beside a mark needs only the few points in between. On tied columns, every value
is a segment or a mark, and one table serves all searches.

Here a point's partner is a group of the other axis, and rows are cut between groups.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import signed, step, unsigned
from umic_miner._kernels.mic.histogram import label_parts
from umic_miner._kernels.mic.stack import LANES, Stack, padded
from umic_miner._kernels.pairs import Axis
from umic_miner._kernels.partition import equipartition

MOST_SEGMENTS = 2**16 - 2


class Sums(NamedTuple):
    """Entry [j, s] of the flat `cells` counts the points before mark j in the first s segments."""

    cells: np.ndarray
    segment_of: np.ndarray  # group -> segment; one more entry closes the last
    marks: np.ndarray  # positions on the column axis, with both ends
    edges: np.ndarray  # the segment at which each of the current rows starts
    row_of: np.ndarray  # segment -> current row


@step
def cut_rows(axis: Axis, most: int, row_cuts: np.ndarray) -> int:
    """`equipartition`, with each cut as the number of groups before it."""
    starts, groups, left = axis.starts, len(axis.starts) - 1, len(axis.group)
    if groups == left >= most:
        # Without ties, each row has `size` points or one more.
        size, rows = left // most, most
        for row in range(rows):
            row_cuts[row] = groups - left
            left -= size + ((2 * size + 1) * (most - row) < 2 * left)
    elif groups > 5 * most:
        rows = equipartition(axis.group, starts, most, row_cuts)
        for row in range(rows):
            row_cuts[row] = axis.group[row_cuts[row]]
    else:
        # With few groups to a row, trying each is quicker than dividing.
        row_cuts[0], rows, filled = 0, 1, signed(starts[1])
        for group in range(1, groups):
            size = signed(starts[unsigned(group + 1)] - starts[unsigned(group)])
            closes = signed((2 * filled + size) * (most + 1 - rows) >= 2 * left)
            row_cuts[unsigned(rows)], placed = group, filled & -closes
            rows, left, filled = rows + closes, left - placed, filled - placed + size
    row_cuts[rows] = groups
    return rows


@step
def number_segments(row_cuts: np.ndarray, flags: np.ndarray, segment_of: np.ndarray) -> int:
    """Fill `segment_of` for these cuts, and return the table's width. `flags` stays all zero."""
    for cut in row_cuts:
        flags[cut] = 1
    segment = signed(-1)
    for group in range(len(segment_of)):
        segment += flags[group]
        segment_of[group] = segment
    for cut in row_cuts:
        flags[cut] = 0
    return segment + 1


@step
def count_segments(partner: np.ndarray, marks: np.ndarray, width: int, sums: Sums) -> None:
    """Fill the table with each segment's own count, as in a Stack. `add_up` then finishes it."""
    cells, segment_of, stride = sums.cells, sums.segment_of, unsigned(padded(width))
    for entry in range(stride):
        cells[entry] = 0
    sums.marks[0] = 0
    for mark in range(1, len(marks)):
        sums.marks[mark] = marks[mark]
        here = unsigned(mark) * stride
        for entry in range(stride):
            cells[here + entry] = cells[here - stride + entry]
        here += unsigned(1)
        for position in range(unsigned(marks[mark - 1]), unsigned(marks[mark])):
            cells[here + segment_of[partner[position]]] += 1


@step
def add_up(cells: np.ndarray, marks: int, width: int) -> None:
    """Turn each mark's counts into running sums over the segments."""
    stride = unsigned(padded(width))
    for mark in range(unsigned(marks)):
        total = unsigned(0)
        for entry in range(mark * stride, mark * stride + unsigned(width)):
            total += cells[entry]
            cells[entry] = total


@step
def label_rows(row_cuts: np.ndarray, sums: Sums) -> None:
    """Make these the current rows."""
    for row in range(len(row_cuts)):
        sums.edges[row] = sums.segment_of[row_cuts[row]]
    label_parts(sums.edges[: len(row_cuts)], sums.row_of)


@step
def fill_stack(sums: Sums, width: int, rows: int, partner: np.ndarray, stack: Stack) -> None:
    """Count the current rows at each of the stack's cuts, from the nearest mark or earlier cut."""
    table, segment_of, marks, edges, row_of = sums
    cells, mark, one, stride = stack.cells, unsigned(0), unsigned(1), unsigned(stack.width)
    for row in range(stride):
        cells[row] = 0
    for index in range(1, len(stack.cuts)):
        here, cut, known = unsigned(index) * stride, stack.cuts[index], stack.cuts[index - 1]
        while marks[mark] < cut and marks[mark] + marks[mark + one] < cut + cut:
            mark += one
        if abs(signed(marks[mark]) - signed(cut)) < signed(cut - known):
            source, known, before = mark * unsigned(padded(width)), marks[mark], np.uint32(0)
            for row in range(unsigned(LANES)):
                cells[here + stride - unsigned(LANES) + row] = 0
            for row in range(unsigned(rows)):
                through = table[source + edges[row + one]]
                cells[here + row], before = through - before, through
        else:
            for row in range(here, here + stride):
                cells[row] = cells[row - stride]
        for position in range(unsigned(known), unsigned(cut)):
            cells[here + row_of[segment_of[partner[position]]]] += 1
        for position in range(unsigned(cut), unsigned(known)):
            cells[here + row_of[segment_of[partner[position]]]] -= 1
