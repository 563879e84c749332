"""SAS transport files: records of 80 bytes, which hold one data set or several.

pyreadstat takes all that follows the first data set's header for its rows, and drops a row that is
cut short. So it is handed one data set, whose length has been checked.
"""

import io
import itertools
import re

import pandas as pd

from umic_miner._io.reading.formats import statistical
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import PIECE, Source, damaged
from umic_miner._messages import listing, option, suggestion

_RECORD = 80
_LIBRARY_HEADER = 3 * _RECORD
_HEADER = re.compile(rb"HEADER RECORD\*{7}(LIB|MEMB|NAM|OBS)[ A-Z8]{4,5}HEADER RECORD!{7}")


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    headers = _headers(source)
    starts = [place for place, kind in headers if kind in (b"LIB", b"MEMB")]
    spans = [
        range(start, end)
        for start, end in itertools.pairwise([*starts, source.size])
        if (start, b"MEMB") in headers
    ]
    if not spans:
        raise damaged("xport", EOFError("it has no data set"))
    span = spans[_choose([_name(source, span) for span in spans], options.sheet, notes)]
    _check_is_whole(source, span, {kind: place for place, kind in headers if place in span})
    if len(spans) > 1:
        library = _bytes_at(source, 0, _LIBRARY_HEADER)
        source = Source(io.BytesIO(library + _bytes_at(source, span.start, len(span))))
    return statistical.read_xport(source, options, notes)


def _headers(source: Source) -> list[tuple[int, bytes]]:
    """Where each header record starts, and its kind."""
    step = PIECE // _RECORD * _RECORD
    return [
        (start + found.start(), found[1])
        for start in range(0, source.size, step)
        for found in _HEADER.finditer(_bytes_at(source, start, step))
        if found.start() % _RECORD == 0
    ]


def _name(source: Source, span: range) -> str:
    is_long = b"MEMBV8" in _bytes_at(source, span.start, _RECORD)
    name = _bytes_at(source, span.start + 2 * _RECORD + 8, 32 if is_long else 8)
    return name.decode("latin-1").strip()


def _choose(names: list[str], sheet: str | None, notes: list[str]) -> int:
    if sheet is not None and sheet not in names:
        raise ValueError(
            f"it has no data set {sheet!r}, only {listing(list(map(repr, names)))}."
            + suggestion(sheet, names)
        )
    if sheet is None and len(names) > 1:
        notes.append(
            f"read the data set {names[0]!r}, not {listing(list(map(repr, names[1:])))}. "
            f"Choose one with {option('sheet', ...)}."
        )
    return 0 if sheet is None else names.index(sheet)


def _check_is_whole(source: Source, span: range, places: dict[bytes, int]) -> None:
    """Refuse a data set that does not end in whole rows, padded with blanks to a whole record."""
    if len(span) % _RECORD or not {b"NAM", b"OBS"} <= places.keys():
        raise damaged("xport", EOFError("it is cut short"))
    # The member's header says how long each variable's description is, and the next how many.
    size = _number_at(source, span.start + 74, 4)
    count = _number_at(source, places[b"NAM"] + 48, 10)
    first = places[b"NAM"] + _RECORD
    described = itertools.islice(range(first, places[b"OBS"], size or 140), count)
    width = sum(int.from_bytes(_bytes_at(source, place + 4, 2), "big") for place in described)
    rows, spare = divmod(span.stop - places[b"OBS"] - _RECORD, width or 1)
    declared = _number_at(source, places[b"OBS"] + 48, 15)  # 0 before version 8
    padding = _bytes_at(source, span.stop - spare, spare)
    if rows < declared or spare >= _RECORD or padding.strip(b" "):
        raise damaged("xport", EOFError("it is cut short"))


def _number_at(source: Source, place: int, size: int) -> int:
    digits = _bytes_at(source, place, size).strip()
    return int(digits) if digits.isdigit() else 0


def _bytes_at(source: Source, place: int, size: int) -> bytes:
    source.file.seek(place)
    return source.file.read(size)
