"""Where a table ends and another begins below it."""

import numpy as np

from umic_miner._io.reading.grid import CellGrid
from umic_miner._io.reading.header import lists_periods
from umic_miner._io.reading.likeness import columns_of_values
from umic_miner._messages import option

# A title, a subtitle, and a few notes on the table above.
_MOST_TITLES = 10


def first_table(grid: CellGrid, preamble: CellGrid, transpose: bool, notes: list[str]) -> CellGrid:
    """The rows above the next table: a title over a header, or other names after a blank row.

    The same header, under no title or under those of the `preamble`, continues the table.
    """
    if len(grid.at) < 4:
        return grid
    of_values = columns_of_values(grid, 0)
    known_titles = {_texts(preamble, row) for row in range(len(preamble.at))}
    keep, doubtful = np.ones(len(grid.at), dtype=bool), []
    for row in _possible_headers(grid, of_values, transpose):
        is_same = _texts(grid, row) == _texts(grid, 0)
        if not is_same and not _is_other_header(grid, row):
            continue
        start = _first_title(grid, row, of_values, known_titles)
        titles = {_texts(grid, title) for title in range(start, row)}
        if is_same and titles <= known_titles:
            keep[start:row] = False
            if not titles and (grid.apart[row] or _is_lone(grid, row - 1)):
                doubtful.append(row)
        elif is_same or (grid.apart[start] and (titles or of_values.sum() > 1)):
            keep[start:] = False
            notes.append(
                f"left out a second table, from {grid.describe(slice(start, start + 1))} on. "
                f"To read that one, pass {option('skip_rows', int(grid.lines[row]) - 1)}."
            )
            break
    if doubtful:
        notes.append(
            f"the header comes again on {grid.describe(np.array(doubtful))}, and the rows below "
            f"were joined to those above. To read them alone, pass {option('skip_rows', ...)}."
        )
    return grid if keep.all() else grid.rows(keep)


def _possible_headers(grid: CellGrid, of_values: np.ndarray, transpose: bool) -> list[int]:
    """The rows within the data that may repeat the first, or be names below a blank row."""
    cells, at = grid.cells, grid.at
    possible = cells.among(cells.strings(at[0]))[at].all(axis=1)
    if grid.apart.any() and not transpose:
        rows = np.arange(len(at))
        since_blank = rows - np.maximum.accumulate(np.where(grid.apart, rows, -_MOST_TITLES - 1))
        is_wordy = cells.word[at[:, of_values]].any(axis=1) & ~cells.value[at].any(axis=1)
        # Over other years, the header still has its first cell.
        has_corner = cells.among(cells.strings(at[0, :1]))[at[:, 0]] & cells.value[at[0]].any()
        possible |= (is_wordy | has_corner) & (since_blank <= _MOST_TITLES)
    # Up to the first row of values, there may be units and descriptions.
    has_values = cells.value[at[1:]][:, of_values].any(axis=1)
    possible[: 2 + int(has_values.argmax())] = possible[-1] = False
    return np.flatnonzero(possible).tolist()


def _is_other_header(grid: CellGrid, row: int) -> bool:
    """Whether a row has several distinct names and nothing else, or years, over values."""
    cells, at, texts = grid.cells, grid.at[row], _texts(grid, row)
    names = cells.word[at] & ~cells.value[at] & ~cells.censored[at]
    are_names = names.sum() == len(texts) == len(set(texts)) > 1
    are_names = are_names or lists_periods(grid.rows(slice(row, None)))
    return bool(are_names and cells.value[grid.at[row + 1]].any())


def _first_title(
    grid: CellGrid, header: int, of_values: np.ndarray, known: set[tuple[str, ...]]
) -> int:
    """Where the titles above a header start. Words that nothing sets apart are a row with gaps."""
    start = header
    for row in range(header - 1, max(header - 1 - _MOST_TITLES, 1), -1):
        is_wordy = of_values.any() and not grid.cells.value[grid.at[row, of_values]].any()
        is_known = _texts(grid, row) in known
        if not (is_wordy or is_known or _is_lone(grid, row)):
            break
        first = grid.filled(row).argmax()
        is_misplaced = is_wordy and of_values[first] and grid.cells.word[grid.at[row, first]]
        is_short = grid.separator is not None and grid.widths[row] < grid.widths[0]
        if is_known or is_misplaced or is_short or grid.apart[row]:
            start = row
    return start


def _texts(grid: CellGrid, row: int) -> tuple[str, ...]:
    return tuple(filter(None, grid.cells.strings(grid.at[row])))


def _is_lone(grid: CellGrid, row: int) -> bool:
    return bool(grid.filled(row).sum() == 1 and grid.at.shape[1] > 1)
