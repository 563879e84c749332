"""MIC against a floor, for scans of many pairs: cheap bounds first, and searches for the rest."""

import numpy as np

from umic_miner._kernels.bounds import (
    MOST_POINTS,
    RowCuts,
    fill_lists,
    list_length,
    m_log_m,
    new_space,
    quarters,
    rule_out,
)
from umic_miner._measures import mic
from umic_miner._measures.context import Context, Pairs, Size, distinct_values

_NANO = 1e-9
_MOST_CUTS_PER_POINT = 4  # in a column's list of row cuts, which grows with the budget squared


def fits(size: Size) -> bool:
    """Whether the bounds can count a table's points, and its row cuts take little memory."""
    has_few_cuts = list_length(size.budget) <= _MOST_CUTS_PER_POINT * size.points
    return size.points <= MOST_POINTS and has_few_cuts


def seconds(size: Size) -> float:
    """The time of a pair that the bounds rule out."""
    return _NANO * (200 + 3 * size.points + 6 * list_length(size.budget))


def noise_level(size: Size) -> float:
    """About the lowest floor at which the bounds rule out unrelated pairs. Three rows set it."""
    return 0.085 + 2.5 * size.budget / size.points


def mic_or_floor(context: Context, pairs: Pairs, floors: np.ndarray) -> np.ndarray:
    """Each pair's MIC where that is above its floor; elsewhere, no more than the floor."""
    kept, hopeful = hopeful_searches(context, pairs, floors)
    scores = floors.copy()
    scores[kept] = mic.mic_or_floor(context, pairs[kept], floors[kept], hopeful)
    return scores


def hopeful_searches(
    context: Context, pairs: Pairs, floors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that might beat their floors and, for each of those, the searches that might."""
    kept = np.empty(len(pairs), np.int64)
    hopeful = np.zeros((len(pairs), context.size.budget + 2), bool)
    cuts, space = row_cuts(context), new_space(context.size.points, context.alpha)
    floors = np.where(pairs.fixed, -1.0, floors)  # levels have no order, so no bound holds
    count = rule_out(context.columns, context.batch(pairs), cuts, space, floors, kept, hopeful)
    pairs.check_running()
    return kept[:count], hopeful[:count]


def row_cuts(context: Context) -> RowCuts:
    return context.keep("row cuts", lambda: _cut_rows(context))


def _cut_rows(context: Context) -> RowCuts:
    columns, points = context.columns, context.size.points
    tied = (columns.present == points) & (distinct_values(columns) < points)
    most_gaps = 2 * int(points - columns.present.min())
    shared = min(most_gaps + 1, points - 1, len(tied))
    lists = np.zeros((shared + tied.sum(), list_length(context.size.budget)), np.uint16)
    cuts = RowCuts(lists, shared, np.where(tied, shared + tied.cumsum() - 1, 0), context.alpha)
    counting = np.arange(points + 1, dtype=np.uint32)
    fill_lists(columns, cuts, counting, np.empty_like(counting))
    return cuts


def hint_seconds(size: Size) -> float:
    return _NANO * (50 + size.points / 16)


def hint(context: Context, xs: np.ndarray, ys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A rough score that is high where MIC is likely to be, and how many rows each pair shares."""
    sets = context.keep("quarters", lambda: _quarter_sets(context))
    bits, shared = np.empty(len(xs)), np.empty(len(xs), np.int64)
    terms = m_log_m(np.arange(context.size.points + 1))
    xs, ys = np.ascontiguousarray(xs, np.int64), np.ascontiguousarray(ys, np.int64)
    quarters.quarter_information(sets, xs, ys, terms, bits, shared)
    return bits, shared


def _quarter_sets(context: Context) -> np.ndarray:
    sets = quarters.empty_sets(*context.columns.values.shape)
    quarters.fill_sets(context.columns, sets)
    return sets
