"""Arrow columns, sparse matrices and AnnData in pandas. What is sparse stays so until scored."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# Where an interval must have one length, DuckDB and PostgreSQL give a month so many days.
_DAYS_IN_MONTH = 30


def series_from_arrow(array: pa.Array | pa.ChunkedArray) -> pd.Series:
    """An Arrow column in pandas' own types, without passing integers through float64."""
    kind = array.type
    if pa.types.is_integer(kind) and array.null_count:
        missing = array.is_null().to_numpy(zero_copy_only=False)
        integers = array.fill_null(0).to_numpy(zero_copy_only=False)
        return pd.Series(pd.arrays.IntegerArray(integers, missing))
    if pa.types.is_dictionary(kind):
        return _series_from_dictionary(array)
    if pa.types.is_interval(kind):
        array = durations_from_intervals(array, np.dtype("i4,i4,i8"), "ns")
    if pa.types.is_date(kind):
        array = array.cast(pa.timestamp("ms"))
    if pa.types.is_time64(kind):
        array = array.cast(pa.int64()).cast(pa.duration(kind.unit))
    if pa.types.is_nested(kind):
        return pd.Series(array.to_pylist(), dtype=object)
    return array.to_pandas()


def durations_from_intervals(
    array: pa.Array | pa.ChunkedArray, layout: np.dtype, tick: str
) -> pa.Array:
    """Intervals as durations. `layout` has the months, the days and the ticks of each."""
    if isinstance(array, pa.ChunkedArray):
        array = pa.concat_arrays([pa.array([], array.type), *array.chunks])
    stored = np.frombuffer(array.buffers()[1] or b"", layout, array.offset + len(array))
    months, days, ticks = (stored[f"f{part}"][array.offset :].astype(np.int64) for part in range(3))
    missing = array.is_null().to_numpy(zero_copy_only=False)
    seconds = pa.array((months * _DAYS_IN_MONTH + days) * 86_400, pa.duration("s"), mask=missing)
    rest = pa.array(ticks, pa.duration(tick)).cast(pa.duration("us"), safe=False)
    return pc.add_checked(seconds.cast(rest.type), rest)


def _series_from_dictionary(array: pa.Array | pa.ChunkedArray) -> pd.Series:
    # Older versions of Arrow cannot hand unsigned codes to pandas.
    kind = pa.dictionary(pa.int32(), array.type.value_type, array.type.ordered)
    try:
        return array.cast(kind).to_pandas()
    except (ValueError, pa.ArrowNotImplementedError):
        pass  # Arrow allows null, NaN and repeats among the levels, and pandas does not.
    chunks = []
    for chunk in getattr(array, "chunks", [array]):
        levels = chunk.dictionary
        levels = pc.if_else(levels.is_null(nan_is_null=True), None, levels).dictionary_encode()
        codes = levels.indices.take(chunk.indices)
        chunks.append(
            pa.DictionaryArray.from_arrays(codes, levels.dictionary, ordered=kind.ordered)
        )
    return pa.chunked_array(chunks, kind).to_pandas()


def check_room_to_load(n_bytes: int, remedy: str) -> None:
    """Refuse to load a table unless the system grants room for it and for one copy of it."""
    try:
        np.empty(2 * n_bytes, np.uint8)  # It is never written to, so it costs nothing.
    except (MemoryError, ValueError):
        raise MemoryError(
            f"The table holds {n_bytes / 1e9:,.1f} GB, and loading it takes up to twice that, "
            f"which is more memory than there is. {remedy}"
        ) from None


def frame_from_sparse(matrix: Any) -> pd.DataFrame:
    """A SciPy sparse matrix as sparse columns, whose absent entries are zeros."""
    by_column = matrix.tocsc()
    if not by_column.has_canonical_format:
        by_column = by_column.copy()
        by_column.sum_duplicates()
    rows, count = by_column.shape
    # DataFrame.sparse.from_spmatrix will not do: some versions of pandas fill floats with NaN.
    columns = {}
    for column in range(count):
        stored = slice(*by_column.indptr[column : column + 2])
        columns[column] = _sparse_column(by_column.data[stored], by_column.indices[stored], rows)
    return pd.DataFrame(columns, index=pd.RangeIndex(rows), copy=False)


def _sparse_column(values: np.ndarray, rows: np.ndarray, length: int) -> pd.arrays.SparseArray:
    sparse, zero = pd.arrays.SparseArray, values.dtype.type(0).item()
    if hasattr(sparse, "from_indices"):
        return sparse.from_indices(values, rows, length, fill_value=zero)
    index = type(sparse([0]).sp_index)(length, rows.astype(np.int32, copy=False))
    return sparse(values, sparse_index=index, fill_value=zero, dtype=values.dtype)


def frame_from_anndata(data: Any) -> pd.DataFrame:
    """The variables of an AnnData object, followed by the annotations of its observations."""
    if data.X is None:
        raise ValueError('The AnnData object has no X. Pass a layer, as in data.to_df("counts").')
    if not data.var_names.is_unique:
        repeated = data.var_names[data.var_names.duplicated()][0]
        raise ValueError(
            f"The AnnData object has several variables named {repeated!r}. "
            "Call its var_names_make_unique() first."
        )
    matrix = data.X.to_memory() if hasattr(data.X, "to_memory") else data.X
    if not (isinstance(matrix, np.ndarray) or hasattr(matrix, "tocsc")):  # It is still on disk.
        check_room_to_load(matrix.nbytes, "Pass a part of it, as in data[:10_000].to_memory().")
    return annotated_matrix(matrix, data.var_names, data.obs)


def annotated_matrix(matrix: Any, names: pd.Index, annotations: pd.DataFrame) -> pd.DataFrame:
    """A dense or sparse matrix with named columns, followed by the annotations of its rows."""
    if hasattr(matrix, "tocsc"):
        frame = frame_from_sparse(matrix)
    else:
        frame = pd.DataFrame(np.asarray(matrix), copy=False)
    frame.columns = names
    extra = annotations.reset_index(drop=True)
    extra.columns = [f"{name} (obs)" if name in names else name for name in extra.columns]
    frame = pd.concat([frame, extra], axis=1) if extra.shape[1] else frame
    frame.index = annotations.index
    return frame
