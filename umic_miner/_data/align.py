"""Matching the rows of two tables, or of two variables."""

from typing import TypeVar

import pandas as pd

from umic_miner._data.frames import as_frame, has_index
from umic_miner._messages import warn

FrameOrSeries = TypeVar("FrameOrSeries", pd.DataFrame, pd.Series)


def aligned_tables(data: object, other: object | None) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    frame = as_frame(data)
    if other is None:
        return frame, None
    if isinstance(other, pd.Series):
        other = other.to_frame()
    on_index = has_index(data) and has_index(other)
    return align_rows(frame, as_frame(other, "other"), ("data", "other"), on_index=on_index)


def align_rows(
    first: FrameOrSeries, second: FrameOrSeries, names: tuple[str, str], *, on_index: bool
) -> tuple[FrameOrSeries, FrameOrSeries]:
    """The rows of both, matched on the index or else by position."""
    both = " and ".join(names)
    if not on_index:
        if len(first) != len(second):
            raise ValueError(
                f"{both} differ in length ({len(first):,} and {len(second):,} rows) and have no "
                "common index to align on; give them the same rows."
            )
        return first, second
    if first.index.equals(second.index):
        return first, second
    by_position = "To match rows by position, call reset_index(drop=True) on both."
    for name, rows in zip(names, (first, second), strict=True):
        if not rows.index.is_unique:
            repeated = rows.index[rows.index.duplicated()].tolist()[0]
            raise ValueError(
                f"The rows of {both} cannot be aligned: the index of {name} has duplicate labels, "
                f"such as {repeated!r}. {by_position}"
            )
    matches = second.index.to_flat_index().get_indexer(first.index.to_flat_index())
    shared = int((matches >= 0).sum())
    if not shared:
        raise ValueError(
            f"The rows of {both} cannot be aligned: their indexes have no label in common. "
            + by_position
        )
    if shared < max(len(first), len(second)):
        warn(
            f"The indexes of {both} share {shared:,} of their {len(first):,} and "
            f"{len(second):,} rows; only those are used."
        )
    return first.iloc[matches >= 0], second.iloc[matches[matches >= 0]]
