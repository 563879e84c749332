"""`control` and `exclude`."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import umic_miner as um
from unrelated import autoregression


def driven(rows=300):
    """`z` drives a, b and c. Apart from it, b falls as a rises."""
    z, a, b, c = np.random.default_rng(0).normal(size=(4, rows))
    return pd.DataFrame({"a": 6 * z + a, "b": 6 * z - 0.8 * a + 0.6 * b, "c": 6 * z + c, "z": z})


def test_what_a_control_hides_ranks_first_with_its_partial_correlation():
    assert um.scan(driven(), exclude="z").pearson.min() > 0.9
    pairs = um.scan(driven(), control="z", pvalues=True)
    assert pairs.loc[0, ["x", "y", "n"]].tolist() == ["a", "b", 300]
    assert pairs.pearson[0] == pytest.approx(-0.8, abs=0.08)
    assert (pairs.q_value < 0.05).tolist() == [True, False, False]
    assert pairs.attrs["umic_miner"]["options"]["control"] == ["z"]


@pytest.mark.parametrize("labels", [list("pqr"), [0, 1, 2], [True, False]])
def test_a_categorical_control_gives_ranks_within_each_level(labels):
    table = driven().assign(z=np.resize(labels, 300))
    table[["a", "c"]] = table[["a", "c"]].add(40 * table.z.factorize()[0], axis=0)
    expected = table.groupby("z").rank(pct=True).corr()
    for row in um.scan(table, control="z").itertuples():
        assert row.spearman == pytest.approx(expected.at[row.x, row.y], abs=0.002)


def test_a_correlation_of_cell_types_goes(shared):
    cells = um.read_table(shared / "data" / "pbmc.csv.gz")
    assert um.scan(cells, pairs=[("AIF1", "CST3")]).spearman.item() > 0.6
    assert um.scan(cells, pairs=[("AIF1", "CST3")], control="cell_type").spearman.item() < 0


@pytest.mark.parametrize("control", ["z", "site"])
def test_without_ties_the_order_of_the_rows_does_not_matter(control):
    table = driven().assign(site=list("pqr") * 100)
    options = {"control": control, "columns": ["a", "b", "c"]}
    shuffled = table.sample(frac=1, random_state=0)
    assert_frame_equal(um.scan(shuffled, **options), um.scan(table, **options))


def test_ties_are_broken_by_the_seed_and_alike_in_copies():
    table = (driven() > 0).assign(copy=lambda table: table.a)
    first, again, other = (um.scan(table, control="z", seed=seed) for seed in (0, 0, 1))
    assert first.loc[0, ["x", "y", "pearson"]].tolist() == ["a", "copy", 1]
    assert first.equals(again)
    assert not first.equals(other)


def test_what_cannot_be_adjusted_is_skipped_with_the_reason():
    table = driven()
    table = table.assign(twice=2 * table.z, wave=np.sin(3 * table.z), site=list("pqr") * 100)
    with pytest.warns(UserWarning, match="Skipped 3 columns"):
        skipped = um.scan(table, control="z").attrs["umic_miner"]["skipped"]
    assert "the controls fix it" in skipped["twice"] == skipped["wave"]
    assert "cannot be adjusted for control; use discover, which keeps them" in skipped["site"]
    with pytest.warns(UserWarning, match="'size' .*the controls fix it"):
        um.scan(table.assign(size=table.site.map({"p": 3, "q": 1, "r": 2})), control="site")


@pytest.mark.parametrize("size", [0.1, 0.002, -0.1])
@pytest.mark.parametrize("control", ["z", ["z", "other"]])
def test_columns_that_keep_a_controls_order_are_scored_on_their_noise(control, size):
    a, b, other = np.random.default_rng(0).normal(size=(3, 300))
    z, b = np.arange(300), 0.8 * a + 0.6 * b
    table = pd.DataFrame({"x": z + size * a, "w": 5 - z + size * b, "z": z, "other": other})
    assert table.x.is_monotonic_increasing
    found = um.scan(table, pairs=[("x", "w")], control=control).pearson.item()
    assert found == pytest.approx(np.corrcoef(a, b)[0, 1], abs=0.1)


def test_monotone_functions_of_a_control_are_skipped_even_if_rounded():
    table = driven()
    z = table.z + 5
    fixed = {"exp": np.exp(4 * z), "inches": (z / 2.54).round(5), "rank": z.rank(pct=True)}
    fixed |= {"band": z // 0.3, "single": np.sqrt(z).astype("float32")}
    with pytest.warns(UserWarning, match="Skipped 5 columns"):
        skipped = um.scan(table.assign(**fixed), control="z").attrs["umic_miner"]["skipped"]
    assert list(skipped) == list(fixed)


def test_a_long_lag_adds_no_terms_and_a_control_still_holds_at_it():
    z, a, b = np.random.default_rng(0).normal(size=(3, 9500))
    table = pd.DataFrame({"a": a + 2 * z, "b": b + 2 * np.roll(z, 8760), "z": z, "t": range(9500)})
    options = {"time": "t", "pairs": [("a", "b")], "measures": "pearson"}
    assert um.scan(table, lags=[8760], **options).pearson.item() > 0.7
    both = um.scan(table, lags=[0, 8760], control="z", **options).set_index("lag").pearson
    assert abs(both[8760]) < 0.1
    assert both[0] == um.scan(table, lags=[0], control="z", **options).pearson.item()


def test_a_controls_name_cannot_drive_the_terminal():
    name = "z\x1b[2J\x9b\u202e"
    text = str(um.discover(driven().rename(columns={"z": name}), control=name))
    assert r"given z\x1b[2J\x9b\u202e" in text
    assert text.replace("\n", "").isprintable()


def test_rows_that_have_no_like_are_left_out():
    table = driven().assign(z=["p"] * 150 + ["q"] * 147 + ["alone", None, None])
    with pytest.warns(UserWarning, match="no value for control are left out: 2 of them"):
        assert set(um.scan(table, control="z").n) == {297}
    with pytest.raises(ValueError, match="another label in every row"):
        um.scan(table.assign(z=[f"id {n}" for n in range(300)]), control="z")


def test_a_series_that_drives_two_others_at_different_lags_is_allowed_for():
    z, a, b = autoregression(np.random.default_rng(0), (303, 3), 1).T
    table = pd.DataFrame({"a": a[3:] + 2 * z[2:-1], "b": b[3:] + 2 * z[:-3], "z": z[3:]})
    options = {"time": "t", "lags": 3, "pvalues": True, "pairs": [("a", "b")]}
    alone = um.scan(table.assign(t=range(300)), **options)
    assert (alone.lag.item(), alone.p_value.item() < 1e-9) == (2, True)
    assert um.scan(table.assign(t=range(300)), control="z", **options).p_value.item() > 0.05


def test_exclude_leaves_columns_out_wherever_columns_is_taken(output):
    table = driven(40).assign(empty=np.nan)
    for call in (um.scan, um.scan_triples):
        found = call(table, exclude=["c", "empty"])
        assert_frame_equal(found, call(table[["a", "b", "z"]]))
        assert found.attrs["umic_miner"]["options"]["exclude"] == ["c", "empty"]
    assert um.scan_to_parquet(table, output, exclude="empty").rows == 6
    assert len(um.scan(table, columns=["a", "b", "c"], exclude="a")) == 1
    assert um.scan(table[["a", "b"]], other=table[["c", "z"]], exclude=["a", "z"]).y.item() == "c"
    assert um.scan(driven(40), exclude=[]).attrs == um.scan(driven(40)).attrs


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": "aa"}, "exclude names 'aa', which is not a column"),
        ({"exclude": "a", "target": "a"}, "named by exclude"),
        ({"exclude": "a", "pairs": [("b", "c")]}, "cannot be combined"),
        ({"control": "z", "pairs": [("a", "z")]}, "named by control"),
        ({"control": []}, "control is empty"),
    ],
)
def test_contradictions_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        um.scan(driven(40), **options)
