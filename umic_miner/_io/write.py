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


def write_result(frames: Iterable[pd.DataFrame], attrs: Mapping[str, Any], file: Path) -> None:
    """Write consecutive parts of one table, at least one, in the format that the ending names."""
    separator = _SEPARATORS.get(file.suffix.lower())
    with replacing(file) as stream:
        if separator:
            write_delimited(frames, stream, separator)
        else:
            _write_parquet(frames, attrs, stream)


def write_delimited(frames: Iterable[pd.DataFrame], stream: BinaryIO, separator: str = ",") -> None:
    """UTF-8 text in which no label can turn into a spreadsheet formula."""
    for index, part in enumerate(_parts(frames)):
        names = [name for name in part if name in _LABEL_COLUMNS or _is_text(part[name])]
        part = part.assign(**{name: _mapped(part[name], _inert) for name in names})
        # With this line end, a carriage return inside a label is quoted as a line feed is.
        text = part.to_csv(sep=separator, index=False, header=index == 0, lineterminator="\r\n")
        stream.write(text.encode("utf-8", "backslashreplace"))


def _write_parquet(
    frames: Iterable[pd.DataFrame], attrs: Mapping[str, Any], stream: BinaryIO
) -> None:
    tables = map(_to_arrow, _parts(frames))
    first = next(tables)
    # pandas.read_parquet restores `attrs` from this key.
    schema = first.schema.with_metadata({"PANDAS_ATTRS": json.dumps(attrs)})
    repetitive = [name for name in schema.names if name in (*_LABEL_COLUMNS, "group", "n")]
    with pq.ParquetWriter(stream, schema, use_dictionary=repetitive) as writer:
        for table in itertools.chain([first], tables):
            if len(table):
                writer.write_table(table)


def _parts(frames: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    for frame in frames:
        for first in range(0, max(len(frame), 1), ROW_GROUP):
            yield frame.iloc[first : first + ROW_GROUP]


def _to_arrow(part: pd.DataFrame) -> pa.Table:
    return pa.table({name: _arrow_column(name, column) for name, column in part.items()})


def _arrow_column(name: str, column: pd.Series) -> pa.Array:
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
