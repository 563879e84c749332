"""Ranked tables out: Parquet, CSV and TSV."""

import itertools
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from umic_miner._io.atomic import check_writable, replacing

ROW_GROUP = 2**17  # small enough that the top of the table is cheap to read

_MOST_FRAMES = 256  # each costs kilobytes, however few its rows
_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_ENDINGS = (".parquet", ".pq", *_SEPARATORS)
_LABEL_COLUMNS = ("x", "y", "z")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def check_output(path: str | os.PathLike[str]) -> Path:
    """Where a result will go, once it is known that it can."""
    file = check_writable(path)
    if file.suffix.lower() not in _ENDINGS:
        raise ValueError(
            f"The output {str(path)!r} must end in .parquet, .csv or .tsv, which sets its format."
        )
    return file


def written_row_bytes(file: Path, scores: int) -> int:
    """Roughly what a row takes in a file, erring low: Parquet shrinks tied scores a lot."""
    return 16 + 12 * scores if file.suffix.lower() in _SEPARATORS else 2 + 5 * scores


def write_result(
    frames: Iterable[pd.DataFrame],
    attrs: Mapping[str, Any],
    file: Path,
    partial: Path | None = None,
) -> int:
    """Write consecutive parts of one table, at least one, in the format that the ending names.

    Returns the number of rows. `partial` is where the file is until it is whole.
    """
    separator = _SEPARATORS.get(file.suffix.lower())
    with replacing(file, partial) as stream:
        if separator:
            return write_delimited(frames, stream, separator)
        return _write_parquet(frames, attrs, stream)


def read_head(file: Path, rows: int) -> pd.DataFrame:
    """The first rows of a written result, without reading the rest."""
    if separator := _SEPARATORS.get(file.suffix.lower()):
        names = ("group", *_LABEL_COLUMNS)
        cells = pd.read_csv(file, sep=separator, nrows=rows, dtype=str, keep_default_na=False)
        return cells.apply(lambda column: column if column.name in names else pd.to_numeric(column))
    with open(file, "rb") as stream:
        table = pq.ParquetFile(stream)
        head = table.read_row_group(0) if table.num_row_groups else table.read()
    return head.slice(0, rows).to_pandas()


def write_delimited(frames: Iterable[pd.DataFrame], stream: BinaryIO, separator: str = ",") -> int:
    """UTF-8 text in which no label can turn into a spreadsheet formula."""
    rows = 0
    for index, part in enumerate(_parts(frames)):
        names = [name for name in part if name in _LABEL_COLUMNS or _is_text(part[name])]
        part = part.assign(**{name: _mapped(part[name], _inert) for name in names})
        # With this line end, a carriage return inside a label is quoted as a line feed is.
        text = part.to_csv(sep=separator, index=False, header=index == 0, lineterminator="\r\n")
        stream.write(text.encode("utf-8", "backslashreplace"))
        rows += len(part)
    return rows


def _write_parquet(
    frames: Iterable[pd.DataFrame], attrs: Mapping[str, Any], stream: BinaryIO
) -> int:
    tables, rows = map(_to_arrow, _parts(frames)), 0
    first = next(tables)
    # pandas.read_parquet restores `attrs` from this key.
    schema = first.schema.with_metadata({"PANDAS_ATTRS": json.dumps(attrs)})
    repetitive = [name for name in schema.names if name in (*_LABEL_COLUMNS, "group", "n")]
    with pq.ParquetWriter(stream, schema, use_dictionary=repetitive) as writer:
        for table in itertools.chain([first], tables):
            if len(table):
                writer.write_table(table)
                rows += len(table)
    return rows


def _parts(frames: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """The table in row groups, the same however it came divided; an empty table has one."""
    waiting: list[pd.DataFrame] = []
    rows = 0
    for frame in frames:
        for first in range(-(rows % ROW_GROUP), len(frame), ROW_GROUP):
            waiting.append(frame.iloc[max(first, 0) : first + ROW_GROUP])
            if first + ROW_GROUP <= len(frame):
                yield _joined(waiting)
                waiting = []
            elif len(waiting) >= _MOST_FRAMES:
                waiting = [_joined(waiting)]
        rows += len(frame)
    if waiting or not rows:
        yield _joined(waiting or [frame])


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if len(filled) > 1 else (filled or frames)[0]


def _to_arrow(part: pd.DataFrame) -> pa.Table:
    return pa.table({name: _arrow_column(name, column) for name, column in part.items()})


def _arrow_column(name: str, column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.storage == "pyarrow":
        text = pa.array(column)
        if not text.null_count:
            return text.cast(pa.string())
    if name in _LABEL_COLUMNS or _is_text(column):
        codes, labels = column.factorize(use_na_sentinel=False)
        encoded = [str(label).encode("utf-8", "backslashreplace") for label in labels]
        return pa.array(encoded, pa.string()).take(codes)
    return pa.array(column, from_pandas=True)


def _is_text(column: pd.Series) -> bool:
    """Anything but numbers, booleans and times is written as text."""
    return column.dtype.kind not in "iufbMm"


def _mapped(column: pd.Series, convert: Callable[[str], str]) -> np.ndarray:
    codes, labels = column.factorize(use_na_sentinel=False)
    return np.array([convert(str(label)) for label in labels], dtype=object)[codes]


def _inert(label: str) -> str:
    return "'" + label if _FORMULA.match(label) and not _NUMBER.fullmatch(label) else label
