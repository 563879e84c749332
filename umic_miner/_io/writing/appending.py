"""Writing a result in several sections, to the same bytes that writing it at once gives.

A Parquet file is its row groups and then a footer that lists them. Each section leaves its own
footer out of the file, and at the end the footers are joined into one.
"""

import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from umic_miner._io.writing.delimited import separator_of, write_delimited
from umic_miner._io.writing.parquet import write_parquet


def append_parts(
    parts: Iterable[pd.DataFrame], attrs: Mapping[str, Any], output: Path, stream: BinaryIO
) -> tuple[int, bytes]:
    """Add to a stream in the format of `output`. Returns the number of rows, and their footer."""
    held = stream.seek(0, os.SEEK_END)
    if separator := separator_of(output):
        return write_delimited(parts, stream, separator, header=not held), b""
    rows = write_parquet(parts, attrs, _Continued(stream, held), start=held)
    stream.seek(-8, os.SEEK_END)
    start = stream.seek(-8 - int.from_bytes(stream.read(4), "little"), os.SEEK_END)
    footer = stream.read()
    stream.truncate(start)
    return rows, footer


class _Continued(io.RawIOBase):
    """Arrow writes only whole files. This drops the first bytes, which the stream has already."""

    def __init__(self, stream: BinaryIO, held: int) -> None:
        self._stream, self._to_drop = stream, held

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        dropped = min(self._to_drop, len(data))
        self._to_drop -= dropped
        self._stream.write(memoryview(data)[dropped:])
        return len(data)
