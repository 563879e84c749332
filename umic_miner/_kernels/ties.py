"""Tied points: their mid-ranks, and an order for them that does not depend on that of the rows."""

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.pairs import Axis


@inline
def twice_mid_rank(starts: np.ndarray, group: int) -> int:
    """Twice a group's mid-rank, which is a whole number. A mid-rank is as in `_counts.py`."""
    return signed(starts[unsigned(group)]) + signed(starts[unsigned(group + 1)])


@step
def centred_ranks(group: np.ndarray, starts: np.ndarray, ranks: np.ndarray) -> None:
    """Fill `ranks` with twice each position's mid-rank, less their mean."""
    points = len(group)
    if len(starts) > points:  # no ties
        for position in range(points):
            ranks[position] = 2 * position + 1 - points
        return
    for position in range(points):
        ranks[position] = twice_mid_rank(starts, signed(group[position])) - points


@inline
def settle_ties(x: Axis, y: Axis, free: np.ndarray) -> None:
    """Pair the axes anew, so that points which tie on one are sorted by the other.

    Sums then add in one order however the table was shuffled, and equal points are neighbours.
    """
    if min(len(x.starts), len(y.starts)) <= len(x.rows):
        _deal(x.group, x.starts, x.partner, y.partner, free)
        _deal(y.group, y.starts, y.partner, x.partner, free)


@step
def _deal(
    group: np.ndarray, starts: np.ndarray, partner: np.ndarray, back: np.ndarray, free: np.ndarray
) -> None:
    """Take the points in the other axis's order; give each the next free place in its group."""
    for index in range(len(starts) - 1):
        free[index] = starts[index]
    for there in range(len(back)):
        tie = group[back[there]]
        back[there] = free[tie]
        partner[free[tie]] = there
        free[tie] += 1
