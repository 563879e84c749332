"""Gap codes, labels that mix numbers and words or differ in case, and dates held as text."""

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from umic_miner._data.dates import parse_dates
from umic_miner._data.encode import encode
from umic_miner._data.encoded import UnusableColumn
from umic_miner._data.gap_codes import find_gap_codes, gap_codes

RNG = np.random.default_rng(0)
ROWS = 200
TEMPERATURE = RNG.normal(10, 8, ROWS).round(1)
RAIN = np.maximum(RNG.exponential(15, ROWS) - 15, 0).round(1)
SCALE = RNG.integers(1, 6, ROWS)
INCOME = RNG.lognormal(10, 1, ROWS).round()


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (TEMPERATURE, [-9999]),
        (TEMPERATURE, [-99]),
        (TEMPERATURE, [999.9]),
        (TEMPERATURE, [-9999, -8888]),
        (TEMPERATURE, [-999, 9999]),
        (TEMPERATURE, [9.96921e36]),
        (TEMPERATURE, [-6553.5]),
        (TEMPERATURE, [-273.15]),
        (SCALE % 2, [1e20]),
        (RAIN, [999.9]),
        (RNG.integers(0, 360, ROWS), [999]),
        (RNG.integers(18, 90, ROWS), [-1]),
        (SCALE, [9]),
        (SCALE, [97, 98, 99]),
        (SCALE, [-9, -8, -7]),
        (SCALE % 2, [9]),
        (INCOME, [-9]),
        (INCOME, [9999999]),
    ],
)
def test_gap_codes_are_found(values, codes):
    assert gap_codes(np.concatenate([values, [np.nan], np.repeat(codes, 5)])) == codes


@pytest.mark.parametrize(
    "values",
    [
        np.append(TEMPERATURE + 1000, [0] * 20),
        np.append(TEMPERATURE, -9999),
        np.append(TEMPERATURE, [412.7, 5000, 5001]),
        np.append(TEMPERATURE, [80, 80]),
        np.minimum(INCOME, 99999),
        np.minimum(RNG.pareto(1, ROWS).round(), 99),
        RNG.choice([0, 1, 10, 100, 1000], ROWS),
        RNG.choice([0, 999], ROWS),
        RNG.poisson(3, ROWS) - 1,
        RNG.integers(-9, 10, ROWS),
        (SCALE % 4) ** 2,
        3 ** (SCALE % 3),
        SCALE * 2.0**900,
        (SCALE - 3) * 8e307,
        np.full(ROWS, np.nan),
    ],
)
def test_zeros_caps_and_outliers_are_not_gap_codes(values):
    assert gap_codes(values) == []


def test_a_code_that_is_evident_elsewhere_needs_no_repeats():
    columns = {"many": np.append(RAIN, [-999] * 3), "one": np.append(TEMPERATURE, [-999, 1, 2])}
    assert find_gap_codes(columns) == {"many": [-999], "one": [-999]}


def test_scan_names_a_gap_code_once_and_scores_it_as_it_is():
    table = pd.DataFrame({"a": TEMPERATURE, "b": RAIN})
    table[:60] = -9999
    with pytest.warns(UserWarning, match=r"-9999.*'a', 'b'.*replace\(\[-9999\]") as notices:
        pairs = um.scan(table, n_jobs=1)
    assert len(notices) == 1
    assert pairs["n"][0] == ROWS


def test_scan_names_labels_that_differ_in_case():
    table = pd.DataFrame({"a": TEMPERATURE, "b": ["North", "north", "East", "West"] * 50})
    with pytest.warns(UserWarning, match="'North' and 'north' in 'b'"):
        um.scan(table, n_jobs=1)


@pytest.mark.parametrize("kind", [object, "category"])
@pytest.mark.parametrize(
    "labels",
    [
        ["0", "1", "2", "3+"],
        [0, 1, 2, "3+"],
        ["1", "2", "3", ">3"],
        ["4", "6", "8", "rotary"],
        [*map(str, range(1, 23)), "X", "Y"],
    ],
)
def test_labels_may_mix_numbers_and_words(labels, kind):
    encoded = encode(pd.Series(labels * 5, dtype=kind))
    assert (encoded.kind, encoded.levels.tolist()) == ("nominal", labels)


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (["<5", *map(str, range(5, 12))], object),
        (["<5", "5.5", "7.25"], "category"),
        (["n.d.", "5.5", "7.25"], object),
        (["90+", *map(str, range(18, 90))], object),
    ],
)
def test_measurements_with_a_few_words_are_not_labels(cells, kind):
    with pytest.raises(UnusableColumn, match="numbers as text"):
        encode(pd.Series(cells * 5, dtype=kind))


@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_text_is_parsed_as_dates(kind):
    column = pd.Series(["1/2/2024", None, " 13/2/2024", "NA"], list("abcd"), kind, "day")
    dates = parse_dates(column)
    assert (dates.name, list(dates.index)) == ("day", list("abcd"))
    assert dates.tolist() == [pd.Timestamp(2024, 2, 1), pd.NaT, pd.Timestamp(2024, 2, 13), pd.NaT]


@pytest.mark.parametrize(
    "cells", [["1/2/2024"], ["2024-01-02", "soon"], ["2024-01-02", 3], [20240102], ["NA"], []]
)
def test_doubtful_text_is_not_parsed_as_dates(cells):
    assert parse_dates(pd.Series(cells)) is None
