"""Each column's most promising partners in a wide table, by matrix products."""

from typing import NamedTuple

import numpy as np

from umic_miner._model.basis import Basis

TILE = 512  # columns a side

_FEATURES = 4
_PARTNERS = 24  # of each column
_BEST_OVERALL = 50_000
_ALLOWANCE = 2  # each feature costs this many times what it adds by chance, so a line can win
_PLACE_BITS = 40  # a key is a score's leading bits, and then a place that makes it unique


def screening_features(basis: Basis) -> np.ndarray:
    """An array of (features, columns, rows), in which each feature has a sum of squares of 1.

    A number's first cosine is nearly its line, so it is skipped.
    """
    places = basis.places(np.arange(len(basis)), np.minimum(basis.widths, _FEATURES + 1))
    places = np.pad(places, [(0, 0), (0, _FEATURES + 1 - places.shape[1])])
    skips_a_cosine = ~basis.nominal & (basis.widths > _FEATURES)
    places = np.where(skips_a_cosine[:, None], np.delete(places, 1, axis=1), places[:, :-1])
    features = basis.features[places.T]
    features /= np.sqrt(np.maximum(basis.known, 1), dtype=np.float32)[:, None]
    return features


def poorly_screened(basis: Basis) -> np.ndarray:
    """Which columns are categories with rare levels that the screen's features leave out."""
    return basis.nominal & (basis.widths > _FEATURES)


class TileBest(NamedTuple):
    """The keys of one tile's best pairs."""

    xs: slice
    ys: slice
    of_xs: np.ndarray  # (columns, partners)
    of_ys: np.ndarray
    overall: np.ndarray


def tiles(columns: int) -> list[tuple[slice, slice]]:
    blocks = [slice(first, min(first + TILE, columns)) for first in range(0, columns, TILE)]
    return [(xs, ys) for index, xs in enumerate(blocks) for ys in blocks[index:]]


def best_of_tile(features: np.ndarray, xs: slice, ys: slice) -> TileBest:
    """Score each pair by its best of a line, a curve either way, and a surface."""
    count, columns, rows = features.shape
    left, right = features[:, xs].reshape(-1, rows), features[:, ys].reshape(-1, rows)
    squares = (left @ right.T).reshape(count, xs.stop - xs.start, count, ys.stop - ys.start)
    np.square(squares, out=squares)
    chance = np.float32(_ALLOWANCE / rows)
    of_each_y = squares.sum(axis=0)
    curves = np.maximum(of_each_y[:, 0], squares[0].sum(axis=1)) - count * chance
    scores = np.maximum(squares[0, :, 0] - chance, curves)
    np.maximum(scores, of_each_y.sum(axis=1) - count**2 * chance, out=scores)

    # The bits of a positive float sort as it does.
    leading = np.maximum(scores, 0).view(np.uint32) >> np.uint32(_PLACE_BITS - 33)
    keys = leading.astype(np.uint64) << np.uint64(_PLACE_BITS)
    firsts, seconds = (np.arange(one.start, one.stop, dtype=np.uint64) for one in (xs, ys))
    keys |= firsts[:, None] * np.uint64(columns) + seconds
    if xs == ys:
        keys = np.triu(keys, 1)
    of_xs, of_ys = _largest(keys, _PARTNERS), _largest(keys.T, _PARTNERS)
    return TileBest(xs, ys, of_xs, of_ys, _largest(keys.reshape(1, -1), _BEST_OVERALL))


class BestPairs:
    """Each column's best pairs, and the best of all. Tiles may come in any order."""

    def __init__(self, columns: int) -> None:
        self._of_each = np.zeros((columns, _PARTNERS), np.uint64)
        self._overall = np.zeros((1, _BEST_OVERALL), np.uint64)

    def add(self, tile: TileBest) -> None:
        for block, keys in ((tile.xs, tile.of_xs), (tile.ys, tile.of_ys)):
            self._of_each[block] = _largest(np.hstack([self._of_each[block], keys]), _PARTNERS)
        self._overall = _largest(np.hstack([self._overall, tile.overall]), _BEST_OVERALL)

    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        keys = np.concatenate([self._of_each.ravel(), self._overall.ravel()])
        places = np.unique(keys[keys > 0] & np.uint64(2**_PLACE_BITS - 1)).astype(np.int64)
        return np.divmod(places, len(self._of_each))


def _largest(keys: np.ndarray, count: int) -> np.ndarray:
    return keys if keys.shape[1] <= count else np.partition(keys, -count)[:, -count:].copy()
