"""From an xlsx workbook to the records of one sheet."""

import datetime
import itertools
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import pandas as pd

from umic_miner._io.reading.grid import NativeNumber, Record
from umic_miner._io.reading.limits import check_size
from umic_miner._messages import import_extra, listing, suggestion


def sheet_records(
    file: BinaryIO, sheet: str | None, skip_rows: int, notes: list[str]
) -> Iterator[Record]:
    """The rows of the named sheet, or of the first that holds a table."""
    try:
        _check_archive(file)
        openpyxl = import_extra("openpyxl", "excel")
        with warnings.catch_warnings():
            # It warns of styles and extensions that it would lose on saving, which we never do.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            chosen = _first_table(book, notes) if sheet is None else _named_sheet(book, sheet)
            yield from itertools.islice(_records(chosen), skip_rows, None)
    except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError) as error:
        raise ValueError(f"the workbook is damaged ({error}). Fetch or save it again.") from error


def _check_archive(file: BinaryIO) -> None:
    with zipfile.ZipFile(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError(
                "it is a zip archive, not an xlsx workbook. Unpack it, or save as xlsx."
            )
        check_size(n_bytes=sum(member.file_size for member in archive.infolist()))


def _named_sheet(book: Any, name: str) -> Any:
    names = [sheet.title for sheet in book.worksheets]
    if name not in names:
        raise ValueError(
            f"it has no sheet {name!r}, only {listing(list(map(repr, names)))}."
            + suggestion(name, names)
        )
    return book[name]


def _first_table(book: Any, notes: list[str]) -> Any:
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    tables = [sheet for sheet in visible if _holds_table(sheet)] or visible
    if not tables:
        raise ValueError("it has no visible sheet of cells. Name a hidden one with sheet=.")
    if len(tables) > 1:
        others = listing([repr(sheet.title) for sheet in tables[1:]])
        notes.append(f"read the sheet {tables[0].title!r}, not {others}. Choose one with sheet=.")
    return tables[0]


def _holds_table(sheet: Any) -> bool:
    top = itertools.islice(_records(sheet), 200)
    return sum(sum(map(bool, fields)) > 1 for _, fields in top) > 1


def _records(sheet: Any) -> Iterator[Record]:
    # Some programs record a wrong size, and openpyxl would cut the sheet to it.
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        fields = [_as_text(value) for value in row]
        while fields and not fields[-1]:
            fields.pop()
        yield line, fields


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return NativeNumber(repr(value))
    if isinstance(value, datetime.timedelta):
        return str(pd.Timedelta(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return unicodedata.normalize("NFC", str(value))
