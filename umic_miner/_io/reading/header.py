"""Where the table starts, and whether its first row holds names."""

import numpy as np

from umic_miner._io.reading.grid import Grid

# How many rows are looked at to learn what the columns hold.
_SAMPLE = 200
_LONGEST_PREAMBLE = 1000


def drop_preamble(grid: Grid, transpose: bool, notes: list[str]) -> Grid:
    """Leave out titles, export details and group names above the table."""
    start = _table_start(grid, transpose)
    if start:
        notes.append(
            f"skipped {grid.describe(slice(start))} above the table. "
            "To say where it starts, pass skip_rows=."
        )
    return grid.rows(slice(start, None))


def has_header(grid: Grid, transpose: bool) -> bool:
    """Whether the first row holds names: of the variables or, if transposed, the observations."""
    cells, top = grid.cells, grid.at[0]
    if len(grid.at) > 1 and _corner_is_empty(grid) and _all_differ(grid, 0):
        return bool(transpose or _labels_rows(grid) or _names_and_values(grid, 0)[0])
    names, values = _names_and_values(grid, 0)
    if transpose:
        # A first variable that holds categories repeats them, and names of observations differ.
        return names > values and _all_differ(grid, 0)
    if names or not values or _lists_periods(grid):
        return True
    example = cells.text[top[cells.value[top].argmax()]].as_py()
    raise ValueError(
        f"line {grid.lines[0]} holds values, such as {example!r}, where names were expected. "
        "Pass header=True if they are names, header=False if the columns have none, "
        "or transpose=True if each row is a variable."
    )


def is_row_of_names(grid: Grid, row: int, least: int = 1) -> bool:
    """Whether a row has only words in the columns that go on to hold numbers or dates."""
    names, values = _names_and_values(grid, row)
    return names >= least and not values


def _table_start(grid: Grid, transpose: bool) -> int:
    filled = grid.filled(slice(_LONGEST_PREAMBLE))
    counts, used = filled.sum(axis=1), filled[len(filled) // 2 :].sum(axis=0) > 0
    start = _past_titles(grid, filled, used)
    if transpose:
        return start
    # Details and group names can fill several cells, so only a row of names below gives them away.
    wide = np.flatnonzero(counts[start:] > used.sum() / 2) + start
    for row in wide[:5].tolist():
        if row > start and _is_better_header(grid, row, start, counts):
            start = row
    return start


def _past_titles(grid: Grid, filled: np.ndarray, used: np.ndarray) -> int:
    """The first row that is more than a lone text, a comment or a few fields."""
    if used.sum() < 2:
        return 0
    usual_width = np.median(grid.widths)
    for row in range(len(filled) - 1):
        width = grid.widths[row]
        # Over two columns, a lone name on the right is a header with an unnamed index.
        lone = filled[row].sum() == 1 and (used.sum() > 2 or not filled[row, used][1])
        lone = lone and (width < usual_width or not grid.cells.value[grid.at[row]].any())
        comment = width != usual_width and grid.first_text(row).startswith("#")
        short = grid.separator is not None and width <= usual_width / 2
        if not (lone or comment or (short and not is_row_of_names(grid, row, least=width))):
            return row
    return 0


def _is_better_header(grid: Grid, row: int, current: int, counts: np.ndarray) -> bool:
    if not _all_differ(grid, row):
        return False
    if grid.lines[row] > grid.lines[row - 1] + 1 and is_row_of_names(grid, row, least=2):
        return True
    # A header with an unnamed index may be followed by a row of units that is fuller by one.
    fuller = counts[row] > counts[current:row].max() + (not grid.filled(current)[0])
    if not fuller and _all_differ(grid, current):
        return False
    return is_row_of_names(grid, row) or _lists_periods(grid.rows(slice(row, None)))


def _names_and_values(grid: Grid, row: int) -> tuple[int, int]:
    """How many words, and how many values, a row has above columns of values."""
    cells, below = grid.cells, grid.at[row + 1 : row + 1 + _SAMPLE]
    of_values = 2 * cells.value[below].sum(axis=0) > (~cells.missing[below]).sum(axis=0)
    above = grid.at[row, of_values]
    values = int(cells.value[above].sum())
    return int((~cells.missing[above]).sum()) - values, values


def _all_differ(grid: Grid, row: int) -> bool:
    texts = grid.cells.strings(grid.at[row, grid.filled(row)])
    return len(set(texts)) == len(texts)


def _corner_is_empty(grid: Grid) -> bool:
    first = grid.filled(slice(_SAMPLE)).any(axis=0).argmax()
    one_short = grid.separator is not None and (grid.widths[1:] == grid.widths[0] + 1).all()
    return bool(one_short or not grid.filled(0)[first])


def _labels_rows(grid: Grid) -> bool:
    """Whether the first column could be an index, rather than data that starts with a gap."""
    first = grid.at[1 : 1 + _SAMPLE, grid.filled(slice(_SAMPLE)).any(axis=0).argmax()]
    labels = grid.cells.strings(first)
    counting = labels in ([str(n + start) for n in range(len(labels))] for start in (0, 1))
    return counting or bool(grid.cells.word[first].all())


def _lists_periods(grid: Grid) -> bool:
    """Whether the first row has years or dates, in order, over columns of something else."""
    cells, top = grid.cells, grid.at[0]
    periods = top[cells.value[top]]
    below = grid.at[1 : 1 + _SAMPLE, cells.value[top]]
    if len(periods) < 2 or not _all_differ(grid, 0):
        return False
    if cells.date[periods].all():
        return not cells.date[below].any()
    years, others = cells.with_point.floats[periods], cells.with_point.floats[below]
    steps = np.diff(years)
    in_order = (steps > 0).all() or (steps < 0).all()
    return bool(in_order and _are_years(years).all() and _are_years(others).mean() < 0.5)


def _are_years(numbers: np.ndarray) -> np.ndarray:
    return np.isin(numbers, np.arange(1800, 2101))
