"""What kind of file this is, judged by its first bytes, since endings are often wrong."""

import gzip
import io
import os
import zlib
from typing import Literal

from umic_miner._io.reading import limits

Format = Literal["text", "xlsx", "Parquet", "Feather"]

_FORMATS: dict[bytes, Format] = {
    b"PK\x03\x04": "xlsx",
    b"PAR1\x15": "Parquet",
    b"ARROW1\x00": "Feather",
    b"FEA1\x00": "Feather",
}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as plain .xlsx or CSV",
    b"BZh91AY": "compressed with bzip2. Unpack it first, or use gzip",
    b"\xfd7zXZ": "compressed with xz. Unpack it first, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first, or use gzip",
    b"%PDF-": "a PDF document. Export the table as CSV",
}
_PIECE = 2**24


def format_of(file: io.BufferedReader) -> Format:
    start = file.peek(8)
    for signature, what in _UNSUPPORTED.items():
        if start.startswith(signature):
            raise ValueError(f"it is {what}.")
    return next((name for mark, name in _FORMATS.items() if start.startswith(mark)), "text")


def text_bytes(file: io.BufferedReader) -> bytearray:
    """The content of a text file, unpacked if it is gzip."""
    limits.check_size(n_bytes=os.fstat(file.fileno()).st_size)
    stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
    content = bytearray()
    try:
        while piece := stream.read(_PIECE):
            content += piece
            limits.check_size(n_bytes=len(content))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(f"its gzip data is damaged ({error}). Fetch or save it again.") from error
    return content
