"""Putting tied points in an order that does not depend on the order of the rows."""

import numpy as np

from umic_miner._kernels.jit import inline, step
from umic_miner._kernels.pairs import Axis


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
