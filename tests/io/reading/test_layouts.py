"""Stacked tables, names in comments, sheets about the data, and odd spellings."""

import datetime as dt
import io
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlwt
from noticed import read
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900
from pandas.testing import assert_frame_equal

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("name", "options", "notice"),
    [
        ("agency-gap-markers.csv", {"missing": ["ND", "[c]"]}, ""),
        ("comment-header-shifted.txt", {"header": False}, "as comments"),
        ("labelled-footer.csv", {}, "left out lines 9, 11"),
        ("nine-description-rows.csv", {}, "units or descriptions"),
        ("notes-sheet-first.xlsx", {}, "'Table_1', not 'Notes'"),
        ("qualtrics-one-response.csv", {}, "left out lines 2, 3"),
        ("settings-sheet-first.xlsx", {}, "'Data', not 'Setup'"),
        ("stacked-tables.csv", {}, "skip_rows=123"),
        ("yaml-front-matter.csvy", {}, "as YAML"),
        ("zone-in-brackets.csv", {}, ""),
    ],
)
def test_cases_read_as_their_clean_twins(name, options, notice):
    frame, notices = read(CASES / name, **options)
    clean = (CASES / name).with_suffix(".clean.csv").read_text()
    written = frame.to_csv(index=clean.startswith(","), lineterminator="\n")
    assert written == (clean.replace("T", " ") if name.startswith("zone") else clean)
    assert notice in notices
    assert bool(notices) == bool(notice)


def test_a_notice_spells_out_the_markers_to_pass():
    notices = read("a,b\n1.5,NA\nND,2\n2.5,3\n3.5,4\n")[1]
    assert 'pass missing=["NA", "ND"]' in notices


HEADER = "site,x,y\n"
ROWS = "".join(f"s{n},{n}.5,{n * n}\n" for n in range(8))
FIRST = pd.read_csv(io.StringIO(HEADER + ROWS))
OTHER_ROWS = "t1,7.5,1\nt2,8.5,2\nt3,9.5,3\n"


@pytest.mark.parametrize(
    "between",
    [
        "\nYearly sums\n" + HEADER,
        ",,\nYearly sums,,\nin tonnes,,\n,,\n" + HEADER,
        "\n2021\n" + HEADER,
        "Yearly sums\n" + HEADER,
        "\nTable 2,by year,\n" + HEADER,
        "\nYearly sums\nplace,u,v\n",
        "\nplace,u,v\n",
    ],
)
def test_a_second_table_is_left_out_and_can_be_read(between):
    text = HEADER + ROWS + between + OTHER_ROWS
    frame, notices = read(text)
    assert_frame_equal(frame, FIRST)
    above = text.count("\n") - 4
    assert f"skip_rows={above}." in notices
    assert read(text, skip_rows=above)[0].iloc[:, 1].tolist() == [7.5, 8.5, 9.5]


@pytest.mark.parametrize("second", ["a,b\n1,2\n3,4\n", "a,b,c,d\n1,2,3,4\n5,6,7,8\n"])
def test_a_second_table_may_have_another_width(second):
    assert_frame_equal(read(f"{HEADER}{ROWS}\nMore\n{second}")[0], FIRST)


def test_a_second_table_over_other_years():
    rows = "x,1,2\ny,3,4\nz,5,6\n"
    frame, _ = read(f"land,2019,2020\n{rows},,\nShares,,\nland,2021,2022\n{rows}")
    assert frame["2019"].tolist() == [1, 3, 5]


def test_a_second_table_of_variables_in_rows():
    table = "gene,p,q\ng1,1,2\ng2,3,4\ng3,5,6\n"
    frame, _ = read(f"{table}\nScaled\n{table}", transpose=True)
    assert frame.to_dict("list") == {"g1": [1, 2], "g2": [3, 4], "g3": [5, 6]}


@pytest.mark.parametrize(
    ("text", "rows", "notice"),
    [
        (f"Survey\n{HEADER}{ROWS}\nSurvey\n{HEADER}{OTHER_ROWS}", 11, "above the table"),
        (f"{HEADER}{ROWS}\n{HEADER}{OTHER_ROWS}", 11, "were joined"),
        (f"{HEADER}{ROWS}s9,,\n{HEADER}{OTHER_ROWS}", 12, "were joined"),
        (f"{HEADER}{ROWS}\ns9,ND,ND\n{OTHER_ROWS}", 12, "most cells are numbers"),
        (f"{HEADER}{ROWS}\ns9,<1,<2\n{OTHER_ROWS}", 12, "most cells are numbers"),
    ],
)
def test_what_only_resembles_a_second_table_is_kept(text, rows, notice):
    frame, notices = read(text)
    assert len(frame) == rows
    assert notice in notices


YEARS = "".join(f" {2001 + n}    {n}.25    {n}.75\n" for n in range(6))


@pytest.mark.parametrize("options", [{}, {"comment": "#"}])
@pytest.mark.parametrize("comment", ["# year mean", "#        mean    std dev"])
def test_a_comment_that_names_only_some_columns_is_no_header(comment, options):
    with pytest.raises(ValueError, match="header=False"):
        read(f"{comment}\n{YEARS}", **options)


def test_a_comment_that_names_every_column_is_the_header():
    assert list(read("# year   mean    sd\n" + YEARS)[0]) == ["year", "mean", "sd"]
    assert list(read("# x y\n1 0.5 7\n2 0.1 9\n")[0]) == ["#", "x", "y"]


@pytest.mark.parametrize(
    "zone", ["(+01:00)", " (UTC+01:00)", " [+0100]", " GMT+0100", "+01:00[Europe/Paris]"]
)
def test_spellings_of_a_zone(zone):
    assert read(f"t,x\n2024-01-31 10:00:00{zone},1\n")[0]["t"][0] == pd.Timestamp(
        "2024-01-31 09:00Z"
    )


def test_full_width_numbers_and_dates_are_read_and_words_stay():
    wide = {code: code + 0xFEE0 for code in b"0123456789.-/A"}
    frame, notices = read("x,day,room\n" + "-12.5,2024/01/31,A1\n".translate(wide))
    assert frame.iloc[0].tolist() == [-12.5, pd.Timestamp("2024-01-31"), "A1".translate(wide)]
    assert not notices
    pair = "1\N{FULLWIDTH COMMA}2"
    assert read(f"x\n{pair}\n")[0]["x"].tolist() == [pair]


def workbook(sheets, number_format=None, epoch=CALENDAR_WINDOWS_1900):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    book.epoch = epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"][1:] if number_format else ():
            cell.number_format = number_format
    book.save(file)
    return file.getvalue()


DATA = [["x", "y"], *([n, n / 2] for n in range(20))]
WORDS = [["name", "meaning"], *([f"v{n}", f"text {n}"] for n in range(40))]


@pytest.mark.parametrize(
    ("sheets", "chosen"),
    [
        ({"Contents": WORDS, "Sheet2": DATA}, "Sheet2"),
        ({"Index": DATA[:9], "Data1": DATA}, "Data1"),
        ({"Hinweise": WORDS[:3], "Daten": DATA}, "Daten"),
        ({"Index": DATA, "Weights": DATA[:9]}, "Index"),
        ({"Pilot": DATA[:4], "Main": DATA}, "Pilot"),
        ({"Answers": WORDS[:3], "Codebook": WORDS}, "Answers"),
    ],
)
def test_sheets_about_the_data_are_passed_over(sheets, chosen):
    assert f"read the sheet {chosen!r}" in read(workbook(sheets))[1]


def test_an_error_says_which_sheet_was_read():
    with pytest.raises(ValueError, match=r"header=True.*read the sheet 'one', not 'two'"):
        read(workbook({"one": DATA[1:], "two": DATA}))


def test_backslashes_in_the_names_of_a_workbooks_members():
    content, file = workbook({"data": DATA}), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(file, "w") as copy:
        for name in book.namelist():
            copy.writestr(name.replace("/", "\\"), book.read(name))
    assert_frame_equal(read(file.getvalue())[0], read(content)[0])


@pytest.mark.parametrize("hours", [[0, 6.5, 24, 25.25, 2000], [30, 48]])
@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904, "xls"])
def test_a_time_past_24_hours_is_a_duration(hours, epoch):
    rows = [
        ["spent", "day"],
        *([each / 24, dt.date(1900 + n, 6, 1)] for n, each in enumerate(hours)),
    ]
    if epoch == "xls":
        book, file = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("data")
        for row, cells in enumerate(rows):
            for column, shown in enumerate(["h:mm", "yyyy-mm-dd"]):
                sheet.write(row, column, cells[column], xlwt.easyxf(num_format_str=shown))
        book.save(file)
        content = file.getvalue()
    else:
        content = workbook({"data": rows}, "h:mm", epoch)
    frame, _ = read(content)
    assert (frame["spent"] / pd.Timedelta(hours=1)).tolist() == hours
    assert frame["day"].dtype.kind == "M"


def test_a_timestamp_whose_format_hides_its_date_keeps_it():
    taken = dt.datetime(2024, 1, 31, 10, 30)
    frame, _ = read(workbook({"data": [["taken", "x"], [taken, 1]]}, "h:mm"))
    assert frame["taken"].tolist() == [taken]
