"""MIC and the characteristic matrix (Reshef et al. 2011).

A *search* tries the grids with one number of rows, in one orientation. The *parts* of the column
axis are its superclumps. A *floor* is a lower bound on a cost or a score, and a *ceiling* is an
upper bound on information. docs/bounds.md proves the bounds.
"""

from umic_miner._kernels.mic import long, single, strips
from umic_miner._kernels.mic.grids import Grids, grids_bytes, new_grids
from umic_miner._kernels.mic.matrix import level_scores, oriented_entries
from umic_miner._kernels.mic.search import mic_above
from umic_miner._kernels.mic.short import short_mic_above
from umic_miner._kernels.mic.single import HAS_CONSTANT, HAS_GAP, HAS_HUGE
from umic_miner._kernels.mic.winner import trace_best_grid

__all__ = [
    "HAS_CONSTANT",
    "HAS_GAP",
    "HAS_HUGE",
    "Grids",
    "grids_bytes",
    "level_scores",
    "long",
    "mic_above",
    "new_grids",
    "oriented_entries",
    "short_mic_above",
    "single",
    "strips",
    "trace_best_grid",
]
