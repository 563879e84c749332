"""The signed measures, which unordered levels do not have."""

import numpy as np

from umic_miner._kernels.correlation import correlate
from umic_miner._measures.context import Context, Pairs, Scores


def pearson(context: Context, pairs: Pairs) -> Scores:
    return {"pearson": _score(context, pairs, by_rank=False)}


def spearman(context: Context, pairs: Pairs) -> Scores:
    return {"spearman": _score(context, pairs, by_rank=True)}


def _score(context: Context, pairs: Pairs, by_rank: bool) -> np.ndarray:
    scores, space = np.empty(len(pairs)), np.empty((3, context.size.points))
    correlate(context.columns, context.batch(pairs), by_rank, space, scores)
    nominal = context.columns.nominal
    scores[nominal[pairs.xs] | nominal[pairs.ys]] = np.nan
    return np.clip(scores, -1, 1)
