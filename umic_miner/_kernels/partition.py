"""Where the MIC search may cut: equipartitions, clumps and superclumps (steps 1 to 3)."""

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.pairs import Axis


@step
def equipartition(group: np.ndarray, starts: np.ndarray, most: int, cuts: np.ndarray) -> int:
    """Cut whole groups into at most `most` parts of nearly equal size; return how many."""
    points = len(group)
    placed = parts = 0
    cuts[0] = 0
    while placed < points:
        astride = signed(group[_goal(points, placed, most - parts)])
        placed = _nearer(starts[astride], starts[astride + 1], points, placed, most - parts)
        parts += 1
        cuts[parts] = placed
    return parts


@inline
def _goal(points: int, placed: int, open_parts: int) -> int:
    """The position at which the open part would have its fair share."""
    share = signed(np.uint32(points - placed) // np.uint32(open_parts))
    return unsigned(min(placed + share, points - 1))


@inline
def _nearer(before: int, after: int, points: int, placed: int, open_parts: int) -> int:
    """The end of the group astride the goal that is nearer to it; a part is never empty.

    This is the rule |h + s - target| >= |h - target| in whole numbers.
    """
    early, late = signed(before), signed(after)
    closes_early = (early > placed) & (
        (early + late - 2 * placed) * open_parts >= 2 * (points - placed)
    )
    return early if closes_early else late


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
def _opens_clump(reach: np.ndarray, row_of: np.ndarray, group: int) -> bool:
    return row_of[reach[0, unsigned(group)]] != row_of[reach[1, unsigned(group)]]


@step
def superclumps(
    axis: Axis, reach: np.ndarray, row_of: np.ndarray, most: int, cuts: np.ndarray
) -> int:
    """Cut at the clumps or, if they are more than `most`, at an equipartition of them."""
    starts, groups, points = axis.starts, len(axis.starts) - 1, len(axis.group)
    cuts[0] = 0
    clumps = 1
    for group in range(1, groups):
        cuts[unsigned(clumps)] = starts[group]
        clumps += _opens_clump(reach, row_of, group)
        if clumps > most:
            break
    else:
        cuts[clumps] = points
        return clumps
    # Only the clump astride each goal matters, so the others are never listed.
    placed = parts = 0
    while placed < points:
        first = signed(axis.group[_goal(points, placed, most - parts)])
        last = first + 1
        while first > 0 and not _opens_clump(reach, row_of, first):
            first -= 1
        while last < groups and not _opens_clump(reach, row_of, last):
            last += 1
        placed = _nearer(starts[first], starts[last], points, placed, most - parts)
        parts += 1
        cuts[parts] = placed
    return parts
