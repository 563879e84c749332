"""The families of regressions: y's normal scores on smooth functions of x's rank, or on its levels.

Each is a Bayes factor under Zellner's (1986) g-prior. Folding y's ranks before they are scored
turns a change of spread, a ring or a cross into a curve.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, summing, unsigned
from umic_miner._kernels.strength.cells import FilledCells, log_sum, size_of
from umic_miner._kernels.strength.scores import FOLDS, Marks, mark

COSINES, FOLDED_COSINES = 64, 8
# A fold's features, in order: x's normal score, its square, and the cosines from the first on.
_FEATURES = 3 + COSINES
_BLOCK = 256
_LEAST_ADDED = 1e-6  # by the square, which adds only rounding error if x has just two scores
_INFLATIONS = 2 * 4.0 ** np.arange(8)  # 1 + g
_INFLATION_WEIGHTS = np.array([16, 22, 12, 6, 3, 2, 2, 1]) / 64
_PRIORS = len(_INFLATIONS)
_LEVEL_FOLD_WEIGHTS = (0.8, 0.2)
_LEVEL_PRIORS = 16


class Designs(NamedTuple):
    """The regressions, by the highest cosine that they need. Each is a run of features."""

    highest: np.ndarray
    first: np.ndarray
    last: np.ndarray
    # For each design and then each g, the Bayes factor's constant times the model's weight.
    weights: np.ndarray


def designs() -> Designs:
    def cosines(fold: int, low: int, high: int) -> tuple[int, int, int]:
        return high, (fold - 1) * _FEATURES + 1 + low, (fold - 1) * _FEATURES + 2 + high

    def powers(fold: int, degree: int) -> tuple[int, int, int]:
        return 0, (fold - 1) * _FEATURES, (fold - 1) * _FEATURES + degree

    leading = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
    sets = [
        (0.24, {powers(1, 1): 1.0}),
        (0.08, {powers(1, 2): 1.0}),
        (0.22, {cosines(1, 1, high): high**-0.5 for high in leading}),
        (0.10, {cosines(1, high - 3, high): 1 / high for high in range(6, COSINES + 1, 2)}),
        (0.10, {powers(2, 1): 1.0, powers(2, 2): 1.0}),
        (0.14, {cosines(2, 2, 2): 2.0, cosines(2, 1, 4): 2.0, cosines(2, 1, 8): 1.0}),
        (0.12, {cosines(fold, 1, high): 1.0 for fold in (3, 4) for high in (4, 8)}),
    ]
    rows = sorted(
        (*design, share * weight / sum(members.values()))
        for share, members in sets
        for design, weight in members.items()
    )
    highest, first, last, weight = (np.array(column) for column in zip(*rows, strict=True))
    constants = _INFLATIONS ** (-(last - first)[:, None] / 2)
    return Designs(highest, first, last, (weight[:, None] * _INFLATION_WEIGHTS * constants).ravel())


def new_fit_space(models: Designs) -> np.ndarray:
    return np.empty((5, max(len(models.weights), FOLDS * _FEATURES, _BLOCK)))


@step
def average_scores(
    cells: FilledCells, starts: np.ndarray, scores: np.ndarray, means: np.ndarray
) -> None:
    """For each group of x, the means of y's scores. The cells need not be sorted by x."""
    for index in range(FOLDS * (len(starts) - 1)):
        means[index] = 0.0
    for cell in range(len(cells.x)):
        here, there = signed(cells.x[cell]), signed(cells.y[cell])
        share = cells.counts[cell] / size_of(starts, here)
        for fold in range(FOLDS):
            means[unsigned(FOLDS * here + fold)] += share * scores[unsigned(FOLDS * there + fold)]


@step
def mean_evidence(starts: np.ndarray, means: np.ndarray) -> float:
    """The log e-value of a mean for each level of x: the analysis of variance."""
    points, levels, total = signed(starts[-1]), len(starts) - 1, -math.inf
    for fold in range(len(_LEVEL_FOLD_WEIGHTS)):
        grains = 0  # whole numbers add up alike however the levels are numbered
        for level in range(levels):
            share = means[FOLDS * level + fold] ** 2 * size_of(starts, level) / (points - 1)
            grains += signed(share * 2.0**60)
        for prior in range(_LEVEL_PRIORS):
            g = (1 << prior) / 8
            fit = (points - 1) * math.log1p(-g / (1 + g) * grains / 2.0**60)
            weight = _LEVEL_FOLD_WEIGHTS[fold] / _LEVEL_PRIORS
            total = log_sum(total, math.log(weight) - (fit + (levels - 1) * math.log1p(g)) / 2)
    return total


@step
def curve_evidence(
    starts: np.ndarray,
    x_scores: np.ndarray,
    means: np.ndarray,
    marks: Marks,
    models: Designs,
    space: np.ndarray,
) -> float:
    """The log e-value of y's scores, averaged for each group of x, as a curve in x."""
    points = signed(starts[-1])
    highest = min(points // 3, COSINES)
    explained = space[0]  # by a fold's features up to each one, as a share of the variance
    for index in range(FOLDS * _FEATURES):
        explained[index] = 0.0
    _project_on_powers(starts, x_scores, means, explained)
    _project_on_cosines(starts, means, highest, marks, space)
    for fold in range(FOLDS):
        total = 0.0
        for index in range(fold * _FEATURES + 1, fold * _FEATURES + 3 + _cosines_of(fold, highest)):
            total += explained[unsigned(index)] ** 2
            explained[unsigned(index)] = total / (points - 1)

    left, used, least = space[1], 0, 1.0  # the share of the variance that each model leaves
    while used < len(models.highest) and models.highest[used] <= highest:
        share = explained[models.last[used]] - explained[models.first[used]]
        for prior in range(_PRIORS):
            left[unsigned(used * _PRIORS + prior)] = 1 - (1 - 1 / _INFLATIONS[prior]) * share
        least = min(least, 1 - (1 - 1 / _INFLATIONS[-1]) * share)
        used += 1
    total = _sum_of_powers(left[: used * _PRIORS], least, points - 1, models.weights, space[2])
    return math.log(total) - (points - 1) / 2 * math.log(least)


@inline
def _cosines_of(fold: int, highest: int) -> int:
    return min(highest, FOLDED_COSINES) if fold else highest


@inline
def _project_on_powers(
    starts: np.ndarray, x_scores: np.ndarray, means: np.ndarray, lengths: np.ndarray
) -> None:
    """Project the first two folds on x's normal score, and on what its square adds to that."""
    second = third = fourth = plain_1 = plain_2 = folded_1 = folded_2 = 0.0
    for group in range(len(starts) - 1):
        at, size = unsigned(FOLDS * group), size_of(starts, group)
        score, plain, folded = x_scores[at], size * means[at], size * means[at + unsigned(1)]
        square = score * score
        second += size * square
        third += size * square * score
        fourth += size * square * square
        plain_1, plain_2 = plain_1 + plain * score, plain_2 + plain * square
        folded_1, folded_2 = folded_1 + folded * score, folded_2 + folded * square
    lengths[1], lengths[_FEATURES + 1] = plain_1 / math.sqrt(second), folded_1 / math.sqrt(second)
    slope = third / second
    added = fourth - second * second / starts[-1] - slope * third
    if added > _LEAST_ADDED * fourth:
        lengths[2] = (plain_2 - slope * plain_1) / math.sqrt(added)
        lengths[_FEATURES + 2] = (folded_2 - slope * folded_1) / math.sqrt(added)


@inline
def _project_on_cosines(
    starts: np.ndarray, means: np.ndarray, highest: int, marks: Marks, space: np.ndarray
) -> None:
    """Summed by parts, this is a sum over the cuts between groups, of a sine times a jump."""
    points, cuts = signed(starts[-1]), len(starts) - 2
    lengths, doubled, jumps, sines, earlier = space[0], space[1], space[2], space[3], space[4]
    for first in range(0, cuts, _BLOCK):
        count = min(cuts - first, _BLOCK)
        padded = -(-count // 32) * 32  # whole vectors
        for index in range(count, padded):
            doubled[index] = jumps[index] = sines[index] = earlier[index] = 0.0
        for fold in range(FOLDS):
            below = means[FOLDS * first + fold]
            for index in range(count):
                group = first + index + 1
                cut, above = starts[unsigned(group)], means[unsigned(FOLDS * group + fold)]
                sines[index], earlier[index] = marks.sines[cut], 0.0
                doubled[index], jumps[index], below = 2 * marks.cosines[cut], below - above, above
            for cosine in range(1, _cosines_of(fold, highest) + 1, 4):
                _add_four(
                    jumps, doubled, sines, earlier, padded, lengths[fold * _FEATURES + 2 + cosine :]
                )
    for cosine in range(1, highest + 1):
        if marks.stamps[1, cosine] != points:
            mark(cosine, points, marks)
        # 2 sin(t / 2) = sin(t) / cos(t / 2)
        scale = math.sqrt((1 + marks.cosines[cosine]) / points) / marks.sines[cosine]
        for fold in range(FOLDS if cosine <= FOLDED_COSINES else 1):
            lengths[unsigned(fold * _FEATURES + 2 + cosine)] *= scale


@summing
def _add_four(
    jumps: np.ndarray,
    doubled: np.ndarray,
    sines: np.ndarray,
    earlier: np.ndarray,
    count: int,
    totals: np.ndarray,
) -> None:
    """Add up the next four frequencies, by sin(kt + t) = 2 cos(t) sin(kt) - sin(kt - t)."""
    total_1 = total_2 = total_3 = total_4 = 0.0
    for index in range(count):
        jump, twice, first = jumps[index], doubled[index], sines[index]
        second = twice * first - earlier[index]
        third = twice * second - first
        fourth = twice * third - second
        earlier[index], sines[index] = fourth, twice * fourth - third
        total_1, total_2 = total_1 + jump * first, total_2 + jump * second
        total_3, total_4 = total_3 + jump * third, total_4 + jump * fourth
    for offset, total in enumerate((total_1, total_2, total_3, total_4)):
        totals[offset] += total


@summing
def _sum_of_powers(
    left: np.ndarray, least: float, halves: int, weights: np.ndarray, terms: np.ndarray
) -> float:
    """The sum of weights * (least / left) ** (halves / 2), by squaring, which vectorises."""
    for index in range(len(left)):
        left[index] = least / left[index]
        terms[index] = weights[index] * (math.sqrt(left[index]) if halves & 1 else 1.0)
    power = halves >> 1
    while power:
        if power & 1:
            for index in range(len(left)):
                terms[index] *= left[index]
        for index in range(len(left)):
            left[index] *= left[index]
        power >>= 1
    total = 0.0
    for index in range(len(left)):
        total += terms[index]
    return total
