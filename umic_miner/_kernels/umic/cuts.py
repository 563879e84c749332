"""Equal-width bins, as cuts in a column's sorted order.

The cuts for 2, 3, ... bins lie one after another in a single array, each list with both ends.
"""

import numpy as np

from umic_miner._kernels.jit import inline, kernel, step, unsigned
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.ties import twice_mid_rank

_ROUNDING = 1e-4  # in buckets: far more than a place among them can be off by


@inline
def cuts_for(first: int, last: int) -> slice:
    """Where the cuts for `first` to `last` bins lie."""
    return slice(first * (first + 1) // 2 - 3, (last + 1) * (last + 2) // 2 - 3)


@step
def cut_evenly(
    axis: Axis,
    by_rank: bool,
    most_bins: int,
    ordered: np.ndarray,
    buckets: np.ndarray,
    cuts: np.ndarray,
) -> None:
    """Fill `cuts` for up to `most_bins` bins of the values, or of their average ranks.

    `ordered` and `buckets` are scratch space, of floats and of at least three whole numbers.
    """
    starts, groups = axis.starts, len(axis.starts) - 1
    extreme = max(abs(axis.values[axis.rows[0]]), abs(axis.values[axis.rows[-1]]))
    scale = 2.0**-64 if extreme > 2.0**960 else 1.0  # a power of two loses no bits
    for group in range(groups):
        if by_rank:
            ordered[group] = twice_mid_rank(starts, group) / 2
        else:
            ordered[group] = axis.values[axis.rows[starts[group]]] * scale
    low, span = ordered[0], ordered[groups - 1] - ordered[0]

    # Fine bins of equal width tell each search where to look: buckets[j] groups lie before bin j.
    count = min(len(buckets) - 2, 16 * groups, most_bins * most_bins)
    for bucket in range(count + 2):
        buckets[bucket] = groups
    for group in range(groups - 1, -1, -1):
        place = (ordered[group] - low) * count / span
        buckets[unsigned(place if place > 0 else 0)] = group
    for bucket in range(count, -1, -1):
        buckets[bucket] = min(buckets[bucket], buckets[bucket + 1])

    for bins in range(2, most_bins + 1):
        edges, width = cuts[cuts_for(bins, bins)], count / bins
        for edge in range(1, bins):
            first = unsigned(buckets[unsigned(max(edge * width - _ROUNDING, 0))])
            last = unsigned(buckets[unsigned(edge * width + _ROUNDING + 1)])
            while first < last:  # the defining formula itself, so that edges land exactly
                middle = (first + last) >> unsigned(1)
                below = (ordered[middle] - low) * bins / span < edge
                first, last = (middle + unsigned(1), last) if below else (first, middle)
            edges[edge] = starts[first]
        edges[0], edges[bins] = 0, starts[groups]


@kernel
def even_cuts(
    columns: Columns,
    batch: Batch,
    by_rank: bool,
    most_bins: int,
    ordered: np.ndarray,
    cuts: np.ndarray,
) -> None:
    """The cuts of x into 2, 3, ... equal-width bins, on the rows that it shares with y."""
    x, _ = align(columns, batch, 0)
    cut_evenly(x, by_rank, most_bins, ordered, batch.lineup[1, 0], cuts)  # y's space is free
