"""Distance correlation (Szekely, Rizzo and Bakirov 2007) in O(n log n).

Numbers are `|u - v|` apart. Unordered levels are 1 apart, or 0 if they are the same.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.classical.correlation import centre
from umic_miner._kernels.jit import inline, kernel, signed, step
from umic_miner._kernels.pairs import Axis, Batch, Columns, align
from umic_miner._kernels.ties import settle_ties

# A covariance this small beside the terms that cancelled is rounding; its root would show.
_ROUNDING = 2.0**-44


class Distances(NamedTuple):
    """Scratch space. The first two are arrays of (2, positions), for x and y."""

    values: np.ndarray
    totals: np.ndarray  # a point's distances to all the others, summed
    tree: np.ndarray  # Fenwick tree over y's positions: how many points, and their sum
    level: np.ndarray  # the values and totals of y within one level of x
    free: np.ndarray


def distances_bytes(points: int) -> int:
    return 68 * points


def new_distances(points: int) -> Distances:
    values, totals, level = np.empty((3, 2, points))
    return Distances(values, totals, np.empty((points + 1, 2)), level, np.empty(points, np.uint32))


@kernel
def distance_correlation(
    columns: Columns, batch: Batch, space: Distances, scores: np.ndarray
) -> None:
    """Each pair's distance correlation, as the usual V-statistic."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x, y = align(columns, batch, pair)
        if y.fixed:
            x, y = y, x
        settle_ties(x, y, space.free)
        x_spread = _spread(x, space.values[0], space.totals[0])
        y_spread = _spread(y, space.values[1], space.totals[1])
        if x.fixed:
            products = _products_across_levels(x, y.fixed, space)
        else:
            products = _products(x.partner, space, batch.stop)
        crossed = x_total = y_total = 0.0
        for position in range(len(x.rows)):
            crossed += space.totals[0, position] * space.totals[1, x.partner[position]]
            x_total += space.totals[0, position]
            y_total += space.totals[1, position]
        covariance = _covariance(products, crossed, x_total * y_total, len(x.rows))
        scores[pair] = math.sqrt(covariance / (x_spread * y_spread))


@inline
def _covariance(products: float, crossed: float, totals: float, points: int) -> float:
    """The sum of products of the double-centred distances, from sums of the plain ones."""
    gains = products + totals / points / points
    covariance = gains - 2 * crossed / points
    return covariance if covariance > _ROUNDING * gains else 0.0


@step
def _spread(axis: Axis, values: np.ndarray, totals: np.ndarray) -> float:
    """Fill `values` and `totals`; return the root of the axis's covariance with itself."""
    points = len(axis.rows)
    centre(axis, axis.fixed, values)
    total = _sum_distances(values[:points], axis.fixed, totals)
    linear = squares = crossed = 0.0
    for position in range(points):
        linear += values[position]
        squares += values[position] ** 2
        crossed += totals[position] ** 2
    products = total if axis.fixed else 2 * (points * squares - linear**2)
    return math.sqrt(_covariance(products, crossed, total**2, points))


@step
def _sum_distances(ordered: np.ndarray, levels: bool, totals: np.ndarray) -> float:
    """Fill `totals` for sorted values, and return their sum."""
    points, whole, below, total, end = len(ordered), 0.0, 0.0, 0.0, 0
    for value in ordered:
        whole += value
    for index in range(points):
        if not levels:
            totals[index] = (2 * index - points) * ordered[index] + whole - 2 * below
            below += ordered[index]
        elif index < end:
            totals[index] = totals[index - 1]
        else:
            while end < points and ordered[end] == ordered[index]:
                end += 1
            totals[index] = points - (end - index)
        total += totals[index]
    return total


@step
def _products(partner: np.ndarray, space: Distances, stop: np.ndarray) -> float:
    """The sum of |x - x'| |y - y'| over all ordered pairs of points.

    Each x counts positively against earlier points and negatively against later ones, so a sweep
    along x needs only the distances in y to the points already passed.
    """
    points, tree = len(partner), space.tree
    for node in range(points + 1):
        tree[node, 0] = tree[node, 1] = 0.0
    products = passed = 0.0
    for position in range(points):
        if stop[0]:
            break
        there = signed(partner[position])
        y = space.values[1, there]
        lower, lower_sum = _sum_below(tree, there)
        to_earlier = (2 * lower - position) * y + passed - 2 * lower_sum
        products += space.values[0, position] * (2 * to_earlier - space.totals[1, there])
        _insert(tree[: points + 1], there, y)
        passed += y
    return 2 * products


@inline
def _sum_below(tree: np.ndarray, node: int) -> tuple[float, float]:
    count = total = 0.0
    while node > 0:
        count += tree[node, 0]
        total += tree[node, 1]
        node &= node - 1
    return count, total


@inline
def _insert(tree: np.ndarray, position: int, value: float) -> None:
    node = position + 1
    while node < len(tree):
        tree[node, 0] += 1
        tree[node, 1] += value
        node += node & -node


@step
def _products_across_levels(x: Axis, y_has_levels: bool, space: Distances) -> float:
    """`_products` where x has levels: all distances in y, less those within a level."""
    products = 0.0
    for level in range(len(x.starts) - 1):
        members = x.partner[x.starts[level] : x.starts[level + 1]]
        for index in range(len(members)):
            space.level[0, index] = space.values[1, members[index]]
            products += space.totals[1, members[index]]
        products -= _sum_distances(space.level[0][: len(members)], y_has_levels, space.level[1])
    return products
