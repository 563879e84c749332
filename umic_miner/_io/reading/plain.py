"""The quick way through a large text file that is mostly plain numbers.

The general reader lays out the first lines. If the rest are as regular, their numbers go straight
into the result, and only the columns of other things are kept as text to be judged. At the first
irregularity the file is left to the general reader, so the result is the same either way.
"""

import re
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from umic_miner._io.limits import check_size
from umic_miner._io.reading.cells import Numbers, TextCells
from umic_miner._io.reading.columns import build_frame, read_index
from umic_miner._io.reading.comments import USUAL_MARKERS
from umic_miner._io.reading.decoding import decode
from umic_miner._io.reading.delimited import text_grid
from umic_miner._io.reading.grid import CellGrid
from umic_miner._io.reading.layout import TableParts, are_ids, distinct_names, find_layout
from umic_miner._io.reading.margins import may_open_footer
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.pieces import (
    Irregular,
    TextPiece,
    are_whole,
    count_lines,
    pieces_of,
    plain_numbers,
    require,
)
from umic_miner._io.reading.source import Source

SMALLEST_FILE = 2**20
_HEAD_BYTES, _FEWEST_LINES, _MOST_LINES = 2**17, 8, 1200
# pandas warns of a frame in more blocks than this.
_MOST_BLOCKS = 100


def read_plain(source: Source, options: Options, notes: list[str]) -> pd.DataFrame | None:
    """The table, or None if the file is small or needs the general reader."""
    if source.size < SMALLEST_FILE:
        return None
    said: list[str] = []
    try:
        head = _read_head(source.rewound(), options, said)
        body = _read_body(source.file, head, options)
        frame = (_by_row if options.transpose else _by_column)(head, body, options, said)
    except (Irregular, ValueError):
        return None
    notes += said
    return frame


@dataclass(frozen=True)
class _Head:
    """What the first lines say of the rest."""

    layout: TableParts
    start: int  # the first byte of data
    width: int
    is_utf8: bool
    decimal: str
    decimal_is_sure: bool
    # The header, if it would pass for data where it is repeated, as a row of years would.
    numeric_header: bytes | None
    # The fields that hold plain numbers, those that hold something else, and those that are empty.
    numeric: np.ndarray
    other: np.ndarray
    empty: np.ndarray


@dataclass(frozen=True)
class _Body:
    numbers: np.ndarray  # one row for each variable
    is_integer: np.ndarray
    texts: pa.Array  # the other fields, line after line
    rows: int


def _read_head(file: IO[bytes], options: Options, notes: list[str]) -> _Head:
    lines = _first_lines(file)
    text = decode(b"".join(lines), options.encoding, notes)
    is_utf8 = not notes and (options.encoding or "utf8").lower().replace("-", "") == "utf8"
    grid = text_grid(text, options, notes)
    layout = find_layout(grid, options, notes)
    body, cells = layout.body, grid.cells
    rows, width = len(body.at), int(body.widths[0])
    require(body.cells is cells and len(str(grid.separator).encode()) == 1)
    require(rows > len(grid.at) / 2 and rows == len(lines) - body.lines[0] + 1)

    sample = grid.at[-rows:, :width]
    reading, is_proven = _reading_of(body, options)
    is_plain = ((reading.fits & ~reading.decorated) | cells.missing)[sample].all(axis=0)
    # Numbers with currency signs or grouped digits would affect the other columns' decimal mark.
    require((is_plain[body.fields] | cells.word[body.at].any(axis=0)).all())
    is_data = np.isin(np.arange(width), body.fields)
    wanted = is_data | (np.arange(width) == layout.label_field)
    if options.transpose:
        require(is_plain[is_data].all() and not options.drop)
        is_plain = is_data
    numeric = np.flatnonzero(wanted & is_plain)
    require(len(numeric))
    above = len(grid.at) - rows - 1
    could_recur = above >= 0 and not cells.word[grid.at[above, numeric]].any()
    return _Head(
        layout,
        start=sum(map(len, lines[: body.lines[0] - 1])),
        width=width,
        is_utf8=is_utf8,
        decimal=reading.decimal,
        decimal_is_sure=is_proven or grid.separator == ",",
        numeric_header=lines[grid.lines[above] - 1].strip() if could_recur else None,
        numeric=numeric,
        other=np.flatnonzero(wanted & ~is_plain),
        empty=np.flatnonzero(~wanted & cells.blank[sample].all(axis=0)),
    )


def _first_lines(file: IO[bytes]) -> list[bytes]:
    lines: list[bytes] = []
    while len(lines) < (_MOST_LINES if file.tell() < _HEAD_BYTES else _FEWEST_LINES):
        line = file.readline()
        require(line and b"\0" not in line and b"\r" not in line.removesuffix(b"\r\n"))
        lines.append(line)
    return lines


def _reading_of(body: CellGrid, options: Options) -> tuple[Numbers, bool]:
    """The numbers with the likelier decimal mark, and whether it is given or a column proves it."""
    cells = body.cells
    if options.decimal:
        return cells.with_point if options.decimal == "." else cells.with_comma, True
    point, comma = (
        (reading.fits | cells.missing)[body.at].all(axis=0)
        for reading in (cells.with_point, cells.with_comma)
    )
    if (comma & ~point).any():
        return cells.with_comma, True
    return cells.with_point, bool((point & ~comma).any())


def _read_body(file: IO[bytes], head: _Head, options: Options) -> _Body:
    file.seek(head.start)
    most, count, by_row = count_lines(file), len(head.numeric), options.transpose
    check_size(n_cells=most * head.width, n_columns=most if by_row else 0)
    numbers = np.empty((most, count) if by_row else (count, most))
    is_whole, texts, rows = np.ones(len(numbers), dtype=bool), [], 0
    file.seek(head.start)
    for content in pieces_of(file):
        piece = _regular_piece(content, head, options)
        cells, floats = plain_numbers(piece.cells(head.numeric), head.decimal, options)
        floats, span = floats.reshape(piece.rows, count), slice(rows, rows + piece.rows)
        if cells.null_count >= count and np.isnan(floats).all(axis=1).any():
            require(not piece.has_blank_row())
        if len(head.other):
            texts.append(pc.utf8_trim_whitespace(piece.cells(head.other)))
        if by_row:
            numbers[span] = floats
            is_whole[span] = are_whole(cells).reshape(floats.shape).all(axis=1)
        else:
            numbers[:, span] = floats.T
            _narrow_to_whole(is_whole, cells)
        rows += piece.rows
    label = next(filter(None, piece.last_row()))
    require(not np.isnan(floats[-1]).all() and not may_open_footer(label))
    if by_row:
        numbers, is_whole = numbers[:rows], is_whole[:rows]
    else:
        numbers = numbers[:, :rows]
    require(head.decimal_is_sure or is_whole.all())
    joined = pa.chunked_array(texts, pa.large_string()).combine_chunks()
    return _Body(numbers, _make_integers(numbers, is_whole), joined, rows)


def _regular_piece(content: bytes, head: _Head, options: Options) -> TextPiece:
    """Some lines, among which there is no header, no comment and nothing in an empty field."""
    require(head.numeric_header is None or head.numeric_header not in content)
    for marker in map(str.encode, [options.comment] if options.comment else USUAL_MARKERS):
        if marker[:1] in content:
            require(not re.search(rb"\n *" + re.escape(marker), b"\n" + content))
    piece = TextPiece(content, str(head.layout.body.separator), head.width, head.is_utf8)
    require(not len(head.empty) or piece.cells(head.empty).unique().to_pylist() == [""])
    return piece


def _narrow_to_whole(is_whole: np.ndarray, cells: pa.Array) -> None:
    """Clear the flag of each column that has a cell which is not an integer."""
    if is_whole.all():
        is_whole[:] = are_whole(cells).reshape(-1, len(is_whole)).all(axis=0)
    elif is_whole.any():
        places = np.arange(0, len(cells), len(is_whole))[:, None] + np.flatnonzero(is_whole)
        is_whole[is_whole] = are_whole(cells.take(places.ravel())).reshape(places.shape).all(axis=0)


def _make_integers(numbers: np.ndarray, is_whole: np.ndarray) -> np.ndarray:
    """Turn the whole variables that have no gaps into int64 in place, and say which they are."""
    is_integer = is_whole.copy()
    for variable in np.flatnonzero(is_whole):
        values = numbers[variable]
        require(not max(np.fmax.reduce(values), -np.fmin.reduce(values)) >= 2**53)
        if np.isnan(values).any():
            is_integer[variable] = False
        else:
            values.view(np.int64)[:] = values.astype(np.int64)
    return is_integer


def _by_column(head: _Head, body: _Body, options: Options, notes: list[str]) -> pd.DataFrame:
    layout = head.layout
    name_of = dict(zip(layout.body.fields.tolist(), layout.names, strict=True))
    if not len(head.other) and layout.label_field is None:
        return _frame_of_numbers(body, layout.names)
    columns = dict(zip(head.numeric.tolist(), _variables(body), strict=True))
    grid = _grid_of_texts(head, body, options)
    is_data = grid.fields != layout.label_field
    if is_data.any():
        fields = grid.fields[is_data].tolist()
        others = TableParts(
            grid.columns(is_data), False, [name_of[at] for at in fields], None, None
        )
        judged = build_frame(others, options, notes)
        columns |= {field: judged[name_of[field]] for field in fields}
    frame = _frame_of({name: columns[field] for field, name in name_of.items()})
    if layout.label_field is not None:
        is_text = layout.label_field in head.other
        index = read_index(grid, grid.at[:, 0], options) if is_text else columns[layout.label_field]
        frame.index = pd.Index(index)
        require(frame.index.is_unique or not any("one field short" in note for note in notes))
    return frame


def _by_row(head: _Head, body: _Body, options: Options, notes: list[str]) -> pd.DataFrame:
    layout = head.layout
    names: list[Any] = list(range(body.rows))
    if layout.label_field is not None:
        names = body.texts.to_pylist()
        is_alone = len(head.numeric) + len(head.empty) + 1 == head.width
        require(len(set(names)) == len(names) or (is_alone and layout.label_field == 0))
        require(are_ids(names) or any(re.match(r"[^\W\d]", name) for name in names[:100]))
        notes[:] = [note for note in notes if not note.startswith("some names are repeated")]
        names = distinct_names(names, notes)
    frame = _frame_of_numbers(body, names)
    if layout.index is not None:
        frame.index = read_index(layout.body, layout.index, options)
    return frame


def _grid_of_texts(head: _Head, body: _Body, options: Options) -> CellGrid:
    at = np.arange(len(body.texts), dtype=np.int32).reshape(body.rows, len(head.other))
    lines = head.layout.body.lines[0] + np.arange(body.rows)
    cells = TextCells(body.texts, options.markers, None)
    return replace(head.layout.body, cells=cells, at=at, lines=lines, fields=head.other)


def _variables(body: _Body) -> list[np.ndarray]:
    pairs = zip(body.numbers, body.is_integer, strict=True)
    return [values.view(np.int64) if is_integer else values for values, is_integer in pairs]


def _frame_of_numbers(body: _Body, names: list[Any]) -> pd.DataFrame:
    if body.is_integer.any() != body.is_integer.all():
        return _frame_of(dict(zip(names, _variables(body), strict=True)))
    block = body.numbers.view(np.int64) if body.is_integer.all() else body.numbers
    return pd.DataFrame(block.T, columns=pd.Index(names), copy=False)


def _frame_of(columns: dict[Any, Any]) -> pd.DataFrame:
    return pd.DataFrame(columns, copy=len(columns) > _MOST_BLOCKS)
