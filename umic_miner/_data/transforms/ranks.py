"""Ranks and normal scores, with ties broken at random.

Ties must not survive an adjustment: the mid-rank of a gene's zeros differs from one cell type to
the next, so it would tell the cell type, and two such genes would look related. Breaking ties at
random is the randomised quantile residual of Dunn and Smyth (1996).
"""

import functools
import hashlib
from statistics import NormalDist

import numpy as np

_SMALL_LEVEL = 30  # rows; from here, fixed ranks widen a test's null by 3% at most


def column_generator(values: np.ndarray, places: np.ndarray, seed: int) -> np.random.Generator:
    """Random numbers that belong to one column: its copies share them, and no other column does.

    `places` numbers the rows by their times or controls. With it, a column that has no ties gets
    the same numbers in any order of the rows.
    """
    present = ~np.isnan(values)
    distinct, ranks = np.unique(values[present], return_inverse=True)
    if len(distinct) < len(ranks):
        parts = [present, ranks.astype("<i8")]
    else:
        parts = [distinct.astype("<f8"), places[present][ranks.argsort()].astype("<i8")]
    digest = hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "little")])


def normal_scores(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The standard normal quantile at each value's rank."""
    scores = np.empty(len(values))
    scores[np.lexsort((rng.random(len(values)), values))] = _quantiles(len(values))
    return scores


def shares_within(values: np.ndarray, levels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each value's rank within its level, as a share that is uniform in every level."""
    order = np.lexsort((rng.random(len(values)), values, levels))
    ordered, counts = levels[order], np.bincount(levels)
    ranks = np.arange(len(values)) - (counts.cumsum() - counts)[ordered]
    draws = rng.random(len(values))
    # The ranks of a few rows are dependent: the last follows from the rest. So a small level gets
    # sorted uniform draws in their place, which are independent.
    sorted_draws = draws[np.lexsort((draws, ordered))]
    sizes = counts[ordered]
    shares = np.empty(len(values))
    shares[order] = np.where(sizes < _SMALL_LEVEL, sorted_draws, (ranks + draws) / sizes)
    return shares


def neighbourhoods(index: np.ndarray, rng: np.random.Generator, width: float = 1) -> np.ndarray:
    """Levels of equal size, each of rows that are neighbours in `index`."""
    size = width * max(1.5 * len(index) ** 0.5, _SMALL_LEVEL)
    count = max(int(len(index) / size), 1) if np.ptp(index) else 1
    levels = np.empty(len(index), np.int64)
    levels[np.lexsort((rng.random(len(index)), index))] = (
        np.arange(len(index)) * count // len(index)
    )
    return levels


@functools.lru_cache(maxsize=4)
def _quantiles(count: int) -> np.ndarray:
    quantile = NormalDist().inv_cdf
    return np.array([quantile((rank + 0.5) / count) for rank in range(count)])
