"""What is left of many pairs, each once some other columns are known.

A pair is judged on the rows where it and all those columns are present.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._model.basis import Basis, critical_value
from umic_miner._model.savings import RIDGE

NO_COLUMN = -1  # pads the lists of given columns

_CHANCE = 0.05  # a share counts as far as it exceeds what chance gives this often
_ROWS_PER_FEATURE = 8  # on fewer, the given columns' curves are cut short
_FLOATS_AT_ONCE = 2**19  # they stay in the processor's cache
_GRAM_FLOATS = 2**18
_FACTORS = 3  # features of each of the first two given columns, whose products are used too
_FEWEST_CROSSED_ROWS = 300  # for such products
_MOST_FLOAT32_ROWS = 6000  # the rounding of longer sums could outgrow the ridge
_INDEPENDENT = 1e-3  # a feature with less of its variance left is a copy of those before it


class Remainders(NamedTuple):
    """One entry for each pair."""

    adds: np.ndarray  # the share that x explains of what the given columns leave of y
    alone: np.ndarray  # the same on the same rows, with only the fixed columns given
    correlation: np.ndarray  # the partial correlation of their first features
    correlation_alone: np.ndarray
    rows: np.ndarray


def remainders(
    basis: Basis,
    y: np.ndarray,
    x: np.ndarray,
    given: np.ndarray,
    fixed: Sequence[int],
    is_straight: np.ndarray | None = None,
) -> Remainders:
    """Regress each y on its list in `given` and on the `fixed` columns, and then on its x.

    A given column that `is_straight` enters as a line, which is far quicker than its curve.
    """
    is_given = given != NO_COLUMN
    rows = np.minimum(basis.known[x], basis.known[y])
    room = np.maximum(rows // (_ROWS_PER_FEATURE * np.maximum(is_given.sum(axis=1), 1)), 1)
    room = room[:, None] if is_straight is None else np.where(is_straight[given], 1, room[:, None])
    widths = basis.widths[given]
    widths = np.where(basis.nominal[given], widths, np.minimum(widths, room)) * is_given

    found = np.empty((len(Remainders._fields), len(y)))
    sizes = widths.sum(axis=1) + basis.widths[x] + basis.response_widths[y]
    alike, first = np.argsort(-sizes, kind="stable"), 0
    while first < len(y):
        part = alike[first : first + max(_GRAM_FLOATS // sizes[alike[first]] ** 2, 1)]
        found[:, part] = _regress(basis, y[part], x[part], given[part], widths[part], fixed)
        first += len(part)
    return Remainders(*found)


def _regress(
    basis: Basis,
    y: np.ndarray,
    x: np.ndarray,
    given: np.ndarray,
    widths: np.ndarray,
    fixed: Sequence[int],
) -> Remainders:
    always = [Basis.CONSTANT]
    for column in fixed:
        always += range(basis.starts[column], basis.starts[column] + basis.widths[column])
    of_given = np.sort(basis.places(given, widths).reshape(len(y), -1))
    of_given = of_given[:, of_given.shape[1] - widths.sum(axis=1).max() :]  # less the padding
    # Two columns often act together, so the first two given bring products of their features.
    is_crossed = (given[:, :2] != NO_COLUMN).sum(axis=1) == 2
    is_crossed &= np.minimum(basis.known[x], basis.known[y]) >= _FEWEST_CROSSED_ROWS
    factors = basis.places(given[:, :2], np.minimum(widths[:, :2], _FACTORS) * is_crossed[:, None])
    of_given = np.hstack([np.full((len(y), factors.shape[2] ** 2), Basis.PADDING), of_given])
    of_x, of_y = basis.places(x, basis.widths[x]), basis.places(y, basis.response_widths[y])
    places = np.hstack([np.tile(always, (len(y), 1)), of_given, of_x, of_y])

    columns = np.column_stack([y, x, np.where(given == NO_COLUMN, y[:, None], given)])
    gram, rows = _grams(basis, places, columns, factors, len(always))
    diagonal = np.arange(places.shape[1])
    gram[:, diagonal, diagonal] += RIDGE * (1 + gram[:, diagonal, diagonal])

    pair = of_x.shape[1], basis.weights[of_y], basis.nominal[x], rows
    adds, correlation = _last_step(gram, *pair)
    others = np.delete(diagonal, slice(len(always), len(always) + of_given.shape[1]))
    alone, correlation_alone = _last_step(gram[:, others[:, None], others], *pair)
    return Remainders(adds, alone, correlation, correlation_alone, rows)


def _grams(
    basis: Basis, places: np.ndarray, columns: np.ndarray, factors: np.ndarray, products_at: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each pair's Gram matrix, on the rows where its `columns` are present, and their number.

    The features from `products_at` on are replaced by the products of its `factors`.
    """
    count, size = places.shape
    gram, rows = np.empty((count, size, size)), np.full(count, basis.rows)
    has_gaps = (basis.known[columns] < basis.rows).any()
    step = max(_FLOATS_AT_ONCE // (size * basis.rows), 1)
    for some in (slice(first, first + step) for first in range(0, count, step)):
        features = basis.features.take(places[some], axis=0)
        if factors.shape[2]:
            first, second = (basis.features.take(factors[some, side], axis=0) for side in (0, 1))
            both = (first[:, :, None] * second[:, None]).reshape(len(first), -1, basis.rows)
            features[:, products_at : products_at + both.shape[1]] = both
        if has_gaps:
            shared = basis.present[columns[some]].all(axis=1)
            features *= shared[:, None, :]
            rows[some] = shared.sum(axis=1)
        if basis.rows > _MOST_FLOAT32_ROWS:
            features = features.astype(float)
        gram[some] = features @ features.transpose(0, 2, 1)
    gram /= np.maximum(rows, 1)[:, None, None]
    return gram, rows


def _last_step(
    gram: np.ndarray, width: int, weights: np.ndarray, nominal: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The share that x adds, and its correlation. `gram` ends with x's features, and then y's."""
    lower = np.linalg.cholesky(gram)
    end = gram.shape[1] - weights.shape[1]
    start = end - width
    squares = np.einsum("pr,prf->pf", weights, lower[:, end:, start:] ** 2)
    left = squares.sum(axis=1)
    counts = np.diagonal(lower, axis1=1, axis2=2) ** 2 > _INDEPENDENT
    free = np.maximum(rows - counts[:, :start].sum(axis=1), 1)

    # x is tried as a line and as a whole curve. A category has no line.
    responses = np.count_nonzero(weights, axis=1)[:, None]
    degrees = counts[:, start:end].cumsum(axis=1)[:, [0, -1]] * responses
    shares = squares[:, :width].cumsum(axis=1)[:, [0, -1]] / left[:, None]
    beyond = _beyond_chance(shares, critical_value(degrees, _CHANCE) / (free[:, None] * responses))
    adds = np.where(nominal, beyond[:, 1], beyond.max(axis=1))
    return adds * (left > 10 * RIDGE), lower[:, end, start] / np.sqrt(left)


def _beyond_chance(shares: np.ndarray, chance: np.ndarray) -> np.ndarray:
    return np.maximum(shares - chance, 0) / np.maximum(1 - chance, 1e-9)


def remainder_in_cells(basis: Basis, y: int, x: int, given: Sequence[int]) -> float:
    """`adds` for columns of few values, with a cell for each combination of the given levels."""
    rows = np.flatnonzero(basis.present[[y, x, *given]].all(axis=0))
    if not len(rows):
        return 0.0
    cells, levels = basis.cells(given, rows), basis.levels[y]
    shape = cells.max() + 1, basis.levels[x], levels
    keys = (cells * shape[1] + basis.codes[x, rows]) * levels + basis.codes[y, rows]
    counts = np.bincount(keys, minlength=np.prod(shape)).reshape(shape)
    coarse, fine = counts.sum(axis=1), counts.sum(axis=2)
    # Gini's impurity is the sum of squares of y's indicators.
    before = coarse.sum(axis=1) - (coarse**2).sum(axis=1) / coarse.sum(axis=1)
    after = (fine - (counts**2).sum(axis=2) / np.maximum(fine, 1)).sum()
    if before.sum() < 1:
        return 0.0
    # By chance, each cell loses one part in its rows less one for each further level of x in it.
    splits = np.count_nonzero(fine, axis=1) - 1
    expected = before @ (splits / np.maximum(coarse.sum(axis=1) - 1, 1)) / before.sum()
    degrees = max(int(splits @ (np.count_nonzero(coarse, axis=1) - 1)), 1)
    chance = expected * critical_value(degrees, _CHANCE) / degrees
    return float(_beyond_chance(np.array(1 - after / before.sum()), chance))


def residual(basis: Basis, y: int, given: Sequence[int]) -> np.ndarray:
    """What the given columns' curves leave of y's first feature; NaN where any has a gap."""
    rows = basis.present[[y, *given]].all(axis=0)
    design = np.vstack([basis.features[[Basis.CONSTANT]], *map(basis.of, given)])[:, rows]
    design, line = design.astype(float), basis.of(y)[0, rows]
    gram = design @ design.T + RIDGE * basis.rows * np.eye(len(design))
    left = np.full(basis.rows, np.nan)
    left[rows] = line - np.linalg.solve(gram, design @ line) @ design
    return left
