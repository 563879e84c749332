"""Ordering by average linkage. It is written out so that the report needs no SciPy."""

import itertools

import numpy as np


def leaf_order(distances: np.ndarray) -> list[int]:
    """An order in which every cluster is a run, and merged runs meet at their nearest ends."""
    runs = {index: [index] for index in range(len(distances))}
    between = distances.astype(float)
    np.fill_diagonal(between, np.inf)
    while len(runs) > 1:
        kept, merged = sorted(divmod(int(between.argmin()), len(between)))
        first, second = runs[kept], runs.pop(merged)
        weights = len(first), len(second)
        between[kept] = between[:, kept] = np.average(between[[kept, merged]], 0, weights)
        between[merged] = between[:, merged] = np.inf
        turns = itertools.product((first, first[::-1]), (second, second[::-1]))
        left, right = min(turns, key=lambda turn: distances[turn[0][-1], turn[1][0]])
        runs[kept] = left + right
    return next(iter(runs.values()), [])


def profile_distances(profiles: np.ndarray) -> np.ndarray:
    """The Euclidean distance between every two rows of a matrix."""
    products = profiles @ profiles.T
    squares = np.diag(products)
    return np.sqrt(np.maximum(squares[:, None] + squares - 2 * products, 0))
