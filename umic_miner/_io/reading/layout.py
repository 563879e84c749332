"""Which cells are names, which are the index, and which are data."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from umic_miner._io.limits import check_size
from umic_miner._io.reading import margins
from umic_miner._io.reading.annotations import find_annotations, note_annotations
from umic_miner._io.reading.eurostat import without_flags
from umic_miner._io.reading.grid import PADDING, CellGrid, Record, build_grid
from umic_miner._io.reading.header import drop_preamble, has_header
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.stacked import first_table
from umic_miner._messages import listing, option


@dataclass(frozen=True)
class TableParts:
    """A table's parts, as positions in its grid's cells."""

    # The data alone, as it stands in the file.
    body: CellGrid
    transposed: bool
    names: list[Any]
    index: np.ndarray | None
    # The field of each line that labels it: the index or, if transposed, the variable's name.
    label_field: int | None

    @property
    def columns(self) -> np.ndarray:
        """The cells of each variable."""
        return self.body.at if self.transposed else self.body.at.T

    @property
    def lines(self) -> np.ndarray:
        """The line of each cell of `columns`."""
        lines = self.body.lines[:, None] if self.transposed else self.body.lines
        return np.broadcast_to(lines, self.columns.shape)


def find_layout(grid: CellGrid, options: Options, notes: list[str]) -> TableParts:
    """Find the table among the cells of a text file or a sheet, and lay it out."""
    if not len(grid.at):
        below = f" below line {options.skip_rows}" if options.skip_rows else ""
        raise ValueError(f"it is empty{below}.")
    check_size(n_columns=0 if options.transpose else grid.at.shape[1])
    whole = grid
    if options.skip_rows is None:
        grid = drop_preamble(grid, options.transpose, notes)
    preamble = whole.rows(slice(len(whole.at) - len(grid.at)))
    grid = without_flags(grid, options, notes)
    header = options.header
    if header is None:
        header = has_header(grid, options.transpose, notes)
    if header:
        grid = first_table(grid, preamble, options.transpose, notes)
    grid = margins.drop_footer(grid, options.transpose, notes)
    if header:
        grid = margins.drop_repeated_headers(_align_header(grid, notes))
    if options.drop_rows:
        grid = margins.drop_counted_rows(grid, header, options.drop_rows)
    if grid.separator is not None and len(grid.at):
        _check_widths(grid, header, notes)
    grid = grid.columns(np.flatnonzero(grid.filled().any(axis=0)))
    if header and not options.transpose and options.drop_rows is None:
        grid = margins.drop_descriptions(grid, notes)
    return lay_out(grid, header, options, notes)


def lay_out_records(
    names: list[str], rows: Iterable[Record], options: Options, notes: list[str]
) -> TableParts:
    """Lay out a format that declares its names. They may grow while the rows are read."""
    grid = build_grid(itertools.chain(rows, [(0, names)]), None, options.markers)
    if len(grid.at) < 2 or grid.lines[-1] != 0:
        raise ValueError("it has no rows of data, or no names.")
    return lay_out(grid.rows(np.roll(np.arange(len(grid.at)), 1)), True, options, notes)


def lay_out(grid: CellGrid, header: bool, options: Options, notes: list[str]) -> TableParts:
    """Lay out a grid that holds nothing but a table."""
    if len(grid.at) <= header:
        raise ValueError(
            "it has names but no rows of data. "
            f"If that line is data, pass {option('header', False)}."
        )
    check_size(n_columns=len(grid.at) - header if options.transpose else grid.at.shape[1])
    layout = (_by_row if options.transpose else _by_column)(grid, header, options, notes)
    if options.drop and not layout.body.at.size:
        raise ValueError(f"{option('drop')} leaves nothing of it.")
    return layout


def distinct_names(given: list[str], notes: list[str]) -> list[str]:
    """Name the nameless by position, and number repeats as pandas does."""
    names = [name or f"unnamed {position}" for position, name in enumerate(given, start=1)]
    taken, renamed = set(names), []
    copies: dict[str, int] = {}
    for position, name in enumerate(names):
        if name in copies:
            while names[position] in taken:
                copies[name] += 1
                names[position] = f"{name}.{copies[name]}"
            taken.add(names[position])
            renamed.append(repr(names[position]))
        copies.setdefault(name, 0)
    if renamed:
        notes.append(f"some names are repeated, so the later ones became {listing(renamed)}.")
    return names


def _by_column(grid: CellGrid, header: bool, options: Options, notes: list[str]) -> TableParts:
    body, index, label_field = grid.rows(slice(int(header), None)), None, None
    names: list[Any] = list(range(grid.at.shape[1]))
    if header:
        names = grid.names or grid.cells.strings(grid.at[0])
        if names[0] in ("", "Unnamed: 0") and len(names) > 1:
            index, label_field = body.at[:, 0], int(body.fields[0])
            names, body = names[1:], body.columns(slice(1, None))
        names = distinct_names(names, notes)
    if options.drop:
        options.check_drop(names)
        body = body.columns(np.array([str(name) not in options.drop for name in names]))
        names = [name for name in names if str(name) not in options.drop]
    return TableParts(body, False, names, index, label_field)


def _by_row(grid: CellGrid, header: bool, options: Options, notes: list[str]) -> TableParts:
    grid = _observations(grid, header, options, notes)
    body = grid.rows(slice(int(header), None))
    first = body.at[:, 0]
    names = grid.cells.strings(first)
    if not grid.cells.word[first].any() and not (header and not grid.filled(0)[0]):
        if not are_ids(names):
            return TableParts(
                body, True, list(range(len(names))), grid.at[0] if header else None, None
            )
        if not header:
            notes.append(f"took the first number of each row, such as {names[0]}, as its name.")
    index, data = grid.at[0, 1:] if header else None, body.columns(slice(1, None))
    return TableParts(data, True, distinct_names(names, notes), index, int(grid.fields[0]))


def are_ids(numbers: list[str]) -> bool:
    """Whether the numbers that open the rows of a transposed table could be their names."""
    return all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(numbers)


def _observations(grid: CellGrid, header: bool, options: Options, notes: list[str]) -> CellGrid:
    """A transposed grid without its annotations, and with the variables' names first."""
    width = grid.at.shape[1]
    titles = grid.cells.strings(grid.at[0]) if header else list(map(str, range(width)))
    annotates = np.zeros(width, dtype=bool)
    if options.annotations is not None:
        annotates[1 : 1 + options.annotations] = True
    elif options.drop != ():
        annotates = find_annotations(grid, header)
    kept = np.ones(width, dtype=bool)
    if options.drop:
        variables = grid.cells.strings(grid.at[int(header) :, 0])
        options.check_drop([*titles, *variables])
        kept = np.array([title not in options.drop for title in titles])
        unwanted = set(options.drop).difference(titles)
        wanted = [name not in unwanted for name in variables]
        grid = grid.rows(np.array([True, *wanted] if header else wanted))
        if not kept.any():
            raise ValueError(f"{option('drop')} leaves nothing of it.")
    first = int(kept.argmax())
    kept[first] = False
    if options.annotations is None and (kept & annotates).any():
        naming = _naming_column(grid, header, [first, *np.flatnonzero(kept & annotates)])
        if naming != first:
            notes.append(
                f"named the variables by {titles[naming]!r}, as {titles[first]!r} repeats."
            )
            kept[[first, naming]], annotates[first], first = (True, False), True, naming
    if (kept & annotates).any():
        note_annotations([repr(titles[at]) for at in np.flatnonzero(kept & annotates)], notes)
    chosen = np.append(first, np.flatnonzero(kept & ~annotates))
    return grid if len(chosen) == width else grid.columns(chosen)


def _naming_column(grid: CellGrid, header: bool, candidates: list[int]) -> int:
    """The first candidate, unless most of its names are repeats and another's all differ."""
    names = [grid.cells.strings(grid.at[int(header) :, column]) for column in candidates]
    if len(set(names[0])) > len(names[0]) / 2:
        return candidates[0]
    differ = [len(set(filter(None, each))) == len(each) for each in names]
    return candidates[int(np.argmax(differ))]


def _align_header(grid: CellGrid, notes: list[str]) -> CellGrid:
    """Shift a header that has no field above the row names, as R writes it."""
    width = grid.widths[0]
    if grid.separator is None or len(grid.at) < 2 or (grid.widths[1:] != width + 1).any():
        return grid
    labels = grid.cells.strings(grid.at[1:, 0])
    if not grid.filled()[:, width].any() or len(set(labels)) < len(labels):
        return grid
    notes.append(
        "the header is one field short, so the first field of each line is taken as a label."
    )
    at = grid.at.copy()
    at[0] = [PADDING, *at[0, :-1]]
    return replace(grid, at=at, widths=np.full_like(grid.widths, width + 1))


def _check_widths(grid: CellGrid, header: bool, notes: list[str]) -> None:
    """Report lines of another width: a stray or lost separator puts cells in the wrong columns."""
    usual = np.bincount(grid.widths).argmax()
    width = grid.widths[0] if header else usual
    overflowing = np.flatnonzero(grid.filled()[:, width:].any(axis=1))
    if len(overflowing):
        raise ValueError(
            f"there are more than the expected {width} fields on {grid.describe(overflowing)}. "
            f"Quote the cells that contain {grid.separator!r}, or check "
            f"{option('separator', ...)}, {option('comment', ...)} and {option('skip_rows', ...)}."
        )
    needed = np.flatnonzero(grid.filled().any(axis=0))[-1] + 1
    uneven = (grid.widths < needed) | (grid.widths > max(width, usual))
    if uneven.any():
        notes.append(
            f"there are not {width} fields on {grid.describe(uneven)}. Cells were filled from the "
            "left, so check for a lost or stray separator."
        )
