"""From a path, a file object or standard input to bytes that can be read more than once."""

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any

from umic_miner._io import limits

_HEAD, PIECE = 2**16, 2**24


@dataclass(frozen=True)
class Source:
    """The content to read. That of a folder is empty."""

    file: IO[bytes]
    # Where exactly this content is on disk, if it is.
    path: str | None = None
    # Whether it came as text, and has been encoded as UTF-8 here.
    was_text: bool = False

    def rewound(self) -> IO[bytes]:
        self.file.seek(0)
        return self.file

    @property
    def is_folder(self) -> bool:
        return self.path is not None and os.path.isdir(self.path)

    @property
    def size(self) -> int:
        return self.file.seek(0, os.SEEK_END)

    @cached_property
    def head(self) -> bytes:
        return self.rewound().read(_HEAD)

    @cached_property
    def opening(self) -> str:
        """The start of a text file, right in its ASCII characters whatever the encoding."""
        narrow = self.head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        return re.sub("\r\n?", "\n", narrow.decode("latin-1"))

    def content(self) -> bytes:
        """All the bytes, if they are within the limit for text."""
        limits.check_size(n_bytes=self.size)
        return self.rewound().read()


def name_of(path: Any) -> str:
    """What messages call the thing that is read."""
    if isinstance(path, str | os.PathLike):
        name = os.fspath(path)
        if "://" in name:
            raise ValueError(f"{name} is not a local file. Download it first.")
        return "standard input" if path == "-" else name
    if not hasattr(path, "read"):
        raise TypeError(f"path must name a file, or be a file object; got {type(path).__name__}.")
    name = getattr(path, "name", None)
    return name if name and isinstance(name, str) else "the file object"


@contextlib.contextmanager
def opened(path: Any) -> Iterator[Source]:
    """The content of a path, or the rest of a file object, which is left open."""
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("nothing is piped in. Pipe a table in, or name a file.")
        yield _source_of(getattr(sys.stdin, "buffer", sys.stdin))
    elif not isinstance(path, str | os.PathLike):
        yield _source_of(path)
    elif os.path.isdir(place := os.path.expanduser(path)):
        yield Source(io.BytesIO(), place)
    else:
        with open(place, "rb") as file:
            yield Source(file, place) if file.seekable() else copied(file)


def copied(stream: Any) -> Source:
    """The rest of a stream, in memory."""
    return source_from(iter(lambda: stream.read(PIECE) or b"", b""))


def source_from(pieces: Iterable[Any]) -> Source:
    """Pieces of bytes or of text, in memory, if they are within the limit."""
    copy, was_text = io.BytesIO(), False
    for piece in pieces:
        was_text = isinstance(piece, str)
        copy.write(piece.encode(errors="surrogateescape") if was_text else piece)
        limits.check_size(n_bytes=copy.tell())
    return Source(copy, was_text=was_text)


def _source_of(stream: Any) -> Source:
    if (
        isinstance(stream, io.BytesIO | io.BufferedReader)
        and stream.seekable()
        and not stream.tell()
    ):
        return Source(stream)
    try:
        return copied(stream)
    except UnicodeDecodeError as error:
        raise ValueError(
            f'it was opened as {error.encoding} text, which it is not. Open it with "rb".'
        ) from None


def damaged(what: str, error: BaseException) -> ValueError:
    """The error for content that its own library cannot make sense of."""
    return ValueError(f"its {what} data is damaged ({error}). Fetch or save it again.")
