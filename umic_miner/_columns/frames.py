"""The containers that users hand over, as pandas objects."""

import pandas as pd


def as_frame(data: object, argument: str = "data") -> pd.DataFrame:
    """A table with unique column labels. `argument` names it in errors."""
    frame = pd.DataFrame(data)
    if not frame.columns.is_unique:
        raise ValueError(f"{argument} has duplicate column names; rename or drop them.")
    return frame


def as_series(values: object, argument: str) -> pd.Series:
    """One variable. `argument` names it in errors."""
    return pd.Series(values)
