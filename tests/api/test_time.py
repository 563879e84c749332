"""`time`, `series`, `lags` and `prewhiten`."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import umic_miner as um
from found import public
from streaming import TASK, assert_as_scan_writes, control_c_after, shrink
from unrelated import autoregression, series_table

LEVELS = {"time": "t", "prewhiten": False}


def noise(rows=60, columns="abc", seed=0):
    values = np.random.default_rng(seed).normal(size=(rows, len(columns)))
    return pd.DataFrame(values, columns=list(columns)).assign(t=range(rows))


def planted(rows=300, columns=8):
    """Random walks. The steps of column 1 follow the squares of column 0's, three periods on."""
    steps = np.random.default_rng(0).normal(size=(rows, columns))
    steps[3:, 1] += steps[:-3, 0] ** 2
    return pd.DataFrame(steps.cumsum(axis=0)).assign(t=range(rows))


def options_of(result):
    return result.attrs["umic_miner"]["options"]


def by_merging(table, x, y, lag, keys=()):
    """The pair at a lag, lined up the slow and obvious way."""
    earlier = table[[*keys, "t", x]].assign(t=table.t + lag)
    return earlier.merge(table[[*keys, "t", y]])[[x, y]]


def test_a_planted_effect_ranks_first_with_its_lag():
    pairs = um.scan(planted(), time="t", lags=4, pvalues=True)
    assert list(pairs.columns[:5]) == ["rank", "x", "y", "lag", "n"]
    assert pairs.lag.dtype == np.int64
    assert pairs.loc[0, ["x", "y", "lag"]].tolist() == [0, 1, 3]
    assert (pairs.q_value < 0.01).tolist() == [True] + [False] * 27
    assert um.scan(planted(), time="t", lags=4, pairs=[(1, 0)]).lag.item() == -3


def test_okuns_law_shows_once_the_trends_are_out():
    dates = pd.period_range("1950Q1", "2000Q4", freq="Q", name="date")
    macro = public("AER/USMacroG").set_axis(dates).assign(year=dates.year, quarter=dates.quarter)
    with pytest.warns(UserWarning, match="'year', 'quarter' .*nothing is left"):
        pairs = um.scan(macro, time="date", top_k=10)
    assert pairs.query("x == 'gdp' and y == 'unemp'").spearman.item() < -0.4
    assert options_of(pairs)["period"] == "3 months"


def test_each_listed_lag_scores_the_rows_that_are_so_far_apart_in_one_series():
    table = noise(120).assign(run=np.repeat(["p", "q", "r"], 40), t=np.tile(np.arange(40), 3))
    table = table.sample(frac=0.8, random_state=0)
    table.iloc[::9, 0] = np.nan
    pairs = um.scan(table, **LEVELS, series="run", lags=[2, -1, 0, 2])
    assert sorted(pairs.lag) == [-1] * 3 + [0] * 3 + [2] * 3
    for row in pairs.itertuples():
        [expected] = um.scan(by_merging(table, row.x, row.y, row.lag, ["run"])).itertuples()
        assert (row.n, row.mic, row.umic) == (expected.n, expected.mic, expected.umic)
        assert row.pearson == pytest.approx(expected.pearson, abs=1e-11)


@pytest.mark.parametrize("rank_by", ["mic", "spearman", "nonlinearity"])
def test_a_search_keeps_the_best_of_the_listed_lags(rank_by):
    table, options = planted(80), {"time": "t", "rank_by": rank_by}
    every = um.scan(table, lags=range(-2, 3), **options)
    every["key"] = every[rank_by].abs() if rank_by == "spearman" else every[rank_by]
    best = um.scan(table, lags=2, **options)
    keys = best.merge(every, on=["x", "y", "lag", "n", rank_by]).set_index(["x", "y"]).key
    assert keys.to_dict() == every.groupby(["x", "y"]).key.max().to_dict()
    assert_frame_equal(um.scan(table, lags=2, top_k=3, **options), best.head(3))


def test_of_lags_that_tie_the_shortest_is_kept():
    table = pd.DataFrame({"t": range(40), "a": [0, 1] * 20, "b": [0, 1] * 20})
    assert um.scan(table, **LEVELS, lags=3, measures="pearson").lag.item() == 0


def test_p_values_allow_for_the_search():
    options = {"time": "t", "pvalues": "evidence", "measures": "evidence"}
    one = um.scan(planted(), lags=[3], pairs=[(0, 1)], **options).p_value.item()
    whole = um.scan(planted(), lags=4, **options)
    assert whole.p_value[0] == pytest.approx(9 * one, rel=0.5)
    assert_frame_equal(um.scan(planted(), lags=4, top_k=2, **options), whole.head(2))


def test_the_order_of_the_rows_does_not_matter():
    table = (
        planted(120, 4).round(1).assign(run=np.arange(120) // 60, flag=["y", "n", "n", "y"] * 30)
    )
    table.loc[::5, "flag"] = "y"
    table.loc[::11, "flag"] = "n"
    options = {"time": "t", "series": "run", "lags": 1, "pvalues": True}
    shuffled = table.sample(frac=1, random_state=1)
    assert_frame_equal(um.scan(shuffled, **options), um.scan(table, **options), check_exact=True)


def test_a_column_is_adjusted_alike_whatever_else_is_scanned():
    whole = um.scan(planted().round(), time="t").set_index(["x", "y"])
    assert um.scan(planted().round(), time="t", columns=[2, 5]).mic.item() == whole.mic[2, 5]


def test_each_group_is_a_scan_of_its_own():
    parts = {
        "p": planted(70, 3),
        "q": series_table("weekly cycle", np.random.default_rng(0), 90, 3),
    }
    table = pd.concat(parts, names=["site"]).reset_index(level=0)
    pairs = um.scan(table, by="site", time="t", lags=1)
    for name, part in parts.items():
        found = pairs[pairs.group == name].drop(columns="group").reset_index(drop=True)
        assert_frame_equal(found, um.scan(part, time="t", lags=1))


def test_a_second_table_is_adjusted_too_and_its_time_column_is_not_scored():
    table = planted(columns=3)
    pairs = um.scan(table[[0, "t"]], other=table[[1, 2, "t"]], time="t", lags=3)
    assert pairs.mic.tolist() == um.scan(table, target=0, time="t", lags=3).mic.tolist()


@pytest.mark.parametrize(
    ("times", "period"),
    [
        (pd.date_range("2021-03-01", periods=60, tz="Europe/Paris"), "1 day"),
        (pd.date_range("2021-10-30", periods=60, freq="60min", tz="Europe/Paris"), "1 hour"),
        (pd.date_range("2021-01-01", periods=60, freq="15min"), "15 minutes"),
        (pd.date_range("2021-01-01", periods=60, freq="28D"), "4 weeks"),
        (pd.date_range("2021-01-01", periods=60, freq=pd.offsets.MonthEnd()), "1 month"),
        (pd.date_range("1950-01-01", periods=60, freq=pd.offsets.YearBegin()), "1 year"),
        (pd.bdate_range("2021-01-01", periods=60), "1 weekday"),
        (pd.date_range("2021-01-01", periods=60).strftime("%Y-%m-%d"), "1 day"),
        (pd.date_range("2021-01-01", periods=60).date, "1 day"),
        (pd.period_range("2021-01", periods=60, freq="M"), "1 month"),
        (pd.to_timedelta(np.arange(60) * 20, unit="ms"), "0.02 seconds"),
        (np.arange(60) * 0.1, "0.1"),
        (2**62 + np.arange(60) * 5, "5"),
        (
            pd.Timestamp("2021") + pd.to_timedelta(np.arange(60) * 60 + [0, 2, 1] * 20, "s"),
            "1 minute",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_times_of_any_kind_give_the_same_neighbours_and_gaps(times, period):
    table, absent, options = noise(), [7, 20, 21], LEVELS | {"lags": [1, 3]}
    found = um.scan(table.assign(t=times).drop(index=absent), **options)
    assert_frame_equal(found, um.scan(table.drop(index=absent), **options))
    assert set(found.n[found.lag == 1]) == {54}
    assert options_of(found)["period"] == period


def test_time_and_series_may_be_levels_of_the_index():
    table, options = noise().assign(run=[0, 1] * 30), {"time": "t", "series": "run", "lags": 1}
    assert_frame_equal(um.scan(table.set_index(["run", "t"]), **options), um.scan(table, **options))


def test_a_row_after_a_gap_has_no_past_to_be_predicted_from():
    table = planted(200, 2).drop(index=range(50, 150))
    assert 90 <= um.scan(table, time="t").n.item() <= 98


def test_rows_without_a_time_are_left_out_with_a_warning():
    table = noise().astype(float)
    table.loc[[3, 4], "t"] = np.nan
    with pytest.warns(UserWarning, match="no value for time are left out: 2 of them"):
        assert set(um.scan(table, **LEVELS).n) == {58}


@pytest.mark.parametrize(
    ("times", "named"),
    [
        (
            pd.date_range("2024", periods=599, freq="s").insert(0, pd.Timestamp("1970")),
            "1970-01-01",
        ),
        (np.append(np.arange(599), 10**9), "1000000000"),
    ],
)
def test_a_far_stamp_is_named_and_spoils_no_score(times, named):
    table = noise(600)
    table = table.assign(b=table.a + 0.6 * table.b, c=table.a)
    with pytest.warns(UserWarning, match=f"'t' has times far from the rest: {named}"):
        pairs = um.scan(table.assign(t=times), time="t", measures="spearman")
    expected = um.scan(table, measures="spearman", exclude="t")
    assert pairs.spearman.tolist() == pytest.approx(expected.spearman.tolist(), abs=0.02)


def test_two_sessions_earn_no_warning_and_keep_their_scores():
    table = noise(600, "ab")
    table = table.assign(b=table.a + 0.6 * table.b, t=table.t + 2_592_000 * (table.t >= 300))
    found = um.scan(table, time="t", measures="pearson").pearson.item()
    assert found == pytest.approx(table.a.corr(table.b), abs=0.02)


def test_categories_are_skipped_unless_the_series_are_scored_as_they_are():
    table = noise().assign(weather=np.random.default_rng(0).choice(["sun", "rain", "fog"], 60))
    with pytest.warns(UserWarning, match="'weather' .*cannot be prewhitened"):
        assert len(um.scan(table, time="t")) == 3
    assert len(um.scan(table, **LEVELS, lags=1, pvalues=True)) == 6


@pytest.mark.parametrize(
    ("times", "options", "error", "message"),
    [
        ([0, 1] * 30, {}, ValueError, "repeats a time in 58 rows.*series"),
        (np.arange(60) // 4, {"series": "half"}, ValueError, "within a series"),
        (np.random.default_rng(0).random(60), {}, ValueError, "irregular.*Resample"),
        ([f"day {n}" for n in range(60)], {}, ValueError, "needs dates or numbers"),
        (np.nan, {}, ValueError, "Every row lacks a value for time"),
        (range(60), {"series": "a"}, ValueError, "No series has two rows"),
        (range(60), {"series": "t"}, ValueError, "named by both"),
        (range(60), {"target": "t"}, ValueError, "named by time"),
        (range(60), {"time": ["t", "a"]}, ValueError, "takes one column"),
        (range(60), {"time": "tt"}, ValueError, "Did you mean 't'"),
        (range(60), {"lags": 60}, ValueError, "more than 59 apart"),
        (range(60), {"lags": -1}, ValueError, "from 0 up, or a list"),
        (range(60), {"lags": []}, ValueError, "lags is empty"),
        (range(60), {"lags": [1.5]}, ValueError, "whole numbers"),
        (range(60), {"lags": True}, TypeError, "whole number"),
        (range(60), {"prewhiten": "no"}, TypeError, "True or False"),
        (range(60), {"time": None, "lags": 1}, ValueError, "lags needs the order.*time="),
        (range(60), {"time": None, "series": "half"}, ValueError, "series needs the order"),
        (range(60), {"time": None, "prewhiten": False}, ValueError, "prewhiten=False needs"),
    ],
)
def test_bad_input_is_refused_with_its_cause(times, options, error, message):
    table = noise().assign(t=times, half=[0, 1] * 30)
    with pytest.raises(error, match=message):
        um.scan(table, **{"time": "t"} | options)


def test_shifts_give_the_share_of_all_turns_that_score_as_high():
    table = noise(41, "ab")
    table["b"] += 0.45 * table.a
    table.loc[5, "a"] = np.nan
    a, b = table.dropna()[["a", "b"]].to_numpy().T
    turns = np.array([um.mic(a, np.roll(b, turn)) for turn in range(40)])
    reached = np.count_nonzero(turns >= turns[0] - 1e-9)
    assert 1 < reached < 15
    assert um.scan(table, **LEVELS, pvalues="mic").p_value.item() == pytest.approx(reached / 40)


def test_shifts_stay_within_each_series():
    heights = np.repeat(10 * np.arange(6), 20)
    table = noise(120, "abcde").add(heights, axis=0).assign(run=heights, t=list(range(20)) * 6)
    pairs = um.scan(table, **LEVELS, series="run", pvalues=True)
    assert pairs.mic.min() > 0.99
    assert pairs.p_value.median() > 0.2


@pytest.mark.parametrize("statistic", [True, "evidence"])
def test_shifts_hold_the_level_where_shuffles_do_not(statistic):
    values = autoregression(np.random.default_rng(0), (200, 16), 0.8)
    values[:, 1] += 2 * values[:, 0]
    table, options = pd.DataFrame(values), {"pvalues": statistic, "measures": "spearman"}
    with pytest.warns(UserWarning, match="time series"):
        assert (um.scan(table, **options).p_value <= 0.05).mean() > 0.15
    p_values = um.scan(table.assign(t=range(200)), **LEVELS, **options).p_value
    assert p_values[0] < 0.001
    assert (p_values[1:] <= 0.05).mean() < 0.1


def test_series_that_drift_are_warned_of_unless_they_are_prewhitened():
    with pytest.warns(UserWarning, match="Some series drift.*prewhiten=False"):
        um.scan(planted(), **LEVELS, measures="pearson")


def test_only_the_options_that_are_used_are_recorded():
    plain, timed = um.scan(noise()), um.scan(noise(), time="t", lags=range(2), exclude="c")
    assert "lag" not in um.scan(noise(), time="t")
    assert {
        key: value for key, value in options_of(timed).items() if key not in options_of(plain)
    } == {
        "exclude": ["c"],
        "time": "t",
        "series": None,
        "lags": [0, 1],
        "prewhiten": True,
        "period": "1",
    }


@pytest.mark.parametrize("lags", [1, [-1, 1]])
def test_a_checkpoint_resumes_the_same_scan_and_no_other(lags, output, kept, monkeypatch):
    table, options = planted(40, 12), {"time": "t", "lags": lags, "n_jobs": 1}
    shrink(monkeypatch)
    with control_c_after(*TASK, 2):
        um.scan_to_parquet(table, output, checkpoint=kept, **options)
    others = [
        (table, options | {"lags": 2}),
        (table.assign(t=table.t[::-1].to_numpy()), options),
        (table.drop(columns="t"), {}),
    ]
    for other_table, other_options in others:
        with pytest.raises(ValueError, match="belongs to another scan"):
            um.scan_to_parquet(other_table, output, checkpoint=kept, **other_options)
    assert um.scan_to_parquet(table, output, checkpoint=kept, **options).resumed == 30
    assert_as_scan_writes(output, table, **options)
