"""Which cells are names, which are the index, and which are data."""

import re
from dataclasses import dataclass, replace

import numpy as np

from umic_miner._io.reading.grid import PADDING, Grid
from umic_miner._io.reading.header import has_header, is_row_of_names
from umic_miner._messages import listing

_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:total[se]?|totaal|sum|summe|gesamt|mean|average):?")


@dataclass(frozen=True)
class Layout:
    """Positions in a grid's cells. `columns` has one row for each variable."""

    names: list[str] | list[int]
    columns: np.ndarray
    index: np.ndarray | None
    # The line of each cell of `columns`.
    lines: np.ndarray


def find_layout(grid: Grid, header: bool | None, transpose: bool, notes: list[str]) -> Layout:
    """Lay out a grid whose first row is the first of the table."""
    header = has_header(grid, transpose) if header is None else header
    grid = _drop_footer(grid, transpose, notes)
    if header:
        grid = _drop_repeated_headers(_align_header(grid, notes))
    if grid.separator is not None:
        _check_widths(grid, header, notes)
    grid = replace(grid, at=grid.at[:, grid.filled().any(axis=0)])
    if header and not transpose:
        grid = _drop_units(grid, notes)
    if len(grid.at) <= header:
        raise ValueError(
            "it has names but no rows of data. If that line is data, pass header=False."
        )
    return (_by_row if transpose else _by_column)(grid, header, notes)


def _by_column(grid: Grid, header: bool, notes: list[str]) -> Layout:
    columns = grid.at[int(header) :].T
    lines = np.broadcast_to(grid.lines[int(header) :], columns.shape)
    if not header:
        return Layout(list(range(len(columns))), columns, None, lines)
    names = grid.cells.strings(grid.at[0])
    if names[0] in ("", "Unnamed: 0") and len(names) > 1:
        return Layout(_distinct(names[1:], notes), columns[1:], columns[0], lines[1:])
    return Layout(_distinct(names, notes), columns, None, lines)


def _by_row(grid: Grid, header: bool, notes: list[str]) -> Layout:
    rows = grid.at[int(header) :]
    lines = np.broadcast_to(grid.lines[int(header) :, None], rows.shape)
    names, first = grid.cells.strings(rows[:, 0]), rows[:, 0]
    if not grid.cells.word[first].any() and not (header and not grid.filled(0)[0]):
        are_ids = all(map(str.isdecimal, names)) and len(set(names)) == len(names)
        if not are_ids:
            return Layout(list(range(len(rows))), rows, grid.at[0] if header else None, lines)
        if not header:
            notes.append(f"took the first number of each row, such as {names[0]}, as its name.")
    index = grid.at[0, 1:] if header else None
    return Layout(_distinct(names, notes), rows[:, 1:], index, lines[:, 1:])


def _distinct(given: list[str], notes: list[str]) -> list[str]:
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


def _drop_footer(grid: Grid, transpose: bool, notes: list[str]) -> Grid:
    end = len(grid.at)
    while end > 2 and _is_remark(grid, end - 1):
        end -= 1
    # Lone texts that are not set apart from the table are rows with gaps.
    while end < len(grid.at) and not _is_set_apart(grid, end):
        end += 1
    if not transpose and end > 2 and _is_total(grid.rows(slice(end))):
        end -= 1
    if end < len(grid.at):
        notes.append(
            f"left out {grid.describe(slice(end, None))} as totals or notes below the table."
        )
    return grid.rows(slice(end))


def _is_remark(grid: Grid, row: int) -> bool:
    is_word = grid.cells.word[grid.at[row]] & ~grid.cells.value[grid.at[row]]
    return bool(grid.filled(row).sum() == 1 and is_word.any() and grid.filled(0).sum() > 1)


def _is_set_apart(grid: Grid, row: int) -> bool:
    one_field = grid.separator is not None and grid.widths[row] == 1
    return bool(one_field or grid.lines[row] > grid.lines[row - 1] + 1)


def _is_total(grid: Grid) -> bool:
    """Whether the last row is labelled as a total, and that is not a category of its column."""
    label = grid.first_text(-1)
    if not _TOTAL.fullmatch(label):
        return False
    return grid.cells.among([label])[grid.at[1:, grid.filled(-1).argmax()]].sum() == 1


def _align_header(grid: Grid, notes: list[str]) -> Grid:
    """R writes no field at all above its row names."""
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


def _drop_repeated_headers(grid: Grid) -> Grid:
    names = grid.cells.strings(grid.at[0])
    keep = ~grid.cells.among(names)[grid.at].all(axis=1)
    for row in np.flatnonzero(~keep):
        keep[row] = row == 0 or grid.cells.strings(grid.at[row]) != names
    return grid.rows(keep)


def _drop_units(grid: Grid, notes: list[str]) -> Grid:
    if len(grid.at) < 3:
        return grid
    # One word is enough if the row says nothing else.
    least = 1 if (~grid.cells.missing[grid.at[1]]).sum() == 1 else 2
    if not is_row_of_names(grid, 1, least):
        return grid
    notes.append(
        f"left out {grid.describe(slice(1, 2))}, which has words above numbers, as a row of units. "
        f"If it is the header, pass skip_rows={grid.lines[1] - 1}."
    )
    return grid.rows(np.arange(len(grid.at)) != 1)


def _check_widths(grid: Grid, header: bool, notes: list[str]) -> None:
    """A stray or lost separator shifts cells into the wrong columns."""
    usual = np.bincount(grid.widths).argmax()
    width = grid.widths[0] if header else usual
    overflowing = np.flatnonzero(grid.filled()[:, width:].any(axis=1))
    if len(overflowing):
        raise ValueError(
            f"there are more than the expected {width} fields on {grid.describe(overflowing)}. "
            f"Quote the cells that contain {grid.separator!r}, or check separator= and skip_rows=."
        )
    needed = np.flatnonzero(grid.filled().any(axis=0))[-1] + 1
    uneven = (grid.widths < needed) | (grid.widths > max(width, usual))
    if uneven.any():
        notes.append(
            f"there are not {width} fields on {grid.describe(uneven)}. Cells were filled from the "
            "left, so check for a lost or stray separator."
        )
