"""The signed measures, which unordered levels do not have."""

import numpy as np

from umic_miner._kernels.classical import correlation as kernels
from umic_miner._measures.context import Context, Pairs, Scores, Size

_WHOLE_FROM = 2 * 10**7  # pairs of complete columns times rows; fewer do not repay compiling
_GRID = 1e12  # scores are rounded to whole multiples of its inverse
_ROUNDING = 2.0**-53
_CACHE_BYTES = 2**18


def seconds(size: Size) -> float:
    return 1e-9 * (50 + 4 * size.points)


def column_bytes(size: Size) -> int:
    return 2 * size.points if size.points <= kernels.MOST_WHOLE_POINTS else 0


def correlations(context: Context, pairs: Pairs) -> Scores:
    """Once rounded, each score is the one that summing in the order of x gives."""
    nominal, scores = context.columns.nominal, np.full((2, len(pairs)), np.nan)
    left = ~(nominal[pairs.xs] | nominal[pairs.ys])
    if context.keep("many complete columns", lambda: _many_complete(context)):
        whole = np.flatnonzero(left & (pairs.n == context.size.points))
        if len(whole):
            whole = _in_bands(pairs, whole, context.size.points)
            (scores[0, whole], scores[1, whole]), left[whole] = _of_whole(context, pairs, whole)
    chosen = np.flatnonzero(left)
    scores[:, chosen] = _in_order_of_x(context, pairs[chosen])
    pearson, spearman = np.clip(scores, -1, 1, out=scores)
    return {"pearson": pearson, "spearman": spearman}


def _in_order_of_x(context: Context, pairs: Pairs) -> np.ndarray:
    points, scores = context.size.points, np.empty((2, len(pairs)))
    space = np.empty((2, points)), np.empty((3, points), np.uint32)
    kernels.correlate(context.columns, pairs.xs, pairs.ys, pairs.n, pairs.stop, *space, scores)
    return scores


def _many_complete(context: Context) -> bool:
    points = context.size.points
    complete = int(np.count_nonzero(context.columns.present == points))
    return points <= kernels.MOST_WHOLE_POINTS and complete**2 // 2 * points >= _WHOLE_FROM


def _in_bands(pairs: Pairs, chosen: np.ndarray, points: int) -> np.ndarray:
    """The `chosen` indices, ordered so that every x meets a band of ys while that is in cache."""
    bands = pairs.ys[chosen] // max(_CACHE_BYTES // (10 * points), 8)
    return chosen[bands.astype(np.uint16).argsort(kind="stable")]  # 16 bits sort in linear time


def _of_whole(context: Context, pairs: Pairs, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The scores of pairs without gaps, and whether summing in another order could change one."""
    columns, points = context.columns, context.size.points
    xs, ys = pairs.xs[chosen], pairs.ys[chosen]
    scratch, scores = np.empty(points), np.zeros((2, len(chosen)))

    def find_moments() -> kernels.Moments:
        moments = kernels.new_moments(*columns.values.shape)
        kernels.find_moments(columns, scratch, moments)
        return moments

    moments = context.keep("moments", find_moments)
    kernels.correlate_whole(columns.values, moments, xs, ys, pairs.stop, scratch, scores)
    # Sums of ranks are exact. Rounding errors in sums of values add up within a run of ties, and
    # cancel between runs. This is twice the largest error seen with any width of vector.
    errors = 24 + np.sqrt(points * np.maximum(moments.run[xs], moments.run[ys])) / 2
    return scores, ~(_rounds_alike(scores[0], errors) & _rounds_alike(scores[1], 8))


def _rounds_alike(scores: np.ndarray, errors: np.ndarray | float) -> np.ndarray:
    """Whether each score rounds to the same 12 decimals despite so many rounding errors."""
    scaled = scores * _GRID
    with np.errstate(invalid="ignore"):
        return 0.5 - np.abs(scaled - np.rint(scaled)) > errors * (_ROUNDING * _GRID)
