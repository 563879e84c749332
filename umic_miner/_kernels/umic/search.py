"""U-MIC: the best normalised information over uniform grids (Mousavi and Baraniuk, Algorithm 2).

One summed-area table, taken at the edges of many grids at once, gives each cell of each of those
grids as a difference of its corners. The table's *grid lines* are the distinct cuts of them all.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from umic_miner._kernels.information import MARGIN, full_information, grid_budget
from umic_miner._kernels.jit import inline, kernel, merged, signed, step, unsigned
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.umic.cuts import cut_evenly, cuts_for

_SMALL_TABLE = 2**14  # cells
_CELLS_PER_POINT = 6  # a larger table takes longer to fill than the points take to count again


class Scratch(NamedTuple):
    """Settings and scratch space of the U-MIC kernel."""

    alpha: float
    by_rank: bool
    table: np.ndarray  # m log m
    ordered: np.ndarray
    cuts: np.ndarray  # for x and y, where the stored ones do not apply
    marks: np.ndarray
    long_line: np.ndarray  # position -> line of the summed-area table
    short_line: np.ndarray
    edges: np.ndarray  # the long lines that bound one grid's columns
    sums: np.ndarray


@register_jitable(_nrt=False)
def _most_lines(first: int, last: int, groups: int) -> int:
    """How many distinct cuts there can be among those for `first` to `last` bins."""
    return min((first + last - 2) * (last - first + 1) // 2 + 2, groups + 1)


@functools.lru_cache(maxsize=64)
def _table_cells(points: int, budget: int, levels: int) -> int:
    """Room for any one short side, and for the bands in which `_band_end` joins them."""
    sides = range(2, max(math.isqrt(budget), levels) + 1)
    single = max(_most_lines(2, max(budget // rows, 2), points) * (rows + 1) for rows in sides)
    return max(single, (levels + 1) ** 2, _SMALL_TABLE, _CELLS_PER_POINT * points)


def cuts_length(most_bins: int) -> int:
    """The room that a column's cuts take, for 2 to `most_bins` bins."""
    return (most_bins + 1) * (most_bins + 2) // 2 - 3


def scratch_bytes(points: int, budget: int, levels: int) -> int:
    return 4 * (_table_cells(points, budget, levels) + 2 * cuts_length(budget // 2)) + 21 * points


def new_scratch(
    points: int, budget: int, levels: int, alpha: float, by_rank: bool, table: np.ndarray
) -> Scratch:
    """Space for any pair of up to `points` rows, `budget` cells and `levels` fixed bins."""
    return Scratch(
        alpha,
        by_rank,
        table,
        ordered=np.empty(points),
        cuts=np.empty((2, cuts_length(budget // 2)), np.uint32),
        marks=np.zeros(points + 1, np.uint8),
        long_line=np.empty(points + 1, np.uint32),
        short_line=np.empty(points + 1, np.uint32),
        edges=np.empty(points + 2, np.uint32),
        sums=np.empty(_table_cells(points, budget, levels), np.uint32),
    )


@kernel
def umic(
    columns: Columns,
    batch: Batch,
    scratch: Scratch,
    stored: np.ndarray,
    ready: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Each pair's U-MIC. No axis may have fixed bins.

    Pairs that use every row share the cuts in `stored`; a column is cut unless it is `ready`.
    """
    for pair in range(len(batch.xs)):
        axes, numbers = align(columns, batch, pair), (batch.xs[pair], batch.ys[pair])
        points = len(axes[0].rows)
        budget, whole = grid_budget(points, scratch.alpha), points == columns.values.shape[1]
        cuts, places = (stored, numbers) if whole else (scratch.cuts, (signed(0), signed(1)))
        for side in range(2):
            if not (whole and ready[numbers[side]]):
                space = (scratch.ordered, scratch.edges, cuts[places[side]])
                cut_evenly(axes[side], scratch.by_rank, budget // 2, *space)
                ready[numbers[side]] |= whole
        best = 0.0
        for side in range(2):
            long, short_groups = axes[side], len(axes[1 - side].starts) - 1
            long_cuts, short_cuts = cuts[places[side]], cuts[places[1 - side]]
            best = _best_wide_grid(
                long, short_groups, long_cuts, short_cuts, budget, best, scratch, batch.stop
            )
        scores[pair] = best
        if batch.stop[0]:
            return


@merged
def _best_wide_grid(
    long: Axis,
    short_groups: int,
    long_cuts: np.ndarray,
    short_cuts: np.ndarray,
    budget: int,
    best: float,
    scratch: Scratch,
    stop: np.ndarray,
) -> float:
    """The best score among grids with at least as many columns as rows, or `best`."""
    points, groups = len(long.rows), len(long.starts) - 1
    stride, band_end = signed(0), signed(1)
    for rows in range(2, int(math.sqrt(budget)) + 1):
        if stop[0]:
            break
        widest = budget // rows
        if rows > band_end:
            band_end = _band_end(rows, budget, points, groups, short_groups)
            band = short_cuts[cuts_for(rows, band_end)]
            stride = _fill_sums(long.partner, long_cuts[cuts_for(rows, widest)], band, scratch)
        row_cuts, most = short_cuts[cuts_for(rows, rows)], 0
        full = full_information(scratch.table, points, rows)
        # Where ties make the cuts few, all of them are tried first. That bounds every other grid.
        for width in range(rows - (16 * groups < widest * widest), widest + 1):
            column_cuts = long.starts if width < rows else long_cuts[cuts_for(width, width)]
            information = _information(column_cuts, row_cuts, stride, scratch)
            if width >= rows:
                most = max(most, information)
            elif information / full < best - MARGIN:
                break
        best = max(best, most / full)
    return best


@inline
def _band_end(rows: int, budget: int, points: int, long_groups: int, short_groups: int) -> int:
    """The most rows whose grids can share a table with those of `rows` rows."""
    width, end = _most_lines(rows, budget // rows, long_groups), rows + 1
    height = max(_SMALL_TABLE, _CELLS_PER_POINT * points) // width
    while end * end <= budget and _most_lines(rows, end, short_groups) <= height:
        end += 1
    return end - 1


@kernel
def umic_on_levels(columns: Columns, batch: Batch, scratch: Scratch, scores: np.ndarray) -> None:
    """The U-MIC of pairs that have fixed bins on one axis or both."""
    cuts = scratch.cuts[0]
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        axis, levels = (x, y.starts) if y.fixed else (y, x.starts)
        points, rows = len(x.rows), len(levels) - 1
        first, last = 2, max(grid_budget(points, scratch.alpha) // rows, 2)
        if axis.fixed:
            first = last = len(axis.starts) - 1
        else:
            cut_evenly(axis, scratch.by_rank, last, scratch.ordered, scratch.edges, cuts)
        every_cut = axis.starts if axis.fixed else cuts[cuts_for(first, last)]
        stride = _fill_sums(axis.partner, every_cut, levels, scratch)
        scores[pair] = 0.0
        for width in range(first, last + 1):
            column_cuts = axis.starts if axis.fixed else cuts[cuts_for(width, width)]
            full = full_information(scratch.table, points, min(width, rows))
            scores[pair] = max(
                scores[pair], _information(column_cuts, levels, stride, scratch) / full
            )


@step
def _fill_sums(
    partner: np.ndarray, long_cuts: np.ndarray, short_cuts: np.ndarray, scratch: Scratch
) -> int:
    """Count the points below and left of every crossing of cuts; return the table's width."""
    points, sums = len(partner), scratch.sums
    width = _number_lines(long_cuts, scratch.marks[: points + 1], scratch.long_line)
    height = _number_lines(short_cuts, scratch.marks[: points + 1], scratch.short_line)
    for cell in range(width * height):
        sums[cell] = 0
    stride, inside = unsigned(width), sums[width + 1 :]
    for position in range(points):
        inside[scratch.short_line[partner[position]] * stride + scratch.long_line[position]] += 1
    for level in range(1, height):
        below, here = sums[(level - 1) * width :], sums[level * width :]
        total = 0
        for cell in range(width):
            total += here[cell]
            here[cell] = below[cell] + total
    return width


@inline
def _number_lines(cuts: np.ndarray, marks: np.ndarray, line_of: np.ndarray) -> int:
    """Number the distinct cuts from 0; every position gets the last one at or before it."""
    for cut in cuts:
        marks[cut] = 1
    line = signed(-1)
    for position in range(len(marks)):
        line += marks[position]
        line_of[position] = line
    for position in range(len(marks)):
        marks[position] = 0
    return line + 1


@inline
def _information(
    column_cuts: np.ndarray, row_cuts: np.ndarray, stride: int, scratch: Scratch
) -> int:
    """The mutual information of one grid, times its points.

    A cut that the table has no line for counts as the line before it.
    """
    table, sums, edges, line_of = scratch.table, scratch.sums, scratch.edges, scratch.short_line
    rows, width = len(row_cuts) - 1, unsigned(stride)
    first, last = line_of[row_cuts[1]] * width, line_of[row_cuts[rows - 1]] * width
    end = line_of[row_cuts[rows]] * width
    # One pass takes the totals and both outer rows, and notes the columns that are not empty.
    information = table[row_cuts[rows]]
    columns = total = low = high = unsigned(0)
    for column in range(1, len(column_cuts)):
        edge = edges[columns] = unsigned(scratch.long_line[column_cuts[column]])
        new_total, new_low = unsigned(sums[end + edge]), unsigned(sums[first + edge])
        new_high = new_total - sums[last + edge]
        information += table[new_low - low] + table[new_high - high] - table[new_total - total]
        columns += unsigned(new_total > total)
        total, low, high = new_total, new_low, new_high
    information -= table[low] + table[high]
    for row in range(1, rows - 1):
        bottom, top = line_of[row_cuts[row]] * width, line_of[row_cuts[row + 1]] * width
        before = unsigned(0)
        for column in range(columns):
            through = unsigned(sums[top + edges[column]] - sums[bottom + edges[column]])
            information += table[through - before]
            before = through
        information -= table[before]
    return information
