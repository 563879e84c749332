"""Numba kernels. They see arrays only: no pandas, files or threads."""

from umic_miner._kernels.cache import FINGERPRINT, cache_folder
from umic_miner._kernels.information import AUTO, entropy_table, grid_budget, largest_budget, shapes
from umic_miner._kernels.pairs import ABSENT, CONSTANT, FIXED, Batch, Columns, census, lineup_space

__all__ = [
    "ABSENT",
    "AUTO",
    "CONSTANT",
    "FINGERPRINT",
    "FIXED",
    "Batch",
    "Columns",
    "cache_folder",
    "census",
    "entropy_table",
    "grid_budget",
    "largest_budget",
    "lineup_space",
    "shapes",
]
