"""The times, value labels and data sets of Stata, SPSS and SAS files."""

import datetime as dt

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from noticed import read
from pandas.testing import assert_frame_equal

DAY = 86_400
SPSS, SAS = dt.datetime(1582, 10, 14), dt.datetime(1960, 1, 1)
LAST, APRIL = dt.datetime(9999, 12, 31), dt.datetime(2020, 4, 1)
SHIFT = dt.timedelta(hours=26, seconds=1.5)


@pytest.fixture
def written(tmp_path):
    def written(kind, columns, **about):
        getattr(pyreadstat, f"write_{kind}")(pd.DataFrame(columns), str(tmp_path / "t"), **about)
        return (tmp_path / "t").read_bytes()

    return written


@pytest.mark.parametrize(
    ("kind", "display", "stored", "meant"),
    [
        *(("sav", display, 93_601.5, SHIFT) for display in ("TIME11.2", "DTIME12", "MTIME8")),
        ("sav", "TIME8", -60, dt.timedelta(minutes=-1)),
        *(("sav", display, (APRIL - SPSS).days * DAY, APRIL) for display in ("QYR8", "MOYR8")),
        ("sav", "ADATE10", (LAST - SPSS).days * DAY, LAST),
        ("sav", "DATETIME23.2", (APRIL + SHIFT - SPSS).total_seconds(), APRIL + SHIFT),
        ("sav", "WKDAY3", 3, 3),
        *(("xport", display, 93_601.5, SHIFT) for display in ("TIME8.", "HHMM8.2", "MMSS.")),
        *(("xport", display, (LAST - SAS).days, LAST) for display in ("DATE9.", "YYQ6.")),
        *(("xport", name, (APRIL - SAS).days * DAY, APRIL) for name in ("E8601DT19.", "DTDATE9.")),
        ("xport", "DOLLAR8.2", 3, 3),
        ("dta", "%tcHH:MM:SS", 93_601_500, SHIFT),
        ("dta", "%tcCCYY.NN.DD_HH:MM", (APRIL - SAS).days * DAY * 1000, APRIL),
        ("dta", "%tdnn/dd/YY", -1, dt.datetime(1959, 12, 31)),
        ("dta", "%tq", 241, APRIL),
        ("dta", "%tm", -1, dt.datetime(1959, 12, 1)),
        ("dta", "%tw", 53, dt.datetime(1961, 1, 8)),
        ("dta", "%ty", 2020, 2020),
    ],
)
def test_a_format_gives_numbers_their_meaning(written, kind, display, stored, meant):
    frame, notices = read(
        written(kind, {"t": [stored, np.nan], "n": 1.0}, variable_format={"t": display})
    )
    assert frame["t"][0] == meant
    assert pd.isna(frame["t"][1])
    assert not notices


def test_numbers_that_no_date_could_be_stay_numbers(written):
    frame, notices = read(written("dta", {"t": [1.9e12]}, variable_format={"t": "%td"}))
    assert frame["t"].tolist() == [1.9e12]
    assert "too large for its format %td" in notices


SCALE = dict(enumerate(["never", "seldom", "at times", "often", "always"], start=1))


@pytest.mark.parametrize(
    ("labels", "apart"),
    [
        (SCALE | {9: "Refused"}, "9 is 'Refused'"),
        (SCALE | {-1: "Refused"}, "-1 is 'Refused'"),
        ({1: "yes", 2: "no", 7: "a", 8: "b", 9: "c"}, "7 is 'a', 8 is 'b', 9 is 'c'"),
        ({10: "a", 20: "b", 30: "c", 98: "d", 99: "e"}, "98 is 'd', 99 is 'e'"),
        ({-9: "a", -8: "b", 0: "no", 1: "yes"}, "-9 is 'a', -8 is 'b'"),
        (SCALE, None),
        ({-2: "a", -1: "b", 0: "c", 1: "d", 2: "e"}, None),
        ({0: "a", 50: "b", 100: "c"}, None),
    ],
)
def test_a_code_apart_from_its_scale_is_pointed_out(written, labels, apart):
    _, notices = read(written("dta", {"q": list(labels)}, variable_value_labels={"q": labels}))
    assert f"'q' ({apart})" in notices if apart else not notices


@pytest.mark.parametrize("kind", ["dta", "sav"])
@pytest.mark.parametrize("missing", ["Refused", "refused", 9])
def test_a_gap_may_be_named_by_its_label(written, kind, missing):
    labels = {"q": SCALE | {9: "Refused"}, "age": {9: "Refused"}}
    content = written(kind, {"q": [5, 9, 1], "age": [30, 9, 50]}, variable_value_labels=labels)
    frame, notices = read(content, missing=missing)
    assert frame["q"].cat.categories.tolist() == ["never", "always"]
    assert frame.isna().to_numpy().tolist() == [[False] * 2, [True] * 2, [False] * 2]
    assert not notices


@pytest.mark.parametrize("display", ["WORKSHOP", "WORKSHOP8", "Workshop8.", "WORKSHOP8.2"])
def test_a_sas_format_keeps_its_labels_with_a_width(tmp_path, monkeypatch, display):
    # No free program writes a catalog, so the parser's answers are made up.
    data, catalog = pyreadstat.metadata_container(), pyreadstat.metadata_container()
    data.variable_to_label = data.original_variable_types = {"w": display}
    catalog.value_labels = {"WORKSHOP": {1.0: "R", 2.0: "SAS"}}
    table = pd.DataFrame({"w": [2.0, 1.0]})
    monkeypatch.setattr(pyreadstat, "read_sas7bdat", lambda *_, **__: (table, data))
    monkeypatch.setattr(pyreadstat, "read_sas7bcat", lambda *_, **__: (None, catalog))
    (tmp_path / "t.sas7bdat").write_bytes(bytes(12) + b"\xc2\xea\x81\x60")
    (tmp_path / "formats.sas7bcat").touch()
    assert read(tmp_path / "t.sas7bdat")[0]["w"].tolist() == ["SAS", "R"]


ONE = pd.DataFrame({"X": np.arange(1.0, 26), "Y": 0.5, "Z": 2.0})
TWO = pd.DataFrame({"U": [7.0, 8.0]})


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("library_header", [0, 240])
def test_a_transport_file_of_two_data_sets(written, version, library_header):
    one, two = (
        written("xport", table, table_name=name, file_format_version=version)
        for name, table in (("ONE", ONE), ("TWO", TWO))
    )
    both = one + two[library_header:]
    frame, notices = read(both)
    assert_frame_equal(frame, ONE)
    assert "'ONE', not 'TWO'" in notices
    assert_frame_equal(read(both, sheet="TWO")[0], TWO)
    with pytest.raises(ValueError, match="no data set 'two', only 'ONE', 'TWO'"):
        read(both, sheet="two")


@pytest.mark.parametrize(("version", "lost"), [(5, 1), (5, 64), (5, 80), (5, 800), (8, 80)])
def test_a_transport_file_that_is_cut_short(written, version, lost):
    with pytest.raises(ValueError, match="cut short"):
        read(written("xport", ONE, file_format_version=version)[:-lost])


def test_a_transport_file_with_fewer_rows_than_it_declares(written):
    content = written("xport", ONE, file_format_version=8)
    count = content.index(b"HEADER RECORD*******OBSV8") + 48
    with pytest.raises(ValueError, match="cut short"):
        read(content[:count] + b"35".rjust(15) + content[count + 15 :])


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_other_files_that_are_cut_short(written, kind):
    with pytest.raises(ValueError, match="damaged"):
        read(written(kind, ONE)[:-100])
