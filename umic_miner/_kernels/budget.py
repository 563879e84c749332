"""The grid budget B: how many cells a grid may have."""

import math

from numba.extending import register_jitable

AUTO = 0.0  # stands for alpha="auto" inside kernels

# MICtools' choice: the exponent that applies from each number of rows on.
AUTO_FROM = (1, 25, 50, 250, 500, 1_000, 2_500, 5_000, 10_000, 40_000)
AUTO_ALPHA = (0.85, 0.80, 0.75, 0.70, 0.65, 0.60, 0.55, 0.50, 0.45, 0.40)


@register_jitable(_nrt=False)
def grid_budget(points: int, alpha: float) -> int:
    """floor(B). Shapes are whole numbers, so the fraction never matters."""
    if alpha == AUTO:
        for index in range(len(AUTO_FROM)):
            if points >= AUTO_FROM[index]:
                alpha = AUTO_ALPHA[index]
    cells = math.pow(points, alpha) if alpha <= 1 else min(alpha, float(points))
    return max(int(cells), 4)


def largest_budget(points: int, alpha: float) -> int:
    """The largest budget on up to `points` rows; under "auto", fewer rows can get more cells."""
    peaks = [start - 1 for start in AUTO_FROM if 1 < start <= points]
    return max(grid_budget(rows, alpha) for rows in [*peaks, points])


def shapes(budget: int) -> list[tuple[int, int]]:
    """The admissible shapes, in the order in which kernels visit them."""
    return [(a, b) for a in range(2, budget // 2 + 1) for b in range(2, budget // a + 1)]
