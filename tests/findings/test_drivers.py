"""What drives a target, and by how much."""

import pickle

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import case, kinds, normals, public, said

DRIVERS = ["target", "column", "partner", "alone", "adds", "together"]
EFFECTS = ["target", "column", "value", "rows", "raw", "adjusted", "low", "high"]


def table_of(columns=8, rows=1500, seed=0):
    """Unrelated columns x0, x1, ..., and noise."""
    *values, noise = normals(columns + 1, rows, seed)
    return pd.DataFrame(np.array(values).T).add_prefix("x"), noise


def pairs_in(found):
    interactions = found.drivers.dropna(subset="partner")
    return {frozenset(pair) for pair in interactions[["column", "partner"]].to_numpy()}


def test_shares_and_effects_are_those_that_were_planted():
    table, noise = table_of(rows=4000)
    table["echo"] = table.x0 + table.x7 / 5
    found = um.discover(
        table.drop(columns="x7").assign(y=2 * table.x0 + table.x1 + noise), target="y"
    )
    assert (list(found.drivers), list(found.effects)) == (DRIVERS, EFFECTS)
    assert found.drivers.column.tolist() == ["x0", "x1"]
    np.testing.assert_allclose(found.drivers.alone, [4 / 6, 1 / 6], atol=0.03)
    np.testing.assert_allclose(found.drivers.together, [4 / 6, 5 / 6], atol=0.03)
    np.testing.assert_allclose(found.drivers.adds.cumsum(), found.drivers.together)
    effects = found.effects.query("column == 'x0'")
    assert effects.rows.tolist() == [400, 800, 800, 800, 800, 400]
    np.testing.assert_allclose(effects.adjusted, 2 * effects.value.astype(float), atol=0.12)
    assert ((effects.low < effects.adjusted) & (effects.high < effects.adjusted + 0.15)).all()
    assert "echo could stand in for it" in said(found)
    assert said(pickle.loads(pickle.dumps(found))) == said(found)


def test_without_a_target_the_tables_are_empty():
    found = um.discover(table_of(3, 50)[0])
    assert (list(found.drivers), list(found.effects)) == (DRIVERS, EFFECTS)
    assert found.drivers.empty
    assert found.effects.empty


def test_the_total_is_held_out_with_the_selection_inside():
    """The best of many columns fits a few rows better than it would fit new ones."""
    tables = (table_of(100, 70, seed) for seed in range(3))
    drivers = pd.concat(
        um.discover(table.assign(y=0.7 * table.x0 + noise), target="y").drivers
        for table, noise in tables
    )
    assert set(drivers.column) == {"x0"}
    assert (drivers.together < drivers.alone - 0.05).all()


def test_a_term_that_later_ones_make_needless_is_dropped():
    table, noise = table_of()
    table["both"] = table.x0 + table.x1 + table.pop("x7") / 2
    found = um.discover(table.assign(y=table.x0 + table.x1 + noise / 2), target="y")
    assert sorted(found.drivers.column) == ["x0", "x1"]


def test_interactions_are_found_where_neither_column_matters_alone():
    table, noise = table_of(100, 2000)
    y = table.x0 * table.x1 + np.sin(table.x0 * table.x2) + table.x3**2 + noise / 2
    found = um.discover(table.assign(y=y), target="y")
    assert set(found.effects.column) == {"x0", "x1", "x2", "x3"}
    assert pairs_in(found) == {frozenset(["x0", "x1"]), frozenset(["x0", "x2"])}


@pytest.mark.parametrize(
    "target",
    [
        lambda total, noise: total + noise,
        lambda total, noise: np.exp((total + noise) / 2),
        lambda total, noise: np.maximum(total + noise - 1, 0),
        lambda total, noise: total + noise * 1.7 > 1,
        lambda total, noise: pd.cut(total + noise, [-99, -1, 1, 99], labels=["low", "mid", "top"]),
        lambda total, noise: np.array(list("bca"))[np.digitize(total + noise, [-1, 1])],
    ],
)
def test_a_sum_or_a_product_of_effects_is_no_interaction(target):
    table, noise = table_of(5)
    found = um.discover(table.assign(y=target(table.x0 + table.x1, noise)), target="y")
    assert sorted(found.drivers.column) == ["x0", "x1"]
    assert not pairs_in(found)
    assert (found.effects.low <= found.effects.high).all()


def test_an_unrelated_target_has_no_driver():
    fooled = 0
    for seed in range(20):
        table, noise = table_of(10, 300, seed)
        y = noise / np.abs(table.pop("x9")) ** 0.4 * np.exp(table.x0 / 2)
        fooled += len(um.discover(table.assign(y=y), target="y").drivers) > 0
    assert fooled <= 1


def test_a_rare_flag_and_a_target_with_gaps():
    table, noise = table_of(rows=4000)
    rare, gappy = table.x0 + noise / 2 > 2.6, (table.x1 + noise).mask(table.x5 > 0)
    found = um.discover(table.assign(rare=rare, gappy=gappy), target=["rare", "gappy"])
    assert found.drivers[["target", "column"]].to_numpy().tolist() == [
        ["rare", "x0"],
        ["gappy", "x1"],
    ]
    rates = found.effects.query("target == 'rare'")
    assert rates.raw @ rates.rows == pytest.approx(rare.sum())
    assert rates.low.min() >= 0
    assert found.effects.query("target == 'gappy'").rows.sum() == gappy.count()


def test_a_target_of_several_levels_names_the_level_of_each_rate():
    found = um.discover(public("palmerpenguins/penguins"), target="species")
    assert found.drivers.together.iloc[-1] > 0.8
    assert list(found.effects) == [*EFFECTS, "level"]
    assert set(found.effects.level) <= {"Adelie", "Chinstrap", "Gentoo"}


def test_diamonds():
    found = um.discover(public("ggplot2/diamonds").iloc[::8], target="price")
    assert found.drivers.column.tolist()[:3] == ["carat", "clarity", "color"]
    assert found.drivers.together[2] > 0.94
    colour = found.effects.query("column == 'color'").set_index("value")
    assert colour.adjusted["J"] / colour.adjusted["D"] == pytest.approx(0.6, abs=0.05)
    assert colour.raw["J"] > 1.4 * colour.raw["D"]
    assert "The raw figures are the reverse" in said(found)


def test_the_titanic():
    found = um.discover(public("vcdExtra/Titanicp"), target="survived")
    assert "again at the other end" not in said(found)
    assert "age" in found.drivers.column.tolist()
    assert {"sex", "pclass"} in pairs_in(found)
    assert "where sex is female, the share survived is 97%, 89% and 49%" in said(found)


def test_a_control_keeps_categories_and_is_always_in_the_model():
    found = um.discover(public("vcdExtra/Titanicp"), target="survived", control="sex")
    assert found.drivers.column[0] == found.pairs.y[0] == "pclass"
    assert "of what sex leaves of survived" in said(found)
    assert {"sex", "pclass"} in pairs_in(found)


def test_two_categories_are_scored_given_the_controls():
    rng = np.random.default_rng(0)
    z = rng.normal(size=1500)

    def grade(values):
        return np.array(list("bca"))[np.digitize(values + rng.normal(size=1500), [-0.7, 0.7])]

    table = pd.DataFrame({"z": z, "first": grade(2 * z), "second": grade(2 * z)})
    assert um.discover(table, control="z").pairs.empty
    table["second"] = grade(2 * z + 2.0 * (table["first"] == "c"))
    assert len(um.discover(table, control="z").pairs) == 1


@pytest.mark.parametrize("control", [None, "x1"])
def test_only_a_twin_of_the_target_is_kept_out(control):
    table, noise = table_of(3, 500)
    table["y"] = table.x0 + table.x1 + noise
    table = table.assign(copy=3 - 2 * table.y, close=table.y + table.pop("x2") / 4)
    found = um.discover(table, target="y", control=control)
    assert found.drivers.column[0] == "close"
    assert kinds(found) == {"copy": "leak"}
    found = um.discover(table, target="y", control=control, columns=["copy", "x0"])
    assert found.drivers.column[0] == "copy"


@pytest.mark.parametrize("is_constant", [False, True])
def test_gaps_that_give_the_target_away_are_named(is_constant):
    table = case("gap-leaks-target")
    if is_constant:
        table["renewal_fee"] *= 0
    notes = um.discover(table, target="churned").notes
    assert notes.query("kind == 'leak'").column.tolist() == ["renewal_fee"]


def test_under_time_a_driver_may_lead():
    table, noise = table_of(3, 600)
    table["y"] = np.roll(table.x0, 2) + noise / 2
    found = um.discover(table.cumsum().assign(t=table.index), target="y", time="t", lags=3)
    assert found.drivers[["column", "lag"]].to_numpy().tolist() == [["x0", -2]]
    assert found.pairs[["y", "lag"]].to_numpy().tolist() == [["x0", -2]]
    assert found.drivers.together[0] == pytest.approx(0.8, abs=0.06)
    assert "x0 2 periods earlier explains" in said(found)


def test_an_effect_that_is_an_extrapolation_is_not_quoted():
    table, noise = table_of(2, 500)
    table["x1"] = table.x0 + table.x1 / 10
    found = um.discover(
        table.assign(y=table.x0 + 10 * (table.x1 - table.x0) + noise / 5), target="y"
    )
    assert sorted(found.notes.query("kind == 'extrapolation'").column) == ["x0", "x1"]
    assert said(found).count("These are raw figures") == 2


def test_a_valley_is_told_as_one():
    table, noise = table_of(2, 500)
    assert "rises again at the other end" in said(
        um.discover(table.assign(y=table.x0**2 + noise), target="y")
    )
