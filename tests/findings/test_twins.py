import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import case, chain, kinds, names, normals, public, said

BASE, NOISE, OTHER = normals(3, 400)
AMOUNTS = np.where(OTHER > 1.3, np.exp(BASE), 0)


@pytest.mark.parametrize(
    ("first", "second", "sign"),
    [
        (BASE, 1.8 * BASE + 32, 1),
        (BASE, 100 - BASE, -1),
        (BASE, BASE**3, 1),
        (BASE.round(2), (1.8 * BASE + 32).round(1), 1),
        (10 * BASE + 40, (2 * BASE).round() * 5 + 40, 1),
        ((BASE + 9).round(2), (235 / (BASE + 9)).round(1), -1),
        (BASE, BASE + NOISE / 100, 1),
        (BASE, np.where(np.arange(400) < 3, NOISE, BASE), 1),
        (BASE, np.where(NOISE > 1, np.nan, BASE), 1),
        (AMOUNTS, AMOUNTS * 1.1, 1),
        (1 * (BASE > 1), 1 * (BASE <= 1), -1),
        (np.where(BASE > 0, "yes", "no"), 1 * (BASE > 0), 0),
    ],
)
def test_the_same_variable_is_a_twin(first, second, sign):
    found = um.discover({"first": first, "second": second, "other": OTHER + BASE})
    assert found.twins[["column", "representative", "sign"]].to_numpy().tolist() == [
        ["second", "first", sign]
    ]
    direction = {1: "same direction", -1: "opposite direction", 0: "relabelled"}[sign]
    assert f"first stands for second ({direction})" in said(found)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (BASE, BASE + NOISE / 10),
        (BASE, BASE**2),
        (BASE, 1 * (BASE > 0)),
        (AMOUNTS, np.where(AMOUNTS > 0, np.exp(NOISE), 0)),
        (AMOUNTS, 1 * (AMOUNTS > 0)),
        (AMOUNTS, 1 * (AMOUNTS == 0)),
        (np.exp(BASE[:36]).cumsum(), np.exp(NOISE[:36]).cumsum()),
        (np.exp(3 * BASE), np.exp(3 * BASE + NOISE / 8)),
    ],
)
def test_columns_that_are_merely_alike_stay(first, second):
    found = um.discover({"first": first, "second": second})
    assert found.twins.empty
    assert len(found.pairs) == 1


def test_carat_does_not_stand_for_price():
    table = public("ggplot2/diamonds")[["carat", "price", "x", "y"]].iloc[::20]
    assert um.discover(table).twins.empty


def test_a_chain_of_twins_is_not_one_variable():
    table = pd.DataFrame((normals(13, 400).T * [1, *[0.012] * 12]).cumsum(axis=1))
    twins = um.discover(table).twins
    assert twins.representative.nunique() > 1
    assert not set(twins.column) & set(twins.representative)


def test_renamed_categories_are_twins_and_coarser_ones_are_not():
    town = np.random.default_rng(0).integers(0, 12, 300)
    table = {"town": [f"t{one}" for one in town], "code": (town * 5) % 12}
    found = um.discover(table | {"region": [f"r{one % 3}" for one in town]})
    assert found.twins.column.tolist() == ["code"]
    assert names(found.pairs) == [{"town", "region"}]


def test_a_target_stays_and_its_twin_is_a_leak():
    found = um.discover(chain(), target="a_again")
    assert found.pairs[["x", "y", "via"]].to_numpy().tolist() == [
        ["a_again", "b", None],
        ["a_again", "c", "b"],
    ]
    assert kinds(found) == {"a": "leak"}
    assert "(same direction): a likely leak" in said(found)
    assert um.discover(chain(), target="c").twins.column.tolist() == ["a_again"]
    assert um.discover(chain(), target=["a", "a_again"]).twins.empty


def test_a_column_that_is_named_is_never_folded():
    found = um.discover(chain(), columns=["a", "a_again", "b"])
    assert found.twins.empty
    assert names(found.pairs)[0] == {"a", "a_again"}


def test_the_headline_counts_twins():
    assert said(um.discover(case("only-twins-headline"))).startswith(
        "In 3 columns and 300 rows: 1 twin."
    )
