"""Families, formulas, artefacts and groups as `discover` tells them, on one screen."""

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import case, names, normals, public, said
from umic_miner._cli import main


def test_a_survey_is_told_as_its_scales():
    found = um.discover(public("psych/bfi"))
    families = found.families.groupby("family").column.agg(lambda items: "".join(sorted(items)))
    assert sorted(families) == ["".join(f"{scale}{item}" for item in "12345") for scale in "ACENO"]
    signs = found.families.set_index("column").sign
    assert signs["A1"] == -signs["A2"] != 0
    assert sum(line.startswith("  - ") and "N1" in line for line in repr(found).splitlines()) == 1


def test_links_between_families_are_preferred():
    factors, noise = normals(2, 1000), normals(21, 1000, seed=1)
    table = pd.DataFrame((factors.repeat(10, axis=0) + noise[:20] / 2).T).add_prefix("v")
    found = um.discover(table.assign(outside=table.v0 + 3 * noise[20]))
    assert found.families.family.nunique() == 2
    assert names(found.pairs).index({"v0", "outside"}) > 12
    assert "outside rises with v0" in said(found)


def test_pairs_that_a_formula_explains_leave_the_screen():
    found = um.discover(case("one-hot-siblings"))
    assert list(found.formulas) == ["column", "formula", "terms", "share"]
    assert "port_A + port_B + port_C = 1, in all 300 rows" in said(found)
    assert names(found.pairs)[0] == {"x", "y"}
    assert said(found).count("port_A") == 1
    assert found.families.empty


def test_dates_and_their_difference_are_a_formula_and_no_twins():
    rng = np.random.default_rng(0)
    start = pd.Timestamp("2020") + pd.to_timedelta(rng.integers(0, 3000, 300), "D")
    days = rng.integers(1, 20, 300)
    found = um.discover({"start": start, "end": start + pd.to_timedelta(days, "D"), "days": days})
    [formula] = found.formulas.itertuples()
    assert ({formula.column, *formula.terms}, formula.share) == ({"start", "end", "days"}, 1)
    assert found.twins.empty


def test_a_targets_formula_is_a_leak_and_broken_rows_are_counted():
    net, tax, other = (100 * np.abs(normals(3, 300))).round(2)
    total = net + tax + 50 * (np.arange(300) < 4)
    found = um.discover({"net": net, "tax": tax, "other": other, "total": total}, target="total")
    assert "total = net + tax, in all but 4 of 300 rows" in said(found)
    assert found.notes.query("kind == 'leak'").column.tolist() == ["total"]


def test_an_artefact_gets_a_note():
    table = pd.DataFrame(normals(10, 300).T + 20)
    table.iloc[:40] = 0
    assert "are all 0 in the same 40 rows" in said(um.discover(table))


def patients(groups):
    table = pd.DataFrame(normals(12, 200 * len(groups)).T).add_prefix("v")
    table["group"] = np.repeat(groups, 200)
    is_last = table.group == groups[-1]
    table.loc[is_last, "v1"] += table.v0
    table.loc[is_last, ["v2", "v3"]] = 3 * table[["v2", "v3"]] + 5
    return table


@pytest.mark.parametrize("groups", [["control", "patient"], [False, True], [3, 1, 999]])
def test_a_link_that_differs_between_groups(groups):
    found = um.discover(patients(groups), by="group")
    assert list(found.differences) == [
        "x",
        "y",
        "group",
        "n",
        "spearman",
        "spearman_elsewhere",
        "q_value",
    ]
    [row] = found.differences.itertuples()
    assert (row.x, row.y, row.group, row.n) == ("v0", "v1", groups[-1], 200)
    assert names(found.pairs) == [{"v0", "v1"}]
    assert f"where group is {groups[-1]} (200 rows)" in said(found)


def test_groups_go_with_controls_and_not_with_the_same_role_twice():
    table = patients(["a", "b"])
    found = um.discover(table, by="group", control="v5", target="v1", max_q=0.01)
    assert names(found.differences) == [{"v0", "v1"}]
    with pytest.raises(ValueError, match="both by and target"):
        um.discover(table, by="group", target="group")
    with pytest.raises(ValueError, match="by needs two groups"):
        um.discover(table, by="v5")


def test_the_flag_for_groups(tmp_path, capsys):
    patients(["a", "b"]).to_csv(tmp_path / "table.csv", index=False)
    assert main(["discover", str(tmp_path / "table.csv"), "--by", "group"]) == 0
    assert "Links that differ between groups" in capsys.readouterr().out


@pytest.mark.parametrize("target", [None, [0, 1, 2]])
def test_a_crowded_table_fits_one_screen(target, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    factors, noise = normals(15, 400), normals(45, 400, seed=1)
    table = pd.DataFrame((np.tile(factors, (3, 1)) + noise / 2).T.round(3))
    for at in range(3, 11):
        table[45 + at], table[55 + at], table[65 + at] = (
            table[at] * 2,
            table[at] + table[at + 20],
            1,
        )
    table = table.rename(columns=lambda at: f"{at} is the number of {'a very long name ' * 5}")
    lines = repr(um.discover(table, target=target and list(table.columns[target]))).splitlines()
    assert 35 < len(lines) <= 45
    assert max(map(len, lines)) <= 100


def test_rare_events_on_one_row_are_no_shape():
    x, noise = normals(2, 5000)
    late = overdue = (np.arange(5000) == 7) * 1.0
    found = um.discover({"late": late, "overdue": overdue, "x": x, "y": x + noise / 3})
    assert found.pairs[["x", "y"]].to_numpy().tolist() == [["x", "y"], ["late", "overdue"]]


def test_levels_of_one_row_are_not_quoted_beside_larger_ones():
    rng = np.random.default_rng(0)
    models = np.r_[np.repeat(np.arange(30), 6), np.arange(30, 100)]
    price = np.r_[np.arange(30), rng.uniform(-20, 50, 70)][models] + rng.normal(size=len(models))
    found = um.discover({"model": [f"m{one}" for one in models], "price": price})
    assert said(found).count("(6 rows)") == 2


@pytest.mark.parametrize(("own", "ending"), [(0, "for it"), (0.15, "for most of it")])
def test_a_link_that_partly_remains_is_not_said_to_be_gone(own, ending):
    cause, first, second = normals(3, 600)
    x = cause + first
    found = um.discover({"cause": cause, "x": x, "y": cause + own * x + second})
    assert f"y rises with x, but cause accounts {ending} (" in said(found)
