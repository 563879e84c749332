"""The matrix of a heatmap: the most strongly related columns, with related ones side by side."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._measures import is_signed
from umic_miner._views.linkage import leaf_order, profile_distances
from umic_miner._views.ranked import Ranked, closeness


class BlockMatrix(NamedTuple):
    row_names: list[str]
    column_names: list[str]
    scores: np.ndarray  # NaN for pairs that are not in the table
    symmetric: bool
    limits: tuple[float, float]  # of the colour scale
    positions: np.ndarray  # of the table's rows that it shows
    cut: str  # says what was left out, if anything was


def blocks_of(ranked: Ranked, measure: str, most: int) -> BlockMatrix:
    """At most `most` names a side. A pair that is in several groups shows its strongest score."""
    scores = ranked.scores(measure)
    strengths = closeness(measure, scores)
    order = np.argsort(-strengths, kind="stable")
    xs, ys, names, symmetric = _number_names(ranked, order)
    counts = len(names[0]), len(names[1])
    shown = (xs < most) & (ys < most)
    shape = min(counts[0], most), min(counts[1], most)
    matrix = _fill(shape, xs[shown], ys[shown], scores[order[shown]], symmetric)

    rows, columns = _side_by_side(np.nan_to_num(closeness(measure, matrix)), symmetric)
    row_names, column_names = (
        [str(name) for name in side[chosen]]
        for side, chosen in zip(names, (rows, columns), strict=True)
    )
    matrix = matrix[np.ix_(rows, columns)]
    if len(rows) < len(columns):  # names read best down the side
        row_names, column_names, matrix = column_names, row_names, matrix.T
    kept, total = (shape[0], counts[0]) if symmetric else (sum(shape), sum(counts))
    cut = f"{kept:,} of {total:,} columns: those in the strongest pairs" if kept < total else ""
    return BlockMatrix(
        row_names, column_names, matrix, symmetric, _limits(measure, matrix), order[shown], cut
    )


def _number_names(
    ranked: Ranked, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray, tuple[pd.Index, pd.Index], bool]:
    """Number the names as they first appear in the rows `order`, on one side or on each."""
    codes, names = ranked.numbered
    pairs = codes[order]
    if ranked.two_sided or (pairs[:, 0] == pairs[:, 1]).any():
        (xs, x_codes), (ys, y_codes) = pd.factorize(pairs[:, 0]), pd.factorize(pairs[:, 1])
        return xs, ys, (names[x_codes], names[y_codes]), False
    both, name_codes = pd.factorize(pairs.ravel())
    return both[::2], both[1::2], (names[name_codes], names[name_codes]), True


def _fill(
    shape: tuple[int, int], xs: np.ndarray, ys: np.ndarray, scores: np.ndarray, symmetric: bool
) -> np.ndarray:
    """Where a pair recurs, its first score counts."""
    if symmetric:
        xs, ys = np.minimum(xs, ys), np.maximum(xs, ys)
    cells, first = np.unique(xs * shape[1] + ys, return_index=True)
    matrix = np.full(shape, np.nan)
    matrix.flat[cells] = scores[first]
    return np.fmax(matrix, matrix.T) if symmetric else matrix


def _side_by_side(strengths: np.ndarray, symmetric: bool) -> tuple[list[int], list[int]]:
    if symmetric:
        order = leaf_order(strengths.max(initial=0) - strengths)
        return order, order
    if strengths.shape[0] == 1:  # one target: a sorted strip says more than blocks
        return [0], np.argsort(-strengths[0], kind="stable").tolist()
    return leaf_order(profile_distances(strengths)), leaf_order(profile_distances(strengths.T))


def _limits(measure: str, matrix: np.ndarray) -> tuple[float, float]:
    known = matrix[np.isfinite(matrix)]
    top = float(np.abs(known).max(initial=1))
    return (-top, top) if is_signed(measure) else (float(known.min(initial=0)), top)
