"""The sums that least squares needs, for one x and LANES responses at once.

The responses are a flat `table` of (rows, LANES), with a lane for each response. A response is a
whole number from 1 to TOP, or 0 in a gap. One walk through the rows, in the order of x, ranks x on
the rows that it shares with each lane, and finds each lane's knots. Ranks are doubled, less one,
so every sum is a whole number, and exact. The loops over lanes vectorise.
"""

import math
from typing import Any

import numpy as np
from numpy import float32, int16, int32, uint16, uint32

from umic_miner._kernels.jit import aligned_zeros, inline, merged, signed, unsigned
from umic_miner._kernels.r2.fits import MOST_KNOTS, knot_position, pieces_for

LANES = 64
TOP = 200
MOST_POINTS = 100_000  # cubes of ranks are exact in float64, and a lane's squares fit 32 bits
_RUN = 24  # rows whose sums fit 16 bits, since TOP * (1 + 2 + ... + 24) does
_STRIDE = 4  # rows to each visit of a lane
_NEVER = 2**30
# The drift alone is in float32. Over MOST_POINTS, a distance and their sum are off by less than:
_DISTANCE_ERROR, _SUM_ERROR = 0.05, 0.01

PairSums = Any  # a record with the fields below


def new_table(points: int) -> np.ndarray:
    """Its last row stays blank, to pad a stride."""
    return aligned_zeros(np.uint8, (points + 1) * LANES)


def new_sums() -> np.ndarray:
    """One record, since the compiler then knows that none of its arrays overlaps another."""
    each, each_knot = (LANES,), (MOST_KNOTS, LANES)
    fields = [
        # The walk so far: its rows, with and without the latest step; the sum of response; and the
        # sum over its groups of size - 1.
        ("count before total repeats", int32, each),
        # The sum of response * rank, and that over its groups of size**3 - size.
        ("moment cubes", float, each),
        # The share of x's rows that a lane keeps, and the squared distance that its ranks drift.
        ("kept drifted", float32, each),
        # The count at which each knot comes.
        ("due", int32, each_knot),
        # Each knot's rank, and the walk's sums just after it.
        ("rank_at count_at total_at moment_at cubes_at", float, each_knot),
        # The latest run of rows, and the latest group of ties.
        ("run_count", int16, each),
        ("run_total run_moment", uint16, each),
        ("tie_total", int32, each),
        # What `screen` knows of each response, of each pair, and of its fit.
        ("kind own_count own_total", int32, each),
        ("own_squares squares", uint32, each),
        ("shared spread drift room", float, each),
        ("explained widest pivot pull right reach", float, each),
        # For each knot, the first position at which any lane can meet it.
        ("soonest", int32, (MOST_KNOTS,)),
    ]
    layout = [(name, kind, shape) for names, kind, shape in fields for name in names.split()]
    record = np.dtype(layout, align=True)
    return aligned_zeros(np.uint8, record.itemsize).view(record).view(np.recarray)


@merged
def walk(
    table: np.ndarray,
    rows: np.ndarray,
    starts: np.ndarray,
    by_means: bool,
    gaps: bool,
    sums: PairSums,
) -> None:
    """Find each lane's knots. With `by_means`, find what the groups' means explain instead.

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
        sums.drift[lane] = math.sqrt(sums.drifted[lane] * (1 + _SUM_ERROR)) / (2 * sums.kept[lane])


@inline
def _begin(present: int, sums: PairSums) -> None:
    for lane in range(LANES):
        sums.count[lane] = sums.total[lane] = sums.repeats[lane] = 0
        sums.moment[lane] = sums.cubes[lane] = sums.drifted[lane] = 0.0
        sums.explained[lane] = sums.widest[lane] = 0.0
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
def _sum_run(table: np.ndarray, rows: np.ndarray, is_tail: bool, sums: PairSums) -> None:
    """Count and sum a run's rows. A tail counts on from `run_count`, and sums only from 1."""
    for lane in range(LANES):
        sums.run_count[lane] = sums.run_count[lane] if is_tail else 0
        sums.run_total[lane] = sums.run_moment[lane] = 0
    for first in range(0, len(rows), _STRIDE):
        offsets = (
            _offset_of(table, rows, first),
            _offset_of(table, rows, first + 1),
            _offset_of(table, rows, first + 2),
            _offset_of(table, rows, first + 3),
        )
        for lane in range(LANES):
            count, total, moment = sums.run_count[lane], sums.run_total[lane], sums.run_moment[lane]
            for offset in offsets:
                response = int16(table[offset + unsigned(lane)])
                count = int16(count + min(response, int16(1)))
                response = int16(0) if is_tail and count <= 0 else response
                total, moment = uint16(total + response), uint16(moment + response * count)
            sums.run_count[lane], sums.run_total[lane], sums.run_moment[lane] = count, total, moment


@inline
def _offset_of(table: np.ndarray, rows: np.ndarray, index: int) -> int:
    if index < len(rows):
        return unsigned(rows[unsigned(index)]) * unsigned(LANES)
    return unsigned(len(table) - LANES)


@inline
def _add_untied(table: np.ndarray, rows: np.ndarray, sums: PairSums) -> None:
    _sum_run(table, rows, False, sums)
    for lane in range(LANES):
        sums.before[lane] = before = sums.count[lane]
        sums.count[lane] = before + sums.run_count[lane]
        sums.total[lane] += sums.run_total[lane]
        sums.moment[lane] += _run_moment(before, sums, lane)


@inline
def _run_moment(before: int, sums: PairSums, lane: int) -> int32:
    """The run's sum of response * rank, if its counts follow `before` rows."""
    return int32(
        2 * signed(sums.run_moment[lane]) + (2 * before - 1) * signed(sums.run_total[lane])
    )


@inline
def _add_group(table: np.ndarray, rows: np.ndarray, by_means: bool, sums: PairSums) -> None:
    for lane in range(LANES):
        sums.before[lane], sums.tie_total[lane] = sums.count[lane], 0
    for first in range(0, len(rows), _RUN):
        _sum_run(table, rows[first : first + _RUN], False, sums)
        for lane in range(LANES):
            sums.count[lane] += sums.run_count[lane]
            sums.tie_total[lane] += sums.run_total[lane]
    for lane in range(LANES):
        before, count = sums.before[lane], sums.count[lane]
        size, total = float(int32(count - before)), float(sums.tie_total[lane])
        sums.total[lane] += sums.tie_total[lane]
        sums.moment[lane] += int32(before + count) * total
        sums.repeats[lane] += max(int32(count - before - 1), int32(0))
        sums.cubes[lane] += size * (size * size - 1)
        if by_means:
            sums.explained[lane] += total * total / max(size, 1.0)
            sums.widest[lane] = max(sums.widest[lane], size)


@inline
def _add_drift(start: int, end: int, tied: bool, sums: PairSums) -> None:
    """Add the squared distances from the latest rows' ranks to their own, scaled by `kept`."""
    for lane in range(LANES):
        before, count, kept = sums.before[lane], sums.count[lane], sums.kept[lane]
        size = float32(int32(count - before))
        distance = abs(float32(int32(before + count)) - kept * float32(start + end))
        distance += float32(_DISTANCE_ERROR)
        if not tied:  # that is at the middle of the run, which has gaps of its own
            distance += (float32(2) - kept) * float32(end - start) - size
        sums.drifted[lane] += size * distance * distance


@inline
def _mark(table: np.ndarray, rows: np.ndarray, tied: bool, knot: int, sums: PairSums) -> int:
    """Mark a knot in the lanes that met it in these rows. Returns the fewest rows to another's."""
    # In a run, the rows beyond the knot are summed again, to be taken back.
    for lane in range(LANES):
        sums.run_count[lane] = max(int32(sums.before[lane] - sums.due[knot, lane]), -_RUN)
    _sum_run(table, rows[: 0 if tied else _RUN], True, sums)
    for lane in range(LANES):
        before, count, due = sums.before[lane], sums.count[lane], sums.due[knot, lane]
        is_open = before < due  # a lane that has yet to meet the knot is marked again
        _put(sums.rank_at, knot, lane, is_open, int32(before + count if tied else 2 * due - 1))
        _put(sums.count_at, knot, lane, is_open, count if tied else due)
        _put(sums.total_at, knot, lane, is_open, int32(sums.total[lane] - sums.run_total[lane]))
        _put(sums.moment_at, knot, lane, is_open, sums.moment[lane] - _run_moment(due, sums, lane))
        _put(sums.cubes_at, knot, lane, is_open, sums.cubes[lane])
    fewest = int32(_NEVER)
    for lane in range(LANES):
        to_go = int32(sums.due[knot, lane] - sums.count[lane])
        fewest = min(fewest, to_go if to_go > 0 else int32(_NEVER))
    return signed(fewest)


@inline
def _put(marks: np.ndarray, knot: int, lane: int, is_open: bool, value: Any) -> None:
    """A store without a branch, which would keep its loop from vectorising."""
    old = marks[knot, lane]
    marks[knot, lane] = float(value) if is_open else old
