"""Quick nulls for the default test, `tic_e` under MICtools' settings.

A pair with few ties uses the null of tie-free columns, which is drawn once. A few ties mostly
remove candidate cuts, so that null errs towards large p-values. Any other pair has its own
shuffles, scored side by side in vector lanes. docs/significance.md has the validation.
"""

import functools

import numpy as np

from umic_miner._data import Encoded
from umic_miner._kernels.nulls import (
    BUDGET,
    LANES,
    MOST_POINTS,
    C,
    count_ties,
    new_block,
    shuffled_tic,
)
from umic_miner._measures.context import Context, Pairs, sort_columns, stop_flag
from umic_miner._measures.shuffles import seeds_of

_FEWEST_ROWS = 24  # on fewer, the null has so few values that a single tie moves them
_MOST_TIED = 1 / 16  # the chance that two of a column's rows tie
# In nats, the null is widest at about 48 rows, and then narrows slowly to its limit. A pair borrows
# that of the nearest of these sizes on the wider side.
SIZES = np.array([48, 56, 64, 80, 96, 112, 128, 144, 160, 192, 224, 256, 320, 512, 1024])
_DRAWS = 2**16
_BANK_STREAM = 2**62  # no pair has this stream, or those just above it


def borrowed_sizes(context: Context, pairs: Pairs) -> np.ndarray:
    """For each pair, the rows of the tie-free null that it may borrow; 0 if it needs its own."""
    ties = np.empty(len(pairs), np.int64)
    count_ties(context.columns, context.batch(pairs), ties)
    pairs.check_running()
    sizes = SIZES[np.searchsorted(SIZES[1:], pairs.n, side="right")]
    return np.where(_may_borrow(ties, pairs.n) & ~pairs.fixed, sizes, 0)


@functools.lru_cache(maxsize=len(SIZES))
def tie_free_null(rows: int, seed: int) -> np.ndarray:
    """Sorted draws. They take a fraction of a second, and serve all tasks and groups."""
    columns = sort_columns([Encoded(np.arange(rows, dtype=float))])
    context = Context(columns, float(BUDGET), float(C), seed)
    pair = context.pairs(np.zeros(1), np.zeros(1), stop_flag())
    return np.sort(tic_draws(context, pair, range(_DRAWS), np.array([_BANK_STREAM + rows]))[0])


def tic_draws(
    context: Context,
    pairs: Pairs,
    draws: range,
    streams: np.ndarray,
    goals: tuple[np.ndarray, np.ndarray] | None = None,
) -> np.ndarray:
    """An array of (pairs, draws) of nats under the numbered shuffles, in blocks of LANES.

    `goals` has a target and a number of hits for each pair. After the block in which so many draws
    have reached the target, the rest of its draws are -inf.
    """
    order = np.argsort(pairs.n, kind="stable")
    targets, hits = goals or (np.full(len(pairs), np.inf), np.ones(len(pairs), np.int64))
    nats = np.full((len(pairs), len(draws)), -np.inf)
    shuffled_tic(
        context.columns,
        context.batch(pairs[order]),
        context.entropy,
        seeds_of(context, np.array([_BANK_STREAM]), range(LANES))[0],
        seeds_of(context, streams[order], range(draws.start // LANES, draws.stop // LANES)),
        targets[order],
        hits[order],
        new_block(int(pairs.n.max())),
        nats,
    )
    pairs.check_running()
    return nats[order.argsort()]


def seconds_per_draw(context: Context, chosen: np.ndarray, in_general: float) -> float:
    """Roughly the mean time of a draw among the `chosen` columns. Pairs that borrow take none."""
    present, points = context.columns.present[chosen], context.size.points
    ties, largest, groups = np.empty((3, len(present)))
    for index, column in enumerate(np.flatnonzero(chosen)):
        sizes = np.diff(context.columns.starts[column].astype(float))
        sizes = sizes[sizes > 0]
        ties[index], groups[index] = np.sum(sizes * (sizes - 1)), len(sizes)
        largest[index] = sizes.max(initial=0)
    # Gaps and a column's commonest value are never visited.
    work = np.mean(1.5 * (present - largest) + 2 * groups) * present.mean() / points
    own = 1e-9 * (500 + work) if points <= MOST_POINTS else in_general
    return float(own * (1 - _may_borrow(ties, present).mean() ** 2))


def _may_borrow(ties: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return (ties <= _MOST_TIED * rows * (rows - 1)) & (rows >= _FEWEST_ROWS)
