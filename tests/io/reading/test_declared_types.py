"""What JSON, ARFF, Parquet folders and h5ad declare is not guessed again."""

import datetime as dt
import json

import duckdb
import h5py
import numpy as np
import pandas as pd
import polars as pl
import pytest
from noticed import read

from umic_miner._data import encode

ARFF = "@relation r\n@attribute a {}\n@attribute n real\n@data\n"


def json_lines(cells):
    return "".join(json.dumps({"a": cell, "n": 1}) + "\n" for cell in cells)


def folder_of(tmp_path, keys):
    for number, key in enumerate(keys):
        (tmp_path / f"a={key}").mkdir()
        pd.DataFrame({"n": [number]}).to_parquet(tmp_path / f"a={key}" / "part.parquet")
    return read(tmp_path)[0].sort_values("n")


@pytest.mark.parametrize("labels", [["001", "01", "1"], ["1.1", "1.10", "1.2"], ["1e3", "1000"]])
def test_labels_that_spell_one_number_stay_apart(tmp_path, labels):
    arff = ARFF.format("{" + ",".join(labels) + "}") + "".join(f"{each},1\n" for each in labels)
    for frame in read(json_lines(labels))[0], read(arff)[0], folder_of(tmp_path, labels):
        assert frame["a"].tolist() == labels
        scored = encode(frame["a"])
        assert (scored.kind, len(set(scored.values))) == ("nominal", len(labels))


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        (["02134", "10001"], ["02134", "10001"]),
        (["1E5", "2E3"], ["1E5", "2E3"]),
        (["12.50", 3, "-1e-05"], [12.5, 3, -1e-5]),
        ([1, 1.0, 2], [1, 1, 2]),
    ],
)
def test_json_strings_are_numbers_only_as_a_program_prints_them(cells, meant):
    assert read(json_lines(cells))[0]["a"].tolist() == meant


def test_a_decimal_mark_makes_numbers_of_json_strings():
    assert 'decimal="."' in read(json_lines(["1.5", "1.50"]))[1]
    assert read(json_lines(["1.5", "1.50"]), decimal=".")[0]["a"].tolist() == [1.5, 1.5]


def test_json_names_that_clash_lose_no_value():
    frame, notices = read('{"a.b": 1, "a": {"b": 2}}\n{"a": {"b": 4}, "a.b": 3}\n')
    assert frame.to_dict("list") == {"a.b": [1, 3], "a.b.1": [2, 4]}
    assert "repeated" in notices
    with pytest.raises(ValueError, match="the name 'a' twice"):
        read('{"a": 1, "a": 2}\n')


@pytest.mark.parametrize("text", ['[{"a": 1}', '[{"a": 1},]', '[{"a": 1} {"a": 2}]'])
def test_a_json_list_must_be_whole(text):
    with pytest.raises(ValueError, match="not valid"):
        read(text)


@pytest.mark.parametrize(
    ("kind", "cell", "meant"),
    [
        ("string", "007", "007"),
        ("{2020-01,2020-02}", "2020-02", "2020-02"),
        ('date "dd/MM/yyyy"', "01/02/2024", pd.Timestamp("2024-02-01")),
        ("DATE MM/dd/yy", "01/02/24", pd.Timestamp("2024-01-02")),
        ("date yyyyMMdd", "20240201", pd.Timestamp("2024-02-01")),
        (
            "date \"yy-MM-dd'T'HH.mm Z\"",
            "'03-02-01T10.30 +0100'",
            pd.Timestamp("2003-02-01 09:30Z"),
        ),
        ("date", "2024-02-01T10:30:00", pd.Timestamp("2024-02-01 10:30")),
    ],
)
def test_arff_attributes_have_their_declared_types(kind, cell, meant):
    frame, _ = read(ARFF.format(kind) + f"{cell},1\n?,2\n")
    assert frame["a"][0] == meant
    assert pd.isna(frame["a"][1])


def test_an_arff_date_that_breaks_its_pattern():
    text = ARFF.format("date dd/MM/yyyy") + "01/13/2024,1\n"
    with pytest.raises(ValueError, match=r"line 5 has '01/13/2024'.*date_order="):
        read(text)
    assert read(text, date_order="mdy")[0]["a"][0] == pd.Timestamp("2024-01-13")


@pytest.mark.parametrize(
    "rows",
    [
        "x 1\n'y, z}'   2 % it's the last\n",
        "x\t1 {3}\n'y, z}' , 2, {5}\n",
        "{1 1}\n{0 'y, z}' 1 2}\n",
        "{0 x 1 1}\n{0\t'y, z}',1 2}, {5}\n",
    ],
)
def test_arff_values_may_be_separated_by_spaces(rows):
    frame, _ = read(ARFF.format("{x 'y, z}'}") + rows)
    assert frame.to_dict("list") == {"a": ["x", "y, z}"], "n": [1, 2]}


@pytest.mark.parametrize(
    ("keys", "meant"),
    [
        (["2", "10", "__HIVE_DEFAULT_PARTITION__"], [2, 10]),
        (["0.5", "-2"], [0.5, -2]),
        (["2024-01-31", "NULL"], [pd.Timestamp("2024-01-31")]),
        (["2024-01-31%2010%3A30%3A00"], [pd.Timestamp("2024-01-31 10:30")]),
        (["true", "false"], [True, False]),
        ([str(10**20), str(10**20 + 1)], [str(10**20), str(10**20 + 1)]),
        (["007", "012"], ["007", "012"]),
        (["NA", "a%2Fb"], ["NA", "a/b"]),
    ],
)
def test_partition_keys_have_the_type_that_they_spell(tmp_path, keys, meant):
    assert folder_of(tmp_path, keys)["a"].dropna().tolist() == meant


@pytest.mark.parametrize("writer", ["polars", "duckdb"])
@pytest.mark.parametrize(
    "keys", [[1, 2], ["1", "2"], [0.5, 1.5], [dt.date(2024, 1, n) for n in (1, 2)]]
)
def test_keys_that_the_parts_store_as_well(tmp_path, writer, keys):
    keyed, folder = pl.DataFrame({"a": keys, "n": [0, 1]}), tmp_path / "parts"
    if writer == "polars":
        keyed.write_parquet(folder, partition_by="a")
    else:
        settings = "format parquet, partition_by a, write_partition_columns true"
        duckdb.sql(f"copy keyed to '{folder}' ({settings})")
    frame, notices = read(folder)
    assert frame.to_dict("list") == keyed.to_pandas().to_dict("list")
    assert not notices


def test_parquet_intervals_are_durations(tmp_path):
    spans = "select unnest([interval '1 month 2 days 26 hours', null]) as span"
    duckdb.sql(f"copy ({spans}) to '{tmp_path / 'part.parquet'}'")
    for path in tmp_path, tmp_path / "part.parquet":
        assert read(path)[0]["span"].tolist() == [pd.Timedelta(days=33, hours=2), pd.NaT]


@pytest.mark.parametrize("has_index", [True, False])
def test_h5ad_with_numbered_columns(tmp_path, has_index):
    with h5py.File(tmp_path / "cells", "w") as file:
        file["X"] = np.eye(2)
        file["var/columns"], file["var/column_0"] = [""], ["g1", "g2"]
        file["var"].attrs.update({"df:shape": [2, 1], "df:index": 0})
        file["obs/columns"] = ["cd4/cd8", "cell"]
        file["obs/column_0"], file["obs/column_1"] = [0.5, 2], ["a", "b"]
        file["obs"].attrs.update({"df:shape": [2, 2]} | ({"df:index": 1} if has_index else {}))
    frame, _ = read(tmp_path / "cells")
    assert frame.iloc[:, :3].to_dict("list") == {"g1": [1, 0], "g2": [0, 1], "cd4/cd8": [0.5, 2]}
    assert frame.index.tolist() == (["a", "b"] if has_index else ["0", "1"])


def test_a_missing_level_of_a_stored_scale_loses_its_rank():
    scale = pd.Categorical(["low", "?", "high"], ["low", "?", "high"], ordered=True)
    frame, _ = read(pd.DataFrame({"q": scale}).to_parquet(), missing="?")
    assert frame["q"].cat.codes.tolist() == [0, -1, 1]
