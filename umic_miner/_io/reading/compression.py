"""Undoing gzip, bzip2, xz, Zstandard and LZ4. Every stream of a file is read, or it is damaged."""

import bz2
import gzip
import lzma
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

import pyarrow as pa

from umic_miner._io import limits
from umic_miner._io.reading.source import PIECE, Source, copied, source_from


def _streams(new_decompressor: Callable[[], Any], file: IO[bytes]) -> Iterator[bytes]:
    """The content of one stream after another.

    Python's own readers stop, with no error, at padding or at a later stream that starts badly.
    """
    stream = new_decompressor()
    # Small reads, since each stream copies what is left of one.
    while packed := file.read(2**16):
        while packed := packed.lstrip(b"\0") if stream.eof else packed:
            if stream.eof:
                stream = new_decompressor()
            yield stream.decompress(packed, PIECE)
            while not (stream.eof or stream.needs_input):
                yield stream.decompress(b"", PIECE)
            packed = stream.unused_data
    if not stream.eof:
        raise EOFError("it ends within a stream")


def _by_python(new_decompressor: Callable[[], Any], file: IO[bytes]) -> Source:
    return source_from(_streams(new_decompressor, file))


def _by_arrow(codec: str, file: IO[bytes]) -> Source:
    # Arrow closes what it reads from, and the file may be the caller's.
    packed = pa.py_buffer(file.read())
    try:
        return copied(pa.CompressedInputStream(pa.BufferReader(packed), codec))
    except OSError as error:
        if "requires too much memory" not in str(error):
            raise
    return source_from([_with_long_window(packed)])


def _with_long_window(packed: pa.Buffer) -> bytes:
    """Unpack the output of `zstd --long`, which Arrow's streams refuse.

    Arrow's single call takes any window, but must be told the exact size. A frame need not record
    that, so it is found by bisection.
    """
    least, most = 0, limits.MOST_BYTES
    while least <= most:
        size = min(2 * least + PIECE, (least + most) // 2)
        try:
            return pa.decompress(packed, size, "zstd", asbytes=True)
        except OSError as error:
            if "too small" in str(error):
                least = size + 1
            else:
                most = size - 1
    limits.check_size(n_bytes=least)
    raise OSError("a frame does not decode")


# The first bytes of each compression, and what undoes it.
COMPRESSIONS: dict[str, tuple[bytes, Callable[[IO[bytes]], Source]]] = {
    "gzip": (rb"\x1f\x8b", lambda file: copied(gzip.open(file))),  # noqa: SIM115
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P)", partial(_by_python, bz2.BZ2Decompressor)),
    "xz": (rb"\xfd7zXZ\0", partial(_by_python, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ))),
    "Zstandard": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", partial(_by_arrow, "zstd")),
    "LZ4": (rb"\x04\x22\x4d\x18", partial(_by_arrow, "lz4")),
}
