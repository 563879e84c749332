"""Where the table starts, and whether its first row holds names."""

import numpy as np

from umic_miner._io.reading.annotations import find_annotations
from umic_miner._io.reading.grid import CellGrid
from umic_miner._io.reading.likeness import (
    SAMPLE,
    Likeness,
    columns_of_values,
    lists_question_parts,
    names_and_values,
)
from umic_miner._messages import option

_LONGEST_PREAMBLE = 1000


def drop_preamble(grid: CellGrid, transpose: bool, notes: list[str]) -> CellGrid:
    """Leave out titles, export details and group names above the table."""
    start = _table_start(grid, transpose)
    if start:
        notes.append(
            f"skipped {grid.describe(slice(start))} above the table. "
            f"To say where it starts, pass {option('skip_rows', ...)}."
        )
    return grid.rows(slice(start, None))


def has_header(grid: CellGrid, transpose: bool, notes: list[str]) -> bool:
    """Whether the first row holds names: of the variables or, if transposed, the observations."""
    cells, top = grid.cells, grid.at[0]
    if len(grid.at) > 1 and _corner_is_empty(grid) and _all_differ(grid, 0):
        return bool(transpose or _labels_rows(grid) or names_and_values(grid, 0)[0])
    names, values = names_and_values(grid, 0)
    if transpose:
        # A first variable that holds categories repeats them, and names of observations differ.
        if names > values:
            return _all_differ(grid, 0)
        # A row of years is a variable too, unless the table has annotations to name as well.
        return lists_periods(grid) and bool(find_annotations(grid, True).any())
    if names or (values and lists_periods(grid)):
        return True
    if _opens_with_labels(grid, notes):
        return False
    if not values:
        return True
    example = cells.text[top[cells.value[top].argmax()]].as_py()
    raise ValueError(
        f"line {grid.lines[0]} holds values, such as {example!r}, where names were expected. "
        f"Pass {option('header', True)} if they are names, {option('header', False)} if the "
        f"columns have none, or {option('transpose', True)} if each row is a variable."
    )


def is_row_of_names(grid: CellGrid, row: int, least: int = 1) -> bool:
    """Whether a row has only words in the columns that go on to hold numbers or dates."""
    names, values = names_and_values(grid, row)
    return names >= least and not values


def _opens_with_labels(grid: CellGrid, notes: list[str]) -> bool:
    """Whether the first row is data, because most of its words recur in their columns."""
    like = Likeness(grid, 0)
    repeats = like.repeats[
        like.of_labels & grid.cells.word[grid.at[0]] & ~grid.cells.value[grid.at[0]]
    ]
    if repeats.sum() < 2 or np.count_nonzero(repeats) <= len(repeats) / 2:
        return False
    is_data = not (like.is_roster and _all_differ(grid, 0))
    reading = "data, and the columns were numbered" if is_data else "names all the same"
    notes.append(
        f"the words of {grid.describe(slice(1))} recur below it. It was read as {reading}. "
        f"If that is wrong, pass {option('header', is_data)}."
    )
    return is_data


def _table_start(grid: CellGrid, transpose: bool) -> int:
    filled = grid.filled(slice(_LONGEST_PREAMBLE))
    counts, used = filled.sum(axis=1), filled[len(filled) // 2 :].sum(axis=0) > 0
    start = _past_titles(grid, filled, used)
    # Export details and group names can fill several cells too. Only a better header below them
    # shows that they are not the header.
    wide = np.flatnonzero(counts[start:] > used.sum() / 2) + start
    data = _first_row_of_data(grid, len(filled))
    for row in sorted({*wide[:5].tolist(), *wide[wide < data][-4:].tolist()}):
        if row <= start or (transpose and not _could_open_transposed(grid, row, counts)):
            continue
        if _is_better_header(grid, row, start, counts):
            start = row
    return start


def _could_open_transposed(grid: CellGrid, row: int, counts: np.ndarray) -> bool:
    """Whether the rows above are too empty to be variables, which may hold words as well."""
    if grid.apart[row]:
        return bool(counts[row] > counts[:row].max())
    return counts[row] >= 2 * counts[:row].max() and not grid.cells.value[grid.at[:row]].any()


def _first_row_of_data(grid: CellGrid, rows: int) -> int:
    """Where the first long run of rows starts that have values where the later rows have."""
    at = grid.at[:rows, columns_of_values(grid, rows // 2)]
    is_data = 2 * grid.cells.value[at].sum(axis=1) > (~grid.cells.missing[at]).sum(axis=1)
    starts, ends = np.flatnonzero(np.diff(is_data, prepend=False, append=False)).reshape(-1, 2).T
    lengths = ends - starts
    return int(starts[(lengths >= min(int(lengths.max()), 20)).argmax()]) if len(starts) else 0


def _past_titles(grid: CellGrid, filled: np.ndarray, used: np.ndarray) -> int:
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


def _is_better_header(grid: CellGrid, row: int, current: int, counts: np.ndarray) -> bool:
    if not _all_differ(grid, row):
        return False
    # Under the questions of a survey, the row of their parts may well be the fuller one.
    if not grid.filled(row)[0] and grid.filled(row - 1)[0] and lists_question_parts(grid, row):
        return False
    above = grid.at[current:row]
    holds_values = grid.cells.value[above].any(axis=1)
    if is_row_of_names(grid, row, least=2):
        # Settings are named on the left, where the table below has values.
        are_named = columns_of_values(grid, row)[0] and not grid.cells.value[above[:, 0]].any()
        are_settings = are_named and grid.filled(slice(current, row + 1))[:, 0].all()
        is_early = row <= current + 4 or not holds_values[1:].all()
        if (grid.apart[row] and is_early) or (are_settings and holds_values.any()):
            return True
    rivals = counts[current:row]
    if len(rivals) > 1 and grid.separator is not None:  # Prose may have more fields than a table.
        rivals = rivals[rivals <= grid.widths[row]]
    # A header with an unnamed index may be followed by a row of units that is fuller by one.
    fuller = counts[row] > rivals.max(initial=0) + (not grid.filled(current)[0])
    if not fuller and _all_differ(grid, current):
        return False
    return is_row_of_names(grid, row) or lists_periods(grid.rows(slice(row, None)))


def _all_differ(grid: CellGrid, row: int) -> bool:
    texts = grid.cells.strings(grid.at[row, grid.filled(row)])
    return len(set(texts)) == len(texts)


def _corner_is_empty(grid: CellGrid) -> bool:
    first = grid.filled(slice(SAMPLE)).any(axis=0).argmax()
    one_short = grid.separator is not None and (grid.widths[1:] == grid.widths[0] + 1).all()
    return bool(one_short or not grid.filled(0)[first])


def _labels_rows(grid: CellGrid) -> bool:
    """Whether the first column could be an index, rather than data that starts with a gap."""
    first = grid.at[1 : 1 + SAMPLE, grid.filled(slice(SAMPLE)).any(axis=0).argmax()]
    labels = grid.cells.strings(first)
    counting = labels in ([str(n + start) for n in range(len(labels))] for start in (0, 1))
    return counting or bool(grid.cells.word[first].all())


def lists_periods(grid: CellGrid) -> bool:
    """Whether the first row has years or dates, in order, over columns of something else."""
    cells, top = grid.cells, grid.at[0]
    periods = top[cells.value[top]]
    below = grid.at[1 : 1 + SAMPLE, cells.value[top]]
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
