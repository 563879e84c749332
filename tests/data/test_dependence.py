"""The warnings about rows that are not independent. Any other warning fails a test here."""

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from found import public
from unrelated import series_table

QUICK = {"measures": "pearson"}


def table_of(kind, rows=300, columns=8):
    return series_table(kind, np.random.default_rng(0), rows, columns).drop(columns="t")


@pytest.mark.parametrize("kind", ["random walks", "autocorrelation 0.9", "walks, 10% missing"])
def test_autocorrelated_columns_get_one_warning_that_names_the_option(kind, output):
    for call in (um.scan, lambda table, **options: um.scan_to_parquet(table, output, **options)):
        with pytest.warns(UserWarning, match="look like a time series.*time=") as caught:
            call(table_of(kind), **QUICK)
        assert [warning.filename for warning in caught] == [__file__]


def test_series_below_the_leading_pairs_matter_only_to_p_values():
    related = table_of("white noise") + 5 * np.random.default_rng(1).normal(size=(300, 1))
    table = related.join(table_of("autocorrelation 0.9", columns=3).add_prefix("s"))
    um.scan(table, **QUICK)
    with pytest.warns(UserWarning, match="'s0', 's1', 's2'"):
        um.scan(table, pvalues=True, **QUICK)


def test_a_trend_is_told_from_a_sorted_table_by_its_dates():
    table, days = table_of("straight trend"), pd.date_range("2020", periods=300)
    um.scan(table, **QUICK)
    for dated in (table.set_axis(days), table.assign(when=days), table.assign(Year=range(300))):
        with pytest.warns(UserWarning, match="time series"):
            um.scan(dated, **QUICK)


@pytest.mark.parametrize("noise", [0, 0.001, 0.03, 0.3])
@pytest.mark.parametrize("rows", [100, 2500])
def test_sorting_a_table_earns_no_warning(rows, noise):
    rng = np.random.default_rng(0)
    key = np.sort(rng.normal(size=rows))
    curves = np.array([key, key**2, np.sin(3 * key), np.floor(key)] * 2).T
    um.scan(pd.DataFrame(curves + noise * rng.normal(size=curves.shape)).assign(key=key), **QUICK)


@pytest.mark.parametrize("name", ["modeldata/mlc_churn", "psych/bfi", "ISLR/NCI60", "pbmc.csv.gz"])
def test_ordinary_tables_earn_none(name, request):
    if name.endswith(".gz"):
        table = um.read_table(request.getfixturevalue("shared") / "data" / name)
    else:
        table = public(name)
    table = table.select_dtypes("number").iloc[:, :280]
    for ordered in (table, table.sort_values(list(table.columns[2:4]))):
        um.scan(ordered, top_k=10, **QUICK)


def test_repeated_rows_are_counted_despite_a_row_number():
    table = table_of("white noise", 50, 3).loc[np.arange(50).repeat(4)]
    for repeated in (table, table.sample(frac=1, random_state=0).assign(row=range(200))):
        with pytest.warns(UserWarning, match="150 of 200 rows are duplicates") as caught:
            um.scan(repeated, **QUICK)
        assert len(caught) == 1


def test_rows_that_repeat_for_lack_of_values_are_no_duplicates():
    rng = np.random.default_rng(0)
    um.scan(pd.DataFrame(rng.integers(5, size=(3000, 4))), **QUICK)
    um.scan(pd.DataFrame(rng.random((500, 40)) < 0.02), **QUICK)
    um.scan(pd.concat([table_of("white noise", 100), 0 * table_of("white noise", 100)]), **QUICK)
