"""The formats that are read, and those that are only named. Content decides, not the file name."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from umic_miner._io.reading.archives import is_workbook
from umic_miner._io.reading.formats import (
    arff,
    columnar,
    gct,
    h5ad,
    json_lines,
    labview,
    statistical,
    text,
    toa5,
    workbook,
    xport,
)
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source

_STORED = ("transpose", "drop", "missing")
_SPELLED = (*_STORED, "decimal", "date_order")
_LAID_OUT = (*_SPELLED, "header", "skip_rows", "drop_rows", "comment")
_TEXT = (*_LAID_OUT, "encoding", "separator")
_STATISTICAL = (*_STORED, "encoding")


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[Source], object]
    read: Callable[[Source, Options, list[str]], pd.DataFrame]
    options: tuple[str, ...]


def _bytes(pattern: bytes) -> Callable[[Source], object]:
    return lambda source: re.match(pattern, source.head, re.DOTALL)


def _text(pattern: str) -> Callable[[Source], object]:
    return lambda source: re.match(pattern, source.opening)


_SAS = rb"\0{12}\xc2\xea\x81"
_FORMATS = (
    Format("Parquet", lambda source: source.is_folder, columnar.read_parts, _STORED),
    Format("Parquet", _bytes(rb"PAR1\x15"), columnar.read_parquet, _STORED),
    Format("Feather", _bytes(rb"ARROW1\0|FEA1\0"), columnar.read_feather, _STORED),
    Format("Arrow", _bytes(rb"\xff{4}..\0\0[\x04-\x20]\0\0\0"), columnar.read_stream, _STORED),
    Format("workbook", is_workbook, workbook.read, (*_LAID_OUT, "sheet")),
    Format("workbook", _bytes(workbook.COMPOUND_FILE), workbook.read, (*_LAID_OUT, "sheet")),
    Format(
        "Stata", _bytes(rb"<stata_dta>|[f-s][\x01\x02]\x01"), statistical.read_dta, _STATISTICAL
    ),
    Format("SPSS", _bytes(rb"\$FL[23]"), statistical.read_sav, _STATISTICAL),
    Format("SPSS", _bytes(rb".{40}ASCII SPSS PORT FILE"), statistical.read_por, _STORED),
    Format("SAS", _bytes(_SAS + rb"\x60"), statistical.read_sas7bdat, _STATISTICAL),
    Format("SAS", _bytes(rb"HEADER RECORD\*{7}LIB"), xport.read, (*_STATISTICAL, "sheet")),
    Format("h5ad", _bytes(rb"\x89HDF\r\n"), h5ad.read, ("drop",)),
    Format("JSON", _text(r'\s*(?:\[\s*)?\{\s*"'), json_lines.read, (*_SPELLED, "encoding")),
)
# Separated text with a preamble of its own. Whoever gives `skip_rows` reads it as plain text.
_DIALECTS = (
    Format("ARFF", _text(arff.SIGNATURE), arff.read, (*_SPELLED, "encoding", "comment")),
    Format("GCT", _text(gct.SIGNATURE), gct.read, _TEXT),
    Format("LabVIEW", _text("LabVIEW Measurement"), labview.read, _TEXT),
    Format("TOA5", _text('"?TOA5"?[,;\t]'), toa5.read, _TEXT),
)
_SEPARATED = Format("text", lambda source: True, text.read, _TEXT)

_EXPORT = "Export the table as CSV or Parquet"
_PASS = "and pass the result instead of a file"
_UNREAD_DIALECTS = (
    (_text("%%MatrixMarket"), "a Matrix Market file", f"Load it with scipy.io.mmread, {_PASS}"),
)
_UNREAD = (
    (_text(r"(?i)\s*<(?:!doctype html|html|table)"), "an HTML page", _EXPORT),
    (_text(r"(?i)\s*<(?:\?xml|!doctype)"), "an XML document", _EXPORT),
    (_text(r"\s*\[\s*\["), "JSON, but not a list of records", _EXPORT),
    (_text(r"\{\\rtf"), "an RTF document", _EXPORT),
    (_text("version https://git-lfs"), "a Git LFS pointer", "Fetch its data with git lfs pull"),
    (_bytes(rb"%PDF-"), "a PDF document", _EXPORT),
    (_bytes(rb"PK\x03\x04"), "an office document, but not a workbook", _EXPORT),
    (_bytes(rb"7z\xbc\xaf"), "a 7-Zip archive", "Unpack it first"),
    (_bytes(rb"Rar!\x1a"), "a RAR archive", "Unpack it first"),
    (_bytes(rb"\x1f\x9d"), "packed with Unix compress", "Unpack it first"),
    (_bytes(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*"), "an image", _EXPORT),
    (_bytes(rb"SQLite format 3\0"), "an SQLite database", _EXPORT),
    (_bytes(rb".{8}DUCK.\0"), "a DuckDB database", _EXPORT),
    (_bytes(rb"\0\x01\0\0Standard (?:Jet|ACE)"), "an Access database", _EXPORT),
    (_bytes(rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0"), "a dBase table", _EXPORT),
    (_bytes(rb"RD[ABX][23]\n|X\n\0\0\0"), "an R data file (RDS or RData)", _EXPORT),
    (_bytes(rb"MATLAB \d\.\d MAT"), "a MATLAB file", _EXPORT),
    (_bytes(rb"\x93NUMPY"), "a NumPy array", f"Load it with numpy.load, {_PASS}"),
    (_bytes(rb"\x80[\x02-\x05]"), "a Python pickle, which could run code if opened", _EXPORT),
    (_bytes(rb"CDF[\x01\x02\x05]"), "a netCDF file", _EXPORT),
    (_bytes(rb"ORC[\0-\x08\x0b\x0e-\x1f]|ORC\n[\0-\x1f]|ORC.{0,16}\0"), "an ORC file", _EXPORT),
    (_bytes(rb"Obj\x01"), "an Avro file", _EXPORT),
    (_bytes(rb"PARE[^ -~\t\r\n]"), "an encrypted Parquet file", "Decrypt it first"),
    (_bytes(rb"SIMPLE  = "), "a FITS file", _EXPORT),
    (_bytes(rb"FCS\d\.\d    "), "a flow cytometry (FCS) file", _EXPORT),
    (_bytes(rb"TDSm.\0"), "a LabVIEW TDMS file", _EXPORT),
    (_bytes(rb'"TOB[123]",'), "a Campbell binary (TOB) file", "Convert it to TOA5"),
    (_bytes(rb"BAM\x01|BCF\x02|CRAM[\x02\x03]"), "a BAM, BCF or CRAM file", _EXPORT),
    (_bytes(_SAS + rb"\x63"), "a SAS catalog of labels", "Read the sas7bdat file beside it"),
    (_bytes(rb"\*\*COMPRESSED\*\*"), "a SAS CPORT file", "Save it as sas7bdat"),
)


def format_of(source: Source, options: Options) -> Format:
    """The format of unpacked content. Raises ValueError for one that is not read."""
    from_top = options.skip_rows is None
    for file_format in _FORMATS + (_DIALECTS if from_top else ()):
        if file_format.recognises(source):
            return file_format
    for recognises, what, remedy in _UNREAD + (_UNREAD_DIALECTS if from_top else ()):
        if recognises(source):
            raise ValueError(f"it is {what}. {remedy}.")
    return _SEPARATED
