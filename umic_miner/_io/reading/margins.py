"""Rows within and below a table that are not data: repeated headers, units, totals and notes."""

import re
from dataclasses import replace

import numpy as np

from umic_miner._io.reading.grid import CellGrid
from umic_miner._io.reading.likeness import (
    ANSWER_KINDS,
    SAMPLE,
    Likeness,
    columns_of_values,
    lists_question_parts,
)
from umic_miner._messages import option

_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:total[se]?|totaal|sum|summe|gesamt|mean|average):?")
_NOTE_WORD = r"(?:(?:data )?sources?|(?:foot)?notes?|quelle|fuente|fonte|anmerkung(?:en)?)"
_NOTE = re.compile(rf"(?is){_NOTE_WORD} ?:\s*\S.*")
_NOTE_LABEL = re.compile(rf"(?is).+:|[*†]+.*|{_NOTE_WORD}")
_MOST_DESCRIPTIONS = 20
# How each cell starts in the last row that Qualtrics writes under its header.
_QUALTRICS_ID = '{"ImportId":'


def drop_footer(grid: CellGrid, transpose: bool, notes: list[str]) -> CellGrid:
    """Leave out the totals and notes below a table."""
    end, of_values = len(grid.at), columns_of_values(grid, 0)
    while end > 2 and _is_remark(grid, end - 1, of_values):
        end -= 1
    # A few words that are not set apart from the table are a row with gaps.
    if not any(_is_scattered(grid, row, of_values) for row in range(end, len(grid.at))):
        while end < len(grid.at) and not _is_set_apart(grid, end, of_values):
            end += 1
    if not transpose and end > 2 and _is_total(grid.rows(slice(end))):
        end -= 1
    if end < len(grid.at):
        notes.append(
            f"left out {grid.describe(slice(end, None))} as totals or notes below the table."
        )
    return grid.rows(slice(end))


def may_open_footer(text: str) -> bool:
    """Whether a cell could be the label of a total or a note."""
    return any(pattern.fullmatch(text) for pattern in (_TOTAL, _NOTE, _NOTE_LABEL))


def drop_repeated_headers(grid: CellGrid) -> CellGrid:
    """Leave out the header where it recurs, as in joined files, with the units that follow it."""
    cells = grid.cells
    names = cells.strings(grid.at[0])
    keep = np.ones(len(grid.at), dtype=bool)
    for row in np.flatnonzero(cells.among(names)[grid.at].all(axis=1))[1:].tolist():
        for below in range(min(_MOST_DESCRIPTIONS, row, len(keep) - row)):
            same = cells.strings(grid.at[row + below]) == cells.strings(grid.at[below])
            if not same or (below and not _describes(grid.rows(slice(row)), below)):
                break
            keep[row + below] = False
    return grid if keep.all() else grid.rows(keep)


def drop_counted_rows(grid: CellGrid, header: bool, count: int) -> CellGrid:
    """Leave out so many rows under the header. Empty cells make a row; a blank line does not."""
    place = grid.ordinals - grid.ordinals[0] - header
    return grid.rows((place < 0) | (place >= count))


def drop_descriptions(grid: CellGrid, notes: list[str]) -> CellGrid:
    """Leave out the rows under a header that describe its columns: units, questions and codes."""
    firsts = [grid.first_text(row) for row in range(min(3, len(grid.at)))]
    end = 1 + max(
        (row for row, text in enumerate(firsts) if text.startswith(_QUALTRICS_ID)), default=0
    )
    while end <= _MOST_DESCRIPTIONS and (_describes(grid, end) or _lacks_its_date(grid, end)):
        end += 1
    if end == 1:
        return grid
    notes.append(
        f"left out {grid.describe(slice(1, end))} as units or descriptions under the header. To "
        f"say how many such rows there are, pass {option('drop_rows', ...)}. If line "
        f"{grid.lines[1]} is the header, pass {option('skip_rows', int(grid.lines[1]) - 1)}."
    )
    if lists_question_parts(grid, 1):
        grid = replace(grid, names=_questions_with_parts(grid))
    return grid.rows(np.r_[0, end : len(grid.at)])


def _describes(grid: CellGrid, row: int) -> bool:
    """Whether a row is unlike the data below it, in every column that can tell."""
    if len(grid.at) < row + 2:
        return False
    if row == 1 and lists_question_parts(grid, row):
        return True
    cells, at = grid.cells, grid.at[row]
    of_values = columns_of_values(grid, row)
    values = cells.strings(at[of_values & cells.value[at]])
    words = of_values & cells.word[at] & ~cells.value[at] & ~cells.censored[at]
    # The unit of a pure number is written 1.
    if values and not (set(values) == {"1"} and words.sum() >= 2 * len(values)):
        return False
    like = Likeness(grid, row)
    strange_words = (words & (like.repeats == 0)).sum()
    # One word is enough if the row says nothing else.
    if strange_words >= min((~cells.missing[at]).sum(), 2) > 0:
        return True
    labels = like.of_labels & ~of_values & ~cells.missing[at]
    if like.repeats[labels].any():
        return False
    chance = like.novelty[labels].prod()
    if strange_words:
        return bool(chance < 0.1)
    if labels.sum() < 2 or chance > 0.002:
        return False
    # Rare labels often occur together in data, so a further sign is needed: one word in two
    # columns, or a column of values in which the row has none.
    texts = cells.strings(at[labels])
    return len(set(texts)) < len(texts) or bool(of_values.any())


def _lacks_its_date(grid: CellGrid, row: int) -> bool:
    """Whether a row below a description starts with a word, where the data starts with dates."""
    cells, firsts = grid.cells, grid.at[row : row + SAMPLE, 0]
    if row < 2 or len(firsts) < 2:
        return False
    return bool(
        cells.word[firsts[0]] and not cells.value[firsts[0]] and cells.date[firsts].mean() > 0.5
    )


def _questions_with_parts(grid: CellGrid) -> list[str]:
    """Names for a survey's columns, where only the first part of a question has it above."""
    questions, parts = (grid.cells.strings(grid.at[row]) for row in (0, 1))
    names, current = [], ""
    for question, part, following in zip(questions, parts, [*questions[1:], "end"], strict=True):
        current = question or current
        has_parts = not (question and following) and part and part not in ANSWER_KINDS
        names.append(f"{current}: {part}" if has_parts and current else question)
    return names


def _is_remark(grid: CellGrid, row: int, of_values: np.ndarray) -> bool:
    """Whether a row has only a few words, or is labelled as a note."""
    at, filled, width = grid.at[row], grid.filled(row).sum(), grid.filled(0).sum()
    cells = grid.cells
    # A date in a column that has none is part of a note, such as when the file was saved.
    stray_dates = cells.date[at] & ~cells.date[grid.at[1 : min(row, SAMPLE)]].any(axis=0)
    words = ((cells.word[at] & ~cells.value[at]) | stray_dates).sum()
    most = max(2, width // 2) if of_values.any() else 1
    return bool(width > 1 and (words == filled <= most or _is_labelled_note(grid, row, of_values)))


def _is_labelled_note(grid: CellGrid, row: int, of_values: np.ndarray) -> bool:
    label = grid.first_text(row)
    if not may_open_footer(label) or may_open_footer(grid.first_text(1)):
        return False
    if _NOTE.fullmatch(label):
        return True
    if not _NOTE_LABEL.fullmatch(label) or grid.filled(row).sum() > 2:
        return False
    if grid.cells.value[grid.at[row]].any():
        return label.endswith(":") and bool(grid.filled(0).sum() > 2)
    return label.endswith(":") or bool(of_values.any())


def _is_set_apart(grid: CellGrid, row: int, of_values: np.ndarray) -> bool:
    one_field = grid.separator is not None and grid.widths[row] == 1
    return bool(one_field or grid.apart[row] or _is_labelled_note(grid, row, of_values))


def _is_scattered(grid: CellGrid, row: int, of_values: np.ndarray) -> bool:
    """Whether a remark has words under values, and nothing where each row of data starts."""
    first = grid.filled(0).argmax()
    starts_empty = not grid.filled(row)[first] and grid.filled(slice(1, 3))[:, first].all()
    at = grid.at[row, of_values]
    return bool(starts_empty and (grid.cells.word[at] & ~grid.cells.censored[at]).any())


def _is_total(grid: CellGrid) -> bool:
    """Whether the last row is labelled as a total, and that is not a category of its column."""
    label = grid.first_text(-1)
    if not _TOTAL.fullmatch(label):
        return False
    return grid.cells.among([label])[grid.at[1:, grid.filled(-1).argmax()]].sum() == 1
