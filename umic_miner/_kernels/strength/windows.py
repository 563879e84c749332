"""The family of any shape: 2 x 2 tables in ever smaller windows of the plane of ranks.

A table's probability under shuffling is the product of those of its windows (Ma and Mao, 2019,
"Fisher exact scanning for dependency"), so each window gives an e-value of its own.
"""

import math

import numpy as np

from umic_miner._kernels.jit import inline, signed, step, unsigned
from umic_miner._kernels.strength.cells import FilledCells
from umic_miner._kernels.ties import twice_mid_rank

DEEPEST = 8
LEFT_OUT = 1 << DEEPEST  # the leaf of a group in the very middle, which is in neither half
_FEW, _MOST = 0.25, 0.75  # the shares of windows that are taken to hold a relationship
_FEWEST_ROWS = 4
_LARGE = 1e100


@step
def halve(starts: np.ndarray, group_at: np.ndarray, depth: int, leaf: np.ndarray) -> None:
    """Halve a column `depth` times, never inside a group. `leaf[group]` spells the halves taken.

    The first halving is the highest of DEEPEST bits. Reversing the column gives the same parts.
    """
    points, groups = signed(starts[-1]), len(starts) - 1
    middle = signed(group_at[points // 2])
    upper = middle + (twice_mid_rank(starts, middle) <= points)
    lower = middle + (twice_mid_rank(starts, middle) < points)
    leaf[middle] = LEFT_OUT
    # Each side is cut from its first group on: a part is halved until it is a leaf, and the upper
    # halves wait in `leaf` itself, as their end and their code.
    for side in range(2):
        first, last = (upper, groups) if side else (0, lower)
        end, level, code = last, 1, side << (DEEPEST - 1)
        while first < last:
            while level < depth and end - first > 1:
                twice = signed(starts[first]) + signed(starts[end])
                cut = signed(group_at[twice // 2])
                lean = twice_mid_rank(starts, cut) - twice
                cut += lean < 1 - side  # a group in the middle joins the outer half
                level += 1
                leaf[cut] = (end << 16) | (level << 10) | code | (1 << (DEEPEST - level))
                end = cut
            for group in range(first, end):
                leaf[group] = code
            first = end
            if first < last:
                end, level, code = leaf[first] >> 16, (leaf[first] >> 10) & 63, leaf[first] & 1023


@inline
def window_depth(points: int) -> int:
    depth = 1
    while depth < DEEPEST and 4 << 2 * depth <= 3 * points:
        depth += 1
    return depth


def corner_count(points: int) -> int:
    """The room that `window_evidence` needs for its sums."""
    return (min(math.isqrt(3 * points), 1 << DEEPEST) + 2) ** 2


@step
def window_evidence(
    cells: FilledCells,
    x_leaf: np.ndarray,
    y_leaf: np.ndarray,
    depth: int,
    log_factorial: np.ndarray,
    corners: np.ndarray,
) -> float:
    """The log e-value: the mean, over both shares and each finest scale, of a product."""
    side = 1 << depth
    _sum_corners(cells, x_leaf, y_leaf, depth, corners)
    few = most = 1.0  # the two products, less what has been moved to their logarithms
    log_few = log_most = 0.0
    best, total = -math.inf, 0.0
    for scale in range(2 * depth - 1):
        for x_level in range(max(0, scale - depth + 1), min(scale, depth - 1) + 1):
            width, height = side >> (x_level + 1), side >> (scale - x_level + 1)
            across = width * (side + 1)
            for left in range(0, side, 2 * width):
                for bottom in range(0, side, 2 * height):
                    corner = left * (side + 1) + bottom
                    a, b = _two_cells(corners, corner, across, height)
                    c, d = _two_cells(corners, corner + across, across, height)
                    spare = min(a, d) + min(b, c)  # the other tables with these margins
                    if spare == 0 or a + b + c + d < _FEWEST_ROWS:
                        continue
                    surprise = _surprise(a, b, c, d, log_factorial)
                    if surprise > 100:  # the mixture's constant term is then negligible
                        log_few, log_most = log_few + surprise - 100, log_most + surprise - 100
                        surprise = 100.0
                    ratio = math.exp(surprise) / (spare + 1)
                    few *= 1 - _FEW + _FEW * ratio
                    most *= 1 - _MOST + _MOST * ratio
                    if max(few, most) > _LARGE or min(few, most) < 1 / _LARGE:
                        log_few, log_most = log_few + math.log(few), log_most + math.log(most)
                        few = most = 1.0
        for log_part, part in ((log_few, few), (log_most, most)):
            if log_part > best:
                best, total = log_part, total * math.exp(best - log_part) + part
            else:
                total += part if log_part == best else part * math.exp(log_part - best)
    return best + math.log(total / (4 * depth - 2))


@inline
def _sum_corners(
    cells: FilledCells, x_leaf: np.ndarray, y_leaf: np.ndarray, depth: int, corners: np.ndarray
) -> None:
    """For each corner of the finest grid, the rows that lie below it and to its left."""
    width, shift = (1 << depth) + 1, DEEPEST - depth
    for corner in range(width * width):
        corners[corner] = 0
    for cell in range(len(cells.x)):
        x, y = x_leaf[cells.x[cell]], y_leaf[cells.y[cell]]
        if (x | y) < LEFT_OUT:
            corners[unsigned(((x >> shift) + 1) * width + (y >> shift) + 1)] += cells.counts[cell]
    for x in range(1, width):
        below = 0
        for corner in range(x * width + 1, (x + 1) * width):
            below += corners[unsigned(corner)]
            corners[unsigned(corner)] = corners[unsigned(corner - width)] + below


@inline
def _two_cells(corners: np.ndarray, corner: int, across: int, height: int) -> tuple[int, int]:
    low = corners[unsigned(corner + across)] - corners[unsigned(corner)]
    middle = corners[unsigned(corner + across + height)] - corners[unsigned(corner + height)]
    top = corner + 2 * height
    return middle - low, corners[unsigned(top + across)] - corners[unsigned(top)] - middle


@inline
def _surprise(a: int, b: int, c: int, d: int, log_factorial: np.ndarray) -> float:
    """Minus the log of a 2 x 2 table's hypergeometric probability."""
    total = log_factorial[unsigned(a + b + c + d)]
    for count in (a, b, c, d):
        total += log_factorial[unsigned(count)]
    for margin in (a + b, c + d, a + c, b + d):
        total -= log_factorial[unsigned(margin)]
    return total
