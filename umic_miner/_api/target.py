"""A model's target, as classes or as numbers."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from umic_miner._data import Encoded, UnusableColumn, as_series, encode, encode_levels

Classes = bool | Literal["auto"]

# Whole numbers are classes if they are few, or if none is rare. Counts have rare large values.
_FEW_VALUES = 20
_NOT_RARE = 5


def encode_target(y: Any, classes: Classes) -> Encoded:
    if not isinstance(classes, bool | np.bool_) and classes != "auto":
        raise ValueError(f'classes must be True, False or "auto"; got {classes!r}.')
    if getattr(y, "shape", ())[1:] == (1,):
        y = y.iloc[:, 0] if isinstance(y, pd.DataFrame) else np.asarray(y)[:, 0]
    target = as_series(y, "y")
    if _holds_text(target) if classes == "auto" else classes:
        return _as_classes(target)
    try:
        encoded = encode(target)
    except UnusableColumn as reason:
        raise ValueError(f"y cannot be scored: {reason}.") from None
    if classes == "auto":
        is_labels = encoded.kind == "nominal" or _names_classes(encoded)
        return _as_classes(target.where(~np.isnan(encoded.values))) if is_labels else encoded
    if encoded.kind == "nominal":
        raise ValueError("y holds labels that have no order; leave out classes=False.")
    return encoded


def _holds_text(target: pd.Series) -> bool:
    return pd.api.types.infer_dtype(target.dropna()) in ("string", "bytes")


def _names_classes(target: Encoded) -> bool:
    known = target.values[~np.isnan(target.values)]
    if target.kind != "number" or (known % 1).any():
        return False
    _, counts = np.unique(known, return_counts=True)
    return bool(len(counts) <= min(_FEW_VALUES, len(known) / 3) or counts.min() >= _NOT_RARE)


def _as_classes(target: pd.Series) -> Encoded:
    """Classes are numbered as they appear, so their names cannot affect a score."""
    codes, levels = target.factorize()
    rows = int((codes >= 0).sum())
    if len(levels) > max(rows / 2, 2):
        raise ValueError(
            f"y has {len(levels):,} classes in {rows:,} rows, so any feature would tell them "
            "apart. Merge rare classes or, if y holds numbers, pass classes=False."
        )
    return encode_levels(codes, levels)
