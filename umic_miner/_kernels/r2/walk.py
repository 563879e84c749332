"""The sums that least squares needs, for one x and LANES responses at once.

The responses are a flat `table`, with a line for each row and a *lane* for each response. A
response is a whole number from 1 to TOP, or 0 in a gap. One walk through the lines, in the order of
x, ranks x on the rows that it shares with each lane, and finds each lane's knots. Ranks are
doubled, less one, so every sum is a whole number, and exact. The loops over lanes vectorise.
"""

import math
from typing import Any

import numpy as np
from numpy import int16, int32

from umic_miner._kernels.jit import inline, merged, signed, unsigned
from umic_miner._kernels.r2.fits import MOST_KNOTS, knot_position, pieces_for

LANES = 64
TOP = 240
MOST_POINTS = 100_000  # sums of cubes of ranks are exact in float64
_RUN = 16  # rows whose sums fit 16 bits, since TOP * (1 + 2 + ... + 16) does
_STRIDE = 4  # rows to each visit of a lane
_NEVER = 2**30

Sums = Any  # a record with the fields below


def new_table(points: int) -> np.ndarray:
    """Its last line stays blank, to pad a stride."""
    return np.zeros((points + 1) * LANES, np.uint8)


def new_sums() -> np.ndarray:
    """One record, since the compiler then knows that none of its arrays overlaps another."""
    each, each_knot = (LANES,), (MOST_KNOTS, LANES)
    fields = [
        # The walk so far: its rows, with and without the latest step; the sums of response and of
        # response * rank; and the sums over its groups of size - 1, and of size**3 - size.
        ("count before", int32, each),
        ("total moment repeats cubes", float, each),
        # The count at which each knot comes, and the first position at which any lane's can.
        ("due", int32, each_knot),
        ("soonest", int32, (MOST_KNOTS,)),
        # Each knot's rank, and the walk's sums just after it.
        ("rank_at count_at total_at moment_at cubes_at", float, each_knot),
        # The latest run of rows, and the latest group of ties.
        ("run_count run_total run_moment", int16, each),
        ("tie_total", int32, each),
        # What `screen` knows of each response, of each pair, and of its fit.
        ("kind own_count own_total", int32, each),
        ("own_squares shared spread kept drift room", float, each),
        ("explained widest pivot pull right reach", float, each),
    ]
    layout = [(name, kind, shape) for names, kind, shape in fields for name in names.split()]
    return np.zeros(1, np.dtype(layout, align=True)).view(np.recarray)


@merged
def walk(
    table: np.ndarray, rows: np.ndarray, starts: np.ndarray, by_means: bool, gaps: bool, sums: Sums
) -> None:
    """Mark each lane's knots; or `by_means`, find what the groups' means explain, and the widest.

    If any lane has `gaps`, this also finds how far those make x's ranks drift.
    """
    _begin(signed(starts[-1]), sums)
    group, groups = 0, len(starts) - 1
    soonest = _NEVER if by_means else 0
    while group < groups:
        start = signed(starts[group])
        tied = by_means or starts[group + 1] > start + 1
        length = 1 if tied else _untied(starts, group)
        group += length
        end = signed(starts[group])
        if tied:
            _add_group(table, rows[start:end], by_means, sums)
        else:
            _add_untied(table, rows[start:end], sums)
        if gaps:
            _add_drift(start, end, tied, sums)
        if end >= soonest:
            soonest = _NEVER
            for knot in range(unsigned(MOST_KNOTS)):
                if end >= sums.soonest[knot]:
                    sums.soonest[knot] = end + _mark(table, rows[start:end], tied, knot, sums)
                soonest = min(soonest, signed(sums.soonest[knot]))
    for lane in range(LANES):
        sums.drift[lane] = math.sqrt(sums.drift[lane]) / (2 * sums.kept[lane])


@inline
def _begin(present: int, sums: Sums) -> None:
    for lane in range(LANES):
        sums.count[lane] = 0
        sums.total[lane] = sums.moment[lane] = sums.repeats[lane] = sums.cubes[lane] = 0.0
        sums.explained[lane] = sums.widest[lane] = sums.drift[lane] = 0.0
        sums.kept[lane] = sums.shared[lane] / present
    for knot in range(unsigned(MOST_KNOTS)):
        fewest = int32(_NEVER)
        for lane in range(LANES):
            shared = sums.shared[lane]  # a pair with fewer knots repeats its last
            position = knot_position(knot, (shared - 1) / pieces_for(shared))
            sums.due[knot, lane] = due = min(int32(position + 1), int32(shared))
            fewest = min(fewest, due)
        sums.soonest[knot] = fewest


@inline
def _untied(starts: np.ndarray, group: int) -> int:
    """How many groups of one point come next, up to a run."""
    length = min(_RUN, len(starts) - 1 - group)
    if starts[group + length] != starts[group] + length:
        length = 1
        while starts[group + length + 1] == starts[group] + length + 1:
            length += 1
    return length


@inline
def _sum_run(table: np.ndarray, rows: np.ndarray, sums: Sums) -> None:
    """Count a run's rows onwards from `run_count`, and sum those whose count is positive."""
    for lane in range(LANES):
        sums.run_total[lane] = sums.run_moment[lane] = 0
    for first in range(0, len(rows), _STRIDE):
        lines = (
            _line(table, rows, first),
            _line(table, rows, first + 1),
            _line(table, rows, first + 2),
            _line(table, rows, first + 3),
        )
        for lane in range(LANES):
            count, total, moment = sums.run_count[lane], sums.run_total[lane], sums.run_moment[lane]
            for line in lines:
                response = int16(table[line + unsigned(lane)])
                count = int16(count + (response != 0))
                response = response if count > 0 else int16(0)
                total, moment = int16(total + response), int16(moment + response * count)
            sums.run_count[lane], sums.run_total[lane], sums.run_moment[lane] = count, total, moment


@inline
def _line(table: np.ndarray, rows: np.ndarray, index: int) -> int:
    if index < len(rows):
        return unsigned(rows[unsigned(index)]) * unsigned(LANES)
    return unsigned(len(table) - LANES)


@inline
def _add_untied(table: np.ndarray, rows: np.ndarray, sums: Sums) -> None:
    for lane in range(LANES):
        sums.run_count[lane] = 0
    _sum_run(table, rows, sums)
    for lane in range(LANES):
        sums.before[lane] = before = sums.count[lane]
        sums.count[lane] = before + sums.run_count[lane]
        sums.total[lane] += sums.run_total[lane]
        sums.moment[lane] += _run_moment(before, sums, lane)


@inline
def _run_moment(before: int, sums: Sums, lane: int) -> float:
    """The run's sum of response * rank, if its counts follow `before` rows."""
    return 2 * float(sums.run_moment[lane]) + (2 * float(before) - 1) * sums.run_total[lane]


@inline
def _add_group(table: np.ndarray, rows: np.ndarray, by_means: bool, sums: Sums) -> None:
    for lane in range(LANES):
        sums.before[lane], sums.tie_total[lane] = sums.count[lane], 0
    for first in range(0, len(rows), _RUN):
        for lane in range(LANES):
            sums.run_count[lane] = 0
        _sum_run(table, rows[first : first + _RUN], sums)
        for lane in range(LANES):
            sums.count[lane] += sums.run_count[lane]
            sums.tie_total[lane] += sums.run_total[lane]
    for lane in range(LANES):
        before, count = sums.before[lane], sums.count[lane]
        size, total = float(int32(count - before)), float(sums.tie_total[lane])
        sums.total[lane] += total
        sums.moment[lane] += int32(before + count) * total
        sums.repeats[lane] += max(size - 1, 0.0)
        sums.cubes[lane] += size * (size * size - 1)
        if by_means:
            sums.explained[lane] += total * total / max(size, 1.0)
            sums.widest[lane] = max(sums.widest[lane], size)


@inline
def _add_drift(start: int, end: int, tied: bool, sums: Sums) -> None:
    """Add the squared distances from the latest rows' ranks to their own, scaled by `kept`."""
    for lane in range(LANES):
        before, count, kept = sums.before[lane], sums.count[lane], sums.kept[lane]
        size = float(int32(count - before))
        distance = abs(int32(before + count) - kept * (start + end))
        if not tied:  # that is at the middle of the run, which has gaps of its own
            distance += (2 - kept) * (end - start) - size
        sums.drift[lane] += size * distance * distance


@inline
def _mark(table: np.ndarray, rows: np.ndarray, tied: bool, knot: int, sums: Sums) -> int:
    """Mark a knot in the lanes that met it in these rows. Returns the fewest rows to another's."""
    # In a run, the rows beyond the knot are summed again, to be taken back.
    for lane in range(LANES):
        sums.run_count[lane] = max(int32(sums.before[lane] - sums.due[knot, lane]), -_RUN)
    _sum_run(table, rows[: 0 if tied else _RUN], sums)
    for lane in range(LANES):
        before, count, due = sums.before[lane], sums.count[lane], sums.due[knot, lane]
        if before < due:  # a lane that has yet to meet the knot is marked again
            sums.rank_at[knot, lane] = int32(before + count if tied else 2 * due - 1)
            sums.count_at[knot, lane] = count if tied else due
            sums.total_at[knot, lane] = sums.total[lane] - sums.run_total[lane]
            sums.moment_at[knot, lane] = sums.moment[lane] - _run_moment(due, sums, lane)
            sums.cubes_at[knot, lane] = sums.cubes[lane]
    fewest = int32(_NEVER)
    for lane in range(LANES):
        to_go = int32(sums.due[knot, lane] - sums.count[lane])
        fewest = min(fewest, to_go if to_go > 0 else int32(_NEVER))
    return signed(fewest)
