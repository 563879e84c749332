"""Mutual information from nearest neighbours (Kraskov, Stoegbauer and Grassberger 2004).

Around each point lies the square *box* that just reaches its third nearest neighbour. Its two
*strips* hold the points that are as near in x alone, and in y alone. Its *rim* is its boundary.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.classical.correlation import centre
from umic_miner._kernels.jit import inline, kernel, signed, step, unsigned
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.stopping import stopped
from umic_miner._kernels.ties import settle_ties

NEIGHBOURS = 3
_FAR = 2.0**20  # how far apart any two levels are; standardised numbers are always nearer
_SAME = 1e-9  # distances this close, relatively, are equal: 0.3 - 0.2 is not 0.2 - 0.1 in floats


class SortedPoints(NamedTuple):
    """The points in the order of one axis."""

    along: np.ndarray  # standardised values
    across: np.ndarray  # the same points' values on the other axis
    partner: np.ndarray


class Box(NamedTuple):
    """How many points a box and its two strips hold, the one at its centre included."""

    points: int
    x_strip: int
    y_strip: int


def digammas(points: int) -> np.ndarray:
    """The digamma function at the whole numbers up to `points`."""
    harmonic = np.cumsum(1 / np.arange(1, points))
    return np.concatenate([[-np.inf, 0.0], harmonic]) - np.euler_gamma


@kernel
def neighbour_information(
    columns: Columns,
    batch: Batch,
    digamma: np.ndarray,
    values: np.ndarray,
    free: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Each pair's estimate in nats. `values` is scratch space of (4, rows)."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        settle_ties(x, y, free)
        points = len(x.rows)
        by_x = SortedPoints(values[0][:points], values[1][:points], x.partner)
        by_y = SortedPoints(values[2][:points], values[3][:points], y.partner)
        _standardise(x, by_x.along, by_y.across)
        _standardise(y, by_y.along, by_x.across)
        scores[pair] = max(_mean_information(by_x, by_y, digamma, batch.stop), 0.0)


@step
def _standardise(axis: Axis, ordered: np.ndarray, paired: np.ndarray) -> None:
    """The values in units of their standard deviation, in the axis's order and in the other's."""
    points, total, squares = len(ordered), 0.0, 0.0
    centre(axis, False, ordered)
    for value in ordered:
        total += value
        squares += value**2
    deviation = math.sqrt((squares - total**2 / points) / points)
    for position in range(points):
        value = axis.group[position] * _FAR if axis.fixed else ordered[position] / deviation
        ordered[position] = paired[axis.partner[position]] = value


@step
def _mean_information(
    x: SortedPoints, y: SortedPoints, digamma: np.ndarray, stop: np.ndarray
) -> float:
    points, total, information = len(x.along), 0.0, 0.0
    for point in range(points):
        if stopped(stop):
            break
        before = max(point - 1, 0)
        if point == 0 or x.along[point] != x.along[before] or x.across[point] != x.across[before]:
            information = _information_at(x, y, point, digamma)  # and at its duplicates
        total += information
    return digamma[points] + total / points


@inline
def _information_at(x: SortedPoints, y: SortedPoints, point: int, digamma: np.ndarray) -> float:
    """One point's term of the estimate, less digamma(n)."""
    there, neighbours = signed(x.partner[point]), min(NEIGHBOURS, len(x.along) - 1)
    # Either axis gives the same radius; the sparser one gives it sooner.
    points_by, position = (
        (x, point) if _room(x.along, point) > _room(y.along, there) else (y, there)
    )
    radius = _radius(points_by, position, neighbours)
    closed = _box(x, y, point, radius * (1 + _SAME))
    if radius == 0:
        return digamma[closed.points] - _log_area(closed, digamma)
    inside = _box(x, y, point, radius * (1 - _SAME))
    return digamma[neighbours] - _log_area_at_neighbour(inside, closed, neighbours, digamma)


@inline
def _log_area(box: Box, digamma: np.ndarray) -> float:
    return digamma[box.x_strip] + digamma[box.y_strip]


@inline
def _log_area_at_neighbour(inside: Box, closed: Box, neighbours: int, digamma: np.ndarray) -> float:
    """The mean log area at which the last neighbour is met, if the rim comes in random order.

    Without ties the rim is that one neighbour, and this is Kraskov's term. With ties, taking
    all of the rim or none of it would find information between independent variables.
    """
    least, most = _log_area(inside, digamma), _log_area(closed, digamma)
    x_rim, y_rim = closed.x_strip - inside.x_strip, closed.y_strip - inside.y_strip
    if max(x_rim, y_rim) == 1:
        return (least + most) / 2 if x_rim == y_rim else least
    hits, wanted = closed.points - inside.points, neighbours + 1 - inside.points
    # The share of the rim that comes before the wanted hit is negative hypergeometric along one
    # strip. Where both strips grow the area has no such steps, and the share is beta distributed.
    place = wanted / (hits + 1)
    grain = 0.0 if min(x_rim, y_rim) else 1 / (x_rim + y_rim)
    mean = place - (1 - place) * grain
    variance = place * (1 - place) / (hits + 2) * (1 + grain) * (1 - hits * grain)
    growth = math.expm1(most - least)
    scatter = variance * (growth / (1 + mean * growth)) ** 2
    # The mean logarithm of a gamma variable with the area's mean and variance.
    return least + math.log1p(mean * growth) - scatter / 2 - scatter**2 / 12


@inline
def _room(ordered: np.ndarray, position: int) -> float:
    """How far apart the values around a position lie."""
    reach = int(math.sqrt(len(ordered)))
    return ordered[min(position + reach, len(ordered) - 1)] - ordered[max(position - reach, 0)]


@step
def _radius(points_by: SortedPoints, position: int, neighbours: int) -> float:
    """Walk outwards on both sides, until one axis alone is further than the third nearest."""
    along, across = points_by.along[position], points_by.across[position]
    first = second = third = _FAR
    for distance in range(1, len(points_by.along)):
        searching = False
        for other in (position - distance, position + distance):
            if 0 <= other < len(points_by.along):
                gap = abs(points_by.along[unsigned(other)] - along)
                searching |= gap < third
                gap = max(gap, abs(points_by.across[unsigned(other)] - across))
                if gap < third:
                    third = max(second, gap)
                    first, second = min(first, gap), max(first, min(second, gap))
        if not searching:
            break
    return (first, second, third)[neighbours - 1]


@step
def _box(x: SortedPoints, y: SortedPoints, point: int, radius: float) -> Box:
    points = len(x.along)
    if radius >= _FAR:
        return Box(points, points, points)
    left, right = _strip(x.along, x.along[point], radius)
    bottom, top = _strip(y.along, x.across[point], radius)
    if right - left < top - bottom:
        return Box(_count_between(x.partner[left:right], bottom, top), right - left, top - bottom)
    return Box(_count_between(y.partner[bottom:top], left, right), right - left, top - bottom)


@inline
def _strip(ordered: np.ndarray, middle: float, radius: float) -> tuple[int, int]:
    """The range of positions within `radius`, by two binary searches that never branch."""
    first, last, unsure = 0, 0, len(ordered) + 1
    while unsure > 1:
        half = unsure // 2
        first += half * (middle - ordered[unsigned(first + half - 1)] > radius)
        last += half * (ordered[unsigned(last + half - 1)] - middle <= radius)
        unsure -= half
    return first, last


@inline
def _count_between(positions: np.ndarray, first: int, last: int) -> int:
    count = 0
    for index in range(len(positions)):
        count += (positions[index] >= first) & (positions[index] < last)
    return count
