"""Normal scores that are safe in a likelihood, and the other tables that depend on n alone."""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.strength.cells import size_of

FOLDS = 4
# The normal's mass in a tail, less this, is a lower bound on the expected sum of a sample's tail.
_ALLOWANCE = math.sqrt(math.pi / 32)


class Marks(NamedTuple):
    """What has been worked out for each cut. An entry holds for the n that it is stamped with."""

    stamps: np.ndarray  # (2, cuts): for `tails`, and for the other arrays
    tails: np.ndarray
    above: np.ndarray  # for each cut and then each fold, the sum of the scores above the cut
    sines: np.ndarray  # of pi * cut / n
    cosines: np.ndarray


def new_marks(points: int) -> Marks:
    tails, sines, cosines = np.empty((3, points + 1))
    stamps, above = np.zeros((2, points + 1), np.uint32), np.empty(FOLDS * (points + 1))
    return Marks(stamps, tails, above, sines, cosines)


@step
def fill_scores(starts: np.ndarray, marks: Marks, scores: np.ndarray) -> None:
    """For each group and then each fold, the mean score of its ranks. This marks their cuts."""
    points, above = signed(starts[-1]), marks.above
    for cut in starts:
        if marks.stamps[1, cut] != points:
            mark(signed(cut), points, marks)
    for group in range(len(starts) - 1):
        start, size = signed(starts[unsigned(group)]), size_of(starts, group)
        share = 1 / size
        for fold in range(FOLDS):
            at = FOLDS * start + fold
            total = above[unsigned(at)] - above[unsigned(at + FOLDS * size)]
            scores[unsigned(FOLDS * group + fold)] = total * share


@step
def mark(cut: int, points: int, marks: Marks) -> None:
    """Fill in one cut's entries."""
    marks.stamps[1, cut] = points
    marks.sines[cut] = math.sin(math.pi * cut / points)
    marks.cosines[cut] = math.cos(math.pi * cut / points)
    for fold in range(FOLDS):
        turns, count = divmod((fold + 1) * cut, points)
        count = min(count, points - count)
        if marks.stamps[0, count] != points:
            marks.stamps[0, count], marks.tails[count] = points, _tail(count, points)
        marks.above[FOLDS * cut + fold] = marks.tails[count] * (1 - 2 * (turns & 1)) / (fold + 1)


@step
def _tail(count: int, points: int) -> float:
    """A lower bound on the expected sum of the `count` largest of `points` standard normals."""
    if count == 0:
        return 0.0
    share = count / points
    # A rough quantile, then Halley's method, which triples the digits at each turn.
    square = -math.log(4 * share * (1 - share))
    z = math.sqrt(square * (2.06 - 5.73 / (square + 11.64)))
    for _ in range(2):
        move = (math.erfc(z / math.sqrt(2)) / 2 - share) / _density(z)
        z += move / (1 - z * move / 2)
    return points * _density(z) - _ALLOWANCE


@inline
def _density(z: float) -> float:
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
