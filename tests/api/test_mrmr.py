import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.utils.estimator_checks import parametrize_with_checks

from umic_miner.sklearn import SelectMRMR


@parametrize_with_checks([SelectMRMR(k=2)])
def test_it_passes_the_estimator_checks(estimator, check):
    check(estimator)


def causes_and_copies():
    rng = np.random.default_rng(0)
    a, b, c, noise, blur = rng.normal(size=(5, 1000))
    table = pd.DataFrame(
        {
            "constant": 1,
            "a": a,
            "a blurred": a + blur / 10,
            "a in bands": pd.cut(a, 8),
            "noise": noise,
            "b": np.where(rng.random(1000) < 0.2, np.nan, b),
            "c": np.where(c > 0.5, "high", np.where(c < -0.5, "low", "mid")),
            "name": [f"row {i}" for i in range(1000)],
        }
    )
    return table, 1.5 * a + b**2 + c


def test_copies_give_way_to_other_causes_with_gaps_or_levels():
    table, target = causes_and_copies()
    selector = SelectMRMR(k=3).set_output(transform="pandas")
    kept = selector.fit_transform(table, target)
    assert [name[0] for name in kept] == ["a", "b", "c"]
    pd.testing.assert_frame_equal(kept, table[kept.columns])
    assert selector.scores_[2] > selector.scores_[6]
    assert SelectMRMR(k=3).fit_transform(table, target).shape == (1000, 3)


@pytest.mark.parametrize("kind", [float, "Float64"])
def test_floats_beside_dates_and_categories(kind):
    x = np.random.default_rng(0).random(50)
    days, sites = pd.date_range("2024", periods=50), pd.Categorical(["a", "b"] * 25)
    table = pd.DataFrame({"day": days, "x": pd.Series(x, dtype=kind)})
    for features in table, table.assign(site=sites):
        assert SelectMRMR(k=1).fit_transform(features, x)[:, 0].tolist() == x.tolist()
        selector = SelectMRMR(k=3).fit(features, x)
        assert selector.transform(features)[0, 0] == days[0]
        with pytest.raises(ValueError, match="feature names"):
            selector.transform(features.iloc[:, ::-1])


def test_a_large_k_keeps_everything_and_ranks_the_unusable_last():
    order = SelectMRMR(k=50).fit(*causes_and_copies()).order_
    assert sorted(order) == list(range(8))
    assert order[-1] == 0


def test_sparse_features_are_chosen_as_dense_ones():
    rng = np.random.default_rng(1)
    dense = rng.random((400, 12)) * (rng.random((400, 12)) < 0.3)
    dense[:, 0] = 2 * dense[:, 7]
    target = dense[:, 7] + dense[:, 3] > 0.3
    orders = [SelectMRMR(k=2).fit(X, target).order_ for X in (dense, sparse.csr_matrix(dense))]
    assert sorted(orders[0]) == sorted(orders[1]) == [0, 3]


@pytest.mark.parametrize("k", [0, 2.5, "all"])
def test_k_must_be_a_count(k):
    with pytest.raises((TypeError, ValueError), match="k must be"):
        SelectMRMR(k=k).fit(*causes_and_copies())


def test_a_pickle_holds_only_the_public_name():
    stored = pickle.dumps(SelectMRMR(k=1).fit(*causes_and_copies()))
    assert b"_api" not in stored
    assert pickle.loads(stored).get_feature_names_out()[0].startswith("a")


def test_only_the_selector_needs_scikit_learn():
    program = (
        "import sys; sys.modules['sklearn'] = None\n"
        "from umic_miner.sklearn import *\n"
        "print(strength_score.__name__)\n"
        "from umic_miner.sklearn import SelectMRMR"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "strength_score\n"
    assert 'pip install "umic-miner[sklearn]"' in done.stderr
