"""Rows that were treated alike in several columns are found, and honest data is left alone."""

import numpy as np
import pandas as pd
import pytest

from umic_miner._data import encode
from umic_miner._findings.artefacts import find_artefacts

ROWS = 500
TOUCHED = np.arange(3, ROWS, 8)
SHAPE = (ROWS, 10)
TABLES = {
    "centred": lambda rng: rng.normal(size=SHAPE),
    "one decimal": lambda rng: rng.normal(size=SHAPE).round(1),
    "readings": lambda rng: rng.normal(rng.uniform(40, 90, 10), 8, SHAPE).round(2),
    "amounts": lambda rng: rng.lognormal(2, 1, SHAPE).round(2),
    "whole": lambda rng: rng.normal(rng.uniform(80, 200, 10), 15, SHAPE).round(),
}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def artefacts(table):
    return find_artefacts([encode(pd.Series(column)) for column in table.T])


def assert_found(table, kind, columns=range(10), rows=TOUCHED):
    (found,) = artefacts(table)
    assert (found.kind, found.columns) == (kind, tuple(columns))
    assert found.rows.tolist() == rows.tolist()
    return found


@pytest.mark.parametrize("name", ["centred", "readings", "amounts", "whole"])
@pytest.mark.parametrize("centre", [np.mean, np.median])
def test_filled_rows(rng, name, centre):
    table = TABLES[name](rng)
    table[TOUCHED] = centre(np.delete(table, TOUCHED, axis=0), axis=0)
    assert assert_found(table, "filled").written == centre.__name__


def test_likert_items_that_were_filled_with_their_means(rng):
    table = rng.integers(1, 6, SHAPE).astype(float)
    table[TOUCHED] = np.delete(table, TOUCHED, axis=0).mean(axis=0)
    assert_found(table, "filled")


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("value", [0, -999])
def test_an_outage(rng, name, value):
    table = TABLES[name](rng)
    table[TOUCHED] = value
    assert assert_found(table, "outage").written == str(value)


def test_an_outage_of_related_readings(rng):
    table = 20 + rng.normal(0, 2, (ROWS, 1)) + rng.normal(size=SHAPE)
    table[TOUCHED] = 0
    assert_found(table, "outage")


@pytest.mark.parametrize(
    ("name", "step"),
    [("centred", 1), ("centred", 0.1), ("one decimal", 1), ("readings", 5), ("whole", 10)],
)
def test_rounded_rows(rng, name, step):
    table = TABLES[name](rng)
    table[TOUCHED] = (table[TOUCHED] / step).round() * step
    assert_found(table, "rounded")


def test_gaps_other_columns_and_the_order_of_rows_do_not_matter(rng):
    table = TABLES["readings"](rng)
    table[TOUCHED, 2:8] = 0
    table[rng.random(SHAPE) < 0.1] = np.nan
    assert_found(table, "outage", range(2, 8))
    assert_found(table[::-1], "outage", range(2, 8), np.sort(ROWS - 1 - TOUCHED))


def test_several_artefacts_are_told_apart(rng):
    table = TABLES["readings"](rng)
    table[:40, :5] = 0
    table[20:70, 5:] = 0
    table[100:150] = np.delete(table, range(100, 150), axis=0).mean(axis=0)
    table[200:280] = table[200:280].round()
    found = {(one.kind, one.columns, one.rows[0], len(one.rows)) for one in artefacts(table)}
    assert found == {
        ("outage", (0, 1, 2, 3, 4), 0, 40),
        ("outage", (5, 6, 7, 8, 9), 20, 50),
        ("filled", tuple(range(10)), 100, 50),
        ("rounded", tuple(range(10)), 200, 80),
    }


def test_the_message_names_columns_rows_and_a_remedy(rng):
    table = TABLES["readings"](rng)
    table[TOUCHED, :3] = 0
    assert artefacts(table)[0].message("abc") == (
        "'a', 'b', 'c' are all 0 in the same 63 rows (positions 3, 11, 19, ...), which can "
        "make them look related. If nothing was measured there, make those cells gaps."
    )


def related(rng, noise=0.5):
    return rng.normal(size=(ROWS, 1)) + noise * rng.normal(size=SHAPE)


def filled_in_different_rows(rng):
    table = TABLES["readings"](rng)
    return np.where(rng.random(SHAPE) < 0.2, table.mean(axis=0), table)


HONEST = {
    **TABLES,
    "counts": lambda rng: rng.poisson(np.exp(2 * related(rng))),
    "counts of two types": lambda rng: rng.poisson(6, SHAPE) * (rng.random((ROWS, 1)) < 0.6),
    "normalised counts": lambda rng: np.log1p(
        rng.poisson(np.exp(related(rng))) * rng.uniform(3, 6, (ROWS, 1))
    ),
    "amounts with zeros": lambda rng: TABLES["amounts"](rng) * (rng.random(SHAPE) < 0.5),
    "people who buy nothing": lambda rng: np.exp(related(rng)) * (rng.random((ROWS, 1)) < 0.7),
    "a ceiling": lambda rng: (90 + 10 * related(rng, 0.2)).round().clip(0, 100),
    "Likert items": lambda rng: (3 + related(rng)).round().clip(1, 5),
    "significant digits": lambda rng: np.vectorize(lambda one: float(f"{one:.2g}"))(
        np.exp(3 * related(rng, 0.1))
    ),
    "repeated records": lambda rng: TABLES["readings"](rng)[rng.geometric(0.05, ROWS)],
    "filled in different rows": filled_in_different_rows,
    "empty": lambda rng: np.full(SHAPE, np.nan),
}


@pytest.mark.parametrize("name", HONEST)
def test_honest_data_has_none(rng, name):
    assert artefacts(HONEST[name](rng)) == []


def test_public_counts_have_none(shared):
    cells = pd.read_csv(shared / "data" / "pbmc.csv.gz").select_dtypes("number")
    players = pd.read_csv(shared / "data" / "MLB2008.csv", header=None, index_col=0).T
    assert artefacts(cells.to_numpy()) == []
    assert artefacts(players.to_numpy()) == []
