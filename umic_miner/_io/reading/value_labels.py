"""The labels that Stata, SPSS and SAS files give to a column's codes."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._messages import listing, option

ValueLabels = dict[Any, str]

# Surveys have a few codes for non-answers. More codes than this off the scale are just a numbering.
_MOST_APART = 6


def with_labels(
    frame: pd.DataFrame,
    labels_of: dict[str, ValueLabels],
    nominal: Collection[str],
    missing: Collection[str],
    notes: list[str],
) -> pd.DataFrame:
    """The table with categories for each column in which every value has a label.

    A code whose label is in `missing`, in any case, is a gap.
    """
    gaps = {marker.casefold() for marker in missing}
    columns, partly, apart = {}, [], []
    for name, column in frame.items():
        labels = labels_of.get(name, {})
        if refused := [code for code in labels if labels[code].strip().casefold() in gaps]:
            column = column.mask(column.isin(refused))
        labelled = column.isin(list(labels))
        if labelled.any() and (labelled | column.isna()).all():
            used = column.dropna().unique().tolist()
            is_scale = name not in nominal and not isinstance(used[0], str)
            if is_scale and (codes := _apart_from_scale(labels, used)):
                apart.append(_example(name, codes, labels))
            column = _categories(column, labels, is_scale)
        elif labelled.any():
            partly.append(_example(name, [column[labelled].max()], labels))
        columns[name] = column
    remedy = f"List any that mean a gap in {option('missing', ...)}, by code or by label."
    if partly:
        notes.append(
            f"only some values have labels in {listing(partly, most=5)}, so the codes were kept. "
            + remedy
        )
    if apart:
        notes.append(
            f"some codes lie apart from the scale in {listing(apart, most=5)}, and are ranked at "
            f"its end. {remedy}"
        )
    return pd.DataFrame(columns)


def _example(name: str, codes: list[Any], labels: ValueLabels) -> str:
    shown = [f"{code:g}" if isinstance(code, float) else code for code in codes]
    meanings = [f"{text} is {labels[code]!r}" for text, code in zip(shown, codes, strict=True)]
    return f"{name!r} ({listing(meanings)})"


def _apart_from_scale(labels: ValueLabels, used: list[float]) -> list[float]:
    """The used codes outside the run of evenly spaced ones that starts at 0 or 1, or nearest."""
    codes = np.unique([code for code in labels if not isinstance(code, str)])
    codes = codes[np.isfinite(codes)]
    if len(codes) < 3:
        return []
    steps = np.diff(codes)
    runs = np.split(codes, np.flatnonzero(steps > np.quantile(steps, 0.5, method="lower")) + 1)
    scale = next((run for run in runs if run[-1] >= 0 and len(run) > 1), codes)
    apart = sorted(set(used).difference(scale.tolist()))
    return apart if len(apart) <= _MOST_APART and len(apart) < len(used) else []


def _categories(column: pd.Series, labels: ValueLabels, ordered: bool) -> pd.Series:
    """A column's labels, in the order of their codes. Codes that share one stay apart."""
    codes = column.astype("category")
    used = codes.cat.categories
    uses = Counter(labels[code] for code in used)
    names = [
        labels[code] if uses[labels[code]] == 1 else f"{labels[code]} ({code})" for code in used
    ]
    return pd.Series(pd.Categorical.from_codes(codes.cat.codes, names, ordered), column.index)
