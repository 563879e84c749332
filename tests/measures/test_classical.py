"""The second opinions against other packages and against closed forms."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest

import naive_paper
import naive_smooth
import umic_miner as um
from tables import messy


def score(name, x, y):
    return um.scan({"x": x, "y": y}, measures=name)[name][0]


def gaussian(rho, rows):
    x, noise = np.random.default_rng(0).normal(size=(2, rows))
    return x, rho * x + np.sqrt(1 - rho**2) * noise


@pytest.fixture(scope="module")
def sklearn_mi():
    estimate = pytest.importorskip("sklearn.feature_selection").mutual_info_regression

    def information(x, y, seed=0, levels=False):
        column = np.asarray(x)[:, None]
        return estimate(column, y, discrete_features=levels, random_state=seed)[0]

    return information


@pytest.fixture
def dcor():
    """Importing it compiles its fast methods for half a minute. Its naive method needs none."""

    def uncompiled(*signatures, **options):
        return lambda function: function

    with mock.patch.multiple("numba", njit=uncompiled, guvectorize=uncompiled):
        return pytest.importorskip("dcor")


def test_dcor_matches_the_dcor_package(dcor):
    table = messy(200, gaps=0.1)
    for row in um.scan(table, measures="dcor").itertuples():
        x, y = table[[row.x, row.y]].dropna().to_numpy().T
        assert row.dcor == pytest.approx(dcor.distance_correlation(x, y, method="naive"), abs=1e-10)


def test_mi_knn_matches_scikit_learn_without_ties(sklearn_mi):
    table = messy(500)[["x", "line", "wave", "noise", "tail"]]
    table["double"] = 2 * table.line + 1
    for row in um.scan(table, measures="mi_knn").itertuples():
        assert row.mi_knn == pytest.approx(sklearn_mi(table[row.x], table[row.y]), abs=1e-9)


def test_mi_knn_matches_scikit_learn_on_levels(sklearn_mi):
    x, y = gaussian(0.8, 500)
    level = np.digitize(x, [-1, 0, 0.5])
    expected = sklearn_mi(level, y, levels=True)
    assert score("mi_knn", np.array(list("dacb"))[level], y) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("step", [0.05, 0.2, 0.5, 2])
def test_mi_knn_on_ties_is_near_the_mean_of_random_tie_breaking(sklearn_mi, step):
    x, y = np.round(np.array(gaussian(0.8, 1000)) / step) * step
    expected = np.mean([sklearn_mi(x, y, seed) for seed in range(20)])
    assert score("mi_knn", x, y) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("kind", ["numbers", "zeros", "levels"])
@pytest.mark.parametrize("values", [2, 8, 30, 60])
def test_mi_knn_invents_nothing_from_ties(kind, values):
    rng = np.random.default_rng(values)
    table = pd.DataFrame(rng.integers(values, size=(1000, 10)))
    if kind == "zeros":
        table = (table == 0) * rng.lognormal(size=table.shape)
    if kind == "levels":
        table = "level " + table.astype(str)
    # Tie-free columns of this length average 0.01, since estimates below 0 count as 0.
    assert um.scan(table, measures="mi_knn").mi_knn.mean() < 0.015


def test_mi_knn_of_a_discrete_variable_with_itself_is_its_entropy():
    x = np.arange(4000) % 4
    assert score("mi_knn", x, x**2) == pytest.approx(np.log(4), abs=1e-3)


@pytest.mark.parametrize("rho", [0.3, -0.6, 0.9])
def test_gaussian_closed_forms(rho):
    def arcs(r):
        return r * np.arcsin(r) + np.sqrt(1 - r**2)

    # Szekely, Rizzo and Bakirov 2007, Theorem 7.
    dcor = np.sqrt((arcs(rho) - 2 * arcs(rho / 2) + 1) / (1 + np.pi / 3 - np.sqrt(3)))
    expected = {"dcor": dcor, "eta": abs(rho), "maxcorr": abs(rho)}
    expected["corgc"] = abs(rho)
    expected["mi_knn"] = expected["mi_kde"] = -np.log(1 - rho**2) / 2
    x, y = gaussian(rho, 40_000)
    assert {name: score(name, x, y) for name in expected} == pytest.approx(expected, abs=0.015)


def test_maxcorr_is_where_plain_alternation_ends():
    table = messy(500)
    for other in ("wave", "noise", "zeros"):
        x, y = table.x.to_numpy(), table[other].to_numpy()
        expected = naive_paper.maxcorr_by_alternating(x, y, rounds=2000)
        assert score("maxcorr", x, y) == pytest.approx(expected, abs=1e-9)


def test_eta_sees_functions_and_maxcorr_sees_circles_too():
    angle = np.random.default_rng(0).uniform(0, 2 * np.pi, 5000)
    x, y = np.cos(angle), np.sin(angle)
    assert score("eta", x**2, x) > 0.98
    assert score("eta", x, y) < 0.1
    assert score("maxcorr", x, y) > 0.97


@pytest.mark.parametrize(("name", "tolerance"), [("mi_kde", 2e-5), ("corgc", 1e-8)])
def test_the_smooth_measures_follow_their_definitions(name, tolerance):
    table = messy(150, gaps=0.1).drop(columns=["noise", "five"])
    table["arc"] = np.round((table.x - 0.4) ** 2 + table.line / 30, 2)
    for x, y, found in um.scan(table, measures=name)[["x", "y", name]].to_numpy():
        expected = getattr(naive_smooth, name)(*table[[x, y]].dropna().to_numpy().T)
        assert found == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("rho", [0, 0.5, 0.9])
def test_mi_kde_is_near_the_truth_on_a_thousand_rows(rho):
    truth = -np.log(1 - rho**2) / 2
    assert score("mi_kde", *gaussian(rho, 1000)) == pytest.approx(truth, abs=0.06)


def test_an_exact_line_has_finite_information_and_a_corgc_of_one():
    x = gaussian(0, 200)[0]
    assert 10 < score("mi_kde", x, 3 - 2 * x) < 15
    assert score("corgc", x, 3 - 2 * x) == 1


def test_corgc_follows_an_arc_but_not_unrelated_skewed_columns():
    rng = np.random.default_rng(0)
    angle, noise = rng.uniform(0, np.pi, 1000), rng.normal(0, 0.05, (2, 1000))
    assert score("corgc", np.cos(angle) + noise[0], np.sin(angle) + noise[1]) > 0.9
    assert um.scan(rng.lognormal(size=(1000, 6)), measures="corgc").corgc.max() < 0.15


@pytest.mark.parametrize("name", ["mi_kde", "corgc"])
def test_the_smooth_measures_are_null_for_three_levels(name):
    assert np.isnan(score(name, list("abc") * 10, np.arange(30)))


def test_the_smooth_measures_ignore_the_order_of_rows_and_columns_and_their_units():
    def scores(table):
        pairs = um.scan(table, measures=["mi_kde", "corgc"])
        names = ["-".join(sorted(pair)) for pair in zip(pairs.x, pairs.y, strict=True)]
        return pairs[["mi_kde", "corgc"]].set_axis(names).sort_index()

    table = messy(200, gaps=0.1)
    expected = scores(table)
    pd.testing.assert_frame_equal(scores(table[::-1] * 2.0**-900), expected, check_exact=True)
    turned = scores(table.iloc[:, ::-1].assign(x=-table.x))
    pd.testing.assert_frame_equal(turned, expected, rtol=0, atol=1e-9)
