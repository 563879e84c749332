"""Equipartition: cutting an axis into parts of nearly equal size, with ties kept together."""

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned


@step
def equipartition(group: np.ndarray, starts: np.ndarray, most: int, cuts: np.ndarray) -> int:
    """Cut whole groups into at most `most` parts of nearly equal size; return how many."""
    points = len(group)
    placed = parts = 0
    cuts[0] = 0
    while placed < points:
        astride = signed(group[fair_end(points, placed, most - parts)])
        placed = nearer_end(starts[astride], starts[astride + 1], points, placed, most - parts)
        parts += 1
        cuts[parts] = placed
    return parts


@inline
def fair_end(points: int, placed: int, open_parts: int) -> int:
    """The position at which the open part would have its fair share."""
    share = signed(np.uint32(points - placed) // np.uint32(open_parts))
    return unsigned(min(placed + share, points - 1))


@inline
def nearer_end(before: int, after: int, points: int, placed: int, open_parts: int) -> int:
    """The nearer end of the group that spans the ideal cut. A part is never empty.

    This is the rule |h + s - target| >= |h - target| in whole numbers.
    """
    early, late = signed(before), signed(after)
    closes_early = (early > placed) & (
        (early + late - 2 * placed) * open_parts >= 2 * (points - placed)
    )
    return early if closes_early else late
