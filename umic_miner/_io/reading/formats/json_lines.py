"""JSON Lines, and JSON that is one list of records."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._data import spelling
from umic_miner._io.limits import check_size
from umic_miner._io.reading.columns import build_frame
from umic_miner._io.reading.decoding import decode
from umic_miner._io.reading.grid import NativeNumber, Record
from umic_miner._io.reading.layout import TableParts, lay_out_records
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source
from umic_miner._messages import listing, option

_NOT_RECORDS = "it is JSON, but not a list of records. Save it as JSON Lines, one object for a row."
_SPACE = re.compile(r"\s*")

# The names that lead to a cell, the outermost first.
Keys = tuple[str, ...]


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    names: list[str] = []
    layout = lay_out_records(names, _rows(_text(source, options, notes), names), options, notes)
    # Whoever names a decimal mark wants the strings read as numbers.
    codes = {} if options.decimal else _columns_of_codes(layout)
    frame = build_frame(layout, options, notes, as_text=codes)
    alike = {name: pair for name, pair in codes.items() if pair}
    if alike:
        examples = listing([f"{pair} in {name!r}" for name, pair in alike.items()], most=5)
        notes.append(
            f"some strings spell the same number, so their columns were read as categories: "
            f"{examples}. To read them as numbers, pass {option('decimal', '.')}."
        )
    for name in alike:
        frame[name] = frame[name].astype("category")
    return frame


def _text(source: Source, options: Options, notes: list[str]) -> str:
    content = source.content()
    check_size(n_cells=content.count(b'":'))  # one for each name, before any is parsed
    return decode(content, options.encoding, notes)


def _columns_of_codes(layout: TableParts) -> dict[str, str]:
    """The columns whose strings would lose their spelling as numbers.

    Each comes with two strings that would become one number, if it has such.
    """
    cells, codes = layout.body.cells, {}
    is_string = cells.number & ~cells.native
    for place in np.flatnonzero(is_string[layout.columns].any(axis=1)):
        at = layout.columns[place]
        if not cells.word[at].any():
            strings = cells.text.take(at[is_string[at]])
            alike = spelling.merged_as_numbers(strings)
            if alike or not spelling.are_plain_numbers(strings):
                codes[layout.names[place]] = alike
    return codes


def _rows(text: str, names: list[str]) -> Iterator[Record]:
    """The fields of each record. A name joins `names` when it is first met."""
    places: dict[Keys, int] = {}
    records = _listed(text) if text.startswith("[", _past_space(text, 0)) else _one_by_one(text)
    for line, record in records:
        if not isinstance(record, dict):
            raise ValueError(_NOT_RECORDS)
        fields = [""] * len(names)
        for path, cell in _flattened(record, ()):
            if path not in places:
                places[path] = len(names)
                names.append(".".join(path))
                fields.append("")
                check_size(n_columns=len(names))
            fields[places[path]] = cell
        yield line, fields


def _one_by_one(text: str) -> Iterator[tuple[int, Any]]:
    """Each value of a text, with its line."""
    first = start = _past_space(text, 0)
    line = 1 + text.count("\n", 0, start)
    while start < len(text):
        value, following = _value_at(text, start)
        is_only = start == first and following == len(text)
        if is_only and any(isinstance(cell, dict | list) for cell in value.values()):
            raise ValueError(_NOT_RECORDS)
        yield line, value
        line, start = line + text.count("\n", start, following), following


def _listed(text: str) -> Iterator[tuple[int, Any]]:
    """Each item of the list that a text holds, with its place. Parsing all would fill memory."""
    end, place = _past_space(text, 0), 0
    while not place or text.startswith(",", end):
        value, end = _value_at(text, _past_space(text, end + 1))
        place += 1
        yield place, value
    if not text.startswith("]", end):
        raise _invalid(json.JSONDecodeError("Expecting ',' or ']'", text, end))
    if _past_space(text, end + 1) < len(text):
        raise ValueError(_NOT_RECORDS)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An object, unless it repeats a name. Left to itself, Python keeps the last value."""
    record = dict(pairs)
    if len(record) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ValueError(f"an object in it has the name {name!r} twice. Rename one.")
    return record


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _value_at(text: str, start: int) -> tuple[Any, int]:
    """The value that starts somewhere, and where the next thing does."""
    try:
        value, end = _DECODER.raw_decode(text, start)
    except (json.JSONDecodeError, RecursionError) as error:
        raise _invalid(error) from None
    return value, _past_space(text, end)


def _invalid(error: Exception) -> ValueError:
    return ValueError(f"it is JSON, but not valid ({error}). Correct it.")


def _past_space(text: str, start: int) -> int:
    space = _SPACE.match(text, start)
    return space.end() if space else start


def _flattened(record: dict[str, Any], above: Keys) -> Iterator[tuple[Keys, str]]:
    """The cells of a record, and of those nested in it."""
    for name, value in record.items():
        path = (*above, name)
        if isinstance(value, float):
            yield path, "" if math.isnan(value) else NativeNumber(repr(value))
        elif type(value) is int:
            yield path, NativeNumber(value)
        elif isinstance(value, dict):
            yield from _flattened(value, path)
        elif isinstance(value, list):
            yield path, json.dumps(value, ensure_ascii=False)
        else:
            yield path, "" if value is None else str(value)
