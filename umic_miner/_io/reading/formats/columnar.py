"""Parquet, Feather and Arrow streams, which carry their own names and types."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa

from umic_miner._data import (
    check_room_to_load,
    durations_from_intervals,
    frame_from_arrow,
    parse_dates,
    spelling,
)
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source, damaged
from umic_miner._io.reading.stored import arranged

# Folders that are no plain Parquet table, by an entry that identifies each kind.
_OTHER_FOLDERS = {
    "_delta_log": "a Delta Lake table, whose parts include deleted rows",
    "metadata": "an Iceberg table, whose parts include deleted rows",
    ".zgroup": "a Zarr store",
    "zarr.json": "a Zarr store",
    "matrix.mtx": "a 10x Genomics matrix",
    "matrix.mtx.gz": "a 10x Genomics matrix",
}
# How Hive, and older versions of DuckDB, name the folder of a missing key.
_NO_KEY = ("__HIVE_DEFAULT_PARTITION__", "NULL", "")


def read_parquet(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    import pyarrow.parquet

    with _naming_damage("Parquet"):
        file = pyarrow.parquet.ParquetFile(source.rewound())
        _check_room(file.metadata.num_rows, file.schema_arrow)
        table = _with_durations(file.read(), file.schema)
    return arranged(frame_from_arrow(table), options, notes)


def read_feather(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    import pyarrow.feather

    with _naming_damage("Feather"):
        table = pyarrow.feather.read_table(source.rewound())
    return arranged(frame_from_arrow(table), options, notes)


def read_stream(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    with _naming_damage("Arrow"):
        table = pa.ipc.open_stream(source.rewound()).read_all()
    return arranged(frame_from_arrow(table), options, notes)


def read_parts(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    """Read a folder of Parquet files as one table. Subfolders named key=value give a column."""
    import pyarrow.dataset

    assert source.path is not None
    folder = os.path.abspath(source.path)
    parts = _parts(folder, notes)
    with _naming_damage("Parquet"):
        fragments = list(pyarrow.dataset.dataset(parts, format="parquet").get_fragments())
        schemas = [part.physical_schema for part in fragments]
        rows = [part.metadata.num_rows for part in fragments]
    if len({frozenset(schema.names) for schema in schemas}) > 1:
        if not set.intersection(*(set(schema.names) for schema in schemas)):
            raise ValueError("it is a folder of different tables. Name one of its files.")
        notes.append("its parts have different columns, so some rows have gaps in them.")
    try:
        # Left to itself, Arrow would take the columns and types of the first part.
        schema = pa.unify_schemas(schemas, promote_options="permissive")
    except pa.ArrowException as error:
        raise ValueError(f"its parts disagree ({error}). Name one of its files.") from error
    _check_room(sum(rows), schema)
    with _naming_damage("Parquet"):
        table = pyarrow.dataset.dataset(parts, schema, format="parquet").to_table()
        table = _with_durations(table, fragments[0].metadata.schema)
    keys = pd.DataFrame([_keys(os.path.relpath(part, folder)) for part in parts], dtype=object)
    part_of_row = np.repeat(np.arange(len(parts)), rows)
    for name, texts in keys.items():
        # Polars, and DuckDB if asked, store the keys in the parts as well, with their true types.
        if not all(name in schema.names for schema in schemas):
            table = table.drop_columns([name]) if name in table.column_names else table
            table = table.append_column(name, _typed_key(texts).take(part_of_row))
    return arranged(frame_from_arrow(table), options, notes)


def _keys(path: str) -> dict[str, str | None]:
    """The keys that a part's folders name."""
    folders = (name.partition("=") for name in path.split(os.sep)[:-1] if "=" in name)
    return {unquote(key): None if text in _NO_KEY else unquote(text) for key, _, text in folders}


def _typed_key(texts: pd.Series) -> pa.Array:
    """A key as the numbers, dates or booleans that it spells. Otherwise it stays text."""
    cells = pa.array(texts, pa.string(), from_pandas=True)
    levels = cells.drop_null().unique()
    if spelling.merged_as_numbers(levels):
        return cells.dictionary_encode()
    if spelling.are_plain_numbers(levels):
        are_whole = spelling.matches(levels, r"^-?\d+$").all()
        with contextlib.suppress(pa.ArrowInvalid):  # Integers beyond 64 bits stay text.
            return cells.cast(pa.int64() if are_whole else pa.float64())
    if spelling.matches(levels, "(?i)^(?:true|false)$").all():
        return cells.cast(pa.bool_())
    dates = parse_dates(texts)
    return cells if dates is None else pa.array(dates)


def _with_durations(table: pa.Table, stored: Any) -> pa.Table:
    """The table with durations for Parquet's intervals, which Arrow reads as 12 bytes."""
    for column in stored:
        if column.converted_type == "INTERVAL" and column.path in table.column_names:
            spans = durations_from_intervals(table[column.path], np.dtype("<u4,<u4,<u4"), "ms")
            table = table.set_column(table.column_names.index(column.path), column.path, spans)
    return table


def _check_room(rows: int, schema: pa.Schema) -> None:
    """Refuse a table that cannot fit, counting only its columns of fixed width."""
    bits = sum(kind.bit_width for kind in schema.types if pa.types.is_primitive(kind))
    check_room_to_load(
        rows * bits // 8, "Load some of its rows or columns with pyarrow, and pass those."
    )


def _parts(folder: str, notes: list[str]) -> list[str]:
    """The Parquet files in and below a folder, with part 2 before part 10."""
    for entry, what in _OTHER_FOLDERS.items():
        if os.path.exists(os.path.join(folder, entry)):
            raise ValueError(f"it is {what}. Load it with its own library, and pass the result.")
    parts, others = list[str](), list[str]()
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if "=" in name or not name.startswith((".", "_"))]
        for name in names:
            if not name.startswith((".", "_")):
                path = os.path.join(parent, name)
                (parts if _is_parquet(path) else others).append(path)
    if not parts:
        raise ValueError("it is a folder with no Parquet files. Name one of its files.")
    if others:
        example = os.path.relpath(min(others), folder)
        notes.append(f"left out {len(others):,} of its files, such as {example!r}, as not Parquet.")
    return sorted(parts, key=lambda path: re.sub(r"\d+", lambda run: run[0].zfill(20), path))


def _is_parquet(path: str) -> bool:
    if path.endswith(".parquet"):  # If it is not, it is damaged, and must not be passed over.
        return True
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


@contextlib.contextmanager
def _naming_damage(file_format: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except (pa.ArrowException, OSError) as error:
        raise damaged(file_format, error) from error
