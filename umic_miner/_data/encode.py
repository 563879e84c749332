"""One column of any type, as plain numbers."""

import datetime
from collections.abc import Collection
from decimal import Decimal
from numbers import Complex, Real

import numpy as np
import pandas as pd
import pyarrow as pa

from umic_miner._data.containers import series_from_arrow
from umic_miner._data.encoded import (
    Encoded,
    UnusableColumn,
    encode_floats,
    encode_integers,
    encode_objects,
)
from umic_miner._data.text import encode_levels, encode_text
from umic_miner._data.times import encode_date_objects, encode_duration_objects, encode_times

_COMPLEX = "it holds complex numbers; take their magnitude, or their real and imaginary parts"

# The first match counts: NumPy's durations are integers too, and text is a collection.
_CELL_KINDS: dict[str, type | tuple[type, ...]] = {
    "durations": (datetime.timedelta, np.timedelta64, datetime.time),
    "dates": (datetime.date, np.datetime64),
    "periods": pd.Period,
    "numbers": (Real, Decimal, np.bool_),
    "complex": Complex,
    "text": (str, bytes),
    "collections": Collection,
    "labels": object,
}


def encode(column: pd.Series) -> Encoded:
    """Read a column as numbers, without changing it. Raises UnusableColumn if it cannot be."""
    dtype = column.dtype
    if isinstance(dtype, np.dtype):
        return _encode_array(np.asarray(column.values))
    if isinstance(dtype, pd.CategoricalDtype):
        return _encode_categorical(column)
    if isinstance(dtype, pd.DatetimeTZDtype):
        return encode_times(column.dt.tz_convert(None).to_numpy(), dtype.tz)
    if isinstance(dtype, pd.ArrowDtype):
        return encode(series_from_arrow(pa.array(column.array)))
    if isinstance(dtype, pd.SparseDtype):
        return _encode_sparse(column.array)
    if dtype.kind in "iub":
        integers = column.to_numpy(dtype=np.uint64 if dtype.kind == "u" else np.int64, na_value=0)
        return encode_integers(integers, column.notna().to_numpy())
    if dtype.kind == "f":
        return encode_floats(column.to_numpy(dtype=np.float64, na_value=np.nan))
    return _encode_cells(column.to_numpy(dtype=object))


def _encode_array(array: np.ndarray) -> Encoded:
    kind = array.dtype.kind
    if kind == "f":
        return encode_floats(array)
    if kind in "iub":
        return encode_integers(array)
    if kind in "Mm":
        return encode_times(array)
    if kind == "c":
        raise UnusableColumn(_COMPLEX)
    return _encode_cells(array.astype(object))


def _encode_sparse(sparse: pd.arrays.SparseArray) -> Encoded:
    if sparse.dtype.subtype.kind in "iub" and pd.isna(sparse.fill_value):
        # Made dense in the usual way, these would pass through float64.
        integers = np.zeros(len(sparse), dtype=sparse.dtype.subtype)
        integers[sparse.sp_index.indices] = sparse.sp_values
        return encode_integers(integers, ~np.asarray(sparse.isna()))
    return _encode_array(np.asarray(sparse))


def _encode_categorical(column: pd.Series) -> Encoded:
    codes, categories = column.cat.codes.to_numpy(), column.cat.categories
    if column.cat.ordered:
        return Encoded(
            np.where(codes < 0, np.nan, codes.astype(float)), "ordered", levels=categories
        )
    codes, used = pd.factorize(column)
    levels = categories.take(used.codes)
    is_text = any(isinstance(level, str | bytes) for level in levels)
    return encode_text(codes, levels, declared=True) if is_text else encode_levels(codes, levels)


def _encode_cells(cells: np.ndarray) -> Encoded:
    """Encode Python objects by what they turn out to be."""
    present = ~pd.isna(cells)
    kinds = {_kind_of_cell(cell_type): cell_type for cell_type in set(map(type, cells[present]))}
    if "complex" in kinds:
        raise UnusableColumn(_COMPLEX)
    if "collections" in kinds:
        raise UnusableColumn(
            f"its cells are collections ({kinds['collections'].__name__}), not single values; "
            "give each part a column of its own"
        )
    if kinds.keys() <= {"numbers"}:
        return encode_objects(cells.tolist(), present)
    if kinds.keys() & {"dates", "durations", "periods"}:
        return _encode_time_cells(cells, present, sorted(kinds))
    try:
        codes, levels = pd.factorize(cells)
    except TypeError as error:
        raise UnusableColumn(f"its cells are not labels ({error}); convert it to text") from error
    return encode_text(codes, pd.Index(levels, dtype=object))


def _encode_time_cells(cells: np.ndarray, present: np.ndarray, kinds: list[str]) -> Encoded:
    if len(kinds) > 1:
        raise UnusableColumn(
            f"it mixes {' and '.join(kinds)}; convert it with pd.to_datetime or pd.to_timedelta"
        )
    try:
        if kinds == ["durations"]:
            return encode_duration_objects(cells, present)
        if kinds == ["periods"]:
            cells = np.array([getattr(cell, "start_time", None) for cell in cells], dtype=object)
        return encode_date_objects(cells, present)
    except (OverflowError, pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta) as error:
        raise UnusableColumn(
            f"its {kinds[0]} are beyond the range of pandas; convert them to numbers"
        ) from error


def _kind_of_cell(cell_type: type) -> str:
    return next(name for name, members in _CELL_KINDS.items() if issubclass(cell_type, members))
