"""MIC's candidate cuts (steps 2 and 3 of its search), for many shuffles of one pair at once.

Arrays are flat, with a last axis of LANES entries: one for each shuffle. A loop over the lanes has
a constant length and no branch, so it compiles to vector instructions. Loops that write to several
arrays must run forwards; otherwise the compiler's check for overlap falls back on scalar code.
"""

from typing import Any, NamedTuple, cast

import numpy as np

from umic_miner._kernels.jit import aligned_zeros, inline, signed, step, unsigned

LANES = 64
MOST_POINTS = 2**15 - 1  # positions and counts have 16 bits
MOST_ROWS = 4
MOST_PARTS = 20

STRIDE = unsigned(LANES)  # from one entry of a lane to its next
ONE = unsigned(1)
# Numba widens all arithmetic to 64 bits. Narrowing the results keeps the lanes narrow.
uint16, int32 = cast(Any, np.uint16), cast(Any, np.int32)


class Lanes(NamedTuple):
    """Scratch space for the shuffles of one search."""

    partners: np.ndarray  # position -> the same point's position on the other axis
    below: np.ndarray  # position -> three counts: the points before it that lie below each row cut
    before: np.ndarray  # group -> where its clump starts
    after: np.ndarray  # group -> where its clump ends
    clumps: np.ndarray  # how many there are
    cuts: np.ndarray  # superclump -> where it starts


def new_lanes(points: int) -> Lanes:
    lengths = (points, 3 * (points + 1), points, points, 1, MOST_PARTS + 1)
    return Lanes(*(lane_array(length, np.uint16) for length in lengths))


def lane_array(length: int, dtype: type) -> np.ndarray:
    """A flat array of (length, LANES)."""
    return aligned_zeros(dtype, length * LANES)


@inline
def counts_at(position: int, lane: int) -> tuple[int, int, int]:
    """Where `Lanes.below` holds a lane's three counts."""
    first = unsigned(position) * unsigned(3) * STRIDE + lane
    return first, first + STRIDE, first + STRIDE + STRIDE


@step
def largest_group(starts: np.ndarray) -> tuple[int, int]:
    """The first position of an axis's largest group, and the one after its last."""
    first = last = signed(0)
    for group in range(len(starts) - 1):
        if signed(starts[group + 1]) - signed(starts[group]) > last - first:
            first, last = signed(starts[group]), signed(starts[group + 1])
    return first, last


@step
def count_rows(
    partners: np.ndarray, row_cuts: np.ndarray, skipped: tuple[int, int], below: np.ndarray
) -> None:
    """Fill `below`, except within the `skipped` group, whose partners are not read.

    That group has the points which the others leave. In sparse data, it is most of the axis.
    """
    limits = uint16(row_cuts[1]), uint16(row_cuts[2]), uint16(row_cuts[3])
    first, last, points = unsigned(skipped[0]), unsigned(skipped[1]), unsigned(row_cuts[MOST_ROWS])
    for index in range(3 * LANES):
        below[index] = 0
    _count_on(partners, limits, unsigned(0), first, below)
    for lane in range(STRIDE):
        low, middle, high = counts_at(last, lane)
        below[low], below[middle], below[high] = limits
    for position in range(last, points):
        for lane in range(STRIDE):
            partner = partners[position * STRIDE + lane]
            low, middle, high = counts_at(last, lane)
            below[low] -= partner < limits[0]
            below[middle] -= partner < limits[1]
            below[high] -= partner < limits[2]
    _count_on(partners, limits, last, points, below)


@step
def _count_on(
    partners: np.ndarray, limits: tuple[int, int, int], first: int, last: int, below: np.ndarray
) -> None:
    onward = unsigned(3) * STRIDE
    for position in range(first, last):
        for lane in range(STRIDE):
            partner = partners[position * STRIDE + lane]
            low, middle, high = counts_at(position, lane)
            below[low + onward] = below[low] + (partner < limits[0])
            below[middle + onward] = below[middle] + (partner < limits[1])
            below[high + onward] = below[high] + (partner < limits[2])


@step
def find_clumps(starts: np.ndarray, lanes: Lanes) -> None:
    """Fill `before`, `after` and `clumps`. Neighbours are one clump if they lie in one row."""
    below, before, after, clumps = lanes.below, lanes.before, lanes.after, lanes.clumps
    groups, points = unsigned(len(starts) - 1), uint16(starts[-1])
    for lane in range(STRIDE):
        before[lane], clumps[lane], after[(groups - ONE) * STRIDE + lane] = 0, 1, points
    for group in range(ONE, groups):
        first, here, last = starts[group - ONE], uint16(starts[group]), starts[group + ONE]
        for lane in range(STRIDE):
            start, end = counts_at(first, lane), counts_at(last, lane)
            opens = (
                _some_of(below[end[0]] - below[start[0]], last - first)
                | _some_of(below[end[1]] - below[start[1]], last - first)
                | _some_of(below[end[2]] - below[start[2]], last - first)
            )
            at = group * STRIDE + lane
            # A maximum, since a choice between the two would compile to a branch on AVX2.
            before[at] = max(before[at - STRIDE], here if opens else uint16(0))
            after[at - STRIDE] = here if opens else points
            clumps[lane] += opens
    for group in range(signed(groups) - 2, -1, -1):
        for lane in range(STRIDE):
            at = unsigned(group) * STRIDE + lane
            after[at] = min(after[at], after[at + STRIDE])


@inline
def _some_of(count: int, size: int) -> bool:
    """Whether 0 < count < size, in one comparison."""
    return uint16(count - ONE) < uint16(size - ONE)


@step
def find_superclumps(group: np.ndarray, most: int, lanes: Lanes) -> int:
    """Fill `cuts` as MIC's `superclumps` would, and return the most parts that a lane has.

    A lane with fewer repeats the end of the axis.
    """
    before, after, clumps, cuts = lanes.before, lanes.after, lanes.clumps, lanes.cuts
    points = int32(len(group))
    for lane in range(STRIDE):
        cuts[lane] = 0
    for part in range(1, most):
        offset, open_parts = unsigned(part) * STRIDE, int32(most - part + 1)
        reciprocal = np.float32(1 / open_parts)
        for lane in range(STRIDE):
            placed = int32(cuts[offset - STRIDE + lane])
            # Vectors cannot divide integers. The half keeps rounding from changing the floor.
            share = int32((np.float32(int32(points - placed)) + np.float32(0.5)) * reciprocal)
            goal = int32(placed + (share if clumps[lane] > uint16(most) else int32(0)))
            cuts[offset + lane] = min(goal, int32(points - 1))
        for lane in range(STRIDE):
            astride = group[cuts[offset + lane]] * STRIDE + lane
            cuts[offset + lane], cuts[offset + STRIDE + lane] = before[astride], after[astride]
        unfinished = False
        for lane in range(STRIDE):
            placed = int32(cuts[offset - STRIDE + lane])
            early, late = int32(cuts[offset + lane]), int32(cuts[offset + STRIDE + lane])
            closes_early = (early > placed) & (
                int32((early + late - 2 * placed) * open_parts) >= int32(2 * (points - placed))
            )
            cut = cuts[offset + lane] = early if closes_early else late
            unfinished |= cut < points
        if not unfinished:
            return part
    return most
