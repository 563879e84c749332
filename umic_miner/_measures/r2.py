"""How much of each column of a pair a curve in the other explains."""

import numpy as np

from umic_miner._kernels.r2 import new_space, predicted_shares, space_bytes
from umic_miner._measures.context import Context, Pairs, Scores, Size


def r2(context: Context, pairs: Pairs) -> Scores:
    """The measures `r2`, `r2_x` and `r2_y`."""
    shares = np.zeros((2, len(pairs)))
    predicted_shares(context.columns, context.batch(pairs), new_space(context.size.points), shares)
    return {"r2": shares.max(axis=0), "r2_x": shares[0], "r2_y": shares[1]}


def seconds(size: Size) -> float:
    return 1e-9 * (500 + 7 * size.points)


def column_bytes(size: Size) -> int:
    """Of the screen's stand-in for a number."""
    return size.points


def scratch_bytes(size: Size) -> int:
    return space_bytes(size.points)
