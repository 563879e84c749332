"""Upper bounds on MIC's searches, cheap enough to try on every pair. docs/bounds.md proves them.

A *walk* is one pass over a pair's points in the order of one axis. A *strip* is one of a few
equal parts of the column axis. The *bar* is the information that a grid needs to beat the
threshold, and its *room* is the most that a bound may show if the grid is to be ruled out.
"""

from umic_miner._kernels.bounds import quarters, tiles
from umic_miner._kernels.bounds.codes import m_log_m
from umic_miner._kernels.bounds.cuts import RowCuts, fill_lists, list_length
from umic_miner._kernels.bounds.few_rows import BLOCK, PRICE
from umic_miner._kernels.bounds.many_rows import STRIPS
from umic_miner._kernels.bounds.searches import MOST_POINTS, new_space, rule_out
from umic_miner._kernels.bounds.vectors import CLOSE_ERROR, FULL, LANES, ROUGH_ERROR, STRIDE

__all__ = [
    "BLOCK",
    "CLOSE_ERROR",
    "FULL",
    "LANES",
    "MOST_POINTS",
    "PRICE",
    "ROUGH_ERROR",
    "STRIDE",
    "STRIPS",
    "RowCuts",
    "fill_lists",
    "list_length",
    "m_log_m",
    "new_space",
    "quarters",
    "rule_out",
    "tiles",
]
