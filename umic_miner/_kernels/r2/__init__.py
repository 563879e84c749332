"""The share of one column that a curve in another predicts, and a bound that rules pairs out."""

from umic_miner._kernels.r2.screen import FLAG, INDICATOR, RANKS, Responses, bound_shares
from umic_miner._kernels.r2.shares import new_space, predicted_shares, space_bytes
from umic_miner._kernels.r2.walk import LANES, MOST_POINTS, TOP, new_sums, new_table

__all__ = [
    "FLAG",
    "INDICATOR",
    "LANES",
    "MOST_POINTS",
    "RANKS",
    "TOP",
    "Responses",
    "bound_shares",
    "new_space",
    "new_sums",
    "new_table",
    "predicted_shares",
    "space_bytes",
]
