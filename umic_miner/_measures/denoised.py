"""Denoised U-MIC: the best U-MIC of a pair as it is, and with either variable smoothed."""

import math

import numpy as np

from umic_miner._data import Encoded
from umic_miner._kernels.classical import smoothing
from umic_miner._measures import umic
from umic_miner._measures.context import BYTES_PER_CELL, Context, Pairs, Scores, Size, sort_columns

_POINTS_AT_ONCE = 2**15


def seconds(size: Size) -> float:
    """For a table in which few pairs are worth smoothing."""
    return 1.5 * umic.seconds(size) + 8e-9 * size.points * math.log2(size.points + 1)


def scratch_bytes(size: Size) -> int:
    per_column = (BYTES_PER_CELL + 16) * size.points + 2 * umic.column_bytes(size)
    curves = 2 * _curves_at_once(size) * per_column
    return umic.scratch_bytes(size) + smoothing.windows_bytes(size.points) + curves


def _curves_at_once(size: Size) -> int:
    return max(_POINTS_AT_ONCE // max(size.points, 64), 1)


def umic_denoised(context: Context, pairs: Pairs) -> Scores:
    plain = umic.umic(context, pairs)["umic"]
    best, widths = plain.copy(), half_widths(context, pairs)
    directions, smoothed = np.nonzero(widths != smoothing.UNSMOOTHED)
    step = _curves_at_once(context.size)
    for first in range(0, len(smoothed), step):
        if pairs.stop[0]:
            break
        ways, chosen = directions[first : first + step].copy(), smoothed[first : first + step]
        found = curves(context, pairs[chosen], ways, widths[ways, chosen])
        predictors = np.where(ways, pairs.ys[chosen], pairs.xs[chosen])
        scores = _umic_of_curves(context, found, context.columns.nominal[predictors], pairs.stop)
        np.maximum.at(best, chosen, scores)
    return {"umic_denoised": best, "umic": plain}


def half_widths(context: Context, pairs: Pairs) -> np.ndarray:
    """An array of (2, pairs): for smoothing y along x, and for the reverse."""
    widths = np.full((2, len(pairs)), smoothing.UNSMOOTHED, np.int64)
    windows = smoothing.new_windows(context.size.points)
    smoothing.choose_half_widths(context.columns, context.batch(pairs), windows, widths)
    return widths


def curves(
    context: Context, pairs: Pairs, directions: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    """Each pair's predictor and smoothed response, padded with NaN to the table's length."""
    found = np.full((len(pairs), 2, context.size.points), np.nan)
    windows = smoothing.new_windows(context.size.points)
    smoothing.smooth(context.columns, context.batch(pairs), windows, directions, widths, found)
    return found


def _umic_of_curves(
    context: Context, found: np.ndarray, has_levels: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """Score the curves as a table of their own, in which each is a pair of columns."""
    columns = []
    for (predictor, response), nominal in zip(found, has_levels, strict=True):
        columns += [Encoded(predictor, "nominal" if nominal else "number"), Encoded(response)]
    table = Context(sort_columns(columns), context.alpha, context.c)
    table.keep("entropy", lambda: context.entropy)
    predictors = np.arange(0, len(columns), 2)
    pairs, scores = table.pairs(predictors, predictors + 1, stop), np.zeros(len(found))
    scores[pairs.varied] = umic.umic(table, pairs[pairs.varied])["umic"]
    return scores
