import json
import re
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from tables import every_kind, planted
from umic_miner._cli import main


def content_in(file):
    return json.loads(re.search(r'id="content">(.*?)</script>', file.read_text("utf-8"))[1])


def positions(content, index):
    """Where along a side, from 0 to 1."""
    digits = np.array([content["digits"].index(digit) for digit in content["shared"][index]])
    numbers = len(content["digits"]) * digits[::2] + digits[1::2]
    return (numbers - content["origin"]) / content["extent"]


def names_of(content, entry):
    return tuple(content["columns"][entry[side]]["name"] for side in "xy")


def dots_of(entry):
    [dots] = [mark for mark in entry["picture"]["marks"] if mark["type"] == "dots"]
    return dots


def rows_of(content, entry):
    return [content["shared"][name] for name in content["shared"][dots_of(entry)["rows"]]]


@pytest.fixture
def content_of(tmp_path):
    def write(*tables, **options):
        um.report(*tables, tmp_path / "report.html", **options)
        return content_in(tmp_path / "report.html")

    return write


def test_the_grids_are_those_of_the_recorded_alpha_and_c(content_of, tmp_path):
    table = planted(200, 4, 2).set_axis(range(4), axis=1)
    um.scan(table, alpha=0.45, c=1, output=tmp_path / "pairs.parquet")
    pairs = pd.read_parquet(tmp_path / "pairs.parquet")
    content = content_of(table, pairs)
    for entry, row in zip(content["pairs"], pairs.itertuples(), strict=True):
        found = um.explain(table[int(row.x)], table[int(row.y)], alpha=0.45, c=1)
        mic, umic = entry["picture"]["grids"]
        assert (mic["score"], umic["score"]) == (row.mic, row.umic)
        assert tuple(mic["shape"]) == found.mic_grid.counts.shape
        low, *inner, high = found.mic_grid.x_edges
        expected = (np.array(inner) - low) / (high - low)
        assert positions(content, mic["marks"][1]["x"][0])[::2] == pytest.approx(expected, abs=2e-4)


def test_every_kind_of_column_fills_its_side(content_of):
    table = every_kind()
    content = content_of(table, um.scan(table, target="wave"))
    for entry in content["pairs"]:
        side = entry["picture"]["x"]
        for points, ticks in zip(dots_of(entry)["x"], side["ticks"], strict=True):
            shares = positions(content, points)
            assert 0 <= shares.min() < 0.3 < 0.7 < shares.max() <= 1
            assert len(content["shared"][ticks]) > 1


def test_what_neither_correlation_finds_is_listed_beyond_the_top(content_of):
    x = np.linspace(-1, 1, 100)
    table = {"x": x, "steep": np.exp(60 * x), "bowl": x**2}
    pairs = um.scan(table, target="x", rank_by="spearman")
    assert pairs["nonlinearity"].min() > 0.8  # against Pearson alone, both would count
    content = content_of(table, pairs, top=1)
    [missed] = content["missed"]
    assert names_of(content, content["pairs"][missed["index"]]) == ("x", "bowl")
    assert content["listing"].startswith("The first 1 of 2 pairs, ranked by Spearman, and 1 more")
    assert sum(count for _, _, count in content["cloud"]["cells"]) == 2


def test_a_long_table_has_all_its_pairs_as_densities(content_of):
    table = planted(100_000, 6, 1)
    entries = content_of(table, um.scan(table, measures="spearman"))["pairs"]
    assert [entry["picture"]["kind"] for entry in entries] == ["density"] * 15


def test_a_page_that_could_be_huge_stays_under_five_megabytes(content_of, tmp_path):
    table = planted(2000, 24, 2).set_axis([f"{'标' * 20} {row}" for row in range(2000)])
    table = table.mask(np.random.default_rng(0).random(table.shape) < 0.02)  # nothing is shared
    content = content_of(table, um.scan(table, measures="strength"))
    assert (tmp_path / "report.html").stat().st_size < 5e6
    assert len(content["pairs"]) == 276
    for entry in content["pairs"][:200]:
        shares = positions(content, dots_of(entry)["y"][0])
        assert (shares.min(), shares.max()) == (0, 1)


def test_each_column_has_its_best_pairs_but_top_limits_what_is_drawn(content_of):
    table = planted(40, 130, 20)
    pairs = um.scan(table, measures="spearman")
    content = content_of(table, pairs, top=3)
    held = {names_of(content, entry) for entry in content["pairs"]}
    for column in table:
        best = pairs[(pairs["x"] == column) | (pairs["y"] == column)].head(10)
        assert held.issuperset(zip(best["x"], best["y"], strict=True))
    assert {column["pairs"] for column in content["columns"]} == {129}
    assert sum("picture" in entry for entry in content["pairs"]) == 3


@pytest.mark.parametrize(
    ("index", "name"),
    [
        (pd.RangeIndex(30), "Row 2"),
        (pd.Index(range(100, 130), name="id"), "id 102"),
        (pd.date_range("2020-01-01", periods=30), "2020-01-03"),
        (pd.MultiIndex.from_product([["Chad", "Peru"], range(15)], names=["a", "b"]), "Chad, b 2"),
    ],
)
def test_the_index_names_the_rows(content_of, index, name):
    table = planted(30, 2, 1).set_axis(index)
    table.iloc[:2, 0] = np.nan
    content = content_of(table, um.scan(table))
    assert rows_of(content, content["pairs"][0])[0] == name


def test_a_column_of_names_serves_only_if_it_was_scanned(content_of):
    table = planted(30, 2, 1).assign(who=[f"person {'x' * row}" for row in range(1, 31)])
    with pytest.warns(UserWarning, match="Skipped 1 column"):
        content = content_of(table, um.scan(table))
    assert rows_of(content, content["pairs"][0]) == table["who"].tolist()
    assert "person" not in json.dumps(content_of(table, um.scan(table, columns=["c0", "c1"])))


def test_a_lagged_dot_names_both_its_times(content_of):
    table = planted(40, 2, 0).assign(day=pd.date_range("2020-01-01", periods=40))
    content = content_of(table, um.scan(table, time="day", lags=[2], prewhiten=False))
    assert rows_of(content, content["pairs"][0])[0] == "2020-01-01 and 2020-01-03"


def test_wide_tables_say_what_the_heatmaps_cut(content_of):
    table = planted(30, 1000, 1)
    content = content_of(table, um.scan(table, measures="spearman"), top=2)
    assert [heatmap["cut"].split(":")[0] for heatmap in content["heatmaps"]] == [
        "40 of 1,000 columns",
        "400 of 1,000 columns",
    ]
    assert content["cloud"] is None


def test_groups_and_second_tables_use_their_own_rows(content_of):
    first = planted(90, 2, 1).assign(site=[1] * 30 + [2] * 60)
    second = planted(90, 2, 1, seed=1)
    pairs = um.scan(first, other=second, by="site")
    content = content_of(first, pairs, other=second)
    entries = content["pairs"]
    assert [(entry["group"], len(rows_of(content, entry))) for entry in entries][3:5] == [
        ("1", 30),
        ("2", 60),
    ]
    assert [entry["picture"]["grids"][0]["score"] for entry in entries] == pairs["mic"].tolist()
    assert max(content["heatmaps"][0]["hundredths"]) == round(100 * pairs["mic"].max())


@pytest.mark.parametrize("label", [None, np.nan])
def test_a_column_may_be_labelled_as_missing(content_of, label):
    table = planted(60, 2, 1).set_axis(pd.Index([label, "b"], dtype=object), axis=1)
    for result in (um.scan(table), um.discover(table)):
        content = content_of(table, result)
        assert names_of(content, content["pairs"][0]) == (str(label), "b")


def test_twenty_thousand_long_names_stay_under_five_megabytes(content_of, tmp_path):
    names = [f"{'a long description, ' * 4}of gene {at}" for at in range(20_000)]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 20_000)), columns=names)
    pairs = pd.DataFrame({"x": names[::2], "y": names[1::2], "r2": np.linspace(1, 0, 10_000)})
    content = content_of(table, pairs, top=20)
    assert (tmp_path / "report.html").stat().st_size < 2.5e6  # which leaves half for pictures
    assert len(content["columns"]) + content["unheldColumns"] == 20_000


def test_groups_that_differ_are_coloured_under_their_own_values(content_of):
    rng = np.random.default_rng(0)
    site, x = np.repeat([10, 20], 150), rng.normal(size=300)
    table = {"site": site, "x": x, "y": np.where(site == 10, x, -x) + rng.normal(0, 0.5, 300)}
    content = content_of(table, um.discover(table, by="site"))
    [card] = content["opening"][0]["cards"]
    assert card["picture"]["legend"] == {"title": "site", "entries": [["10", 0], ["20", 1]]}
    lines = [mark for mark in card["picture"]["marks"] if mark.get("style") == "line"]
    rises = [np.diff(positions(content, line["y"][0])).min() > 0 for line in lines]
    assert rises == [True, False]
    assert "group 10" not in json.dumps(content)
    assert ["by", "site"] in content["options"]
    assert "control" not in dict(content["options"])


def test_a_failure_leaves_the_earlier_page(tmp_path):
    table, file = planted(40, 3, 1), tmp_path / "report.html"
    pairs = um.scan(table)
    file.write_text("earlier")
    with pytest.raises(ValueError, match="data has no column 'c2'"):
        um.report(table[["c0", "c1"]], pairs, file)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    with pytest.raises(FileNotFoundError, match="does not exist"):
        um.report(table, pairs, tmp_path / "absent" / "report.html")


def test_a_notebook_gets_a_link(tmp_path, monkeypatch):
    shown, kernel = [], SimpleNamespace(kernel=None)
    display = SimpleNamespace(display=lambda formats, raw: shown.append(formats["text/html"]))
    table = planted(30, 2, 1)
    pairs = um.scan(table)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(
        sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: kernel, display=display)
    )
    um.report(table, pairs, tmp_path / "R&D #1.html", progress=False)
    assert shown == ['Wrote <a href="R%26D%20%231.html" target="_blank">R&amp;D #1.html</a>']


def test_it_needs_no_extra(tmp_path):
    program = (
        "import sys; sys.modules.update(matplotlib=None, scipy=None, sklearn=None);"
        "import umic_miner as um; table = {'a': range(20), 'b': range(20)};"
        "um.report(table, um.scan(table), sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "report.html"], check=True)
    assert "<td>a</td><td>b</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_command_scans_with_its_flags_and_writes_the_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = planted(60, 4, 1)
    table.to_csv("table.csv", index=False)
    flags = ["--alpha", "0.5", "--target", "c1", "--top", "1"]
    assert main(["report", "table.csv", "-o", "page.html", *flags]) == 0
    content = content_in(tmp_path / "page.html")
    assert content["title"] == "table.csv"
    assert content["listing"].startswith("The first 1 of 3 pairs")
    assert content["pairs"][0]["scores"][0] == pytest.approx(
        um.mic(table["c1"], table["c0"], alpha=0.5), rel=1e-5
    )

    assert main(["report", "table.csv", "-o", "page.html", "--other", "table.csv"]) == 0
    assert len(content_in(tmp_path / "page.html")["pairs"]) == 16
    with pytest.raises(SystemExit, match="2"):
        main(["report", "table.csv", "-o", "table.csv"])
    assert "ends in .html" in capsys.readouterr().err
