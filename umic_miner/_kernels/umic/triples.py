"""The paper's generalised information of three variables, on uniform grids.

Its seven entropies add up to I(Q; R) - I(Q; R | P). Take P along the axis with the most bins:
one sweep along it then serves every grid that has the same Q and R.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.information import full_information, grid_budget
from umic_miner._kernels.jit import inline, kernel, signed, step, unsigned
from umic_miner._kernels.pairs import ABSENT, Axis, Columns
from umic_miner._kernels.stopping import stopped
from umic_miner._kernels.umic.cuts import cut_evenly, cuts_for
from umic_miner._kernels.umic.search import cuts_length

SCORED, TOO_FEW_ROWS, CONSTANT, TOO_MANY_LEVELS = range(4)
LEAST_BUDGET = 8
# One column may have as many levels as the budget has cells, and the others need two bins each. So
# a grid may exceed the budget by this factor.
MOST_OVERDRAFT = 4


class TripleAxis(NamedTuple):
    """One variable of a triple, on the shared rows alone."""

    rows: np.ndarray  # position -> row
    position: np.ndarray  # row -> position
    cuts: np.ndarray
    fewest: int  # bins
    fixed: bool  # its levels are its bins, and `cuts` holds theirs alone


class Volumes(NamedTuple):
    """Settings and scratch space of the kernel."""

    alpha: float
    min_rows: int
    table: np.ndarray  # m log m
    stop: np.ndarray
    lineup: np.ndarray  # for each side: rows, group, starts, position
    cuts: np.ndarray
    ordered: np.ndarray
    partners: np.ndarray  # for Q and R: position along P -> their own
    offsets: np.ndarray  # for Q and R: position -> its bin's part of a cell's number
    marks: np.ndarray
    offset_of: np.ndarray  # cut along P -> where its counts start in `sums`
    sums: np.ndarray  # at each cut along P, the points before it in each cell of Q by R
    counts: np.ndarray


class Outcome(NamedTuple):
    """One entry per triple."""

    status: np.ndarray
    n: np.ndarray
    scores: np.ndarray


def new_volumes(
    points: int, budget: int, alpha: float, min_rows: int, table: np.ndarray, stop: np.ndarray
) -> Volumes:
    """Space for any triple of up to `points` rows and `budget` cells."""
    budget = max(budget, LEAST_BUDGET)
    return Volumes(
        alpha,
        min_rows,
        table,
        stop,
        lineup=np.empty((3, 4, points + 1), np.uint32),
        cuts=np.empty((3, cuts_length(budget // 4)), np.uint32),
        ordered=np.empty(points),
        partners=np.empty((2, points), np.uint32),
        offsets=np.empty((2, points), np.uint32),
        marks=np.zeros(points + 1, np.uint8),
        offset_of=np.empty(points + 1, np.uint32),
        sums=np.empty(budget * (budget // 8 + 2 * MOST_OVERDRAFT), np.uint32),
        counts=np.empty(MOST_OVERDRAFT * budget, np.uint32),
    )


@kernel
def umic3(columns: Columns, triples: np.ndarray, space: Volumes, outcome: Outcome) -> None:
    """For each triple of columns, the normalised information of largest magnitude."""
    for index in range(len(triples)):
        if stopped(space.stop):
            return
        x = _shared_axis(columns, triples[index], signed(0), space)
        y = _shared_axis(columns, triples[index], signed(1), space)
        z = _shared_axis(columns, triples[index], signed(2), space)
        budget = max(grid_budget(len(x.rows), space.alpha), LEAST_BUDGET)
        smallest = _fewest_bins(x) * _fewest_bins(y) * _fewest_bins(z)
        outcome.n[index] = len(x.rows)
        if len(x.rows) < space.min_rows:
            outcome.status[index] = TOO_FEW_ROWS
        elif min(len(x.starts), len(y.starts), len(z.starts)) <= 2:
            outcome.status[index] = CONSTANT
        elif smallest > MOST_OVERDRAFT * budget:
            outcome.status[index] = TOO_MANY_LEVELS
        else:
            outcome.status[index] = SCORED
            sides = (
                _side(x, signed(0), budget, space),
                _side(y, signed(1), budget, space),
                _side(z, signed(2), budget, space),
            )
            outcome.scores[index] = _best_grid(sides, max(budget, smallest), space)


@step
def _shared_axis(columns: Columns, triple: np.ndarray, which: int, space: Volumes) -> Axis:
    """One column on the rows where all three are present. Its `partner` maps row to position."""
    column, lineup = triple[which], space.lineup[which]
    second, third = columns.position[triple[which - 1]], columns.position[triple[which - 2]]
    rows, group, starts, position = lineup[0], lineup[1], lineup[2], lineup[3]
    points, groups, previous = unsigned(0), unsigned(0), ABSENT
    for index in range(columns.present[column]):
        row, tie = columns.rows[column, index], columns.group[column, index]
        if second[row] != ABSENT and third[row] != ABSENT:
            starts[groups] = points
            groups += unsigned(tie != previous)
            rows[points], group[points], position[row] = row, groups - unsigned(1), points
            points, previous = points + unsigned(1), tie
    starts[groups] = points
    fixed = bool(columns.nominal[column]) and groups > 2
    starts = starts[: signed(groups) + 1]
    return Axis(columns.values[column], rows[:points], group[:points], starts, position, fixed)


@inline
def _fewest_bins(axis: Axis) -> int:
    return len(axis.starts) - 1 if axis.fixed else 2


@step
def _side(axis: Axis, which: int, budget: int, space: Volumes) -> TripleAxis:
    cuts = axis.starts if axis.fixed else space.cuts[which]
    if not axis.fixed:
        cut_evenly(axis, False, budget // 4, space.ordered, space.offset_of, cuts)
    return TripleAxis(axis.rows, axis.partner, cuts, _fewest_bins(axis), axis.fixed)


@inline
def _cuts_for(side: TripleAxis, first: int, last: int) -> slice:
    return slice(0, len(side.cuts)) if side.fixed else cuts_for(first, last)


@inline
def _most_bins(side: TripleAxis, allowed: int) -> int:
    return min(side.fewest, allowed) if side.fixed else allowed


@step
def _best_grid(
    sides: tuple[TripleAxis, TripleAxis, TripleAxis], budget: int, space: Volumes
) -> float:
    best = 0.0
    for turn in range(3):
        p, q, r = sides[turn], sides[(turn + 1) % 3], sides[(turn + 2) % 3]
        for position in range(len(p.rows)):
            space.partners[0, position] = q.position[p.rows[position]]
            space.partners[1, position] = r.position[p.rows[position]]
        for b in range(q.fewest, _most_bins(q, budget // 4) + 1):
            for c in range(r.fewest, _most_bins(r, budget // (2 * b)) + 1):
                # A grid with two longest sides is left to the earlier of them.
                first = max(p.fewest, b + (turn == 2), c + (turn > 0))
                last = _most_bins(p, budget // (b * c))
                if first <= last and not stopped(space.stop):
                    _number_cells(q.cuts[_cuts_for(q, b, b)], c, space.offsets[0])
                    _number_cells(r.cuts[_cuts_for(r, c, c)], signed(1), space.offsets[1])
                    best = _stronger(best, _best_along(p, first, last, b, c, space))
    return best


@inline
def _stronger(one: float, other: float) -> float:
    """The value of larger magnitude; of two that are as large, the negative one."""
    return max(one, other) if one + other > 0 else min(one, other)


@inline
def _number_cells(cuts: np.ndarray, stride: int, offsets: np.ndarray) -> None:
    for index in range(len(cuts) - 1):
        members = offsets[cuts[index] : cuts[index + 1]]
        for position in range(len(members)):
            members[position] = index * stride


@inline
def _best_along(p: TripleAxis, first: int, last: int, b: int, c: int, space: Volumes) -> float:
    """The strongest score among the grids of `first` to `last` by `b` by `c` bins."""
    points, best = len(p.rows), 0.0
    _sweep(p.cuts[_cuts_for(p, first, last)], points, b * c, space)
    unconditional = _information_between(0, points, b, c, space)
    for a in range(first, last + 1):
        if stopped(space.stop):
            break
        cuts, information = p.cuts[_cuts_for(p, a, a)], unconditional
        for index in range(a):
            information -= _information_between(cuts[index], cuts[index + 1], b, c, space)
        best = _stronger(best, information / full_information(space.table, points, min(b, c)))
    return best


@inline
def _sweep(cuts: np.ndarray, points: int, cells: int, space: Volumes) -> None:
    """Count the points along P into the cells of Q by R, and keep the counts at every cut."""
    counts, marks, offset = space.counts[:cells], space.marks, unsigned(0)
    q_partner, r_partner = space.partners[0], space.partners[1]
    q_offset, r_offset = space.offsets[0], space.offsets[1]
    for cell in range(cells):
        counts[cell] = 0
    for cut in cuts:
        marks[cut] = 1
    for position in range(points + 1):
        if marks[position]:
            marks[position], space.offset_of[position] = 0, offset
            for count in counts:
                space.sums[offset] = count
                offset += unsigned(1)
        if position < points:
            counts[q_offset[q_partner[position]] + r_offset[r_partner[position]]] += 1


@inline
def _information_between(start: int, end: int, b: int, c: int, space: Volumes) -> int:
    """I(Q; R) among the points between two cuts along P, times their number."""
    table, sums = space.table, space.sums
    before, through = unsigned(space.offset_of[start]), unsigned(space.offset_of[end])
    information = table[unsigned(end - start)]
    for row in range(b):
        size = unsigned(0)
        for column in range(c):
            cell = unsigned(row * c + column)
            count = unsigned(sums[through + cell] - sums[before + cell])
            information += table[count]
            size += count
        information -= table[size]
    for column in range(c):
        size = unsigned(0)
        for row in range(b):
            cell = unsigned(row * c + column)
            size += sums[through + cell] - sums[before + cell]
        information -= table[size]
    return information
