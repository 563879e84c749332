"""The share of one column that a curve in another predicts."""

from umic_miner._kernels.r2.shares import new_space, predicted_shares, space_bytes

__all__ = ["new_space", "predicted_shares", "space_bytes"]
