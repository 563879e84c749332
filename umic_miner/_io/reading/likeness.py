"""How a row compares with the rows below it: the evidence on whether it is data."""

import re

import numpy as np

from umic_miner._io.reading.grid import CellGrid

# How many rows are looked at to learn what the columns hold.
SAMPLE = 200
# What SurveyMonkey writes under a question that has no parts.
ANSWER_KINDS = ("Response", "Open-Ended Response")
_RESPONDENT = re.compile(r"(?i)respondent[ _]?id")


def columns_of_values(grid: CellGrid, row: int) -> np.ndarray:
    """Which columns hold mostly numbers, dates or times below a row."""
    cells, below = grid.cells, grid.at[row + 1 : row + 1 + SAMPLE]
    return 2 * cells.value[below].sum(axis=0) > (~cells.missing[below]).sum(axis=0)


def names_and_values(grid: CellGrid, row: int) -> tuple[int, int]:
    """How many words, and how many values, a row has above columns of values."""
    above = grid.at[row, columns_of_values(grid, row)]
    values = int(grid.cells.value[above].sum())
    return int((~grid.cells.missing[above]).sum()) - values, values


def lists_question_parts(grid: CellGrid, row: int) -> bool:
    """Whether a row is the second of a survey's header, with each question's kind or parts."""
    first_above = grid.cells.text[grid.at[row - 1, 0]].as_py()
    if _RESPONDENT.fullmatch(first_above) and not grid.filled(row)[0]:
        return bool(grid.filled(slice(row + 1, row + 4))[:, 0].all())
    named = np.array([text in ANSWER_KINDS for text in grid.cells.strings(grid.at[row])])
    if not named.any() or names_and_values(grid, row)[1]:
        return False
    return not Likeness(grid, row).repeats[named].any()


class Likeness:
    """The cells of a row as labels of their columns. Each array has one entry for a column."""

    def __init__(self, grid: CellGrid, row: int) -> None:
        at = grid.at[row : row + 1 + SAMPLE]
        codes = grid.cells.text.take(at.ravel()).dictionary_encode().indices.to_numpy()
        codes = np.where(grid.cells.missing[at], -1, codes.reshape(at.shape))
        own, below = codes[0], codes[1:]
        # A header that is repeated whole does not make the row look like data.
        below = below[(below != own).any(axis=1)]
        # How often the row's own cell occurs below it.
        self.repeats = ((below == own) & (own >= 0)).sum(axis=0)

        ordered = np.sort(below, axis=0)
        differs = np.diff(ordered, axis=0, prepend=-2, append=-2) != 0
        opens, present = differs[:-1] & (ordered >= 0), (ordered >= 0).sum(axis=0)
        # The chance that a cell of data is new to its column: the Good-Turing estimate.
        self.novelty = ((opens & differs[1:]).sum(axis=0) + 1) / (present + 1)
        # A column of one label, such as a tick box, may well be named by that label.
        self.of_labels = (opens.sum(axis=0) > 1) & (self.novelty < 0.5)
        # Whether every column holds all the row's cells, as a table of who chose whom does.
        self.is_roster = len(own) > 2 and all(
            np.isin(own, np.append(column, name)).all()
            for column, name in zip(below.T, own, strict=True)
        )
