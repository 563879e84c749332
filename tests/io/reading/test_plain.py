"""The quick reader of large files gives what the general reader gives, or leaves the file to it."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from umic_miner import read_table
from umic_miner._io.reading import plain
from umic_miner._io.reading.options import Options, as_texts
from umic_miner._io.reading.source import Source

RNG = np.random.default_rng(0)
ROWS = 2600
NUMBERS = pd.DataFrame(
    {
        "a": RNG.normal(size=ROWS) * 10.0 ** RNG.integers(-20, 20, ROWS),
        "b": RNG.integers(-50, 50, ROWS),
        "c": pd.array(RNG.integers(0, 9, ROWS)).take(RNG.integers(-1, 9, ROWS), allow_fill=True),
    }
)
MIXED = NUMBERS.assign(
    label=RNG.choice(["x", 'é "y"', "a, b", "NA"], ROWS), day=pd.date_range("2000", periods=ROWS)
)
CSV = NUMBERS.to_csv(index=False)
GENES = NUMBERS.set_axis([f"g{n}" for n in range(ROWS)])


@pytest.fixture(autouse=True)
def _all_files_are_large(monkeypatch):
    monkeypatch.setattr(plain, "SMALLEST_FILE", 0)


def outcome(content, options):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        try:
            result = read_table(io.BytesIO(content), **options)
        except ValueError as error:
            result = pd.DataFrame({"error": [str(error)]})
    return result, [str(notice.message) for notice in notices]


def assert_readers_agree(monkeypatch, content, options):
    quick, quick_notices = outcome(content, options)
    monkeypatch.setattr(plain, "SMALLEST_FILE", 2**40)
    general, notices = outcome(content, options)
    assert_frame_equal(quick, general, check_exact=True)
    assert quick_notices == notices


REGULAR = {
    "plain": (CSV, {}),
    "integers": (NUMBERS[["b"]].assign(z=1).to_csv(index=False), {}),
    "windows": ("\ufeff" + CSV.replace("\n", "\r\n") + "\r\n\r\n", {}),
    "no last line end": (CSV.rstrip(), {}),
    "padded": (CSV.replace(",", " , "), {}),
    "trailing separators": (CSV.replace("\n", ",\n"), {}),
    "spaces": (NUMBERS.to_csv(sep=" ", index=False, na_rep="NaN"), {}),
    "decimal commas": (NUMBERS.to_csv(sep=";", decimal=",", index=False), {}),
    "index": (NUMBERS.to_csv(), {}),
    "text, dates and quotes": (MIXED.set_axis(GENES.index).to_csv(quoting=2), {}),
    "preamble and units": ("# one\nTitle\n" + CSV.replace("\n", "\nm,kg,s\n", 1), {}),
    "options": (CSV, {"missing": ["-7", "3"], "drop": ["a"]}),
    "no header": (CSV.partition("\n")[2], {"header": False}),
    "numbered columns": (NUMBERS.set_axis([0, 1, 2], axis=1).to_csv(), {}),
    "transposed": (GENES.to_csv(), {"transpose": True}),
    "annotated": (GENES.assign(about="kinase").round().to_csv(sep="\t"), {"transpose": True}),
}


@pytest.mark.parametrize("name", REGULAR)
def test_regular_files_are_read_quickly_and_alike(monkeypatch, name):
    text, options = REGULAR[name]
    listed = {key: as_texts(options[key]) for key in options.keys() & {"missing", "drop"}}
    source = Source(io.BytesIO(text.encode()))
    assert plain.read_plain(source, Options(**options | listed), []) is not None
    assert_readers_agree(monkeypatch, text.encode(), options)


@pytest.mark.parametrize(
    "line",
    [
        *("1,2.5,3", "1,2.0,3", "1,+2,3", "1,1e3,3", "inf,-0,3", "1,nan,3", "1,nAn,3", "1,<5,3"),
        *("1,9007199254740993,3", '1,"1,234",3', "1,0x10,3", "1,$2,3", '1,"2,3', '1,"2" ,3'),
        *("1,2", "1,2,3,4", "1,2\n1,2,3,4", ",,", " , , ", "", "a,b,c", "# 1,2,3", "NA,NA,NA"),
        *("Total,2,3", "1,2,3\r1,2,3", "\ufeff1,2,3", "1,2\0,3"),
    ],
)
@pytest.mark.parametrize("after", ["", "1,2,3\n"])
def test_a_late_irregularity_is_judged_alike(monkeypatch, line, after):
    assert_readers_agree(monkeypatch, f"{CSV}{line}\n{after}".encode(), {})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (GENES.to_csv() + "Total,1,2,3\n", {}),
        (GENES.to_csv() + "Source: us,,,\n", {}),
        (GENES.to_csv() + ",,,\nSums,,,\n,a,b,c\nall,1,2,3\n", {}),
        (GENES.to_csv() + "g1,1,2,3\n", {"transpose": True}),
        (GENES.to_csv() + "# of it,1,2,3\nz,1,2,3\n", {"comment": "#"}),
        ("x,2020,2021\n" + "p,1,2\n" * ROWS + "x,2020,2021\nq,3,4\n", {}),
        ("a;b\n" + "1;2\n" * ROWS + "1.234;2\n", {}),
        ("a\tb\n" + "1\t2\n" * ROWS + "1.234\t2\n", {}),
        ("a,b,\n" + "1,2,\n" * ROWS + "1,2,3\n", {}),
        ("a b\n" + "".join(f"r{n % 2500} 1 2\n" for n in range(ROWS)), {}),
    ],
    ids=range(10),
)
def test_what_the_first_lines_cannot_show_is_judged_alike(monkeypatch, text, options):
    assert_readers_agree(monkeypatch, text.encode(), options)
