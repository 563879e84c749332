"""Mid-ranks and entropy, from how often each of a column's values occurs.

Kernels may not allocate, so they cannot call these. They have `ties.py` and `information.py`.
"""

import numpy as np


def mid_ranks(counts: np.ndarray) -> np.ndarray:
    """The mid-rank of each distinct value, on a scale from 0 to the number of rows.

    `counts` has the values in rising order along its last axis. The ranks are those that count
    from 1, less a half.

    >>> mid_ranks(np.array([1, 2, 1]))
    array([0.5, 2. , 3.5])
    """
    return counts.cumsum(axis=-1) - counts / 2


def mid_shares(values: np.ndarray) -> np.ndarray:
    """The mid-rank of each value, as a share between 0 and 1.

    >>> mid_shares(np.array([7, 3, 7, 9]))
    array([0.5  , 0.125, 0.5  , 0.875])
    """
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (mid_ranks(counts) / len(values))[codes]


def entropy(counts: np.ndarray) -> float:
    """Shannon's entropy in nats, from an array of counts of any shape.

    >>> round(entropy(np.array([[5, 0], [0, 5]])), 4)
    0.6931
    """
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares @ np.log(shares)))
