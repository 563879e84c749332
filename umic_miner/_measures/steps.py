"""Cutting slow scoring into steps for a notebook: first between pairs, then within one.

Without a notebook, or where it is quick anyway, the work is done in one piece.
"""

import functools
import hashlib
from collections.abc import Callable, Iterator

import numpy as np

from umic_miner._measures.context import Context, Pairs, Scores

STEP_SECONDS = 0.5  # by the estimates in `costs`


def pair_by_pair(
    name: str, context: Context, pairs: Pairs, seconds: float, score: Callable[[slice], Scores]
) -> Scores:
    """`score(chosen)` scores `pairs[chosen]`, in about `seconds` each."""
    if _in_one_piece(pairs, seconds):
        return score(slice(None))
    length = max(int(STEP_SECONDS / seconds), 1)
    slices = [slice(first, first + length) for first in range(0, len(pairs), length)]
    parts = [_noted(name, context, pairs[one], functools.partial(score, one)) for one in slices]
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def rows_by_rows(
    name: str, context: Context, pairs: Pairs, seconds: float, search: Callable[[range], Scores]
) -> Iterator[Scores]:
    """`search(rows)` tries the grids with those numbers of rows; all take `seconds` for a pair.

    Each search starts only when the one before it has been taken.
    """
    every = range(2, context.size.budget // 2 + 1)
    if _in_one_piece(pairs, seconds):
        yield search(every)
        return
    longest = len(every) * STEP_SECONDS / (len(pairs) * seconds)
    first = every.start
    while first < every.stop:
        # Few rows allow many columns, so the first searches are by far the slowest.
        rows = range(first, min(first + max(int(min(first / 4, longest)), 1), every.stop))
        step = f"{name}, {rows.start} to {rows.stop} rows"
        yield _noted(step, context, pairs, functools.partial(search, rows))
        first = rows.stop


def _in_one_piece(pairs: Pairs, seconds: float) -> bool:
    return pairs.notebook is None or len(pairs) * seconds <= STEP_SECONDS


def _noted(name: str, context: Context, pairs: Pairs, take: Callable[[], Scores]) -> Scores:
    """Checkpoints hold these names. If a step's meaning changes, so must its name."""
    assert pairs.notebook is not None
    digest = hashlib.sha256(f"{name}, alpha {context.alpha}, c {context.c}".encode())
    for numbers in (pairs.xs, pairs.ys, pairs.shuffles):
        digest.update(numbers.astype("<u8").tobytes())
    scores = pairs.notebook.result(digest.hexdigest()[:32], take)
    pairs.check_running()
    return scores
