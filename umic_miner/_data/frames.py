"""The containers that users hand over, as pandas objects."""

import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from umic_miner._data.containers import frame_from_anndata, frame_from_sparse, series_from_arrow
from umic_miner._messages import listing

# The kernels' integer entropies would overflow beyond this.
MOST_ROWS = 2**30

_SURROGATE = re.compile("[\ud800-\udfff]")
_TABLES = (
    "a DataFrame, a 2-D NumPy array, an Arrow table or stream, a Polars frame, a sparse matrix, "
    "AnnData or a dict of arrays"
)


def as_frame(data: object, argument: str = "data") -> pd.DataFrame:
    """A table with unique column labels. `argument` names it in errors."""
    _check_length(data)
    frame = _to_frame(data, argument)
    _check_labels(frame.columns, argument)
    return frame


def check_row_limit(rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(f"At most {MOST_ROWS:,} rows can be scored; take a sample.")


def variable_count(data: Any, frame: pd.DataFrame) -> int:
    """How many leading columns of `as_frame(data)` are scored when none are named.

    The rest annotate the observations of AnnData.
    """
    return data.n_vars if _is_anndata(data) else frame.shape[1]


def has_names(data: object) -> bool:
    """Whether a table names its columns, as a bare matrix does not."""
    return not (isinstance(data, np.ndarray) or hasattr(type(data), "tocsc"))


def has_index(data: object) -> bool:
    """Whether a table's rows have labels by which they can be matched with another's."""
    return isinstance(data, pd.DataFrame) or _is_anndata(data)


def as_series(values: object, argument: str) -> pd.Series:
    """One variable as a Series. `argument` names it in errors."""
    _check_length(values)
    if isinstance(values, pd.Series):
        return values
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return series_from_arrow(values)
    if _is_polars(values, "Series"):
        return _series_from_polars(values)
    if isinstance(values, str | bytes | Mapping | Set) or not _is_array_like(values):
        raise TypeError(
            f"{argument} must hold one value for each row, as a Series, an array or a list does; "
            f"got {type(values).__name__}."
        )
    shape = getattr(values, "shape", (0,))
    if len(shape) != 1:
        raise ValueError(
            f"{argument} must be one-dimensional, but its shape is {shape}; select one column."
        )
    if isinstance(values, pd.Index | pd.api.extensions.ExtensionArray):
        return pd.Series(values)
    if hasattr(values, "__array__"):
        return _series_from_numpy(np.asanyarray(values))
    return _series_from_cells(values)


def frame_from_arrow(table: pa.Table) -> pd.DataFrame:
    """An Arrow table without loss, and with its index if it came from pandas."""
    frame = _frame_of(table.column_names, [series_from_arrow(column) for column in table.columns])
    recorded = (table.schema.pandas_metadata or {}).get("index_columns", [])
    index = [name for name in recorded if name in table.column_names]
    if index:
        frame = frame.set_index(index)
        frame.index.names = [None if name.startswith("__index_level_") else name for name in index]
    elif recorded and isinstance(recorded[0], dict):
        steps = range(recorded[0]["start"], recorded[0]["stop"], recorded[0]["step"])
        # The record is stale if rows were filtered since.
        if len(steps) == len(frame):
            frame.index = pd.RangeIndex.from_range(steps, name=recorded[0]["name"])
    return frame


def _to_frame(data: Any, argument: str) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, np.ndarray):
        return _frame_from_numpy(data, argument)
    is_sparse = hasattr(type(data), "tocsc")
    if is_sparse and data.ndim == 2:
        return frame_from_sparse(data)
    if isinstance(data, Mapping) and not is_sparse:  # SciPy's dok_array is a dict.
        return _frame_from_mapping(data, argument)
    if isinstance(data, pa.Table | pa.RecordBatch):
        return frame_from_arrow(data)
    if _is_polars(data, "DataFrame"):
        return _frame_of(data.columns, [_series_from_polars(column) for column in data])
    if _is_anndata(data):
        return frame_from_anndata(data)
    if isinstance(data, str | os.PathLike):
        remedy = "To use a file, load it first with umic_miner.read_table(path)."
    elif _is_polars(data, "LazyFrame"):
        remedy = "Call its collect() first."
    elif isinstance(data, pd.Series) or _is_polars(data, "Series"):
        remedy = "For a table of one column, call its to_frame()."
    elif hasattr(data, "__arrow_c_stream__") and not isinstance(data, pa.ChunkedArray):
        return _frame_from_stream(data, argument)
    else:
        remedy = "Convert it to a pandas DataFrame, with one column for each variable."
    raise TypeError(f"{argument} must be {_TABLES}; got {type(data).__name__}. {remedy}")


def _check_length(data: Any) -> None:
    """Refuse too many rows, before any of them is converted."""
    if isinstance(data, pd.DataFrame | pd.Series | np.ndarray) or hasattr(type(data), "tocsc"):
        rows = data.shape[0] if data.shape else 0
    elif isinstance(data, pa.Table | pa.RecordBatch | pa.Array | pa.ChunkedArray | range):
        rows = len(data)
    else:
        # Asking a lazy table for its length would run its query.
        rows = len(data) if _is_polars(data, "DataFrame") or _is_polars(data, "Series") else 0
    check_row_limit(rows)


def _frame_from_stream(data: Any, argument: str) -> pd.DataFrame:
    table = pa.table(data)
    if not table.num_rows:
        raise ValueError(
            f"{argument} gave no rows. If it is a stream that has been read already, "
            "keep its rows with pyarrow.table() and pass that."
        )
    _check_length(table)
    return frame_from_arrow(table)


def _frame_of(labels: Iterable[Hashable], columns: list[pd.Series]) -> pd.DataFrame:
    # Labels are set afterwards, so that repeated ones survive to be reported.
    frame = pd.DataFrame(dict(enumerate(columns)))
    names = list(labels)
    # pandas keeps text in Arrow, which refuses a lone surrogate.
    all_text = all(isinstance(name, str) and not _SURROGATE.search(name) for name in names)
    frame.columns = pd.Index(names, dtype=None if all_text else object, tupleize_cols=False)
    return frame


def _frame_from_numpy(array: np.ndarray, argument: str) -> pd.DataFrame:
    if array.dtype.names:
        return _frame_from_mapping({name: array[name] for name in array.dtype.names}, argument)
    if array.ndim != 2:
        raise ValueError(
            f"{argument} must have two dimensions, with one column for each variable, "
            f"but its shape is {array.shape}."
        )
    plain = np.asarray(array)
    if np.ma.is_masked(array):
        masked = np.ma.array(plain, mask=np.ma.getmaskarray(array))
        return pd.DataFrame(dict(enumerate(map(_series_from_numpy, masked.T))))
    dtype = object if plain.dtype.kind in "OS" else None
    return pd.DataFrame(_native(plain), dtype=dtype, copy=False)


def _frame_from_mapping(data: Mapping[Hashable, object], argument: str) -> pd.DataFrame:
    columns = [as_series(values, f"{argument}[{name!r}]") for name, values in data.items()]
    name_of_length = {len(column): name for name, column in zip(data, columns, strict=True)}
    indexes = [values.index for values in data.values() if isinstance(values, pd.Series)]
    if len(name_of_length) > 1 and len(indexes) < len(data):
        lengths = [f"{name!r} has {length:,}" for length, name in name_of_length.items()]
        raise ValueError(f"The columns of {argument} differ in length: {listing(lengths)}.")
    if all(index.equals(indexes[0]) for index in indexes):
        columns = [column.set_axis(indexes[0]) for column in columns] if indexes else columns
    elif len(indexes) < len(data) or not all(index.is_unique for index in indexes):
        raise ValueError(
            f"The Series in {argument} have different indexes, so its rows cannot be matched; "
            "give them one index, or pass arrays to match rows by position."
        )
    else:
        columns = [_with_room_for_gaps(column) for column in columns]
    return _frame_of(data, columns)


def _with_room_for_gaps(column: pd.Series) -> pd.Series:
    """A column whose integers are nullable, so that aligning does not round them to floats."""
    return column.convert_dtypes() if column.dtype.kind in "iu" else column


def _series_from_numpy(array: np.ndarray) -> pd.Series:
    plain = _native(np.asarray(array))
    column = pd.Series(plain, dtype=object if plain.dtype.kind in "OS" else None)
    if not np.ma.is_masked(array):
        return column
    return _with_room_for_gaps(column).mask(np.ma.getmaskarray(array))


def _series_from_cells(values: Any) -> pd.Series:
    cells = list(values)
    # Left to itself, pandas rounds large integers that are mixed with floats or gaps.
    uniform = len(set(map(type, cells))) == 1
    return pd.Series(cells, dtype=None if uniform else object)


def _series_from_polars(column: Any) -> pd.Series:
    kind = type(column.dtype).__name__
    if kind == "Enum":
        levels = column.dtype.categories.to_list()
        values = pd.Categorical(column.to_list(), categories=levels, ordered=True)
        return pd.Series(values, name=column.name)
    if kind in ("Categorical", "Int128", "UInt128", "Object"):
        return pd.Series(column.to_list(), dtype=object, name=column.name)
    return series_from_arrow(column.to_arrow()).rename(column.name)


def _native(array: np.ndarray) -> np.ndarray:
    """An array in native byte order: pandas cannot index the other, as FITS files give it."""
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def _is_array_like(values: object) -> bool:
    return not np.isscalar(values) and (
        isinstance(values, Iterable) or hasattr(values, "__array__")
    )


def _is_polars(value: object, class_name: str) -> bool:
    return _is_of(value, "polars", class_name)


def _is_anndata(value: object) -> bool:
    return _is_of(value, "anndata", "AnnData")


def _is_of(value: object, package: str, class_name: str) -> bool:
    """Whether a value is of a package's class, found out without importing the package."""
    return any(
        base.__name__ == class_name and base.__module__.partition(".")[0] == package
        for base in type(value).__mro__
    )


def _check_labels(labels: pd.Index, argument: str) -> None:
    if not labels.is_unique:
        repeated = [repr(label) for label in labels[labels.duplicated()].unique()]
        raise ValueError(
            f"{argument} has duplicate column names: {listing(repeated)}. Rename or drop them."
        )
    uses = Counter(map(str, labels))
    if len(uses) < len(labels):
        alike = [repr(label) for label in labels if uses[str(label)] > 1]
        raise ValueError(
            f"{argument} has column names that are the same when written as text: "
            f"{listing(alike)}. Rename them."
        )
