import io
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform
from scipy.stats import spearmanr

import umic_miner as um
from tables import every_kind, messy, planted
from umic_miner import plot
from umic_miner._views.linkage import leaf_order

LONG = "Births attended by skilled health personnel (%), {} wealth quintile of the whole population"


@pytest.fixture(autouse=True)
def _figures(monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: pytest.fail("show was called"))
    yield
    plt.close("all")


def lines_of(ax):
    _, upright, level, _ = ax.collections
    return (
        [segment[0, 0] for segment in upright.get_segments()],
        [segment[0, 1] for segment in level.get_segments()],
    )


def points_of(ax):
    return np.asarray(ax.collections[-1].get_offsets())


def names_of(labels):
    return [label.get_text() for label in labels]


def assert_draws(ax, grid):
    xs, ys = lines_of(ax)
    assert xs == pytest.approx(grid.x_edges[1:-1])
    assert ys == pytest.approx(grid.y_edges[1:-1])


@pytest.mark.parametrize("grid", ["mic", "umic"])
@pytest.mark.parametrize("ranks", [False, True])
def test_pair_draws_the_points_and_the_grid_in_the_units_of_the_data(grid, ranks):
    table = messy(150, gaps=0.1)
    _, ax = plt.subplots()
    assert plot.pair(table, "x", "wave", grid=grid, ranks=ranks, alpha=0.7, ax=ax) is ax
    found = um.explain(table["x"], table["wave"], alpha=0.7)
    assert np.array_equal(points_of(ax), table[["x", "wave"]].dropna())
    assert_draws(ax, getattr(found, f"{grid}_grid"))
    assert f"{found.scores[grid]:.2f}" in ax.get_title()


def test_heavy_tails_are_spaced_by_rank_unless_told_otherwise():
    table = every_kind()
    ax = plot.pair(table, "tail", "wave")
    gaps = np.diff(np.sort(ax.transData.transform(points_of(ax))[:, 0]))
    assert gaps == pytest.approx(gaps[0])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("tail\n(spaced by rank)", "wave")
    assert plot.pair(table, "tail", "wave", ranks=False).get_xscale() == "linear"


def test_dates_and_levels_are_labelled_as_such():
    table = every_kind()
    ax = plot.pair(table, "day", "grade")
    assert points_of(ax)[:, 0] == pytest.approx(dates.date2num(table["day"]), abs=1e-6)
    assert names_of(ax.get_xticklabels()) == ["2021-07", "2022-01", "2022-07", "2023-01", "2023-07"]
    assert (
        dates.num2date(ax.get_xticks()[0], table["day"].dt.tz)
        .isoformat()
        .startswith("2021-07-01T00")
    )
    assert names_of(ax.get_yticklabels()) == ["low", "mid", "top"]
    ax = plot.pair(table, "kind", "wave")
    drawn = np.array(names_of(ax.get_xticklabels()))[points_of(ax)[:, 0].round().astype(int)]
    assert drawn.tolist() == table["kind"].tolist()


@pytest.mark.parametrize("ranks", [False, True])
def test_every_kind_of_column_has_its_points_in_the_counted_cells(ranks):
    table = every_kind()
    figure = plot.top_pairs(table, um.scan(table, target="wave"), top=10, grid="mic", ranks=ranks)
    figure.savefig(io.BytesIO(), dpi=30)
    assert len(figure.axes) == 10
    for ax in figure.axes:
        (xs, ys), (left, right), (low, high) = lines_of(ax), ax.get_xlim(), ax.get_ylim()
        counts, _, _ = np.histogram2d(*points_of(ax).T, [[left, *xs, right], [low, *ys, high]])
        assert np.array_equal(counts.T.ravel(), ax.collections[0].get_array().ravel())
        labels = names_of(ax.get_xticklabels())
        assert len(set(labels)) == len(labels) > 1
        assert ax.get_ylabel().startswith("wave")


def test_long_and_odd_names_fit_and_stay_text():
    names = [LONG.format("lowest"), LONG.format("highest"), r"$\frac{ in $", "two\nlines"]
    table = planted(60, 4, 2).set_axis(names, axis=1)
    pairs = um.scan(table)
    heat = plot.heatmap(pairs)
    findings = plot.top_pairs(table, um.discover(table, max_q=1), top=2)
    for figure in (plot.top_pairs(table, pairs, top=4), findings, heat.figure):
        figure.draw_without_rendering()
        box, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
        assert min(box.x0, box.y0, width - box.x1, height - box.y1) >= 0
    labels = names_of(heat.get_yticklabels())
    assert len(set(labels)) == 4
    assert {r"$\frac{ in $", r"two\nlines"} < set(labels)


def test_a_hundred_thousand_points_make_a_small_file():
    table = planted(100_000, 2, 1)
    ax, file = plot.pair(table, "c0", "c1", alpha="auto"), io.BytesIO()
    ax.figure.savefig(file, format="svg")
    assert len(points_of(ax)) == 100_000
    assert file.tell() < 1e6


def test_a_constant_column_is_drawn_without_a_grid():
    ax = plot.pair({"a": range(20), "b": [3] * 20}, "a", "b")
    assert (len(ax.collections), names_of(ax.get_yticklabels())) == (1, ["3"])


def test_top_pairs_follows_a_result_read_from_parquet(tmp_path):
    table = planted(200, 4, 2).set_axis([10, 2.5, ("a", 1), "text"], axis=1)
    um.scan(table, alpha=0.45, c=1, output=tmp_path / "pairs.parquet")
    pairs = pd.read_parquet(tmp_path / "pairs.parquet")
    column = {str(label): values for label, values in table.items()}
    for ax, row in zip(plot.top_pairs(table, pairs).axes, pairs.itertuples(), strict=True):
        assert_draws(ax, um.explain(column[row.x], column[row.y], alpha=0.45, c=1).mic_grid)


def test_a_result_ranked_by_strength_has_a_trend_and_no_grid():
    table = planted(100, 2, 1)
    pairs = um.scan(table, rank_by="strength")
    [ax] = plot.top_pairs(table, pairs).axes
    assert [drawn.get_gid() for drawn in ax.collections] == [None, "trend"]
    assert f"Strength {pairs['strength'][0]:.2f}" in ax.get_title()


def test_controlled_pairs_are_drawn_as_scored():
    rng = np.random.default_rng(0)
    site, own = rng.integers(0, 3, 300), rng.normal(size=300)
    table = pd.DataFrame(
        {"a": 9 * site + own, "b": 9 * site - own + rng.normal(0, 0.5, 300), "site": site}
    ).astype({"site": "category"})
    pairs = um.scan(table, control="site", measures="spearman")
    [ax] = plot.top_pairs(table, pairs, grid=None).axes
    assert spearmanr(points_of(ax))[0] == pytest.approx(pairs["spearman"][0])
    assert pairs["spearman"][0] < 0 < table["a"].corr(table["b"])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("a\n(given site)", "b\n(given site)")


def test_a_lagged_pair_has_the_earlier_column_across():
    steps = np.random.default_rng(0).normal(size=203)
    days = pd.date_range("2020-01-01", periods=200)
    table = pd.DataFrame({"day": days, "echo": steps[:-3], "source": steps[3:]})
    pairs = um.scan(table[::-1], time="day", lags=4, prewhiten=False, measures="spearman")
    [ax] = plot.top_pairs(table[::-1], pairs).axes
    assert np.array_equal(*points_of(ax).T)
    assert ax.get_xlabel().startswith("source")
    assert "3 days" in ax.get_xlabel() + ax.get_ylabel()


def test_findings_are_titled_with_their_sentences_and_drawn_without_gap_codes():
    table = planted(300, 3, 1).rename(columns={"c1": "outcome"})
    table.loc[::10, "c0"] = -999
    found = um.discover(table, target="outcome")
    for result in (found, found.pairs):
        [ax] = plot.top_pairs(table, result).axes
        assert " ".join(ax.get_title().split()).startswith("1. outcome rises with c0")
        assert np.array_equal(ax.collections[0].get_offsets(), table[table["c0"] >= 0].iloc[:, :2])
    assert plot.heatmap(found).images[0].get_array().tolist() == [[found.pairs["r2"][0]]]


def test_a_figure_that_a_notebook_has_shown_is_not_shown_again(monkeypatch):
    monkeypatch.setattr(plt, "get_backend", lambda: "module://matplotlib_inline.backend_inline")
    table = planted(40, 2, 1)
    figure = plot.top_pairs(table, um.scan(table))
    assert plt.get_fignums() == [figure.number]
    assert figure._repr_mimebundle_(include=None, exclude=None) is None
    assert plt.get_fignums() == []


def test_top_pairs_draws_the_grid_of_the_ranking_measure():
    table = planted(100, 2, 1)
    [ax] = plot.top_pairs(table, um.scan(table, rank_by="umic")).axes
    assert_draws(ax, um.explain(table["c0"], table["c1"]).umic_grid)


def test_groups_take_turns_and_show_their_own_rows(tmp_path):
    table = planted(100, 3, 1).assign(site=["n"] * 40 + ["s"] * 60, year=2020)
    um.scan(table, by=["site", "year"], output=tmp_path / "pairs.parquet")
    pairs = pd.read_parquet(tmp_path / "pairs.parquet")
    north, south = plot.top_pairs(table, pairs, top=2).axes
    assert np.array_equal(points_of(north), table.iloc[:40, :2])
    assert np.array_equal(points_of(south), table.iloc[40:, :2])
    with pytest.raises(ValueError, match="several groups"):
        plot.heatmap(pairs)


def test_two_tables_may_share_names():
    first, second = planted(80, 2, 1), planted(80, 3, 1, seed=1).iloc[::-1]
    pairs = um.scan(first, other=second)
    with pytest.raises(ValueError, match="pass the second one as other="):
        plot.top_pairs(first, pairs)
    [ax] = plot.top_pairs(first, pairs, other=second, top=1).axes
    assert np.array_equal(points_of(ax)[:, 1], second[pairs["y"][0]].sort_index())
    ax = plot.heatmap(pairs)
    expected = pairs.pivot(index="y", columns="x", values="mic")
    shown = expected.loc[names_of(ax.get_yticklabels()), names_of(ax.get_xticklabels())]
    assert np.array_equal(ax.images[0].get_array(), shown)


def test_data_that_was_not_scanned_is_noticed():
    table = planted(80, 3, 1)
    pairs = um.scan(table)
    with pytest.warns(UserWarning, match="does not reproduce"):
        plot.top_pairs(table.head(50), pairs, top=1)
    with pytest.warns(UserWarning, match="does not reproduce"):
        plot.top_pairs(table.assign(c0=-table["c0"]), pairs, top=1, grid=None)
    with pytest.raises(ValueError, match="data has no column 'c0'"):
        plot.top_pairs(table.drop(columns="c0"), pairs)


@pytest.mark.parametrize("measure", ["mic", "pearson"])
def test_heatmap_puts_related_columns_side_by_side(measure):
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(3, 200))
    table = {
        f"{'abc'[i % 3]}{i}": (-1) ** i * causes[i % 3] + rng.normal(0, 0.3, 200) for i in range(12)
    }
    pairs = um.scan(table)
    ax = plot.heatmap(pairs, measure)
    names = names_of(ax.get_yticklabels())
    assert [len({name[0] for name in names[i : i + 4]}) for i in (0, 4, 8)] == [1, 1, 1]
    expected = um.to_matrix(pairs, measure).loc[names, names]
    assert np.array_equal(ax.images[0].get_array().filled(np.nan), expected, equal_nan=True)
    assert ax.images[0].get_clim() == (-1 if measure == "pearson" else 0, 1)


def test_every_average_linkage_cluster_is_a_run():
    distances = pdist(np.random.default_rng(0).random((40, 3)))
    place = np.argsort(leaf_order(squareform(distances)))
    _, nodes = hierarchy.to_tree(hierarchy.average(distances), rd=True)
    assert all(np.ptp(place[node.pre_order()]) == node.count - 1 for node in nodes)


def test_heatmap_of_many_columns_keeps_the_strongest_and_says_so():
    pairs = um.scan(planted(40, 1200, 2), measures="pearson")
    ax = plot.heatmap(pairs, max_columns=10)
    assert {"c0", "c1"} < set(names_of(ax.get_yticklabels()))
    assert ax.get_title().startswith("10 of 1,200 columns")
    assert "One name in" in plot.heatmap(pairs, max_columns=200).get_title()


def test_an_empty_result_says_so():
    table = planted(50, 3, 0)
    pairs = um.scan(table, min_score=0.99)
    for ax in (plot.heatmap(pairs), plot.top_pairs(table, pairs).axes[0]):
        assert names_of(ax.texts) == ["The table has no pairs."]


def test_bad_arguments_name_the_remedy(monkeypatch):
    table = planted(50, 3, 1)
    pairs = um.scan(table)
    with pytest.raises(ValueError, match="Did you mean 'c1'"):
        plot.pair(table, "c0", "C1")
    with pytest.raises(ValueError, match="grid must be 'auto', 'mic', 'umic' or None"):
        plot.pair(table, "c0", "c1", grid="tic")
    with pytest.raises(ValueError, match="no measure 'tic'"):
        plot.heatmap(pairs, "tic")
    with pytest.raises(TypeError, match="result of scan"):
        plot.top_pairs(pairs, table)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"umic-miner\[plot\]"):
        plot.heatmap(pairs)
