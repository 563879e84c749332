"""The judgements made before scoring: dates that are text, gap codes, constants and identifiers."""

import contextlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._data import (
    Encoded,
    UnusableColumn,
    as_frame,
    encode,
    find_gap_codes,
    parse_dates,
    record_of,
    spell_code,
)
from umic_miner._findings.records import Note
from umic_miner._messages import advice, option

_ID_NAME = re.compile(r"(?i:(^|[\W_])(id|key|index|rownames?|unnamed: 0)($|[\W_]))|[a-z](ID|Id)$")
_FEWEST_ROWS = 10  # on fewer, honest values are often all different and close together
_FEWEST_SCATTERED_ROWS = 40  # on fewer, only consecutive numbers are taken to count the rows
_ROWS_PER_LABEL = 25  # a control of whole numbers that repeat so often holds labels
_ROUNDING_ERROR = 1e-8  # of a value: float64's 16 digits, less those that a subtraction can cancel


@dataclass
class Tidied:
    """A table as `discover` reads it. The one that it came from is unchanged."""

    frame: pd.DataFrame
    identifiers: list[int] = field(default_factory=list)
    constants: list[int] = field(default_factory=list)  # they vary by rounding error alone
    notes: list[Note] = field(default_factory=list)
    record: dict[str, Any] = field(default_factory=dict)  # what `as_scored` needs, for `attrs`


def tidy(
    frame: pd.DataFrame, used: Sequence[int], named: Collection[int], roles: Mapping[int, str]
) -> Tidied:
    """Read the `used` columns as an analyst would. None that is `named` is set aside.

    `roles` has the columns that serve as "time", "series", "control" or "by".
    """
    tidied = Tidied(frame.copy(deep=False))
    labels, encoded, dates = frame.columns.to_flat_index(), {}, []
    groups = [position for position in used if roles.get(position) == "by"]
    for position in used:
        column = frame.iloc[:, position]
        if position in groups:
            tidied.frame.isetitem(position, _as_labels(column))
            continue
        if (parsed := parse_dates(column)) is not None:
            tidied.frame.isetitem(position, parsed)
            tidied.notes.append(_date_note(labels[position], column, parsed))
            dates.append(str(labels[position]))
            continue
        with contextlib.suppress(UnusableColumn):  # the scan gives the reason
            encoded[position] = encode(column)

    numbers = {
        position: column.values
        for position, column in encoded.items()
        if column.kind == "number"
        and not column.origin
        and not _is_key(column, roles.get(position))
    }
    gap_codes = find_gap_codes(numbers)
    for position, codes in gap_codes.items():
        gaps = np.isin(numbers[position], codes)
        tidied.frame.isetitem(position, np.where(gaps, np.nan, numbers[position]))
        tidied.notes.append(_gap_note(labels[position], codes, int(gaps.sum())))

    for position, values in numbers.items():
        if position not in roles and _varies_by_rounding_only(values):
            tidied.frame.isetitem(position, values * 0 + np.nanmax(values))
            tidied.constants.append(position)

    for position, column in encoded.items():
        if position not in named and (reason := _why_an_identifier(str(labels[position]), column)):
            tidied.identifiers.append(position)
            tidied.notes.append(_identifier_note(labels[position], reason))
    names_first = sorted(tidied.identifiers, key=lambda at: encoded[at].kind != "nominal")
    tidied.record = {
        "dates": dates,
        "groups": [str(labels[at]) for at in groups],
        "gap_codes": {str(labels[at]): codes for at, codes in gap_codes.items()},
        "identifiers": [str(labels[at]) for at in names_first],
    }
    return tidied


def as_scored(data: object, pairs: pd.DataFrame) -> pd.DataFrame:
    """The table behind some findings, with an index that names its rows if anything does."""
    frame = as_frame(data).copy(deep=False)
    record: Mapping[str, Any] = record_of(pairs).get("tidied", {})
    positions = {str(label): position for position, label in enumerate(frame.columns)}
    for name in positions.keys() & record.get("dates", ()):
        if (parsed := parse_dates(frame.iloc[:, positions[name]])) is not None:
            frame.isetitem(positions[name], parsed)
    for name in positions.keys() & record.get("gap_codes", ()):
        values = encode(frame.iloc[:, positions[name]]).values
        gaps = np.isin(values, record["gap_codes"][name])
        frame.isetitem(positions[name], np.where(gaps, np.nan, values))
    for name in positions.keys() & record.get("groups", ()):
        frame.isetitem(positions[name], _as_labels(frame.iloc[:, positions[name]]))
    identifiers = [positions[name] for name in record.get("identifiers", ()) if name in positions]
    if identifiers and frame.index.name is None and frame.index.dtype.kind in "iu":
        frame.index = pd.Index(frame.iloc[:, identifiers[0]].to_numpy())
    return frame


def _as_labels(column: pd.Series) -> pd.Series:
    """Groups have no order, even if they are numbered."""
    with contextlib.suppress(UnusableColumn):
        if encode(column).kind == "nominal":
            return column
    return column.astype(object).map(lambda value: f"group {value}", na_action="ignore")


def _is_key(column: Encoded, role: str | None) -> bool:
    """Whether a column's numbers are times or labels, among which 999 is not a gap code."""
    if role != "control":
        return role is not None
    values = column.values[~np.isnan(column.values)]
    return not (values % 1).any() and _ROWS_PER_LABEL * len(np.unique(values)) <= len(values)


def _varies_by_rounding_only(values: np.ndarray) -> bool:
    """Whether the values differ in their last bits only, as those of (x + 0.1) - x do."""
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    if not low < high or high / 2 - low / 2 > _ROUNDING_ERROR * np.clip(abs(high), 1, 1e4):
        return False
    # Real small differences use all their digits. Rounding errors are small multiples of one power
    # of two, so they become whole numbers when their range is scaled to 16 bits.
    steps = np.ldexp(values[~np.isnan(values)] - low, 16 - int(np.frexp(high - low)[1]))
    return not (steps % 1).any()


def _why_an_identifier(name: str, column: Encoded) -> str:
    """Why a column seems only to name its rows, or nothing if it does not."""
    present = ~np.isnan(column.values)
    values = column.values[present]
    if len(values) < _FEWEST_ROWS or column.kind not in ("number", "nominal"):
        return ""
    if column.kind == "number" and (values % 1).any():
        return ""
    distinct = len(np.unique(column.sort_keys[present]))
    if distinct < 0.9 * len(values):
        return ""
    if column.kind == "nominal":
        return "nearly every row has another label"
    if _ID_NAME.search(name):
        return "it is named like one, and its values hardly repeat"
    # Rows may have been dropped since they were numbered, or shuffled, or both.
    steps = np.diff(np.sort(values))
    counts = np.median(steps) <= 2 if len(values) >= _FEWEST_SCATTERED_ROWS else steps.max() == 1
    return "it numbers the rows" if distinct == len(values) and counts else ""


def _date_note(label: Any, texts: pd.Series, dates: pd.Series) -> Note:
    first = int(dates.argmin())
    return Note(
        label,
        "date",
        f"{label!r} is read as dates: {texts.iloc[first]!r} is {dates.iloc[first]:%d %B %Y}. "
        f"If that is wrong, convert it yourself, or name it in {option('exclude', ...)}.",
    )


def _gap_note(label: Any, codes: list[float], rows: int) -> Note:
    keep = advice("pass the column's .rank() instead", "use the scan command")
    return Note(
        label,
        "gap code",
        f"{' or '.join(map(spell_code, codes))} is read as a gap in {label!r} ({rows:,} rows), "
        f"since it lies far outside the rest. If it is a real value, {keep}.",
    )


def _identifier_note(label: Any, reason: str) -> Note:
    remedy = f"To score it, name it in {option('columns', ...)} or {option('target', ...)}"
    if "numbers" in reason:
        remedy += f"; if it counts periods, in {option('time', ...)}"
    return Note(
        label, "identifier", f"{label!r} is set aside as an identifier: {reason}. {remedy}."
    )
