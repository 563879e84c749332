"""From the cells of each column to values of the type that they spell."""

import re
from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from umic_miner._data import NotTimes, are_labels, read_clocks, read_dates
from umic_miner._io.reading.grid import CellGrid
from umic_miner._io.reading.layout import TableParts
from umic_miner._io.reading.numbers import NumberReader, number_values, unit_clash
from umic_miner._io.reading.options import Options, missing_option
from umic_miner._messages import listing, option

# Among numbers these mark a gap. Among words they are answers, names or chemical elements.
_ALSO_LABELS = frozenset(
    spell(word)
    for word in ("none", "nil", "missing", "nat")
    for spell in (str.lower, str.upper, str.title)
) | {"Na", "Nan", ":"}
_MOST_NOTES = 10
# Markers of gaps are few and short, as ND and [c] are.
_MOST_MARKERS, _LONGEST_MARKER = 5, 12


def build_frame(
    layout: TableParts, options: Options, notes: list[str], as_text: Collection[str] = ()
) -> pd.DataFrame:
    """The typed table. The columns named in `as_text` stay text, whatever they spell."""
    reader = _ColumnReader(layout.body, layout.columns, options)
    columns: dict[object, object] = {}
    remarks = []
    for name, at, lines in zip(layout.names, layout.columns, layout.lines, strict=True):
        about_column: list[str] = []
        try:
            if name in as_text:
                columns[name] = reader.text(at, about_column)
            else:
                columns[name] = reader.read(np.ascontiguousarray(at), lines, about_column)
        except ValueError as error:
            raise ValueError(f"in column {name!r}, {error}") from None
        remarks += [f"in column {name!r}, {remark}" for remark in about_column]
    notes += remarks[:_MOST_NOTES]
    if len(remarks) > _MOST_NOTES:
        notes.append(f"{len(remarks) - _MOST_NOTES:,} more notices about columns are not shown.")
    frame = pd.DataFrame(columns)
    if layout.index is not None:
        frame.index = reader.read_index(layout.index)
    return frame


def read_index(grid: CellGrid, at: np.ndarray, options: Options) -> pd.Index:
    """The labels at some positions of a grid, as an index."""
    return _ColumnReader(grid, grid.at.T, options).read_index(at)


class _ColumnReader:
    def __init__(self, grid: CellGrid, columns: np.ndarray, options: Options) -> None:
        self._cells = grid.cells
        self._options = options
        self._numbers = NumberReader(grid, columns, options.decimal)

    def read(self, at: np.ndarray, lines: np.ndarray, notes: list[str]) -> object:
        cells = self._cells
        present = ~cells.missing[at]
        known = at[present]
        if reading := self._numbers.reading_of(known):
            if not (clash := unit_clash(reading, known)):
                return number_values(cells, reading, at)
            notes.append(f"the numbers mix units ({listing(clash)}), so they stay text.")
        elif cells.truth[known].all():
            truths = np.array([text.lower() == "true" for text in cells.strings(at)])
            return truths if present.all() else pd.arrays.BooleanArray(truths, ~present)
        elif cells.date[known].all() or cells.clock[known].all():
            try:
                return self._times(known, present, notes)
            except NotTimes as problem:
                notes.append(f"{problem}, so it stays text.")
        else:
            notes += self._near_misses(known, lines[present])
        return self.text(at, notes)

    def read_index(self, at: np.ndarray) -> pd.Index:
        """Read an index. It is not scored, so what is in doubt there can stay text."""
        try:
            return pd.Index(self.read(at, np.zeros(len(at), dtype=int), []))
        except ValueError:
            return pd.Index(self._cells.strings(at))

    def _times(self, known: np.ndarray, present: np.ndarray, notes: list[str]) -> object:
        texts = self._cells.text.take(known)
        if self._cells.clock[known[0]]:
            times = read_clocks(texts)
        else:
            times = read_dates(texts, self._options.date_order, notes)
        return times.array.take(np.where(present, present.cumsum() - 1, -1), allow_fill=True)

    def _near_misses(self, known: np.ndarray, lines: np.ndarray) -> list[str]:
        """Why a column that is mostly numbers or dates stays text."""
        cells = self._cells
        by_mark = {".": [cells.with_point], ",": [cells.with_comma]}
        readings = by_mark.get(self._options.decimal or "", [cells.with_point, cells.with_comma])
        numbers = max((reading.fits[known] for reading in readings), key=np.count_nonzero)
        if numbers.mean() > 0.5:
            distinct = (cells.text.take(known[part]).unique() for part in (numbers, ~numbers))
            if are_labels(next(distinct), next(distinct), len(known)):
                return []
        for what, like, fits in (
            ("numbers", cells.number[known], numbers),
            ("dates", cells.date[known], cells.date[known]),
        ):
            if like.mean() > 0.5:
                odd = zip(cells.strings(known[~fits]), lines[~fits], strict=True)
                examples = listing([f"{text[:40]!r} on line {line}" for text, line in odd], most=3)
                return [
                    f"most cells are {what}, but not {examples}, so it stays text. "
                    f"Correct those cells, or {self._remedy(known[~fits])}."
                ]
        if (cells.quantity[known] | cells.number[known]).mean() > 0.5:
            example = cells.text[known[cells.quantity[known].argmax()]].as_py()
            return [f"numbers have a unit, as in {example!r}, so they stay text. Remove the unit."]
        return []

    def _remedy(self, odd: np.ndarray) -> str:
        """How to make gaps of some cells, and keep the markers that the file already uses."""
        texts = self._cells.text.take(odd).unique()
        if len(texts) > _MOST_MARKERS or max(map(len, texts.to_pylist())) > _LONGEST_MARKER:
            return f"list them in {option('missing', ...)}"
        return f"if they mean a gap, pass {missing_option([*self._in_use, *texts.to_pylist()])}"

    @cached_property
    def _in_use(self) -> list[str]:
        cells = self._cells
        return cells.text.take(np.flatnonzero(cells.missing & ~cells.blank)).unique().to_pylist()

    def text(self, at: np.ndarray, notes: list[str]) -> list[str | float]:
        texts, missing = self._cells.strings(at), self._cells.missing[at]
        labels: frozenset[str] = frozenset()
        if self._options.missing is None and missing.any():
            levels = set(texts)
            if not self._cells.value[at[~missing]].mean() > 0.5:
                labels = _ALSO_LABELS | ({"-", "--"} if "+" in levels else set())
            codes = self._cells.strings(at[~missing])
            if "NA" in levels and all(re.fullmatch("[A-Z]{2}", code) for code in codes):
                notes.append(
                    f"'NA' was read as missing. If it is a code, pass {option('missing', '')}."
                )
        return [
            np.nan if gap and text not in labels else text
            for text, gap in zip(texts, missing, strict=True)
        ]
