"""Workbooks: xlsx, xls, xlsb and ods.

openpyxl reads xlsx row by row, so that the limit on cells holds. calamine reads the other formats,
and the xlsx files that openpyxl cannot: those with odd styles, and Strict Open XML.
"""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from umic_miner._io.limits import check_size
from umic_miner._io.reading.archives import zip_members
from umic_miner._io.reading.columns import build_frame
from umic_miner._io.reading.grid import CellGrid, Record, build_grid
from umic_miner._io.reading.layout import find_layout
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.sheets import Sheet, choose_sheet
from umic_miner._io.reading.source import Source, damaged
from umic_miner._messages import import_extra

# The container of xls files, of other old Office documents, and of any with a password.
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# In days. A larger number is a timestamp, even if its format hides the date.
_LONGEST_DURATION = 3653


class _Unreadable(Exception):
    """A library's own failure on a workbook, which may be of any type."""


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    with warnings.catch_warnings():
        # It warns of styles and extensions that it would lose on saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        grid, choice = _read_grid(source, options)
    notes += choice
    try:
        return build_frame(find_layout(grid, options, notes), options, notes)
    except ValueError as error:  # The cause may well be the choice of sheet.
        raise ValueError(" It ".join([str(error), *choice])) from None


def _read_grid(source: Source, options: Options) -> tuple[CellGrid, list[str]]:
    """The cells of one sheet, and a notice if there were others to choose from."""
    is_compound = source.head.startswith(COMPOUND_FILE)
    libraries = [_calamine_sheets]
    if not is_compound:
        with zipfile.ZipFile(source.rewound()) as archive:
            check_size(n_bytes=sum(member.file_size for member in archive.infolist()))
            if any("\\" in member.orig_filename for member in archive.infolist()):
                source = _repacked(source)
        if "xl/workbook.xml" in zip_members(source):
            libraries.insert(0, _openpyxl_sheets)
    for sheets_of in libraries:
        try:
            said: list[str] = []
            sheet = choose_sheet(list(_guarded(partial(sheets_of, source))), options.sheet, said)
            return build_grid(_wanted(sheet.records(), options), None, options.markers), said
        except _Unreadable as error:
            failure = error
    if is_compound:
        raise ValueError(
            "it is a damaged or password-protected workbook, or another Office document "
            f"({failure}). Save it as plain .xlsx or CSV."
        ) from failure
    raise damaged("workbook", failure) from failure


def _repacked(source: Source) -> Source:
    """A workbook with slashes in its members' names, where the libraries look for them."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, open_member in zip_members(source).items():
            archive.writestr(name, open_member().read())
    return Source(copy)


def _wanted(records: Iterator[Record], options: Options) -> Iterator[Record]:
    for line, fields in itertools.islice(records, options.skip_rows, None):
        if not (options.comment and "".join(fields).startswith(options.comment)):
            yield line, fields


def _guarded(produce: Callable[[], Iterable[Any]]) -> Iterator[Any]:
    """What a library yields, with its failures told apart from ours."""
    try:
        yield from produce()
    except (ImportError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # A panic in Rust is not an Exception.
        raise _Unreadable(str(error) or type(error).__name__) from error


def _openpyxl_sheets(source: Source) -> Iterator[Sheet]:
    openpyxl = import_extra("openpyxl", "excel")
    book = openpyxl.load_workbook(source.rewound(), read_only=True, data_only=True)
    if not book.worksheets:
        raise _Unreadable("no sheet was found")

    def value(cell: Any) -> object:
        # From 24 hours on, openpyxl makes a date of a cell whose format shows only a time.
        if isinstance(cell.value, datetime.datetime) and not _shows_day(cell.number_format):
            days = openpyxl.utils.datetime.to_excel(cell.value, book.epoch)
            if days < _LONGEST_DURATION:
                return datetime.timedelta(seconds=round(days * 86_400, 3))
        return cell.value

    def values(sheet: Any) -> Iterator[Iterable[object]]:
        return (list(map(value, row)) for row in sheet.iter_rows())

    for sheet in book.worksheets:
        # Some programs record a wrong size, and openpyxl would cut the sheet to it.
        sheet.reset_dimensions()
        rows = partial(_guarded, partial(values, sheet))
        yield Sheet(sheet.title, sheet.sheet_state == "visible", rows)


@lru_cache
def _shows_day(number_format: str) -> bool:
    """Whether a format shows more than a time. An m alone is a month."""
    letters = set(re.sub(r'"[^"]*"|\[(?![hms]+])[^]]*]|\\.|am/pm', "", number_format.lower()))
    return bool(letters & set("dy") or not letters & set("hs"))


def _calamine_sheets(source: Source) -> Iterator[Sheet]:
    calamine = import_extra("python_calamine", "excel")
    book = calamine.CalamineWorkbook.from_filelike(source.rewound())

    def rows(name: str) -> Iterator[list[object]]:
        table = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        timed = list(map(_holds_durations, zip(*table, strict=True)))
        for row in table:
            yield list(map(_from_calamine, row, timed))

    for sheet in book.sheets_metadata:
        if sheet.typ == calamine.SheetTypeEnum.WorkSheet:
            is_visible = sheet.visible == calamine.SheetVisibleEnum.Visible
            yield Sheet(sheet.name, is_visible, partial(_guarded, partial(rows, sheet.name)))


def _holds_durations(column: tuple[object, ...]) -> bool:
    """Whether a column has times, and no dates but those that calamine makes of 24 hours or more.

    calamine does not give the cells' formats, so this goes by their values.
    """
    has_times = any(isinstance(cell, datetime.time | datetime.datetime) for cell in column)
    return has_times and all(
        cell.year <= 1900 for cell in column if isinstance(cell, datetime.date)
    )


def _from_calamine(cell: Any, is_duration: bool) -> object:
    if is_duration and isinstance(cell, datetime.date):
        # Excel's calendar has a 29 February 1900.
        start = "1899-12-30" if cell.timetuple()[:2] >= (1900, 3) else "1899-12-31"
        return pd.Timestamp(cell) - pd.Timestamp(start)
    is_whole = isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53
    return int(cell) if is_whole else cell
