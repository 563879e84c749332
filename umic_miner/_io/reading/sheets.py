"""The sheets of a workbook as text, and which of them holds the data."""

import datetime
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from umic_miner._io.reading.grid import NativeNumber, Record
from umic_miner._io.reading.likeness import SAMPLE
from umic_miner._messages import listing, option, suggestion

_ABOUT_THE_DATA = re.compile(
    r"(?i)(?<![a-z])(?:notes?|index|contents|toc|cover|read.?me|about|info(?:rmation)?|meta.?data"
    r"|settings?|setup|param(?:eter)?s|config(?:uration)?|legend|codebook|dictionary|instructions)"
    r"(?![a-z])"
)
# A list of notes or settings has far fewer cells than the data that it goes with.
_FAR_FEWER = 4


@dataclass(frozen=True)
class Sheet:
    name: str
    is_visible: bool
    rows: Callable[[], Iterable[Iterable[object]]]

    def records(self) -> Iterator[Record]:
        for line, row in enumerate(self.rows(), start=1):
            fields = [_as_text(value) for value in row]
            while fields and not fields[-1]:
                fields.pop()
            yield line, fields


def choose_sheet(sheets: list[Sheet], name: str | None, notes: list[str]) -> Sheet:
    """The named sheet, or the first that holds a table of data."""
    if name is not None:
        names = [sheet.name for sheet in sheets]
        if name not in names:
            raise ValueError(
                f"it has no sheet {name!r}, only {listing(list(map(repr, names)))}."
                + suggestion(name, names)
            )
        return sheets[names.index(name)]
    visible = [sheet for sheet in sheets if sheet.is_visible]
    tops = {sheet: _top(sheet) for sheet in visible}
    tables = [sheet for sheet in visible if sum(len(row) > 1 for row in tops[sheet]) > 1] or visible
    if not tables:
        raise ValueError(
            f"it has no visible sheet of cells. Name a hidden one with {option('sheet', ...)}."
        )
    likely = [sheet for sheet in tables if not _ABOUT_THE_DATA.search(sheet.name)]
    most = max((sum(map(len, tops[sheet])) for sheet in likely), default=0)
    chosen = next(sheet for sheet in tables if not _only_describes(sheet.name, tops[sheet], most))
    if len(tables) > 1:
        others = listing([repr(sheet.name) for sheet in tables if sheet is not chosen])
        notes.append(
            f"read the sheet {chosen.name!r}, not {others}. Choose one with {option('sheet', ...)}."
        )
    return chosen


def _top(sheet: Sheet) -> list[list[str]]:
    """The filled cells of a sheet's first rows."""
    return [list(filter(None, fields)) for _, fields in itertools.islice(sheet.records(), SAMPLE)]


def _only_describes(name: str, top: list[list[str]], most_cells: int) -> bool:
    """Whether a sheet only describes the data, by two of three signs: name, size and content.

    `most_cells` is the size of the largest sheet that is not so named, or 0.
    """
    cells = sum(map(len, top))
    has_numbers = sum(sum(isinstance(cell, NativeNumber) for cell in row) > 1 for row in top) > 1
    if most_cells and _ABOUT_THE_DATA.search(name):
        return cells < most_cells or not has_numbers
    return _FAR_FEWER * cells < most_cells and not has_numbers


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) or type(value) is int:
        return NativeNumber(repr(value))
    if isinstance(value, datetime.timedelta):
        return str(pd.Timedelta(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return unicodedata.normalize("NFC", str(value))
