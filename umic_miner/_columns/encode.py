"""One column of any type, as plain numbers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

Kind = Literal["number", "datetime", "duration", "ordered", "nominal"]


class UnusableColumn(ValueError):
    """A column that cannot be scored. The message is the reason, with the remedy."""


@dataclass(frozen=True)
class Encoded:
    """A column as the kernels need it."""

    # float64, NaN where missing or infinite. Levels are numbered from 0.
    values: np.ndarray
    kind: Kind = "number"
    # Sorts as the column does, where float64 would merge distinct values. Arbitrary where missing.
    exact: np.ndarray | None = None
    infinities: int = 0
    # Something that the user should be told about how the column was read.
    note: str = ""


def encode(column: pd.Series) -> Encoded:
    """Read a column as numbers, without changing it."""
    if not pd.api.types.is_numeric_dtype(column.dtype):
        raise UnusableColumn(f"its type, {column.dtype}, is not numeric")
    values = column.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    infinite = np.isinf(values)
    values[infinite] = np.nan
    return Encoded(values, infinities=int(infinite.sum()))
