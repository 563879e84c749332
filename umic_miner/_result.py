"""The ranked table that users get."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._schedule.rows import Rows
from umic_miner._selection import Selection
from umic_miner._version import __version__

FORMAT = 1


def ranked_frame(selection: Selection, group: int, rows: Rows, first_rank: int = 1) -> pd.DataFrame:
    """Rows of one group that are in order already."""
    xs, ys = selection.space.take(rows.numbers)
    table: dict[str, Any] = {}
    if selection.groups is not None:
        table["group"] = selection.groups.take(np.full(len(rows), group))
    table["rank"] = np.arange(first_rank, first_rank + len(rows), dtype=np.int64)
    table["x"], table["y"] = selection.labels.take(xs), selection.labels.take(ys)
    return pd.DataFrame({**table, "n": rows.n, **rows.scores}, copy=False)


def result_attrs(
    options: Mapping[str, Any], skipped: Mapping[str, str], left_out: Counter[str]
) -> dict[str, Any]:
    """What a result records of how it came about, in JSON's types."""
    return {
        "umic_miner": {
            "format": FORMAT,
            "version": __version__,
            "options": dict(options),
            "skipped": dict(skipped),
            "left_out": dict(sorted(left_out.items())),
        }
    }
