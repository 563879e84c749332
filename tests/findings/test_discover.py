import pickle
import re

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import case, chain, kinds, names, public, said
from tables import every_kind
from umic_miner._cli import main
from umic_miner._data import encode
from umic_miner._findings import records, relationship_of

COLUMNS = "rank x y n strength explained_x explained_y evidence q_value pattern via spearman"
COLUMNS += " r2 adds given reverses"


def test_copies_are_folded_and_echoes_follow_the_direct_pairs():
    found = um.discover(chain())
    assert list(found.pairs) == COLUMNS.split()
    assert names(found.pairs) == [{"a", "b"}, {"b", "c"}, {"a", "c"}]
    assert found.pairs.via.tolist() == [None, None, "b"]
    assert found.pairs["rank"].tolist() == [1, 2, 3]
    assert found.twins[["column", "representative"]].to_numpy().tolist() == [["a_again", "a"]]


def test_scores_are_those_of_a_scan():
    table = chain().drop(columns="a_again").assign(kind=list("xyz") * 200)
    found = um.discover(table, max_q=1, measures=["mic", "pearson"]).pairs
    measures = ["strength", "evidence", "spearman", "mic", "pearson", "r2"]
    scanned = um.scan(table, measures=measures, pvalues="evidence")
    both = [one.set_index(["x", "y"])[["n", "q_value", *measures]] for one in (found, scanned)]
    pd.testing.assert_frame_equal(*(one.sort_index() for one in both))
    assert (found.strength[:3] > 0).all()


def test_top_k_is_the_head():
    pd.testing.assert_frame_equal(
        um.discover(chain(), top_k=2).pairs, um.discover(chain()).pairs[:2]
    )


def unrelated(seed, rows=300):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"id": np.arange(rows), "name": [f"n{row}" for row in range(rows)]})
    table["flag"], table["count"] = rng.random(rows) < 0.02, rng.poisson(0.3, rows)
    table["level"] = rng.choice([f"level {one}" for one in range(40)], rows).astype(str)
    table["gappy"] = np.where(rng.random(rows) < 0.9, np.nan, rng.lognormal(size=rows))
    table["day"] = pd.to_datetime(rng.integers(0, 900, rows), unit="D").strftime("%Y-%m-%d")
    outage = rng.random(rows) < 0.1
    for sensor in "abc":
        table[sensor] = np.where(outage, -9999, rng.normal(20, 5, rows))
    return table


def test_unrelated_columns_give_no_finding():
    assert sum(len(um.discover(unrelated(seed)).pairs) > 0 for seed in range(20)) <= 1


def test_every_judgement_is_noted_and_the_table_is_unchanged():
    table = unrelated(0).assign(same=1)
    before, found = table.copy(), um.discover(table)
    expected = {"id": "identifier", "name": "identifier", "day": "date", "same": "skipped"}
    assert kinds(found) == expected | dict.fromkeys("abc", "gap code")
    assert "No relationship" in str(found)
    pd.testing.assert_frame_equal(table, before)


def test_too_few_columns_are_explained():
    with pytest.raises(ValueError, match=r"no pair.*'id' is set aside.*'same' is skipped: const"):
        um.discover(unrelated(0)[["id", "flag"]].assign(same=1))


def test_codes_that_go_together_are_not_called_a_shift():
    rng = np.random.default_rng(0)
    minute = rng.integers(100, size=3000)
    table = {"minute": minute, "line": np.array(list("abc"))[minute % 3]}
    assert "Particular values of minute go with" in repr(um.discover(table))
    table["line"] = np.array(list("abc"))[(minute + rng.integers(20, size=3000)) // 40]
    assert "minute has a median of 85 where line is c" in said(um.discover(table))


def test_a_flag_of_numbers_is_told_as_rates():
    x = np.arange(400) % 100 + 0.5
    found = um.discover({"x": x, "left": 1 * (x > 80)})
    assert "left is 1 in 100% of the 80 rows where x is at least 80.5, against 0%" in said(found)


def test_the_notes_remedies_work():
    table = unrelated(0)
    assert "id" not in kinds(um.discover(table, columns=["id", "flag"]))
    assert "id" not in kinds(um.discover(table, target="id"))
    ranked = um.discover(table.assign(a=table.a.rank(), b=table.b.rank()))
    assert names(ranked.pairs) == [{"a", "b"}]
    assert {"a_again", "b"} in names(um.discover(chain(), exclude="a").pairs)


@pytest.mark.parametrize(
    ("name", "values", "is_identifier"),
    [
        ("v", np.arange(200, 0, -1), True),
        ("v", np.flatnonzero(np.random.default_rng(0).random(900) < 0.6)[:200] + 61_617, True),
        ("v", np.random.default_rng(0).permutation(200), True),
        ("customerID", np.random.default_rng(0).integers(0, 10**9, 200), True),
        ("paid", np.random.default_rng(0).integers(0, 10**9, 200), False),
        ("population", np.sort(np.random.default_rng(0).integers(0, 10**9, 200)), False),
        ("site_id", np.arange(200) % 7, False),
        ("v", np.linspace(0, 1, 200), False),
    ],
)
def test_what_counts_as_an_identifier(name, values, is_identifier):
    found = um.discover(chain(200).assign(**{name: values}))
    assert (kinds(found).get(name) == "identifier") == is_identifier


SHAPES = {
    "rising": lambda x, noise: np.exp(2 * x) + noise,
    "falling": lambda x, noise: -1.0 * (x > 0.3) + noise,
    "peak": lambda x, noise: -2 * x**2 + noise,
    "valley": lambda x, noise: 2 * np.abs(x - 0.2) + noise,
    "wave": lambda x, noise: np.sin(9 * x) + noise,
    "spread": lambda x, noise: (x + 1.1) ** 2 * noise,
    "groups": lambda x, noise: np.array(list("abc"))[np.digitize(x + noise, [-0.3, 0.3])],
    "other": lambda x, noise: np.sign(noise) * np.sqrt(1 - x**2) + noise / 8,
}


@pytest.mark.parametrize("order", ["xy", "yx"])
@pytest.mark.parametrize("pattern", SHAPES)
def test_patterns(pattern, order):
    rng = np.random.default_rng(1)
    x = rng.uniform(-1, 1, 500)
    table = pd.DataFrame({"x": x, "y": SHAPES[pattern](x, rng.normal(0, 0.5, 500))})
    found = um.discover(table[list(order)])
    assert found.pairs.pattern.tolist() == [pattern]
    if pattern in ("peak", "valley", "wave", "spread"):
        assert " 1. y " in str(found)


def test_sentences_carry_the_rates_and_medians():
    plan = ["yes"] * 100 + ["no"] * 400
    left = ["yes"] * 60 + ["no"] * 400 + ["yes"] * 40
    printed = said(um.discover({"plan": plan, "left": left}))
    assert "left is yes in 60% of the 100 rows where plan is yes, against 10% elsewhere" in printed
    table = {
        "site": list("abc") * 50,
        "size": np.tile([1, 5, 3], 50) + np.tile([-2, -1, 0, 1, 2], 30),
    }
    assert "median of 5 where site is b, and of 1 where it is a" in said(um.discover(table))


def test_names_stay_text_and_lines_fit(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    found = um.discover(chain().rename(columns={"a": "<b>\x1b[31m{x}", "b": "long " * 30}))
    assert "\x1b" not in str(found)
    assert max(map(len, str(found).splitlines())) <= 60
    assert "&lt;b&gt;" in found._repr_html_()
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_a_time_series_is_noted_and_its_lags_are_followed():
    shocks = np.random.default_rng(0).normal(size=(3, 700))
    second = np.roll(shocks[0], 2) + 0.7 * shocks[1]
    third = np.roll(second, 1) + 0.9 * shocks[2]
    walks = pd.DataFrame({"c": third, "a": shocks[0], "b": second}).cumsum().assign(t=range(700))
    assert "time series" in um.discover(walks).notes.kind.tolist()
    pairs = um.discover(walks, time="t", lags=4).pairs
    assert list(pairs)[:5] == ["rank", "x", "y", "lag", "n"]
    found = {(row.x, row.y, row.lag, row.via) for row in pairs.itertuples()}
    assert found == {("a", "b", 2, None), ("c", "b", -1, None), ("c", "a", -3, "b")}


def test_a_control_removes_what_it_drives():
    assert um.discover(chain(), columns=["a", "c"], control="b").pairs.empty


def test_further_measures_pass_over_a_category_of_many_levels():
    plane = np.random.default_rng(0).integers(0, 150, 900)
    table = {"plane": [f"N{one}" for one in plane], "seats": plane % 4}
    [row] = um.discover(table, measures="mic").pairs.itertuples()
    assert (row.strength > 0.5, np.isnan(row.mic)) == (True, True)


@pytest.mark.parametrize("name", ["pairs.parquet", "pairs.csv"])
def test_the_output_has_gaps_for_direct_pairs(name, tmp_path):
    um.discover(chain(), output=tmp_path / name)
    read = (pd.read_csv if name.endswith("csv") else pd.read_parquet)(tmp_path / name)
    assert read.via.isna().tolist() == [True, True, False]
    assert "None" not in str(read.via.dropna().tolist())
    assert list(read.given[2]) == ["b"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_q": 0}, "max_q must be"),
        ({"measures": "mick"}, "mean 'mic'"),
        ({"target": "d"}, "not a column"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        um.discover(chain(), **options)


def test_the_command(tmp_path, capsys):
    file, page = tmp_path / "table.csv", tmp_path / "report.html"
    chain().to_csv(file)
    assert main(["discover", str(file), "--target", "c", "--max-q", "0.01", "-o", str(page)]) == 0
    assert " 1. b explains" in capsys.readouterr().out
    assert "c rises with b" in page.read_text(encoding="utf-8")
    assert main(["discover", str(file), "-o", "-"]) == 0
    assert capsys.readouterr().out.splitlines()[0] == COLUMNS.replace(" ", ",")


def test_churn():
    found = um.discover(public("modeldata/mlc_churn").reset_index(names="rownames"))
    for period in ("day", "eve", "night", "intl"):
        assert f"total_{period}_charge" in found.twins.column.tolist()
    assert kinds(found)["rownames"] == "identifier"
    for driver in ("international_plan", "number_customer_service_calls", "total_day_minutes"):
        assert {driver, "churn"} in names(found.pairs[:5])


def test_a_column_that_varies_by_rounding_error_is_constant():
    found = um.discover(case("rounding-noise-constant"))
    assert kinds(found) == {"fee": "skipped"}
    assert found.pairs.empty
    assert "rounding error" in said(found)


@pytest.mark.parametrize("scale", [lambda x: x * 1e-15, lambda x: 1.7e9 + x, lambda x: 1 + x / 1e9])
def test_small_honest_differences_are_kept(scale):
    table = chain()[["b", "c"]]
    assert len(um.discover(table.assign(b=scale(table.b))).pairs) == 1


@pytest.mark.parametrize("role", ["series", "control", "by"])
def test_a_station_numbered_999_keeps_its_rows(role):
    table = chain(400)[["b", "c"]].assign(station=np.repeat([1, 2, 3, 4, 5, 6, 7, 999], 50))
    times = {"time": "t", "prewhiten": False} if role == "series" else {"exclude": "t"}
    found = um.discover(table.assign(t=table.index % 50), **{role: "station"}, **times)
    assert found.pairs.n.tolist() == [400]
    assert "gap code" not in found.notes.kind.tolist()


def test_a_ring_a_cross_and_a_fast_wave_rank_above_a_weak_line():
    rng = np.random.default_rng(0)
    angle, along, phase, base = rng.uniform(-1, 1, (4, 500))
    noise = rng.normal(0, 0.05, (4, 500))
    table = {
        "east": np.cos(np.pi * angle) + noise[0],
        "north": np.sin(np.pi * angle) + noise[1],
        "along": along,
        "branch": along * rng.choice([-1, 1], 500) + noise[2],
        "phase": phase,
        "wave": np.sin(8 * np.pi * phase) + noise[3],
        "base": base,
        "line": base + rng.normal(0, base.std() * (0.7 / 0.3) ** 0.5, 500),
    }
    found = um.discover(table)
    assert names(found.pairs)[3:] == [{"base", "line"}]
    assert found.pairs.via.isna().all()
    for words in ("form a ring", "form a cross", "wave goes up and down in waves as phase rises"):
        assert words in said(found)


@pytest.mark.parametrize("decimals", [0, 6])
@pytest.mark.parametrize("target", [None, "height"])
def test_traits_that_a_join_repeats_are_no_finding(decimals, target):
    rng = np.random.default_rng(0)
    people = pd.DataFrame({"height": rng.normal(170, 10, 100), "income": rng.normal(50, 15, 100)})
    people["weight"] = people.height - 100 + rng.normal(0, 8, 100)
    table = people.round(decimals).loc[np.repeat(people.index, 4)].assign(visit=rng.random(400))
    found = um.discover(table, target=target)
    assert names(found.pairs) == [{"height", "weight"}]
    assert "repeated values" in found.notes.kind.tolist()
    assert set(found.drivers.column) <= {"weight"}


def test_age_is_on_the_first_screen_of_concrete():
    assert "compressive_strength rises with age" in said(um.discover(public("modeldata/concrete")))


def test_one_stray_bin_makes_no_valley():
    table = public("modeldata/ames")[["Total_Bsmt_SF", "First_Flr_SF"]]
    found = um.discover(table)
    assert found.pairs.pattern.tolist() == ["rising"]
    assert "rises with" in said(found)


@pytest.mark.parametrize("seed", range(5))
def test_a_rate_can_be_reproduced_from_its_sentence(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(1234.5, 10.0 ** (seed - 2), 500)
    table = pd.DataFrame({"x": x, "hit": 1 * (x + rng.normal(0, x.std(), 500) > x.mean())})
    words = r"hit is 1 in (\d+)% of the (\d+) rows where x is (under|at least) ([\d.]+),"
    share, rows, relation, cut = re.search(words, said(um.discover(table))).groups()
    chosen = table.hit[(table.x < float(cut)) == (relation == "under")]
    assert (len(chosen), round(100 * chosen.mean())) == (int(rows), int(share))


def test_an_adjusted_flag_is_told_by_its_labels():
    penguins = public("palmerpenguins/penguins")
    found = um.discover(penguins, columns=["sex", "body_mass_g"], control="species")
    assert "sex is more often male where body_mass_g is higher" in said(found)


def test_medians_that_hardly_differ_are_not_quoted():
    rng = np.random.default_rng(0)
    flag = pd.Series(rng.integers(0, 2, 20_000))
    size = rng.normal(42, 1, 20_000) + 0.22 * flag
    record = relationship_of({"x": "size", "y": "flag"}, (encode(size), encode(flag)), target=True)
    assert record.detail == records.Contrast("0", "1", medians=None)


@pytest.mark.parametrize("measures", [None, "r2", ()])
def test_further_measures_may_be_none_or_given_already(measures):
    assert list(um.discover(chain(), measures=measures).pairs) == COLUMNS.split()


def test_a_table_too_large_to_hold_is_refused_at_once():
    sparse = pytest.importorskip("scipy.sparse")
    matrix = sparse.csc_array(([1.0], ([0], [0])), shape=(50_000_000, 2_000))
    with pytest.raises(MemoryError, match="As dense numbers"):
        um.discover(matrix)


@pytest.mark.parametrize("memory", [1e4, 9e6])
def test_a_lack_of_memory_names_options_that_discover_has(memory, monkeypatch):
    monkeypatch.setattr("umic_miner._engine.resources.usable_memory", lambda: memory)
    table = np.random.default_rng(0).normal(size=(60, 300))
    with pytest.raises(MemoryError, match=r"needs over [1-9].*columns=") as error:
        um.discover(pd.DataFrame(table).add_prefix("v"), max_q=1)
    assert not re.search("top_k|min_score|alpha", str(error.value))


def test_a_lone_surrogate_in_a_name(tmp_path):
    name = "b\ud800"
    table = {name if label == "b" else label: values for label, values in chain(200).items()}
    table["sum"] = table[name] + table["noise"]
    for options in ({}, {"target": name}, {"control": name}):
        found = um.discover(table, output=tmp_path / "pairs.csv", **options)
        assert "b\\ud800" in repr(found)


@pytest.mark.parametrize("target", [None, "huge", "instant", "grade"])
def test_columns_of_every_kind_up_to_the_ends_of_float64(target):
    table = every_kind().assign(tiny=lambda one: one.wave * 1e-300)
    found = um.discover(table, target=target, columns=list(table))
    assert any("huge" in pair for pair in names(found.pairs))
    assert np.isfinite(found.effects[["raw", "adjusted"]].to_numpy()).all()
    assert " 1. " in said(found)
