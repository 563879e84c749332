"""Scoring pairs with their rows matched at random: the permutation null.

A shuffle keeps each column's values on the pair's shared rows, so the null has that pair's n, ties
and marginals.
"""

import dataclasses
import hashlib
from collections.abc import Callable

import numpy as np

from umic_miner._measures.context import Context, Pairs, distinct_values

Statistic = Callable[[Context, Pairs], np.ndarray]

_DRAWS_AT_ONCE = 2**16


def null_draws(
    context: Context, pairs: Pairs, statistic: Statistic, draws: range, streams: np.ndarray
) -> np.ndarray:
    """An array of (pairs, draws): each pair's score under the numbered shuffles of its stream."""
    scores = np.empty((len(pairs), len(draws)))
    step = max(_DRAWS_AT_ONCE // len(draws), 1)
    for first in range(0, len(pairs), step):
        chosen = np.arange(first, min(first + step, len(pairs)))
        seeds = seeds_of(context, streams[chosen], draws).ravel()
        shuffled = dataclasses.replace(pairs[chosen.repeat(len(draws))], shuffles=seeds)
        scores[chosen] = statistic(context, shuffled).reshape(len(chosen), -1)
        pairs.check_running()
    return scores


def seeds_of(context: Context, streams: np.ndarray, numbers: range) -> np.ndarray:
    """An array of (streams, shuffles) of seeds. No seed is 0, which stands for no shuffle.

    They depend on the scan's seed, the stream and the number alone, never on how work is split.
    """
    digest = hashlib.sha256(str(context.seed).encode()).digest()
    keys = _scramble(streams.astype(np.uint64) + np.frombuffer(digest, "<u8", 1))
    counted = np.arange(numbers.start, numbers.stop, dtype=np.uint64)
    return _scramble(keys[:, None] + counted) | np.uint64(1)


def tie_free(context: Context) -> np.ndarray:
    """For each column, whether all its values differ. Ranks then have one null for each n."""
    columns = context.columns
    return context.keep(
        "tie free", lambda: (distinct_values(columns) == columns.present) & ~columns.nominal
    )


def _scramble(bits: np.ndarray) -> np.ndarray:
    """The finaliser of MurmurHash3: nearby numbers give unrelated seeds."""
    for factor in (0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53):
        bits = (bits ^ (bits >> np.uint64(33))) * np.uint64(factor)
    return bits ^ (bits >> np.uint64(33))
