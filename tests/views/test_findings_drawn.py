"""A finding's picture shows what its sentence says."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from umic_miner import plot
from umic_miner._findings import sentences, story_of


@pytest.fixture(autouse=True)
def _figures():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def marks(ax, style):
    return [drawn for drawn in ax.collections if drawn.get_gid() == style]


def corners(mark):
    return np.array([path.vertices for path in mark.get_paths()])


def texts(labels):
    return [label.get_text() for label in labels]


@pytest.fixture(scope="module")
def sales():
    rng = np.random.default_rng(0)
    size, shop = rng.normal(size=800), rng.choice(["_a", "$b$"], 800)
    grade = np.where(size + rng.normal(0, 0.5, 800) > 0, "poor", "fine")
    price = 3 * size + (grade == "fine") + 2 * size * (shop == "_a") + rng.normal(0, 0.5, 800)
    table = pd.DataFrame({"price": price, "size": size, "grade": grade, "shop": shop})
    return table, um.discover(table, target="price")


def test_each_effect_has_its_raw_and_adjusted_means_and_their_interval(sales):
    table, found = sales
    figure = plot.drivers(table, found)
    assert len(figure.axes) == len(found.drivers)
    [ax] = [ax for ax in figure.axes if ax.get_xlabel() == "grade"]
    effect = found.effects[found.effects["column"] == "grade"].set_index("value")
    effect = effect.loc[texts(ax.get_xticklabels())]
    raw, adjusted = (np.array(spots.get_offsets()[:, 1]) for spots in marks(ax, "spot"))
    assert raw == pytest.approx(table.groupby("grade")["price"].mean()[effect.index].to_numpy())
    assert adjusted == pytest.approx(effect["adjusted"].to_numpy())
    [whiskers] = marks(ax, "whisker")
    assert corners(whiskers)[..., 1] == pytest.approx(effect[["low", "high"]].to_numpy())


def test_an_extrapolated_effect_is_drawn_raw_alone(sales):
    table, found = sales
    [target] = story_of(found).targets
    effects = tuple(replace(effect, is_extrapolated=True) for effect in target.effects)
    story = replace(story_of(found), targets=(replace(target, effects=effects),))
    ax = plot.drivers(table, replace(found, _story=story)).axes[0]
    [raw] = marks(ax, "spot")
    assert raw.get_offsets()[:, 1].tolist() == list(effects[0].raw)
    assert not marks(ax, "whisker")


def test_an_interaction_has_a_line_for_each_group_of_the_other_column(sales):
    figure = plot.drivers(*sales)
    [ax] = [ax for ax in figure.axes if ax.get_legend().get_title().get_text() == "shop"]
    rises = [np.ptp(corners(line)[0, :, 1]) for line in marks(ax, "line")]
    rise_of = dict(zip(texts(ax.get_legend().get_texts()), rises, strict=True))
    assert rise_of["_a"] > 1.5 * rise_of["$b$"]
    assert len({tuple(line.get_edgecolor()[0]) for line in marks(ax, "line")}) == 2


def test_drivers_need_findings_with_a_target(sales):
    table, found = sales
    with pytest.raises(ValueError, match=r"no target.*target="):
        plot.drivers(table, um.discover(table[["price", "size"]]))
    with pytest.raises(TypeError, match="Findings"):
        plot.drivers(table, found.pairs)


def test_a_target_without_drivers_says_so():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 2)), columns=["a", "b"])
    found = um.discover(table, target="a")
    figure = plot.drivers(table, found)
    [target] = story_of(found).targets
    assert not figure.axes
    assert figure.texts[0].get_text().split() == sentences.total_sentence(target).split()


@pytest.mark.parametrize("values", [8, 1000])
def test_a_rate_has_the_value_and_the_threshold_of_its_sentence(values):
    rng = np.random.default_rng(0)
    age = rng.integers(values, size=600)
    aired = np.where(rng.random(600) < np.where(age < 0.4 * values, 0.6, 0.98), "Y", "N")
    table = pd.DataFrame({"age": age, "aired": aired})
    found = um.discover(table)
    rate = story_of(found).relationships[0].detail
    [ax] = plot.top_pairs(table, found).axes
    assert ax.get_ylabel() == f"Share with aired = {rate.event}"
    [[start, corner, _, end]] = corners(*marks(ax, "quoted"))
    assert np.array_equal(age < corner[0], age < float(rate.value))
    shares = (table["aired"] == rate.event).groupby(age >= corner[0]).mean()
    assert [start[1], end[1]] == pytest.approx(shares.tolist())


def test_a_curve_that_turns_is_drawn_the_way_round_that_is_told():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 300)
    table = {"mark": np.rint(4 * x**2 + rng.normal(0, 0.4, 300)), "x": x}
    [ax] = plot.top_pairs(table, um.discover(table)).axes
    [trend] = corners(*marks(ax, "trend"))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "mark")
    assert min(trend[0, 1], trend[-1, 1]) > trend[len(trend) // 2, 1] + 2


def test_a_reversal_is_coloured_by_the_column_that_reverses_it():
    rng = np.random.default_rng(0)
    kind, own = rng.integers(3, size=450), rng.normal(size=450)
    table = pd.DataFrame({"x": own + 3 * kind, "y": own - 3 * kind + rng.normal(0, 0.7, 450)})
    table["kind"] = np.array(["p", "q", "r"])[kind]
    pairs = um.discover(table).pairs
    [ax] = plot.top_pairs(table, pairs[pairs["reverses"]]).axes
    assert texts(ax.get_legend().get_texts()) == ["p", "q", "r"]
    slopes = [np.polyfit(*corners(line)[0].T, 1)[0] for line in marks(ax, "line")]
    assert np.sign(slopes).tolist() == [1, 1, 1]
    assert np.polyfit(*corners(*marks(ax, "guide"))[0].T, 1)[0] < 0


def test_two_categories_under_a_control_are_said_to_be_raw():
    rng = np.random.default_rng(0)
    first = rng.choice(list("abc"), 400)
    second = np.where(rng.random(400) < 0.7, first, rng.choice(list("abc"), 400))
    table = pd.DataFrame({"first": first, "second": second, "age": rng.normal(size=400)})
    [ax] = plot.top_pairs(table, um.discover(table, control="age")).axes
    assert any(text.startswith("Raw counts") for text in texts(ax.texts))
    assert "given" not in ax.get_xlabel() + ax.get_ylabel()
