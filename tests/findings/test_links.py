"""Which links are direct, what accounts for the others, and that there is one answer."""

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import case, names, normals, public, row_of, said
from umic_miner._findings import thresholds


def test_a_pair_with_a_link_of_its_own_is_direct():
    hub, shared, *noise = normals(4, 3000)
    x, y = hub + 0.6 * shared + noise[0] / 3, hub - 0.6 * shared + noise[1] / 3
    assert um.discover({"hub": hub, "x": x, "y": y}).pairs.via.tolist() == [None] * 3


def test_a_link_that_a_third_column_hides_is_direct():
    covariance = [[1, -0.25, 0.5], [-0.25, 1, 0.5], [0.5, 0.5, 1]]
    table = np.random.default_rng(0).multivariate_normal(np.zeros(3), covariance, 2000)
    row = row_of(um.discover(pd.DataFrame(table, columns=list("xyz"))), "x", "y")
    assert (row.via, row.given, row.reverses) == (None, ["z"], False)
    assert row.adds == pytest.approx((2 / 3) ** 2, abs=0.04)


def test_two_common_causes_account_for_a_pair_together():
    first, second, other, *noise = normals(5, 2000)
    x, y = first + second + noise[0] / 2, first + second + other + noise[1] / 2
    found = um.discover({"x": x, "y": y, "first": first, "second": second, "other": other})
    row = row_of(found, "x", "y")
    assert sorted(row.given) == ["first", "second"]
    assert row.via in row.given
    assert row.adds < 0.005
    assert found.pairs.via.isna().sum() == 5


def test_a_category_can_be_the_third_column_even_in_a_sorted_table():
    rng = np.random.default_rng(0)
    site = rng.integers(0, 5, 500)
    x, y = (np.array([0, 3, 1, 4, 2])[site] + rng.normal(0, 0.8, 500) for _ in "xy")
    table = pd.DataFrame({"x": x, "y": y, "site": np.array(list("abcde"))[site]}).sort_values("x")
    assert um.discover(table).pairs.via.tolist() == [None, None, "site"]


@pytest.mark.parametrize("as_labels", [False, True])
def test_gaps_in_the_third_column_do_not_make_an_echo_direct(as_labels):
    rng = np.random.default_rng(1)
    columns = [rng.integers(0, 3, 2000)]
    for _ in range(2):
        columns.append(np.where(rng.random(2000) < 0.7, columns[-1], rng.integers(0, 3, 2000)))
    values = np.array(list("abc"))[columns] if as_labels else normals(3, 2000).cumsum(axis=0)
    table = pd.DataFrame(values.T, columns=list("xzy")).mask(rng.random((2000, 3)) < 0.15)
    assert um.discover(table).pairs.via.tolist() == [None, None, "z"]


def test_a_ring_outlasts_a_column_that_explains_no_part_of_it():
    rng = np.random.default_rng(0)
    angle, noise = rng.uniform(0, 2 * np.pi, 800), rng.normal(0, 0.1, (3, 800))
    table = {"x": np.cos(angle) + noise[0], "y": np.sin(angle) + noise[1]}
    assert row_of(um.discover(table | {"z": table["x"] + 8 * noise[2]}), "x", "y").via is None
    assert row_of(um.discover(table | {"z": angle}), "x", "y").via == "z"


def test_a_link_that_changes_direction_is_direct_and_says_so():
    z, *noise = normals(3, 1000)
    x = z + 0.7 * noise[0]
    found = um.discover({"x": x, "y": 2 * z - 0.6 * x + noise[1], "z": z})
    row = row_of(found, "x", "y")
    assert (row.via, row.given, row.reverses, row.pattern) == (None, ["z"], True, "rising")
    assert "y rises with x, but falls as it rises among rows with the same z" in said(found)


def test_penguins_reverse_within_species():
    penguins = public("palmerpenguins/penguins")
    found = um.discover(penguins)
    assert row_of(found, "bill_depth_mm", "body_mass_g").given == ["species"]
    assert "falls as bill_depth_mm rises, but rises with it among rows with the same sp" in said(
        found
    )
    found = um.discover(penguins, target="bill_depth_mm")
    assert row_of(found, "bill_depth_mm", "species").via is None
    assert row_of(found, "bill_depth_mm", "flipper_length_mm").reverses


def test_every_echo_of_a_hub_names_it():
    hub, *noise = normals(61, 300)
    pairs = um.discover(pd.DataFrame(np.array([hub, *(hub + 0.8 * np.array(noise))]).T)).pairs
    assert pairs.query("x == 0").via.isna().all()
    echoes = pairs.query("x != 0")
    assert len(echoes) == 1770
    assert (echoes.via == 0).mean() > 0.95
    assert echoes.adds[echoes.via.notna()].max() <= thresholds.NEXT_TO_NOTHING


def test_direct_pairs_are_in_the_order_of_r2():
    pairs = um.discover(public("datasets/mtcars")).pairs
    assert pairs[pairs.via.isna()].r2.is_monotonic_decreasing


def judgements(found):
    rows = found.pairs.itertuples()
    links = [({one.x, one.y}, one.via, one.given, one.pattern, one.adds) for one in rows]
    return links, found.families.to_dict("list"), found.drivers.to_dict("list")


@pytest.mark.parametrize(
    ("load", "options"),
    [
        (lambda: case("via-row-order"), {}),
        (lambda: pytest.importorskip("sklearn.datasets").load_wine(as_frame=True).frame, {}),
        (lambda: public("palmerpenguins/penguins"), {}),
        (lambda: public("vcdExtra/Titanicp"), {"target": "survived"}),
    ],
)
@pytest.mark.parametrize("most_rows", [120, 20_000])
def test_the_order_of_rows_and_columns_changes_nothing(load, options, most_rows, monkeypatch):
    monkeypatch.setattr(thresholds, "MODEL_ROWS", most_rows)
    table = load()
    found, by_rows = (
        um.discover(one, **options) for one in (table, table.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(by_rows.pairs, found.pairs)
    pd.testing.assert_frame_equal(by_rows.effects, found.effects)
    assert judgements(um.discover(table.iloc[::-1, ::-1], **options)) == judgements(found)
    assert ("limit" in found.notes.kind.tolist()) == (most_rows < len(table) and not options)


def modules(rows=60, seed=0):
    """Twelve groups of five columns, and twenty loose ones."""
    factors, noise = normals(12, rows, seed), normals(80, rows, seed + 1)
    return pd.DataFrame((np.vstack([factors.repeat(5, axis=0), 0 * noise[:20]]) + noise / 2).T)


def test_a_wide_table_is_screened_and_says_so(monkeypatch):
    monkeypatch.setattr(thresholds, "ORDERED_COLUMNS", 30)
    whole = um.discover(modules())
    monkeypatch.setattr(thresholds, "EXHAUSTIVE_SECONDS", 0)
    for name, value in {"TILE": 32, "_PARTNERS": 6, "_BEST_OVERALL": 50}.items():
        monkeypatch.setattr(f"umic_miner._model.screen.{name}", value)
    screened = um.discover(modules())
    assert "screened" in screened.notes.kind.tolist()
    assert "screened" not in whole.notes.kind.tolist()
    assert len(whole.pairs) >= 120
    assert set(names(whole.pairs[whole.pairs.r2 > 0.4])) <= set(names(screened.pairs))
    both = screened.pairs.merge(whole.pairs, on=["x", "y"], suffixes=("", "_whole"))
    assert len(both) == len(screened.pairs)
    assert (both.q_value >= both.q_value_whole * (1 - 1e-9)).all()
    assert len(um.discover(modules(), max_q=1).pairs) == 80 * 79 // 2


def test_a_cluster_gives_the_same_findings(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(thresholds, "ORDERED_COLUMNS", 30)
    monkeypatch.setattr(thresholds, "EXHAUSTIVE_SECONDS", 0)
    monkeypatch.setattr("umic_miner._engine.tuning.QUIET_SECONDS", 0)
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        found = um.discover(modules(), executor=client)
    pd.testing.assert_frame_equal(found.pairs, um.discover(modules(), n_jobs=1).pairs)
