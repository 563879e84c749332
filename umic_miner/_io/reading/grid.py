"""The rectangle of cells in a text file or a sheet, before anything is known about its layout."""

import array
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from umic_miner._io.limits import check_size
from umic_miner._io.reading.cells import TextCells
from umic_miner._messages import listing

# A line number, from 1, and the fields that start on that line.
Record = tuple[int, list[str]]

# The position of an empty cell, which pads short rows.
PADDING = 0
_BATCH = 2**18


class NativeNumber(str):
    """The text of a number that the file stores as a number."""


@dataclass(frozen=True)
class CellGrid:
    cells: TextCells
    # Each cell's position in `cells`, by row and column.
    at: np.ndarray
    # Each row's line number, and how many fields it had.
    lines: np.ndarray
    widths: np.ndarray
    # None for a sheet.
    separator: str | None
    # Each row's place among the file's rows, and whether empty rows come just before it.
    ordinals: np.ndarray
    apart: np.ndarray
    # Each column's place among the fields of a line.
    fields: np.ndarray
    # The names of the columns, where they are not simply the first row.
    names: list[str] | None = None

    def rows(self, chosen: slice | np.ndarray) -> "CellGrid":
        by_row = ("at", "lines", "widths", "ordinals", "apart")
        return replace(self, **{name: getattr(self, name)[chosen] for name in by_row})

    def columns(self, chosen: slice | np.ndarray) -> "CellGrid":
        return replace(self, at=self.at[:, chosen], fields=self.fields[chosen])

    def filled(self, chosen: int | slice = slice(None)) -> np.ndarray:
        return ~self.cells.blank[self.at[chosen]]

    def first_text(self, row: int) -> str:
        return self.cells.text[self.at[row, self.filled(row).argmax()]].as_py()

    def describe(self, chosen: slice | np.ndarray) -> str:
        """Where some rows are and how the first starts, for a message."""
        part = self.rows(chosen)
        return describe_lines(part.lines.tolist(), part.first_text(0))


def describe_lines(lines: list[int], first_text: str) -> str:
    numbers = listing([str(line) for line in lines], most=5)
    return f"{'lines' if len(lines) > 1 else 'line'} {numbers} ({first_text[:40]!r})"


def build_grid(
    records: Iterable[Record], separator: str | None, markers: Collection[str]
) -> CellGrid:
    """Gather records, leaving out the empty ones."""
    batch, batches, native, widest = [""], [], bytearray(1), 0
    lines, widths, places, empty_lines = (array.array("q") for _ in range(4))
    for place, (line, fields) in enumerate(records):
        if not any(fields):
            if not fields and separator is not None:
                empty_lines.append(place)
            continue
        places.append(place)
        lines.append(line)
        widths.append(len(fields))
        batch += fields
        widest = max(widest, len(fields))
        check_size(n_cells=len(lines) * widest)
        if separator is None:
            native.extend([isinstance(field, NativeNumber) for field in fields])
        if len(batch) > _BATCH:
            batches.append(_trimmed(batch))
            batch = []
    text = pa.concat_arrays([*batches, _trimmed(batch)])
    batches.clear()
    cells = TextCells(text, markers, np.frombuffer(native, bool) if separator is None else None)

    at = np.full((len(lines), widest), PADDING, dtype=np.int32)
    at[np.arange(widest) < np.array(widths, dtype=int)[:, None]] = np.arange(1, len(text))
    kept = np.flatnonzero(~cells.blank[at].all(axis=1))
    place_of = np.array(places, dtype=int)[kept]
    steps = np.diff(place_of, prepend=place_of[:1])
    # In a file with an empty line after every row, it takes two to set one apart.
    usual = np.quantile(steps[1:], 0.25, method="lower") if len(steps) > 4 else 1
    return CellGrid(
        cells,
        at[kept],
        np.array(lines, dtype=int)[kept],
        np.array(widths, dtype=int)[kept],
        separator,
        ordinals=place_of - np.searchsorted(empty_lines, place_of),
        apart=steps > usual,
        fields=np.arange(widest),
    )


def _trimmed(texts: list[str]) -> pa.Array:
    return pc.utf8_trim_whitespace(pa.array(texts, pa.large_string()))
