"""Fitting a column's mean and spread over numeric controls, and ranking what is left."""

import itertools
from collections.abc import Sequence

import numpy as np

from umic_miner._counts import mid_shares
from umic_miner._data.transforms.jumps import likely_jumps, regress_with_jumps
from umic_miner._data.transforms.ranks import neighbourhoods, shares_within
from umic_miner._data.transforms.regression import (
    LENIENT,
    STRICT,
    NestedTerms,
    SeriesFit,
    cosines,
    regress,
    unit_range,
)
from umic_miner._data.transforms.scales import EXACT, Rescaled, best_scale, is_exact
from umic_miner._data.transforms.spread import Residuals, scaled_residuals

_FEWEST_ROWS = 8
_PLAIN_SIZE = 8  # terms
_MOST_WAVES = 48
_MOST_PRODUCTS = 48
_MOST_CELLS = 2**23  # of one set's terms
_NOISY_SHARE = 0.2  # of neighbouring differences that change sign; about 0.8 do in noise
_ROUNDING_ERROR = 1e-12  # of float64, in values with a spread of 1


class Surface:
    """The model of a column's mean and spread over numeric controls."""

    def __init__(self, controls: Sequence[np.ndarray], levels: np.ndarray) -> None:
        """Each of the `levels` has an intercept of its own."""
        self._controls, self._levels = np.array(controls), levels
        rows = len(levels)
        room = max(_MOST_CELLS // rows, 8)
        waves = min(rows // (4 + 4 * len(controls)), _MOST_WAVES, room)
        ranks, values = [mid_shares(one) for one in controls], [centred(one) for one in controls]
        products = min(rows // 10, _MOST_PRODUCTS, room)
        self._mean = [NestedTerms(np.array([one, one**2, one**3]), LENIENT) for one in values]
        self._mean += _rivals([cosines(one, waves) for one in ranks], LENIENT)
        self._mean += _rivals([cosines(unit_range(one), waves) for one in values], STRICT)
        self._spread = [
            NestedTerms(np.vstack([one, cosines(shares, min(waves, 16))]), LENIENT)
            for one, shares in zip(values, ranks, strict=True)
        ]
        if len(controls) > 1:
            powers = [np.array([one, one**2, one**3]) for one in values]
            mixed = _products([cosines(one, 8) for one in ranks], products)
            self._mean += [
                NestedTerms(_products(powers, products), LENIENT),
                NestedTerms(mixed, LENIENT),
            ]
            self._spread += [NestedTerms(_products(powers, 6)), NestedTerms(mixed[:16])]

    def apply(self, column: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each value's rank among like rows, as a share. NaN if the controls leave nothing."""
        present, result = ~np.isnan(column), np.full(len(column), np.nan)
        values, controls = column[present], self._controls[:, present]
        if len(values) < _FEWEST_ROWS or not np.ptp(values) or _follows_one(values, controls):
            return result
        levels = np.unique(self._levels[present], return_inverse=True)[1]
        several = levels if levels.any() else None
        mean = [term_set.on(present) for term_set in self._mean]

        def fit_to(target: np.ndarray, weights: np.ndarray | None = None) -> SeriesFit:
            steps = [likely_jumps(target, controls[0])] if len(controls) == 1 else []
            return regress_with_jumps(target, [*steps, *mean], controls, weights, several)[0]

        def spread_terms(residuals: np.ndarray, fit: SeriesFit) -> list[NestedTerms]:
            by_height = NestedTerms(cosines(mid_shares(fit.values), 4))
            return [*(term_set.on(present) for term_set in self._spread), by_height]

        scale, fit = best_scale(values, lambda scale: fit_to(scale.spread_out), rng)
        target = scale.spread_out
        plain = values / np.abs(values).max()
        if is_exact(plain - regress(plain, mean[: len(controls)], levels=several).values, plain):
            return result
        left = scaled_residuals(target, fit, lambda weights: fit_to(target, weights), spread_terms)
        if len(controls) == 1 and several is None:
            index = controls[0]
            if _is_smooth(left.scaled[np.lexsort((rng.random(len(index)), index))]):
                return result
        else:
            index = left.fit.values if left.fit.size or left.spread is None else left.spread
        near = neighbourhoods(index, rng, _width(left, scale))
        shares = shares_within(left.refilled(rng), near, rng)
        result[present] = shares if several is None else shares_within(shares, levels, rng)
        return result


def centred(values: np.ndarray) -> np.ndarray:
    values = values / (np.abs(values).max() or 1)
    return (values - np.median(values)) / (values.std() or 1)


def _rivals(bases: list[np.ndarray], price: float | None) -> list[NestedTerms]:
    """One set for each control. A second search starts from them, instead of the powers."""
    return [NestedTerms(basis, price, leads=not at) for at, basis in enumerate(bases)]


def _products(bases: list[np.ndarray], count: int) -> np.ndarray:
    """Products of the terms of two or three controls, the smoothest first."""
    degrees = [
        some for size in (2, 3) for some in itertools.product(range(len(bases[0])), repeat=size)
    ]
    products = (
        np.prod([basis[degree] for basis, degree in zip(chosen, some, strict=True)], axis=0)
        for some in sorted(degrees, key=lambda some: sum(some) + len(some))
        for chosen in itertools.combinations(bases, len(some))
    )
    terms = list(itertools.islice(products, count))
    return np.array(terms).reshape(len(terms), bases[0].shape[1])


def _width(left: Residuals, scale: Rescaled) -> float:
    """The size of the neighbourhoods to rank in: wide, unless the fit is complex or uneven."""
    if left.fit.size > max(len(left.scaled) / 16, 2 * _PLAIN_SIZE):
        return 1 / 3
    return 4 if left.spread is None and not scale.heavy_ties and left.fit.size < _PLAIN_SIZE else 1


def _is_smooth(residuals: np.ndarray) -> bool:
    """Whether neighbouring residuals are alike, as the errors in fitting an exact curve are."""
    ranks = mid_shares(residuals)
    return len(ranks) >= 30 and bool(np.mean(np.diff(ranks) ** 2) < 0.7 * ranks.var())


def _follows_one(values: np.ndarray, controls: np.ndarray) -> bool:
    """Whether the values are a rising or a falling function of one of the controls."""
    for control in controls:
        order = control.argsort()
        changes, tied = np.diff(values[order]), np.diff(control[order]) == 0
        if not changes[tied].any() and ((changes >= 0).all() or (changes <= 0).all()):
            distinct = order[np.append(True, ~tied)]
            if not _has_noise(centred(values[distinct]), centred(control[distinct])):
                return True
    return False


def _has_noise(values: np.ndarray, control: np.ndarray) -> bool:
    """Whether values that keep the order of a control scatter about a curve by more than rounding.

    Fourth divided differences seldom change sign along a smooth curve, and mostly do in noise.
    """
    if len(values) < _FEWEST_ROWS or not np.diff(control).all():
        return False
    differences, largest = values, np.ones(len(values))
    for order in range(1, 5):
        widths = control[order:] - control[:-order]
        differences, largest = np.diff(differences) / widths, (largest[1:] + largest[:-1]) / widths
    # The least error in the values that could give each difference.
    errors = differences / largest
    # Rounded values move in whole multiples of their unit.
    units = np.diff(np.unique(np.append(0, np.abs(np.diff(values)))))
    unit = min(units[units > _ROUNDING_ERROR], default=0)
    signs = np.sign(errors) * (np.abs(errors) > max(unit / 2, EXACT))
    return bool(np.mean(signs[1:] * signs[:-1] < 0) > _NOISY_SHARE)
