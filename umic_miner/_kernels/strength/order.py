"""The family of rising and falling pairs: Mallows's (1957) model of the discordant pairs of rows.

Its likelihood is exact with any ties, so it is the one that recognises a copy, or a threshold
that picks out a rare event.
"""

import math

import numpy as np

from umic_miner._kernels.jit import inline, kernel, signed, step, unsigned
from umic_miner._kernels.strength.cells import FilledCells, size_of

# A discordant pair costs 2**-j nats at rate j. Beyond _REACH * 2**j, a table's terms are all 0.
_REACH = 40
_PERFECT_SHARE = 0.4


def order_tables(points: int) -> tuple[np.ndarray, np.ndarray]:
    """For each rate in turn, the sums of log(1 - q**k) up to each size; and where each starts."""
    lengths = [min(points, _REACH << rate) + 1 for rate in range(points.bit_length())]
    offsets = np.cumsum([0, *lengths], dtype=np.int64)
    sums = np.empty(offsets[-1])
    _fill_sums(sums, offsets)
    return sums, offsets


@kernel
def _fill_sums(sums: np.ndarray, offsets: np.ndarray) -> None:
    for rate in range(len(offsets) - 1):
        total = sums[offsets[rate]] = 0.0
        for size in range(1, offsets[rate + 1] - offsets[rate]):
            total += math.log(-math.expm1(-size / (1 << rate)))
            sums[offsets[rate] + size] = total


@step
def order_evidence(
    cells: FilledCells,
    x_starts: np.ndarray,
    y_starts: np.ndarray,
    log_factorial: np.ndarray,
    sums: np.ndarray,
    offsets: np.ndarray,
    space: np.ndarray,
) -> float:
    """The log e-value. `space` has three rows; the first must be zero, and is left so."""
    points = signed(x_starts[-1])
    discordant = _discordant(cells, len(y_starts) - 1, space[1])

    # The rest depends only on how many rows tie: in each group, less those in each cell.
    tally, sizes, times = space[0], space[1], space[2]
    largest = max(_tally_groups(x_starts, tally), _tally_groups(y_starts, tally))
    if len(cells.counts) == points:
        tally[1] -= points
    else:
        for count in cells.counts:
            tally[count] -= 1
    sizes[0], times[0], kinds = points, -1, 1
    for size in range(1, largest + 1):
        if tally[size]:
            sizes[kinds], times[kinds], tally[size] = size, tally[size], 0
            kinds += 1
    untied, log_tables = 0, 0.0
    for kind in range(kinds):
        untied -= times[kind] * (sizes[kind] * (sizes[kind] - 1) // 2)
        log_tables -= times[kind] * log_factorial[sizes[kind]]
    fewer, more = min(discordant, untied - discordant), max(discordant, untied - discordant)

    rates = 1
    while 2 << rates <= points:
        rates += 1
    best, total = -math.inf, 0.0
    if fewer == 0:
        best, total = 0.0, _PERFECT_SHARE / 2
    for rate in range(rates):
        cost, longest = 1 / (1 << rate), offsets[rate + 1] - offsets[rate] - 1
        term = -cost * fewer
        for kind in range(kinds):
            term += times[kind] * sums[offsets[rate] + min(sizes[kind], longest)]
        weight = (1 - _PERFECT_SHARE) / (2 * rates) * (1 + _decay(cost * (more - fewer)))
        if term > best:
            best, total = term, total * _decay(term - best) + weight
        else:
            total += weight * _decay(best - term)
    return log_tables + best + math.log(total)


@inline
def _decay(nats: float) -> float:
    return math.exp(-nats) if nats < _REACH else 0.0


@inline
def _tally_groups(starts: np.ndarray, tally: np.ndarray) -> int:
    """Count the groups of each size. Returns the largest size."""
    if len(starts) > starts[-1]:
        tally[1] += len(starts) - 1
        return 1
    largest = 1
    for group in range(len(starts) - 1):
        size = size_of(starts, group)
        tally[unsigned(size)] += 1
        largest = max(largest, size)
    return largest


@step
def _discordant(cells: FilledCells, y_groups: int, seen: np.ndarray) -> int:
    """The pairs of rows in which x rises and y falls.

    `seen` is a binary tree over y's groups. A node counts the rows so far in its upper half, and
    is kept where that half begins.
    """
    depth = 1
    while 1 << depth < y_groups:
        depth += 1
    for node in range(y_groups + 1):
        seen[node] = 0
    total = 0
    for cell in range(len(cells.y)):
        group, count, above = signed(cells.y[cell]), signed(cells.counts[cell]), 0
        for level in range(depth):
            upper = -((group >> level) & 1)
            node = unsigned(min(((group >> level) | 1) << level, y_groups))
            above += seen[node] & ~upper
            seen[node] += count & upper
        total += above * count
    return total
