"""Mutual information from Gaussian kernel density estimates (Moon, Rajagopalan and Lall, 1995).

A Gaussian is the convolution of two narrower ones. So each point is spread over a few nodes of a
lattice with one and read back with the other, which sums over all pairs without visiting any.
"""

import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.classical.standard import standard_points
from umic_miner._kernels.jit import inline, kernel, signed, step, summing, unsigned
from umic_miner._kernels.pairs import Batch, Columns, align

_SPACING = 0.6  # of the nodes, in bandwidths
_NODES = 12  # that a point reaches along each axis
_RING = 2 * _NODES  # rows of the lattice that are in use at once
_LEAST_VARIANCE = 1e-12  # across an exact row, whose information would be infinite


class Lattice(NamedTuple):
    """Scratch space."""

    points: np.ndarray  # x and y; then the two coordinates in use, in nodes
    order: np.ndarray
    row_starts: np.ndarray
    ring: np.ndarray
    weights: np.ndarray


def _width(points: int) -> int:
    """Values of variance 1 span at most sqrt(2n)."""
    return int(math.sqrt(2 * points) * points ** (1 / 6) / _SPACING) + 3 * _NODES


def new_lattice(points: int) -> Lattice:
    width = _width(points)
    order, row_starts = np.empty(points, np.uint32), np.empty(width, np.int64)
    ring, weights = np.empty((_RING, width)), np.empty((2, _NODES))
    return Lattice(np.empty((4, points)), order, row_starts, ring, weights)


def lattice_bytes(points: int) -> int:
    return 36 * points + 8 * (_RING + 1) * _width(points)


@kernel
def density_information(
    columns: Columns, batch: Batch, lattice: Lattice, scores: np.ndarray
) -> None:
    """The mean, over each pair's points, of log(f(x, y) / (f(x) f(y))), in nats."""
    for pair in range(len(batch.xs)):
        if batch.stop[0]:
            return
        x_axis, y_axis = align(columns, batch, pair)
        if x_axis.fixed or y_axis.fixed:
            scores[pair] = math.nan
            continue
        points = len(x_axis.rows)
        x, y = lattice.points[0][:points], lattice.points[1][:points]
        u, v = lattice.points[2][:points], lattice.points[3][:points]
        along, across = standard_points(x_axis, y_axis, x, y, u, lattice.order)
        along, across = max(along, _LEAST_VARIANCE), max(across, _LEAST_VARIANCE)
        nodes = points ** (1 / 6) / _SPACING  # in a standard deviation, by Silverman's rule
        u_scale, v_scale = nodes / math.sqrt(2 * along), nodes / math.sqrt(2 * across)
        for index in range(points):
            u[index], v[index] = (x[index] + y[index]) * u_scale, (x[index] - y[index]) * v_scale
        total = _mean_log_density(u, v, lattice) - math.log(along * across) / 2
        for margin in (x, y):
            for index in range(points):
                u[index], v[index] = margin[index] * nodes, 0.0
            total -= _mean_log_density(u, v, lattice)
        scores[pair] = max(total, 0.0)


@step
def _mean_log_density(u: np.ndarray, v: np.ndarray, lattice: Lattice) -> float:
    """The mean log density under a kernel whose peak is 1. The lattice is swept along u."""
    first_row, rows = _extent(u)
    first_node, nodes = _extent(v)
    starts, order, ring = lattice.row_starts, lattice.order, lattice.ring
    for row in range(rows + 2):
        starts[row] = 0
    for value in u:
        starts[math.floor(value) - first_row + 2] += 1
    for row in range(rows):
        starts[row + 2] += starts[row + 1]
    for index in range(len(u)):
        row = math.floor(u[index]) - first_row + 1
        order[starts[row]] = index
        starts[row] += 1

    total, reach = 0.0, _NODES - 1
    down, over = lattice.weights[0], lattice.weights[1]
    for row in range(-reach, rows + reach):
        for node in range(nodes + reach):
            ring[(row + reach) % _RING, node] = 0.0
        if 0 <= row < rows:
            for index in order[starts[row] : starts[row + 1]]:
                _weigh(u[index], down)
                _spread(ring, row, _weigh(v[index], over) - first_node, down, over)
        done = row - reach  # every node that this row's points reach is now complete
        if done >= 0:
            for index in order[starts[done] : starts[done + 1]]:
                _weigh(u[index], down)
                node = _weigh(v[index], over) - first_node
                total += math.log(_read(ring, done, node, down, over))
    return total / len(u) + math.log(2 * _SPACING**2 / (math.pi * len(u)))


@inline
def _extent(values: np.ndarray) -> tuple[int, int]:
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    return math.floor(low), math.floor(high) - math.floor(low) + 1


@step
def _weigh(place: float, weights: np.ndarray) -> int:
    """The narrow kernel at the nodes around a place. Returns the node just below that."""
    below = math.floor(place)
    away = place - below + (_NODES // 2 - 1)
    weight = math.exp(-((_SPACING * away) ** 2))
    ratio = math.exp(_SPACING**2 * (2 * away - 1))
    for node in range(_NODES):
        weights[node] = weight
        weight, ratio = weight * ratio, ratio * math.exp(-2 * _SPACING**2)
    return signed(below)


@step
def _spread(ring: np.ndarray, row: int, node: int, down: np.ndarray, over: np.ndarray) -> None:
    for offset in range(_NODES):
        nodes, weight = ring[unsigned(row + offset) % unsigned(_RING)], down[offset]
        for index in range(_NODES):
            nodes[unsigned(node + index)] += weight * over[index]


@summing
def _read(ring: np.ndarray, row: int, node: int, down: np.ndarray, over: np.ndarray) -> float:
    total = 0.0
    for offset in range(_NODES):
        nodes, weight = ring[unsigned(row + offset) % unsigned(_RING)], down[offset]
        for index in range(_NODES):
            total += weight * over[index] * nodes[unsigned(node + index)]
    return total
