"""Where the MIC search may cut the column axis: clumps and superclumps (steps 2 and 3)."""

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.pairs import Axis
from umic_miner._kernels.partition import fair_end, nearer_end


@step
def find_reach(group: np.ndarray, partner: np.ndarray, reach: np.ndarray) -> None:
    """reach[:, g] = the lowest and highest partner among groups g - 1 and g.

    The two groups are one clump exactly when both of those lie in one row.
    """
    lowest, highest = reach[0], reach[1]
    low = high = low_before = high_before = partner[0]
    current = group[0]
    for position in range(len(group)):
        here = partner[position]
        if group[position] != current:
            current, low_before, high_before, low, high = group[position], low, high, here, here
        low, high = min(low, here), max(high, here)
        lowest[current], highest[current] = min(low, low_before), max(high, high_before)


@inline
def _opens_clump(
    reach: np.ndarray, segment_of: np.ndarray | None, row_of: np.ndarray, group: int
) -> bool:
    lowest, highest = reach[0, unsigned(group)], reach[1, unsigned(group)]
    if segment_of is None:
        return row_of[lowest] != row_of[highest]
    return row_of[segment_of[lowest]] != row_of[segment_of[highest]]


@step
def superclumps(
    axis: Axis,
    reach: np.ndarray,
    segment_of: np.ndarray | None,
    row_of: np.ndarray,
    most: int,
    cuts: np.ndarray,
) -> int:
    """Cut at the clumps or, if they are more than `most`, at an equipartition of them.

    `row_of` gives the row of a partner or, with `segment_of`, of its segment (see `sums.py`).
    """
    starts, groups, points = axis.starts, len(axis.starts) - 1, len(axis.group)
    cuts[0] = 0
    clumps = 1
    for group in range(1, groups):
        cuts[unsigned(clumps)] = starts[group]
        clumps += _opens_clump(reach, segment_of, row_of, group)
        if clumps > most:
            break
    else:
        cuts[clumps] = points
        return clumps
    # Only the clump that spans each ideal cut matters, so the others are never listed.
    placed = parts = 0
    while placed < points:
        first = signed(axis.group[fair_end(points, placed, most - parts)])
        last = first + 1
        while first > 0 and not _opens_clump(reach, segment_of, row_of, first):
            first -= 1
        while last < groups and not _opens_clump(reach, segment_of, row_of, last):
            last += 1
        placed = nearer_end(starts[first], starts[last], points, placed, most - parts)
        parts += 1
        cuts[parts] = placed
    return parts
