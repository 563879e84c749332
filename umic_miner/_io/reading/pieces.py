"""Cutting regular lines of text into cells, and plain numbers, a piece of the file at a time."""

import unicodedata
from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from umic_miner._data import spelling
from umic_miner._io.reading.cells import marked_by_value
from umic_miner._io.reading.options import Options

# Small enough for a piece and the arrays made from it to stay in the processor's cache.
_PIECE = 2**19
_NEWLINE, _QUOTE = ord("\n"), ord('"')


class Irregular(Exception):
    """Something that only the general reader can judge."""


def require(condition: object) -> None:
    if not condition:
        raise Irregular


def pieces_of(file: IO[bytes]) -> Iterator[bytes]:
    """The rest of a file in whole lines that end in a line feed, without its last blank lines."""
    while piece := file.read(_PIECE):
        piece += file.readline()
        if b"\r" in piece:
            piece = piece.replace(b"\r\n", b"\n")
            require(b"\r" not in piece)
        if piece.endswith(b"\n\n") or not piece.endswith(b"\n") or piece == b"\n":
            require(not file.read(1))
            piece = piece.rstrip(b"\n") + b"\n"
        if piece != b"\n":
            yield piece


def count_lines(file: IO[bytes]) -> int:
    """At least as many lines as the rest of a file has."""
    pieces = iter(lambda: file.read(_PIECE), b"")
    return 1 + sum(int(np.count_nonzero(np.frombuffer(p, np.uint8) == _NEWLINE)) for p in pieces)


class TextPiece:
    """Lines that all have the same number of fields."""

    def __init__(self, content: bytes, separator: str, width: int, is_utf8: bool) -> None:
        require(b"\0" not in content and b"\x1a" not in content)
        if not content.isascii():
            require(is_utf8)
            text = content.decode()
            require("\ufeff" not in text and unicodedata.is_normalized("NFC", text))
        raw = np.frombuffer(content, np.uint8)
        is_newline = raw == _NEWLINE
        ends = np.flatnonzero((raw == ord(separator)) | is_newline)
        self._has_quotes, self._has_spaces = b'"' in content, separator != " " and b" " in content
        if self._has_quotes:
            is_quoted = np.searchsorted(np.flatnonzero(raw == _QUOTE), ends) % 2 == 1
            require(not is_newline[ends[is_quoted]].any())
            ends = ends[~is_quoted]
        self.rows, spare = divmod(len(ends), width)
        require(not spare and np.count_nonzero(is_newline) == self.rows)
        require(is_newline[ends[width - 1 :: width]].all())

        if self._has_quotes:
            joined = np.delete(raw, ends).tobytes()
        else:
            joined = content.translate(None, f"{separator}\n".encode())
        offsets = np.zeros(len(ends) + 1, np.int64)
        np.subtract(ends, np.arange(len(ends)), out=offsets[1:])
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(joined)]
        self._cells = pa.Array.from_buffers(pa.large_string(), len(ends), buffers)
        self._width = width
        # A run of spaces is one separator, so it leaves no empty cell.
        require(separator != " " or np.diff(offsets).all())

    def cells(self, fields: np.ndarray) -> pa.Array:
        """The trimmed text of some fields, line after line."""
        cells = self._cells
        if len(fields) < self._width:
            cells = cells.take((self._width * np.arange(self.rows)[:, None] + fields).ravel())
        if self._has_quotes and b'"' in _characters(cells):
            require(spelling.matches(cells, r'^(?:[^"]*|"(?:[^"]|"")*")$').all())
            inner = pc.replace_substring(pc.utf8_slice_codeunits(cells, 1, -1), '""', '"')
            cells = pc.if_else(pc.starts_with(cells, '"'), inner, cells)
        return pc.utf8_trim_whitespace(cells) if self._has_spaces else cells

    def last_row(self) -> list[str]:
        return self.cells(np.arange(self._width))[-self._width :].to_pylist()

    def has_blank_row(self) -> bool:
        blank = pc.equal(self.cells(np.arange(self._width)), "").to_numpy(False)
        return bool(blank.reshape(self.rows, self._width).all(axis=1).any())


def plain_numbers(cells: pa.Array, decimal: str, options: Options) -> tuple[pa.Array, np.ndarray]:
    """The cells with null for a gap, and their values. Raises ArrowInvalid for any other cell."""
    gaps = _gaps(cells, options)
    if gaps.any():
        present = pa.py_buffer(np.packbits(~gaps, bitorder="little"))
        cells = pa.Array.from_buffers(cells.type, len(cells), [present, *cells.buffers()[1:]])
    if decimal == ",":
        require(not pc.any(pc.match_substring(cells, ".")).as_py())
        cells = pc.replace_substring(cells, ",", ".")
    floats = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    require(np.count_nonzero(np.isnan(floats)) == cells.null_count)
    return cells, floats


def are_whole(numbers: pa.Array) -> np.ndarray:
    """Which plain numbers are spelled as integers, or are null."""
    characters = _characters(numbers)
    if not any(mark in characters for mark in b".eEfF"):
        return np.ones(len(numbers), dtype=bool)
    return pc.ascii_is_decimal(pc.ascii_ltrim(numbers, "+-")).fill_null(True).to_numpy(False)


def _gaps(cells: pa.Array, options: Options) -> np.ndarray:
    if options.missing:
        return _are_markers(cells, options) | marked_by_value(cells, options.missing)
    offsets = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1)
    gaps = offsets[1:] == offsets[:-1]
    if offsets[-1]:
        # None of the usual markers ends in a digit, so few cells need looking up.
        last = np.frombuffer(cells.buffers()[2], np.uint8).take(offsets[1:] - 1)
        doubtful = np.flatnonzero(last - np.uint8(ord("0")) > 9)
        if len(doubtful):
            gaps[doubtful] = _are_markers(cells.take(doubtful), options)
    return gaps


def _are_markers(cells: pa.Array, options: Options) -> np.ndarray:
    return pc.is_in(cells, pa.array(["", *options.markers], cells.type)).to_numpy(False)


def _characters(cells: pa.Array) -> bytes:
    """The text of all cells, run together."""
    size = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1)[-1]
    return cells.buffers()[2][:size].to_pybytes() if size else b""
