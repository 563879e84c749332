"""The model's algebra, against plain least squares and counting."""

import itertools
import math

import numpy as np
import pytest

from umic_miner._model import NO_COLUMN, Basis, remainder_in_cells, remainders
from umic_miner._model.basis import critical_value
from umic_miner._model.regression import _PENALTIES, fit
from umic_miner._model.savings import Additive, Tabular

stats = pytest.importorskip("scipy.stats")
ROWS = 250


def mixed(seed=0, gaps=0.0):
    """Two numbers, one that is mostly 0, a flag and two categories, all related."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=ROWS) + rng.normal(size=(6, ROWS))
    values = [z[0], z[1] ** 2, np.maximum(z[2] - 0.5, 0), z[3] > 0, *np.digitize(z[4:], [-1, 0, 1])]
    values = [np.where(rng.random(ROWS) < gaps, np.nan, column) for column in values]
    return Basis(values, [False] * 4 + [True] * 2)


def left_of(y, features):
    design = np.vstack([np.ones(y.shape[1]), *features]).T.astype(float)
    return y - (design @ np.linalg.lstsq(design, y.T, rcond=1e-6)[0]).T


@pytest.mark.parametrize("gaps", [0, 0.2])
def test_features_are_centred_orthonormal_and_zero_in_gaps(gaps):
    basis = mixed(gaps=gaps)
    for column, known in enumerate(basis.present):
        features = np.vstack([np.ones(known.sum()), basis.of(column)[:, known]])
        np.testing.assert_allclose(
            features @ features.T / known.sum(), np.eye(len(features)), atol=1e-5
        )
        assert not basis.of(column)[:, ~known].any()
    scores = stats.norm.ppf(
        (stats.rankdata(basis.values[0][basis.present[0]]) - 0.5) / basis.known[0]
    )
    np.testing.assert_allclose(basis.of(0)[0, basis.present[0]], scores / scores.std(), atol=1e-4)


@pytest.mark.parametrize("degrees", [1, 4, 30])
@pytest.mark.parametrize("chance", [0.05, 1e-5])
def test_critical_values_are_those_of_chi_square(degrees, chance):
    assert critical_value(degrees, chance) == pytest.approx(
        stats.chi2.isf(chance, degrees), rel=0.1
    )


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_the_additive_saving_is_that_of_least_squares(gaps):
    basis, candidates = mixed(gaps=gaps), np.arange(1, 6)
    saving, terms = Additive(basis, 0, candidates, []).best(0b11111)
    rows, count = basis.present[0], basis.known[0]

    def saving_of(terms):
        features = [basis.of(candidates[place])[:width, rows] for place, width in terms]
        share = 1 - np.mean(left_of(basis.of(0)[:1, rows], features) ** 2)
        cost = sum(0.75 * math.log(count) * width + math.log(6) for _, width in terms)
        return -count / 2 * math.log(1 - share) - cost

    assert len(terms) > 1
    assert saving == pytest.approx(saving_of(terms), abs=0.05)
    assert all(saving > saving_of(fewer) for fewer in itertools.combinations(terms, len(terms) - 1))


def test_the_tabular_saving_is_that_of_predicting_each_row_from_those_before():
    basis = mixed()

    def nats(cells, concentration):
        seen, total = np.full((cells.max() + 1, 4), concentration), 0.0
        for cell, level in zip(cells, basis.codes[4], strict=True):
            total -= math.log(seen[cell, level] / seen[cell].sum())
            seen[cell, level] += 1
        return total

    without, given = (
        min(nats(cells, one) for one in (0.03, 0.2, 1.0))
        for cells in (0 * basis.codes[3], basis.codes[3])
    )
    saving, terms = Tabular(basis, 4, np.array([3]), []).best(1)
    assert terms == ((0, 1),)
    assert saving == pytest.approx(without - given - 2 - math.log(6))


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_remainders_are_partial_correlations_on_the_complete_rows(gaps):
    basis = mixed(gaps=gaps)
    given = np.array([[4, NO_COLUMN], [1, 5], [NO_COLUMN, NO_COLUMN]])
    xs = np.array([3, 3, 3])
    found = remainders(basis, np.zeros(3, int), xs, given, fixed=[])
    for index, known in enumerate(given):
        known = known[known != NO_COLUMN]
        rows = basis.present[[0, 3, *known]].all(axis=0)
        features = [basis.of(column)[:, rows] for column in known]
        y, x = (left_of(basis.of(column)[:1, rows], features)[0] for column in (0, 3))
        correlation = np.corrcoef(x, y)[0, 1]
        chance = stats.chi2.isf(0.05, 1) / (rows.sum() - 1 - sum(map(len, features)))
        assert found.rows[index] == rows.sum()
        assert found.correlation[index] == pytest.approx(correlation, abs=1e-3)
        assert found.adds[index] == pytest.approx(
            (correlation**2 - chance) / (1 - chance), abs=2e-3
        )


def test_cells_see_what_no_sum_of_effects_does():
    first, second, other = np.random.default_rng(0).integers(0, 2, (3, 500)).astype(float)
    basis = Basis([first, second, other, (first + second) % 2], [False] * 4)
    assert remainder_in_cells(basis, 3, 0, [1]) == pytest.approx(1)
    assert remainder_in_cells(basis, 3, 2, [1]) < 0.01
    assert remainder_in_cells(basis, 3, 2, [0, 1]) == 0


@pytest.mark.parametrize("link", ["identity", "log", "logit"])
def test_a_fit_solves_its_score_equations_on_its_own_rows(link):
    rng = np.random.default_rng(0)
    design, rows = np.vstack([np.ones(2000), rng.normal(size=(2, 2000))]), rng.random(2000) < 0.8
    linear = np.array([-1, 1, 0.5]) @ design
    y = {
        "identity": linear + rng.normal(size=2000),
        "log": rng.poisson(np.exp(linear)),
        "logit": rng.random(2000) < 1 / (1 + np.exp(-linear)),
    }[link]
    model = fit(design, np.where(rows, y, 1.0)[None], rows, link)
    ridge = _PENALTIES[link] * model.slopes[0] * [0, 1, 1]
    np.testing.assert_allclose(design @ model.residuals[0], ridge, atol=0.1)
    np.testing.assert_allclose(model.slopes[0], [-1, 1, 0.5], atol=0.15)
