"""What instruments, surveys, statistical offices and genomics tools write around a table."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from noticed import read
from pandas.testing import assert_frame_equal

import umic_miner as um

ROWS = "".join(f"{2000 + n},{n * 1.5 + 0.25},{n % 4}\n" for n in range(12))
PLAIN = "year,mean,count\n" + ROWS
TWIN = pd.read_csv(io.StringIO(PLAIN))
SPACED, TABBED = ROWS.replace(",", "  "), PLAIN.replace(",", "\t")


AROUND = {
    "comments with other separators": '# a; b; c; d\n# an "open quote\n' * 20 + TABBED,
    "comments that fit": "% made,by,hand\n" + PLAIN,
    "a commented header": "# Station 7\n#\n# year mean count\n# ---- ---- ----\n" + SPACED,
    "a commented header with commas": "// Station 7\n// year, mean, count\n" + ROWS,
    "comments within and below": PLAIN.replace("2005", "# moved, again\n2005") + "# end\n",
    "comments saved by a spreadsheet": '"# one, two",,\n# three,,\n' + PLAIN,
    "prose above spaces": "These data are free to use and share\n" * 7
    + "year mean count\n"
    + SPACED,
    "settings": "".join(f"Gain {n},{n},dB\n" for n in range(9)) + PLAIN,
    "three descriptive rows": "year,mean,count\nYear,Mean level,Birds\na,ppm,1\n,Avg,Tot\n" + ROWS,
    "a question of two lines": 'year,mean,count\nWhen?,"How\nmuch?",How many?\nq1,q2,q3\n' + ROWS,
    "joined files with units": "year,mean,count\na,ppm,n\n"
    + ROWS.replace("2005", "year,mean,count\na,ppm,n\n2005"),
    "a labelled note": PLAIN + "Source:,field book\n",
    "a note with separators": PLAIN + "Note: counted by day, by night, and again, later\n",
    "notes set apart": PLAIN + "\nChecked by,Ann,\nExported:,2024-01-01,\n",
}


@pytest.mark.parametrize("name", AROUND)
def test_what_surrounds_a_table_is_left_out_with_a_notice(name):
    frame, notices = read(AROUND[name])
    assert_frame_equal(frame, TWIN)
    assert "skipped" in notices or "left out" in notices


LABVIEW = (
    "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\n\n"
    + "".join(
        "Channels\t3\nSamples\t6\t6\t6\n***End_of_Header***\nX_Value\tyear\tmean\tcount\tComment\n"
        + "".join("\t" + row.replace(",", "\t").replace(".", ",") for row in segment)
        for segment in (ROWS.splitlines(True)[:6], ROWS.splitlines(True)[6:])
    )
)
ARFF = (
    "% about\n@relation r\n@attribute year integer\n@attribute 'mean' real\n@attribute count real\n"
)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('"TOA5","Hill","CR6"\nyear,mean,count\nTS,1,2\n"","",""\n' + ROWS, {}),
        (LABVIEW, {}),
        (ARFF + "@DATA\n% rows\n" + ROWS.replace(",", ", "), {}),
        ("; a\n;;b\n" + PLAIN.replace("2005", ";1,2,3\n2005"), {"comment": ";"}),
        ("* Station 7\n* year mean count\n" + SPACED, {"comment": "*"}),
        ("year,mean,count\n1,2,3\n,,\n" + ROWS, {"drop_rows": 2}),
        ("day,year,mean,count\n" + ROWS.replace("20", "1/2/03,20"), {"drop": "day"}),
    ],
)
def test_what_a_format_or_an_option_declares_needs_no_notice(text, options):
    frame, notices = read(text, **options)
    assert_frame_equal(frame, TWIN)
    assert not notices


@pytest.mark.parametrize(
    "text",
    [
        "#,name\n1,a\n2,b\n",
        "% fat,weight\n1,2\n3,4\n",
        "# of rooms,price\n1,2\n3,4\n",
        "% cover\n1\n2\n",
        "colour,x\n#ff0000,1\n#00ff00,2\n",
        "#id,x\n#1,5\n#2,6\n",
        "a,b,c\nx,1,2\ny,3,4\nNote,5,6\n",
        "a,b\nhome:,1\naway:,2\nhome:,3\n",
        "name,town\nAnn,Oslo\nBo,Bern\nCy,Oslo\nDi,Bern\n",
        "kingdom,phylum\nArchaea,Asgard\n" + "Bacteria,Bacillota\nPlantae,Bryophyta\n" * 30,
        "tea,coffee\n" + "tea,\n,coffee\ntea,\n" * 10,
    ],
)
def test_lookalikes_are_read_as_they_stand(text):
    frame, notices = read(text)
    assert_frame_equal(frame, pd.read_csv(io.StringIO(text)))
    assert not notices


def test_censored_values_in_the_first_row_are_not_units():
    assert len(read("site,lead,zinc\na,<5,<5\nb,7,8\nc,9,6\n")[0]) == 3


def test_options_turn_detection_off():
    assert len(read("a,b\nm,kg\n1,2\n3,4\n", drop_rows=0)[0]) == 3
    assert read("a,b\n# x\ny,1\n", comment="")[0]["a"].tolist() == ["# x", "y"]


ANSWERS = "".join(f"{('yes', 'no')[n % 2]},{'abc'[n % 3]}\n" for n in range(30))


@pytest.mark.parametrize("second", ["Response,Open-Ended Response", "Antwort,Antwort"])
def test_a_survey_row_of_answer_kinds_is_no_respondent(second):
    frame, notices = read(f"Smoke?,Which?\n{second}\n{ANSWERS}")
    assert_frame_equal(frame, pd.read_csv(io.StringIO("Smoke?,Which?\n" + ANSWERS)))
    assert "left out line 2" in notices


def test_a_row_of_types_is_told_by_its_labels_too():
    rows = "".join(f"s{n},{'ab'[n % 2]},{n / 3}\n" for n in range(15))
    assert len(read("#SampleID,site,ph\n#q2:types,categorical,numeric\n" + rows)[0]) == 15


def test_the_parts_of_a_question_are_named():
    frame, _ = read(
        "id,Smoke?,Drink?,\n,Response,tea,beer\n1,yes,tea,\n2,no,tea,beer\n3,no,,beer\n"
    )
    assert list(frame) == ["id", "Smoke?", "Drink?: tea", "Drink?: beer"]
    assert len(frame) == 3


def test_a_survey_whose_second_row_is_the_fuller():
    rows = "".join(f"{n},{n % 5},{n % 3},2020,1\n" for n in range(9))
    frame, _ = read("Respondent ID,Rate,,,\n,food,rooms,2020,staff\n" + rows)
    assert list(frame)[:3] == ["Respondent ID", "Rate: food", "Rate: rooms"]
    assert len(frame) == 9


def test_a_huge_marker_matches_by_value():
    assert read("x\n1.0E20\n2e3\n", missing="1e+20")[0]["x"].isna().tolist() == [True, False]


@pytest.mark.parametrize("text", [ANSWERS, ANSWERS.replace("\n", ",7\n")])
def test_a_file_of_words_without_a_header_keeps_its_first_row(text):
    frame, notices = read(text)
    assert_frame_equal(frame, pd.read_csv(io.StringIO(text), header=None))
    assert "header=True" in notices


def test_eurostat_gaps_and_flags():
    frame, notices = read("unit,geo\\time\t2020 \t2021 \nPC,AT\t1.5 bep\t: c\nPC,BE\t: \t7 s\n")
    np.testing.assert_array_equal(frame[["2020", "2021"]], [[1.5, np.nan], [np.nan, 7]])
    assert "flags after 3 values" in notices
    frame, _ = read("geo,x,flat\nAT,1.5 (p),1 b\nBE,:,2 c\nCY,3,4 b\n")
    np.testing.assert_array_equal(frame["x"], [1.5, np.nan, 3])
    assert frame["flat"].tolist() == ["1 b", "2 c", "4 b"]


def test_arff_labels_and_sparse_rows():
    top = (
        "@relation r\n@attribute x real\n@attribute 'a b' {NA,'c, d'}\n@attribute k {1,2}\n@data\n"
    )
    frame, _ = read(top + "?,'c, d',2\n{0 2.5}\n{1 'c, d', 2 2}\n")
    np.testing.assert_array_equal(frame["x"], [np.nan, 2.5, 0])
    assert frame["a b"].tolist() == ["c, d", "NA", "c, d"]
    assert (frame["k"].dtype, frame["k"].tolist()) == ("category", [2, 1, 2])
    with pytest.raises(ValueError, match="line 6 has 2 values for 3 attributes"):
        read(top + "1,NA\n")


GENES = pd.DataFrame({"g1": [1, 2, 3], "g2": [4, 5, 6]}, index=["s1", "s2", "s3"])


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        ("id,symbol,s1,s2,s3\ng1,TP53,1,2,3\ng2,,4,5,6\n", "'symbol'"),
        ("id,s1,call,s2,s3,lineage\ng1,1,P,2,3,a;b\ng2,4,A,5,6,a;c\n", "'call', 'lineage'"),
        ("id,chrom,start,end,s1,s2,s3\ng1,1,10,20,1,2,3\ng2,2,30,40,4,5,6\n", "'start', 'end'"),
        ("Gene,,Counts,,\nid,note,s1,s2,s3\ng1,x,1,2,3\ng2,y,4,5,6\n", "'note'"),
        ("id,Length,s1,s2,s3\ng1,900,1,2,3\ng2,300,4,5,6\n", "'Length'"),
        ("#1.2\n2\t3\nName\tNote\ts1\ts2\ts3\ng1\tna\t1\t2\t3\ng2\tna\t4\t5\t6\n", "'Note'"),
        ("#1.3\n2,3,1,1\nid,n,s1,s2,s3\ndose,na,1,1,2\ng1,7,1,2,3\ng2,8,4,5,6\n", "'n'"),
        ("land,series,s1,s2,s3\n" + "Peru,g1,1,2,3\nPeru,g2,4,5,6\n", "'land'"),
    ],
)
def test_annotations_are_not_observations(text, left_out):
    frame, notices = read(text, transpose=True)
    assert_frame_equal(frame, GENES)
    assert left_out in notices


def test_the_world_bank_layout():
    frame, _ = read(
        '"Data Source","WDI",\n\n"Last Updated","2024-01-01",\n\n'
        '"Country","Code","2020","2021",\n"Peru","PER","1.5","",\n"Chad","TCD","","",\n',
        transpose=True,
    )
    expected = pd.DataFrame({"Peru": [1.5, np.nan], "Chad": np.nan}, index=[2020, 2021])
    assert_frame_equal(frame, expected)


def test_drop_names_what_detection_cannot_tell():
    text = "id,symbol,gc,s1,s2,s3\nx,g1,0.4,1,2,3\ny,g2,0.6,4,5,6\nz,g3,0.5,7,8,9\n"
    assert list(read(text, transpose=True, drop=["gc", "z"])[0].index) == ["s1", "s2", "s3"]
    assert_frame_equal(read(text, transpose=True, drop=["id", "gc"])[0][["g1", "g2"]], GENES)
    assert len(read(text, transpose=True, drop=[])[0]) == 5
    assert len(read("id,start,middle,end\na,1,2,3\nb,4,5,6\n", transpose=True)[0]) == 3
    assert len(read("id,length,width,mass\na,1,2,3\nb,4,5,6\n", transpose=True)[0]) == 3
    with pytest.raises(ValueError, match=r"drop names 'GC'.*Did you mean 'gc'"):
        read(text, drop="GC")


def test_labels_with_numbers_are_not_taken_for_spoilt_numbers():
    assert read("id,children\n" + "a,0\nb,1\nc,2\nd,3+\n" * 3)[1] == ""


def test_a_gap_code_is_said_once_and_left_as_it_is():
    text = PLAIN + "2012,-999.0,1\n2013,-999.0,2\n2014,-999.0,3\n"
    frame, notices = read(text)
    assert "-999 is repeated" in notices
    assert 'missing="-999"' in notices
    assert frame["mean"].min() == -999
    assert len(um.scan(frame, n_jobs=1)) == 3  # A second warning would be an error.
    frame, notices = read(text, missing="-999")
    assert (frame["mean"].isna().sum(), notices) == (3, "")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "transpose", "shape"),
    [
        ("AirQualityUCI.csv", False, (9357, 13)),
        ("CR1000_Table1.dat", False, (96, 5)),
        ("GP_otu_table_rand_short.txt.gz", True, (28, 500)),
        ("mini_gctoo_for_testing.gct", True, (6, 6)),
        ("deaths.xlsx", False, (10, 6)),
        ("mtcars.csv.zip", False, (32, 11)),
    ],
)
def test_public_exports(shared, name, transpose, shape):
    frame = um.read_table(shared / "files" / "public" / name, transpose=transpose)
    assert frame.shape == shape
    assert sum(dtype.kind == "O" for dtype in frame.dtypes) == (2 if "deaths" in name else 0)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "name",
    [
        *("arff.arff", "eurostat.tsv", "headerless-text.data", "labview.lvm", "long-comments.txt"),
        *("metaphlan-separator.txt", "qualtrics.csv", "surveymonkey.csv", "toa5.dat"),
        *("two-cell-note.xlsx", "featurecounts-positions.txt", "featurecounts-separator.txt"),
        *("gct.gct", "geo-series-matrix.txt", "otu-taxonomy.tsv"),
    ],
)
def test_sample_exports_read_as_their_clean_twins(name):
    path = Path(__file__).parent / "cases" / name
    transpose = name.startswith(("feature", "gct", "geo", "otu"))
    frame = um.read_table(path, transpose=transpose)
    clean = pd.read_csv(path.with_suffix(".clean.csv"), index_col=0 if transpose else None)
    assert frame.to_csv() == clean.to_csv()
