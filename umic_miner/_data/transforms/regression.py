"""Least squares that chooses its own terms, by a penalised likelihood."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# A term's price is its penalty in twice the log-likelihood. It is low for a term that many columns
# may share, since leaving that out would make them look related.
LENIENT = 2.5
STRICT = None  # for any other term: the log of the number of rows, as in Schwarz's (1978) BIC

_RIDGE = 1e-12
_REDUNDANT = 1e-4  # the length of a unit term once the earlier ones are taken out of it
_CELLS_AT_ONCE = 2**20
_KEPT_SHARE = 0.7  # of the rows, when terms that have gaps are considered
_SWEEPS = 3


class NestedTerms(NamedTuple):
    """An array of (terms, rows), in order of preference. A fit uses the first few, or none."""

    terms: np.ndarray  # NaN where a term is not known
    price: float | None = STRICT
    leads: bool = False  # whether a second search starts from this set

    def on(self, rows: np.ndarray) -> "NestedTerms":
        return self if rows.all() else self._replace(terms=self.terms[:, rows])


class SeriesFit(NamedTuple):
    values: np.ndarray  # NaN where a term that it uses is not known
    terms: list[np.ndarray]  # those that it uses, for each set

    @property
    def size(self) -> int:
        return sum(map(len, self.terms))


def regress(
    target: np.ndarray,
    term_sets: Sequence[NestedTerms],
    weights: np.ndarray | None = None,
    levels: np.ndarray | None = None,
) -> SeriesFit:
    """The fit with the best penalised likelihood. It has an intercept, or one for each level."""
    blocks, rows = _affordable(term_sets, ~np.isnan(target))
    weights = rows * (1.0 if weights is None else np.fmax(weights, 0))
    gram = _gram([*blocks, target[None]], weights, levels)
    norms, variation = np.sqrt(gram.diagonal()), gram[-1, -1]
    # A term that is constant leaves rounding errors, which must not be scaled up.
    firsts = np.concatenate([block[:, rows.argmax()] for block in [*blocks, target[None]]])
    norms[norms <= 1e-13 * np.abs(firsts) * np.sqrt(weights.sum())] = np.inf
    gram /= np.outer(norms, norms)
    gram.flat[:: len(gram) + 1] += _RIDGE

    count = int(rows.sum())
    free = count - (1 if levels is None else int(np.count_nonzero(np.bincount(levels[rows]))))
    ends = itertools.accumulate(map(len, blocks), initial=0)
    places = list(itertools.starmap(range, itertools.pairwise(ends)))
    prices = [term_set.price or math.log(max(count, 8)) for term_set in term_sets]
    starts = [at for at, term_set in enumerate(term_sets) if not at or term_set.leads]
    _, sizes = min(_best_sizes(gram, places, prices, free, start) for start in starts)
    used = np.array(_leading(places, sizes), np.intp)
    slopes = np.linalg.solve(gram[used][:, used], gram[used, -1]) / norms[used] * np.sqrt(variation)
    terms = [block[:size] for block, size in zip(blocks, sizes, strict=True)]
    values = slopes @ np.concatenate(terms)
    return SeriesFit(values + _level_means(target - values, weights, levels), terms)


def sharing_a_model(levels: np.ndarray, fewest: int) -> list[np.ndarray]:
    """The rows of each level that has at least `fewest`, and then those of all the others."""
    owners = np.where(np.bincount(levels)[levels] >= fewest, levels, levels.max() + 1)
    rows = owners.argsort(kind="stable")
    return np.split(rows, np.flatnonzero(np.diff(owners[rows])) + 1)


def cosines(shares: np.ndarray, count: int) -> np.ndarray:
    """The first `count` cosines over the range from 0 to 1, the slowest first."""
    return np.cos(np.pi * np.arange(1, count + 1)[:, None] * shares)


def unit_range(values: np.ndarray) -> np.ndarray:
    return (values - values.min()) / (np.ptp(values) or 1)


def _affordable(
    term_sets: Sequence[NestedTerms], rows: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """The terms whose gaps leave enough rows to choose between them, and those rows."""
    blocks = []
    for terms, *_ in term_sets:
        if math.isnan(terms.sum()):
            left = rows & ~np.logical_or.accumulate(np.isnan(terms), axis=0)
            counts = left.sum(axis=1)
            kept = np.count_nonzero(counts >= max(_KEPT_SHARE * counts[0], 4))
            terms, rows = terms[:kept], left[kept - 1] if kept else rows
        blocks.append(terms)
    return blocks, rows


def _gram(blocks: list[np.ndarray], weights: np.ndarray, levels: np.ndarray | None) -> np.ndarray:
    """The weighted products of all terms, each less its mean in each level."""
    rows, size = np.flatnonzero(weights), sum(map(len, blocks))
    step = max(_CELLS_AT_ONCE // size, 1)
    if levels is None:
        pieces = [rows[first : first + step] for first in range(0, len(rows), step)]
    else:  # whole levels, so that their means can be taken out
        rows = rows[levels[rows].argsort(kind="stable")]
        opens = np.flatnonzero(np.diff(levels[rows], prepend=-1))
        pieces = np.split(rows, opens[1:][np.diff(opens // step) > 0])
    gram, totals, centres = np.zeros((size, size)), [], []
    for piece in pieces:
        chunk, some = np.concatenate([block.take(piece, 1) for block in blocks]), weights[piece]
        if levels is None:
            totals.append(some.sum())
            centres.append(chunk @ some / totals[-1])
            chunk -= centres[-1][:, None]
        else:
            opens = np.flatnonzero(np.diff(levels[piece], prepend=-1))
            means = np.add.reduceat(chunk * some, opens, axis=1) / np.add.reduceat(some, opens)
            chunk -= means.repeat(np.diff(opens, append=len(piece)), axis=1)
        chunk *= np.sqrt(some)
        gram += chunk @ chunk.T
    if len(centres) > 1:
        apart = centres - np.average(centres, axis=0, weights=totals)
        gram += apart.T * totals @ apart
    return gram


def _level_means(values: np.ndarray, weights: np.ndarray, levels: np.ndarray | None) -> np.ndarray:
    values = np.where(weights > 0, values, 0)
    if levels is None:
        return values @ weights / weights.sum()
    sums = np.bincount(levels, values * weights)
    totals = np.bincount(levels, weights)
    return np.divide(sums, totals, out=np.full(len(sums), np.nan), where=totals > 0)[levels]


def _best_sizes(
    gram: np.ndarray, places: list[range], prices: list[float], free: int, start: int
) -> tuple[float, list[int]]:
    """A fit's penalised log error, and how many terms of each set it uses.

    From the term_set at `start` on, each in turn is set to its best, given the others.
    """
    sizes, settled = [0] * len(places), 0
    for term_set in ([*range(start, len(places)), *range(start)]) * _SWEEPS:
        before, sizes[term_set] = sizes[term_set], 0
        order = np.array([*_leading(places, sizes), *places[term_set], -1])
        # The last row of one Cholesky factor has what each further term explains.
        factor, first = np.linalg.cholesky(gram.take(order, 0).take(order, 1)), sum(sizes)
        unexplained = (factor[-1, first:] ** 2)[::-1].cumsum()[::-1]
        counts = np.zeros(len(unexplained))
        counts[1:] = (factor.diagonal()[first:-1] > _REDUNDANT).cumsum()
        spare = np.maximum(free - first - 1 - counts, 1e-9)
        sizes[term_set] = int((np.log(unexplained) + prices[term_set] * counts / spare).argmin())
        settled = settled + 1 if sizes[term_set] == before else 1
        if settled == len(places):
            break
    paid = np.dot(prices, sizes) / max(free - 1 - sum(sizes), 1e-9)
    return float(np.log(unexplained[sizes[term_set]]) + paid), sizes


def _leading(places: list[range], sizes: list[int]) -> list[int]:
    return [place for some, size in zip(places, sizes, strict=True) for place in some[:size]]
