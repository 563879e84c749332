"""Rough seconds per pair on one core, for sizing tasks and for warning of long scans.

The constants are fitted to the figures in docs/performance.md.
"""

import math

from umic_miner._measures.context import Size

_NANO = 1e-9


def _superclumps(size: Size) -> float:
    """Of the two-row search on unrelated columns."""
    return min(size.c * size.budget / 2, size.points / 2)


def linear(size: Size) -> float:
    return _NANO * (50 + 4 * size.points)


def umic(size: Size) -> float:
    per_cell = 0.5 + size.budget / 1200  # large tables of sums outgrow the caches
    return _NANO * (200 + 8 * size.points + per_cell * size.budget**2 * math.log2(size.budget))


def mic(size: Size) -> float:
    return _NANO * (500 + size.budget * (2.5 * size.points + 10 * _superclumps(size)))


def equi_matrix(size: Size) -> float:
    return mic(size) + _NANO * 2 * _superclumps(size) ** 2


def matrix(size: Size) -> float:
    return mic(size) + _NANO * _superclumps(size) ** 2 * (6 + size.budget / 20)
