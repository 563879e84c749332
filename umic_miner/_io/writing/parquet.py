"""Parquet, with the result's attrs and with statistics for each row group."""

import io
import itertools
import json
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from umic_miner._data import LIST_COLUMNS, NAME_COLUMNS
from umic_miner._io.writing.parts import is_text, labels_of

_PADDING_BYTES = 2**24


def write_parquet(
    parts: Iterable[pd.DataFrame],
    attrs: Mapping[str, Any],
    stream: BinaryIO | io.RawIOBase,
    start: int = 0,
) -> int:
    """Write a row group for each part, from byte `start` on, and return the number of rows."""
    tables, rows = map(_to_arrow, parts), 0
    first = next(tables)
    # pandas.read_parquet restores `attrs` from this key.
    schema = first.schema.with_metadata({"PANDAS_ATTRS": json.dumps(attrs)})
    repetitive = [name for name in schema.names if name in (*NAME_COLUMNS, "lag", "n")]
    file = pa.PythonFile(stream, mode="w")
    with pq.ParquetWriter(file, schema, use_dictionary=repetitive) as writer:
        while file.tell() < start:
            file.write(bytes(min(start - file.tell(), _PADDING_BYTES)))
        for table in itertools.chain([first], tables):
            if len(table):
                writer.write_table(table)
                rows += len(table)
    return rows


def as_written(label: Hashable) -> str:
    """A label as the file holds it."""
    return str(label).encode("utf-8", "backslashreplace").decode()


def _to_arrow(part: pd.DataFrame) -> pa.Table:
    return pa.table({name: _arrow_column(column) for name, column in part.items()})


def _arrow_column(column: pd.Series) -> pa.Array:
    if column.name in LIST_COLUMNS:
        return pa.array([list(map(as_written, names)) for names in column], pa.list_(pa.string()))
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.storage == "pyarrow":
        text = pa.array(column)
        if not text.null_count:
            return text.cast(pa.string())
    if is_text(column):
        codes, labels = labels_of(column)
        return pa.array(list(map(as_written, labels)), pa.string()).take(
            pa.array(codes, mask=codes < 0)
        )
    return pa.array(column, from_pandas=True)
