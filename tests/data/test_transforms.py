"""The adjusted columns themselves. benchmarks/time_and_control.py has the full studies."""

import json

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import public
from umic_miner._data.encode import encode
from umic_miner._data.encoded import UnusableColumn
from umic_miner._data.transforms import recorded_transform
from umic_miner._data.transforms.regression import NestedTerms, regress
from unrelated import GIVEN, SERIES, autoregression, controlled_table, series_table

COLUMNS = 12


def sessions(count, rows, step, apart):
    offsets = np.add.outer(np.arange(count) * apart, np.arange(rows) * step).ravel()
    return pd.Timestamp("2024-03-05 10:00") + pd.to_timedelta(offsets, unit="s")


SPARSE_CLOCKS = {
    "a stamp in 1970": sessions(1, 599, 1, 0).insert(0, pd.Timestamp("1970")),
    "a far number": np.append(np.arange(119), 10**9),
    "a number less far": np.append(np.arange(119), 330),
    "two sessions": sessions(2, 300, 1, 30 * 86_400),
    "half a minute a day": sessions(20, 30, 1, 86_400),
    "three hours a day": sessions(25, 36, 300, 86_400),
    "trading hours": sessions(20, 78, 300, 86_400),
}


def adjusted(table, options, names=range(COLUMNS)):
    transform = recorded_transform(table, options)
    return pd.DataFrame({name: transform.column(encode(table[name])).values for name in names})


def dependence(table):
    """The mean chi-square, for each degree of freedom, of the pairs' first cross-moments.

    It is 1 for unrelated columns of independent rows, give or take 0.09 on 66 pairs.
    """
    shares = ((table.rank() - 0.5) / table.count()).to_numpy()
    known = 1.0 * ~np.isnan(shares)
    waves = [np.nan_to_num(np.sqrt(2) * np.cos(np.pi * turns * shares)) for turns in (1, 2)]
    squares = sum((x.T @ y) ** 2 for x in waves for y in waves) / (known.T @ known) / 4
    return squares[np.triu_indices(table.shape[1], 1)].mean()


def likeness(result, expected):
    """The mean rank correlation of two tables' columns. Fresh noise gives 0, give or take 0.013."""
    return result.corrwith(expected[range(COLUMNS)], method="spearman").mean()


@pytest.mark.parametrize("kind", SERIES)
def test_unrelated_series_come_out_independent_and_keep_their_own_steps(kind):
    table = series_table(kind, np.random.default_rng(0), 500, COLUMNS)
    result = adjusted(table, {"time": "t"})
    assert dependence(result) < 1.35
    # Plain steps are a poor guide where they wander themselves, or are mostly a growing cycle.
    least = 0.1 if kind in ("sums of random walks", "growing weekly cycle") else 0.3
    assert likeness(result, table.diff()) > least


@pytest.mark.parametrize("memory", [0, 1])
@pytest.mark.parametrize("clock", SPARSE_CLOCKS)
def test_a_sparse_clock_keeps_the_shocks_and_relates_nothing(clock, memory):
    times = SPARSE_CLOCKS[clock]
    shocks = np.random.default_rng(0).normal(size=(len(times), COLUMNS))
    table = pd.DataFrame(autoregression(None, None, memory, shocks)).assign(t=times)
    result = adjusted(table, {"time": "t"})
    assert likeness(result, pd.DataFrame(shocks)) > 0.9
    assert dependence(result) < 1.35


@pytest.mark.parametrize("kind", ["trend", "warming up", "cycle"])
def test_what_sessions_share_is_still_removed(kind):
    times = SPARSE_CLOCKS["a stamp in 1970" if kind == "cycle" else "half a minute a day"]
    seconds = (times - times[1]).total_seconds().to_numpy()
    pattern = {
        "trend": seconds / 10_000,
        "warming up": 9 * np.exp(-(np.arange(600) % 30) / 6),
        "cycle": 3 * np.sin(seconds / 2.75),
    }[kind]
    shocks = pd.DataFrame(np.random.default_rng(0).normal(size=(600, COLUMNS)))
    result = adjusted(shocks.add(pattern, axis=0).assign(t=times), {"time": "t"})
    assert likeness(result, shocks) > 0.9
    assert dependence(result) < 1.35


def test_a_column_that_starts_late_is_fitted_as_in_a_table_of_its_own():
    table = series_table("random walks", np.random.default_rng(0), 3000, 1)
    table = table.assign(t=pd.date_range("2010", periods=3000))
    table.loc[:2699, 0] = np.nan
    alone = adjusted(table[2700:], {"time": "t"}, [0])[0]
    assert np.corrcoef(adjusted(table, {"time": "t"}, [0])[0][2720:], alone[20:])[0, 1] > 0.999


@pytest.mark.parametrize("levels", [None, 8])
@pytest.mark.parametrize("kind", GIVEN)
def test_columns_that_share_a_control_come_out_independent_and_keep_their_noise(kind, levels):
    table, names = controlled_table(kind, np.random.default_rng(0), 500, COLUMNS, 1, levels)
    result = adjusted(table, {"control": names})
    assert dependence(result) < 1.35
    assert likeness(result, table.sort_values(names)[range(COLUMNS)].diff()) > 0.3


@pytest.mark.parametrize(
    ("kind", "controls", "levels"),
    [
        ("product", 2, None),
        ("parabola", 3, None),
        ("spread", 2, 4),
        ("line", 1, 200),
        ("line", 2, 40),
    ],
)
def test_so_do_columns_that_share_several_or_many_small_levels(kind, controls, levels):
    table, names = controlled_table(kind, np.random.default_rng(0), 500, COLUMNS, controls, levels)
    noise, _ = controlled_table("nothing", np.random.default_rng(0), 500, COLUMNS, controls, levels)
    result = adjusted(table, {"control": names})
    assert dependence(table[range(COLUMNS)]) > 5
    assert dependence(result) < 1.35
    # A level of two or three rows has too few ranks to keep much of its noise.
    assert likeness(result, noise) > (0.45 if levels == 200 else 0.8)


@pytest.mark.parametrize("rows", [12, 120])
def test_series_with_levels_and_scales_of_their_own_come_out_independent(rows):
    rng = np.random.default_rng(0)
    runs = [
        pd.DataFrame((autoregression(rng, (rows, COLUMNS), 0.8) + run) * 2 ** (run % 4))
        for run in range(360 // rows)
    ]
    table = pd.concat(runs, keys=range(len(runs)), names=["run", "t"])
    result = adjusted(table, {"time": "t", "series": ["run"]})
    assert dependence(table) > 5
    assert dependence(result) < 1.35
    assert likeness(result, table.groupby("run").diff().reset_index(drop=True)) > 0.6


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
@pytest.mark.parametrize("memory", [0, 0.7, 1])
def test_prewhitening_recovers_the_shocks(memory, scale):
    rng, clock = np.random.default_rng(0), np.arange(400)
    shocks = rng.normal(size=(400, 1))
    values = autoregression(rng, None, memory, shocks)[:, 0] + clock + 4 * (clock % 7 == 0)
    table = pd.DataFrame({0: scale * values, "t": clock})
    assert adjusted(table, {"time": "t"}, [0])[0].corr(pd.Series(shocks[:, 0])) > 0.96


def test_a_column_that_is_read_less_often_is_predicted_from_its_own_last_reading():
    table = series_table("random walks", np.random.default_rng(0), 700, COLUMNS)
    table.loc[table.t % 7 > 0, range(COLUMNS)] = np.nan
    result = adjusted(table, {"time": "t"})
    assert result.count().min() >= 90
    assert likeness(result, table.diff(7)) > 0.9
    assert dependence(result) < 1.35


def test_awkward_columns_are_adjusted_or_refused_but_break_nothing():
    rng, outcomes = np.random.default_rng(0), set()

    def awkward(rows):
        noise, clock = rng.normal(size=rows), np.arange(rows)
        kinds = [noise.cumsum(), noise > 1, clock, np.exp(8 * noise), 1e12 + noise, clock // 7]
        kinds += [clock == 1, np.maximum(noise, 0), np.where(clock < rows / 2, 0, noise)]
        return np.where(rng.random(rows) < rng.choice([0, 0, 0.6]), np.nan, kinds[rng.integers(9)])

    for _ in range(120):
        rows, runs = rng.choice([12, 30, 130]), rng.choice([1, 3, 6])
        table = pd.DataFrame(dict(zip("tr", divmod(np.arange(rows), runs), strict=True)))
        table = table.assign(x=awkward(rows), z=awkward(rows), w=awkward(rows))
        timed, given = {"time": "t", "series": ["r"]}, {"control": ["z", "w"][: rng.integers(1, 3)]}
        if table.dropna().x.nunique() > 1:
            try:
                result = adjusted(table, [timed, given, timed | given][rng.integers(3)], ["x"]).x
            except UnusableColumn:
                outcomes.add("refused")
            else:
                assert (np.isfinite(result) | result.isna()).all()
                assert result[table.x.isna()].isna().all()
                outcomes.add("adjusted")
    assert outcomes == {"adjusted", "refused"}


@pytest.mark.parametrize(("rows", "levels"), [(200, 1), (200, 5), (300_000, 1), (300_000, 5)])
def test_the_regression_is_weighted_least_squares_on_the_terms_that_matter(rows, levels):
    rng = np.random.default_rng(0)
    terms, weights = rng.normal(size=(5, rows)) + np.linspace(0, 3, rows), rng.uniform(1, 3, rows)
    level = rng.integers(levels, size=rows)
    target = 2 * terms[0] - terms[1] + terms[3] + level + rng.normal(size=rows)
    families = [NestedTerms(terms[:3]), NestedTerms(terms[3:])]
    fit = regress(target, families, weights, level if levels > 1 else None)
    assert list(map(len, fit.terms)) == [2, 1]
    design, roots = np.vstack([terms[[0, 1, 3]], np.eye(levels)[:, level]]).T, np.sqrt(weights)
    slopes = np.linalg.lstsq(design * roots[:, None], target * roots, rcond=None)[0]
    np.testing.assert_allclose(fit.values, design @ slopes, atol=1e-8)


def test_a_result_s_record_gives_back_the_values_that_were_scored():
    table = series_table("walks, rounded", np.random.default_rng(0), 90, 4)
    table = table.assign(t=pd.date_range("2024", periods=90)).sample(frac=0.9, random_state=0)
    pairs = um.scan(table.set_index("t"), time="t", lags=[-2, 0, 1], control=3, seed=5)
    options = json.loads(json.dumps(pairs.attrs["umic_miner"]["options"]))
    transform = recorded_transform(table.set_index("t"), options)
    for row in pairs.itertuples():
        pair = transform.pair(encode(table[row.x]), encode(table[row.y]), row.lag)
        known = ~np.isnan(pair.x.values + pair.y.values)
        assert um.mic(pair.x.values, pair.y.values) == pytest.approx(row.mic, abs=1e-11)
        apart = table.t.to_numpy()[pair.y_rows[known]] - table.t.to_numpy()[pair.x_rows[known]]
        assert list(apart) == [np.timedelta64(row.lag, "D")] * row.n
        shift = ", 2 days earlier" if row.lag == -2 else ""
        assert pair.y_phrase == f"prewhitened, given 3{shift}"
    assert recorded_transform(table, {"by": None}) is None


def test_a_series_that_always_rises_keeps_its_innovations():
    rng = np.random.default_rng(0)
    news = rng.standard_t(2, 200)
    rate = 3 + 0.1 * autoregression(rng, (200, 1), 0.8, news[:, None])[:, 0]
    table = pd.DataFrame({"t": range(200), "level": 1000 + rate.cumsum()})
    left = recorded_transform(table, {"time": "t"}).column(encode(table.level)).values
    assert pd.Series(left).corr(pd.Series(news), method="spearman") > 0.85


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("AER/USMacroG", ["government", "tbill", "m1"]),
        ("macrodata", ["realgovt", "tbilrate", "m1"]),
    ],
)
def test_a_cycle_that_turns_once_does_not_pass_for_a_trend(source, names, request):
    if source == "macrodata":
        table = pd.read_csv(request.getfixturevalue("shared") / "data" / "macrodata.csv.gz")
    else:
        table = public(source)
    table = table.assign(t=range(len(table)))
    transform = recorded_transform(table, {"time": "t"})
    for name in names:
        left = pd.Series(transform.column(encode(table[name])).values)
        assert left.corr(table[name].pct_change(), method="spearman") > 0.55
