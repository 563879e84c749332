"""A name may hold a lone surrogate, as Python's spelling of a byte that is not UTF-8."""

import numpy as np
import pandas as pd
import pytest

import umic_miner as um

NAME = "caf\udce9"


def columns():
    a, noise = np.random.default_rng(0).normal(size=(2, 200))
    return {NAME: a, "b": a + noise}


@pytest.mark.parametrize("ending", ["csv", "tsv", "parquet"])
def test_the_name_is_kept_in_the_result_and_spelled_out_in_a_file(ending, tmp_path):
    file = tmp_path / f"pairs.{ending}"
    assert um.scan(columns(), output=file)["x"].tolist() == [NAME]
    assert um.read_table(file)["x"].tolist() == [r"caf\udce9"]
    assert um.discover(columns(), output=file).pairs["x"].tolist() == [NAME]
    assert um.read_table(file)["x"].tolist() == [r"caf\udce9"]


def test_the_name_may_be_in_a_second_table():
    table = pd.DataFrame(np.column_stack([*columns().values()]))
    table.columns = pd.Index(list(columns()), dtype=object)
    assert um.scan(table.iloc[:, 1:], other=table.iloc[:, :1])["y"].tolist() == [NAME]
