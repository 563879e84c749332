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


def search_by_search(
    name: str, context: Context, pairs: Pairs, seconds: float, make: Callable[[range], Scores]
) -> Iterator[tuple[range, Scores]]:
    """`make(searches)` makes some of MIC's searches, all of which take `seconds` for a pair.

    A search is numbered 2 * rows + flipped. Each is made only once the one before has been taken.
    """
    every = range(4, 2 * (context.size.budget // 2 + 1))
    if _in_one_piece(pairs, seconds):
        yield every, make(every)
        return
    longest = len(every) * STEP_SECONDS / (len(pairs) * seconds)
    first = every.start
    while first < every.stop:
        # Few rows allow many columns, so the first searches are by far the slowest.
        some = range(first, min(first + max(int(min(first / 8, longest)), 1), every.stop))
        step = f"{name}, searches {some.start} to {some.stop}"
        yield some, _noted(step, context, pairs, functools.partial(make, some))
        first = some.stop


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
