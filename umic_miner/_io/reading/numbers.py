"""Which columns are numbers, with which decimal mark, and their values."""

import numpy as np
import pandas as pd

from umic_miner._data import clashing_units
from umic_miner._io.reading.cells import Numbers, TextCells
from umic_miner._io.reading.grid import CellGrid
from umic_miner._messages import option


class NumberReader:
    """Settles each column's decimal mark from its own cells or, failing that, the file's."""

    def __init__(self, grid: CellGrid, columns: np.ndarray, decimal: str | None) -> None:
        cells = self._cells = grid.cells
        self._separator = grid.separator
        self._readings = [
            reading
            for reading in (cells.with_point, cells.with_comma)
            if decimal in (None, reading.decimal)
        ]
        point, comma = (
            (reading.fits | cells.missing)[columns].all(axis=1)
            for reading in (cells.with_point, cells.with_comma)
        )
        self._point_is_proven = bool((point & ~comma).any())
        self._comma_is_proven = bool((comma & ~point).any())

    def reading_of(self, known: np.ndarray) -> Numbers | None:
        """How to read a column, from the positions of the cells that are not missing."""
        cells = self._cells
        fitting = [reading for reading in self._readings if reading.fits[known].all()]
        if len(fitting) < 2:
            return fitting[0] if fitting else None
        marked = known[cells.has_point[known] | cells.has_comma[known]]
        if not len(marked):
            return cells.with_point
        if self._point_is_proven != self._comma_is_proven:
            return cells.with_point if self._point_is_proven else cells.with_comma
        if not cells.has_comma[marked].any() and self._point_is_usual(len(marked) == len(known)):
            return cells.with_point
        raise ValueError(
            f"the mark in {cells.text[marked[0]].as_py()!r} may set off decimals or thousands. "
            f"Name the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}."
        )

    def _point_is_usual(self, in_every_cell: bool) -> bool:
        """Whether 1.234 is a decimal. Semicolons, or a 987 beside it, suggest thousands."""
        return self._separator == "," or (self._separator != ";" and in_every_cell)


def unit_clash(reading: Numbers, known: np.ndarray) -> list[str]:
    codes, signs = reading.units
    if not signs:
        return []
    used = [signs[code] for code in np.unique(codes[known]) if code >= 0]
    return clashing_units(used, bool(reading.floats[known[codes[known] < 0]].any()))


def number_values(cells: TextCells, reading: Numbers, at: np.ndarray) -> object:
    """A column as floats, or as integers where it has no gaps or float64 would round it."""
    floats, missing = reading.floats[at], cells.missing[at]
    if missing.all() or not (reading.whole[at] | missing).all():
        return floats
    largest = np.abs(floats[~missing]).max()
    if largest == np.inf:
        return floats
    if largest < 2**53:
        return floats if missing.any() else floats.astype(np.int64)
    integers = [text and int(text) for text in reading.plain.take(at).to_pylist()]
    known = [integer for integer in integers if integer is not None]
    if min(known) >= -(2**63) and max(known) < 2**63:
        return pd.array(integers, dtype="Int64" if missing.any() else "int64")
    return np.array(integers, dtype=object)
