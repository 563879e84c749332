"""From the options that choose pairs to the columns, pairs and groups of rows to score."""

from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from umic_miner._api.options import Scoring
from umic_miner._data import (
    CheckedColumns,
    Encoded,
    Finder,
    Labels,
    MostLevels,
    UnusableColumn,
    aligned_tables,
    as_frame,
    has_names,
    split_groups,
    variable_count,
    warn_if_transposed,
)
from umic_miner._data.transforms import Adjustment, Transform
from umic_miner._engine import (
    AllPairs,
    CrossPairs,
    ListedPairs,
    PairSpace,
    Space,
    at_lags,
    in_bytes,
    usable_memory,
)
from umic_miner._measures import levels_on_grids
from umic_miner._messages import option

SKIPPED_COLUMN = "a column was skipped"

PairList: TypeAlias = Iterable[Sequence[Hashable]] | pd.DataFrame

_SURELY_FITS = 2**28  # bytes
_CONTRADICTIONS = (
    ("pairs", "columns"),
    ("pairs", "exclude"),
    ("pairs", "target"),
    ("pairs", "other"),
    ("target", "other"),
)


@dataclass(frozen=True)
class Selection:
    """What to score. Columns are numbered by their place in `labels`."""

    labels: pd.Index
    columns: list[Encoded]  # as they are scored, but not yet shifted by any lag
    space: Space
    groups: pd.Index | None
    group_rows: Sequence[np.ndarray | slice]
    skipped: dict[str, str]
    left_out: dict[str, int]
    record: dict[str, Any]  # the options, in JSON's types
    raw_columns: list[Encoded]  # as they were before the transform
    transform: Transform | None
    index: pd.Index  # of the table


def select(
    data: object,
    *,
    columns: Labels | None,
    exclude: Labels | None = None,
    target: Labels | None,
    other: object | None = None,
    pairs: PairList | None = None,
    by: Labels | None = None,
    adjustment: Adjustment | None = None,
    scoring: Scoring,
    needs_pairs: bool = True,
) -> Selection:
    _refuse_contradictions(
        columns=columns, exclude=exclude, target=target, other=other, pairs=pairs
    )
    frame, second = (as_frame(data), None) if other is None else aligned_tables(data, other)
    finder = Finder(frame.columns)
    keys = [] if by is None else finder.several(by, "by")
    targets = [] if target is None else finder.several(target, "target")
    listed = None if pairs is None else _listed_pairs(pairs, finder)
    narrowed = None if columns is None else finder.several(columns, "columns")
    excluded = _excluded_names(exclude, frame, second)
    roles = None if adjustment is None else adjustment.roles(frame)
    aside = dict.fromkeys(excluded, "exclude") | ({} if roles is None else roles.by_name())
    named = set(targets if listed is None else listed.ravel().tolist())
    _refuse_clashes(frame.columns, named, keys, aside)
    rest = range(variable_count(data, frame)) if narrowed is None else narrowed
    chosen = sorted(named if listed is not None else named.union(rest).difference(keys))
    warn_if_transposed(frame, labelled=has_names(data), min_rows=scoring.min_rows)

    check_room_to_encode(
        len(frame), len(chosen) + (0 if second is None else variable_count(other, second))
    )
    checked = CheckedColumns()
    most_levels = (lambda rows: rows) if scoring.any_levels else levels_on_grids(scoring.alpha)
    names = _check_columns(frame, chosen, aside, checked, most_levels)
    names_in_other = {}
    if second is not None:
        every = range(variable_count(other, second))
        names_in_other = _check_columns(
            second, every, aside, checked, most_levels, taken=frame.columns
        )
    transform, usable = None, checked.usable
    if adjustment is not None and roles is not None:
        transform = adjustment.transform(roles, [frame.iloc[:, key] for key in keys], scoring.seed)
        usable = _adjusted(checked, transform)

    kept = [position for position, name in names.items() if name in usable]
    labels = frame.columns.to_flat_index()[kept]
    space: PairSpace = AllPairs(len(kept))
    if second is not None:
        also = [position for position, name in names_in_other.items() if name in usable]
        labels = _joined_labels(labels, second.columns.to_flat_index()[also])
        space = CrossPairs(np.arange(len(kept)), np.arange(len(kept), len(labels)))
    elif targets:
        is_target = np.isin(kept, targets)
        space = CrossPairs(np.flatnonzero(is_target), np.flatnonzero(~is_target))
    elif listed is not None:
        space = ListedPairs(*np.searchsorted(kept, listed[np.isin(listed, kept).all(axis=1)].T))
    if needs_pairs and not len(space):
        raise _nothing_to_score(checked, has_sides=second is not None or bool(targets))
    checked.warn()
    group_rows: Sequence[np.ndarray | slice]
    groups, group_rows = split_groups(frame, keys) if keys else (None, [slice(None)])
    left_out = {}
    if listed is not None and len(space) < len(listed):
        left_out[SKIPPED_COLUMN] = (len(listed) - len(space)) * len(group_rows)

    def text(positions: list[int] | None) -> list[str] | None:
        return [str(frame.columns[position]) for position in positions] if positions else None

    record = {
        "columns": text(narrowed),
        "target": text(targets),
        "other": None if second is None else second.shape[1],
        "pairs": None if listed is None else len(listed),
        "by": text(keys),
        **({"exclude": excluded} if excluded else {}),
    }
    lags = None
    if adjustment is not None and roles is not None and transform is not None:
        record |= adjustment.record(roles, transform)
        group_rows, lags = transform.in_order(group_rows), adjustment.lags
    return Selection(
        labels=labels,
        columns=list(usable.values()),
        space=space if lags is None else at_lags(space, lags, len(labels)),
        groups=groups,
        group_rows=group_rows,
        skipped=checked.skipped,
        left_out=left_out,
        record=record,
        raw_columns=list(checked.usable.values()),
        transform=transform,
        index=frame.index,
    )


def _excluded_names(
    exclude: Labels | None, frame: pd.DataFrame, second: pd.DataFrame | None
) -> list[str]:
    """As text. A name that both tables have is left out of both."""
    if exclude is None:
        return []
    labels = frame.columns.to_flat_index()
    if second is not None:
        labels = _joined_labels(labels, second.columns.to_flat_index())
    positions = Finder(labels).several(exclude, "exclude", may_be_empty=True)
    return [str(labels[position]) for position in positions]


def _refuse_clashes(
    labels: pd.Index, named: set[int], keys: list[int], aside: Mapping[str, str]
) -> None:
    """Refuse a column that is named to be scored, and is also a group key or set aside."""
    if clash := named.intersection(keys):
        raise ValueError(
            f"{labels[min(clash)]!r} forms the groups, so it is constant in each and "
            f"cannot also be scored; take it out of {option('by')}, {option('target')} or "
            f"{option('pairs')}."
        )
    for position in sorted(named):
        if role := aside.get(str(labels[position])):
            raise ValueError(
                f"{labels[position]!r} is named by {option(role)}, so it cannot also be scored; "
                f"take it out of {option(role)}, {option('target')} or {option('pairs')}."
            )


def check_room_to_encode(rows: int, columns: int, bytes_per_cell: int = 8) -> None:
    """A sparse table may be small, and yet not fit once its columns are encoded."""
    needed = bytes_per_cell * rows * columns
    if needed > _SURELY_FITS and needed > (memory := usable_memory()):
        raise MemoryError(
            f"As dense numbers, {columns:,} columns of {rows:,} rows need {in_bytes(needed)} of "
            f"memory, and there is {in_bytes(memory)}. Keep fewer with {option('columns')}, or "
            "take a sample of the rows."
        )


def _adjusted(checked: CheckedColumns, transform: Transform) -> dict[str, Encoded]:
    """The usable columns after the transform. Those that it cannot take become skipped ones."""
    adjusted = {}
    for name, column in list(checked.usable.items()):
        try:
            adjusted[name] = transform.column(column)
        except UnusableColumn as reason:
            checked.skipped[name] = str(reason)
            del checked.usable[name]
    return adjusted


def _refuse_contradictions(**options: object) -> None:
    for first, second in _CONTRADICTIONS:
        if options[first] is not None and options[second] is not None:
            raise ValueError(
                f"{option(first)} and {option(second)} cannot be combined: each says which pairs "
                "to score. Pass only one of them."
            )


def _listed_pairs(pairs: PairList, finder: Finder) -> np.ndarray:
    """The two column positions of each pair, sorted and without repeats."""
    form = "pairs must hold pairs of column names, such as [('a', 'b')], or be a result of scan"
    if isinstance(pairs, pd.DataFrame):
        names = pairs[["x", "y"]] if {"x", "y"} <= set(pairs.columns) else pairs
        pairs = names.itertuples(index=False, name=None)
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise TypeError(f"{form}; got {pairs!r}.")
    positions = []
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise ValueError(f"{form}; one entry is {pair!r}.")
        positions.append([finder.one(label, "pairs") for label in pair])
        if positions[-1][0] == positions[-1][1]:
            raise ValueError(
                f"{option('pairs')} has {pair[0]!r} paired with itself; remove that entry."
            )
    if not positions:
        raise ValueError(f"{option('pairs')} is empty; list at least one pair, or leave it out.")
    return np.unique(positions, axis=0)


def _check_columns(
    frame: pd.DataFrame,
    positions: Sequence[int],
    aside: Container[str],
    checked: CheckedColumns,
    most_levels: MostLevels,
    taken: Iterable[Hashable] = (),
) -> dict[int, str]:
    """Check these columns, except those set `aside`, and return the name that each was given."""
    wanted, used, names = set(positions), set(map(str, taken)), {}
    if 2 * len(wanted) < frame.shape[1]:
        items = ((at, (frame.columns[at], frame.iloc[:, at])) for at in positions)
    else:  # quicker for each column
        items = (item for item in enumerate(frame.items()) if item[0] in wanted)
    for position, (label, column) in items:
        if (name := str(label)) not in aside:
            while name in used or name in checked.usable or name in checked.skipped:
                name += " (other)"
            checked.add(name, column, most_levels)
            names[position] = name
    return names


def _joined_labels(first: pd.Index, second: pd.Index) -> pd.Index:
    # Appending objects would convert them to Arrow's text, which refuses a lone surrogate.
    if first.dtype == second.dtype != object:
        return first.append(second)
    return pd.Index([*first, *second], dtype=object, tupleize_cols=False)


def _nothing_to_score(checked: CheckedColumns, *, has_sides: bool) -> ValueError:
    need = "a usable column on each side" if has_sides else "at least two usable columns"
    skipped = f" Skipped: {checked.reasons()}." if checked.skipped else ""
    return ValueError(f"There is no pair to score: a scan needs {need}.{skipped}")
