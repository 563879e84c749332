"""Deciding which columns can be scored, and telling the user what is odd about them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from umic_miner._data.encode import encode
from umic_miner._data.encoded import Encoded, UnusableColumn
from umic_miner._data.gap_codes import find_gap_codes, spell_code
from umic_miner._messages import advice, counted, listing, option, warn

MostLevels = Callable[[int], int]  # how many categories may be scored on so many rows
Name = TypeVar("Name", bound=Hashable)

# The key of `attrs` under which `read_table` lists what it has said, so that a scan need not.
NOTICED = "umic_miner.noticed"

_MOST_NAMED = 25


@dataclass
class CheckedColumns:
    """Columns by name: those that can be scored, and why the rest cannot."""

    usable: dict[str, Encoded] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    _infinite: list[str] = field(default_factory=list)
    _noticed: set[str] = field(default_factory=set)

    def add(self, name: str, column: pd.Series, most_levels: MostLevels) -> None:
        try:
            encoded = encode(column)
            if encoded.infinities:
                self._infinite.append(name)
            _check_varies(encoded)
            check_levels(encoded, most_levels)
        except UnusableColumn as reason:
            self.skipped[name] = str(reason)
        else:
            self.usable[name] = encoded
            self._noticed.update(column.attrs.get(NOTICED, ()))

    def reasons(self) -> str:
        """The skipped columns, grouped by reason."""
        names_for = defaultdict(list)
        for name, reason in self.skipped.items():
            names_for[reason].append(repr(name))
        groups = [f"{listing(names, _MOST_NAMED)} ({why})" for why, names in names_for.items()]
        return listing(groups, _MOST_NAMED)

    def warn(self) -> None:
        warn_of_infinities(self._infinite)
        if self.skipped:
            warn(f"Skipped {counted(len(self.skipped), 'column')}: {self.reasons()}.", "skipped")
        warn_of_notes(self.usable)
        numbers, labels = {}, {}
        for name, column in self.usable.items():
            if column.kind == "number" and not column.origin:
                numbers[name] = column.values
            elif column.kind == "nominal" and column.levels is not None:
                labels[name] = column.levels
        for topic, notice in oddities(numbers, labels, self._noticed, _replace_with_nan).items():
            warn(notice[0].upper() + notice[1:], topic)


def check_levels(column: Encoded, most_levels: MostLevels) -> None:
    """Refuse names, IDs and free text: with a bin for nearly every row, anything would score."""
    if column.kind != "nominal":
        return
    present = column.values[~np.isnan(column.values)]
    levels, budget = len(np.unique(present)), most_levels(len(present))
    if levels > budget:
        raise UnusableColumn(
            f"too many levels for the grid budget: {levels:,}, where {budget:,} fit; "
            f"merge rare levels, or raise {option('alpha')}"
        )


def warn_of_infinities(names: list[str]) -> None:
    if names:
        quoted = listing([repr(name) for name in names], _MOST_NAMED)
        warn(f"Infinite values count as missing in {quoted}.")


def warn_of_notes(columns: Mapping[str, Encoded]) -> None:
    notes = [f"{name!r}: {column.note}" for name, column in columns.items() if column.note]
    if notes:
        warn(f"Check how these columns were read. {listing(notes, _MOST_NAMED)}.")


def _check_varies(column: Encoded) -> None:
    present = column.values == column.values
    keys = column.sort_keys[present]
    if not len(keys):
        raise UnusableColumn("empty")
    if (keys == keys[0]).all():
        raise UnusableColumn("constant")


def warn_if_transposed(frame: pd.DataFrame, *, labelled: bool, min_rows: int) -> None:
    """Warn of a table that has one variable per row, as other MIC tools take them."""
    rows, columns = frame.shape
    too_short = rows < min(min_rows, columns)
    too_wide = not labelled and columns >= 20 * rows
    if rows > 1 and (too_short or too_wide or _names_its_rows(frame)):
        transpose = option("transpose", True)
        remedy = advice(f"data.T, or use read_table(path, {transpose})", transpose)
        warn(
            f"The table has {rows:,} rows and {columns:,} columns, and looks transposed: each "
            f"variable must be a column. If they are rows, pass {remedy}."
        )


def _names_its_rows(frame: pd.DataFrame) -> bool:
    """Whether the rows have names, and the header holds what look like observations."""
    if frame.shape[1] < 4 or not all(map(_is_number_as_text, frame.columns[1:])):
        return False
    return any(
        pd.api.types.is_string_dtype(names) and names.nunique() > 0.9 * len(names)
        for names in (frame.index, frame.iloc[:, 0])
    )


def _is_number_as_text(label: Hashable) -> bool:
    return isinstance(label, str) and label.lstrip("-").replace(".", "").isdigit()


def oddities(
    numbers: Mapping[Name, np.ndarray],
    labels: Mapping[Name, Iterable[object]],
    noticed: set[str],
    remedy: Callable[[list[str]], str],
) -> dict[str, str]:
    """Notices of gap codes, and of labels that are spelled in several ways, by topic.

    What is in `noticed` is not said again, and what is said joins it. `remedy` words how to turn
    some codes into gaps.
    """
    notices = {}
    found = {
        name: fresh
        for name, codes in find_gap_codes(numbers).items()
        if (fresh := [code for code in map(spell_code, codes) if code not in noticed])
    }
    if codes := sorted({code for fresh in found.values() for code in fresh}, key=float):
        noun = "value" if len(codes) == 1 else "values"
        verbs = "is repeated, and lies" if len(codes) == 1 else "are repeated, and lie"
        notices["gap code"] = (
            f"the {noun} {listing(codes)} {verbs} far outside the rest of "
            f"{listing(list(map(repr, found)))}. A code for missing data counts as a number, and "
            f"relates the columns that share it. If this is one, {remedy(codes)}."
        )
    clashes = {
        name: alike
        for name, levels in labels.items()
        if (alike := _alike_labels(levels)) and alike not in noticed
    }
    if clashes:
        examples = listing([f"{alike} in {name!r}" for name, alike in clashes.items()], most=5)
        notices["warning"] = (
            f"some labels differ only in case or spacing, and count as different categories: "
            f"{examples}. If they mean the same, spell them alike."
        )
    noticed.update(codes, clashes.values())
    return notices


def _replace_with_nan(codes: list[str]) -> str:
    return advice(
        f"use data.replace([{', '.join(codes)}], np.nan)",
        f"list it in {option('missing')}",
    )


def _alike_labels(levels: Iterable[object]) -> str:
    """Two labels that differ only in case or spacing, worded for a notice, or nothing."""
    spellings = defaultdict(list)
    for level in levels:
        if isinstance(level, str):
            spellings[" ".join(level.casefold().split())].append(level)
    if len(spellings) == 1 and len(next(iter(spellings))) == 2:  # genotypes: AA, Aa and aa
        return ""
    alike = min((sorted(same) for same in spellings.values() if len(same) > 1), default=None)
    return f"{alike[0]!r} and {alike[-1]!r}" if alike else ""
