"""Taking a table out of the compression and the archives around it."""

import lzma
import posixpath
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

from umic_miner._io import limits
from umic_miner._io.reading.compression import COMPRESSIONS
from umic_miner._io.reading.source import Source, copied, damaged
from umic_miner._messages import listing, option, suggestion

_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_CLUTTER = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^./]|Thumbs\.db$|desktop\.ini$)")
_ABOUT_THE_TABLE = re.compile(
    r"(?i)^(?:read_?me|licen[cs]e|citation|codebook|metadata|index$)"
    r"|\.(?:md|pdf|html?|docx?|rtf|png|jpe?g|names)$"
)
_MOST_LAYERS = 4


def unpacked(source: Source, sheet: str | None, notes: list[str]) -> tuple[Source, str | None]:
    """The innermost content, and `sheet` unless it has served to choose a file."""
    for _ in range(_MOST_LAYERS):
        layer = _outer_layer(source)
        if layer is None:
            return source, sheet
        try:
            if layer in COMPRESSIONS:
                limits.check_size(n_bytes=source.size)
                source = COMPRESSIONS[layer][1](source.rewound())
                continue
            members = zip_members(source) if layer == "zip" else _tar_members(source)
            if "[Content_Types].xml" in members or "mimetype" in members or is_workbook(source):
                return source, sheet
            chosen, sheet = _choose(list(members), sheet, notes)
            source = copied(members[chosen]())
        except _DAMAGE as error:
            raise damaged(layer, error) from error
        except RuntimeError as error:  # A password, or a method that Python lacks.
            raise ValueError(f"it cannot be unpacked here ({error}). Unpack it first.") from error
    raise ValueError("it is packed many times over. Unpack it first.")


def is_workbook(source: Source) -> bool:
    """Whether a zip archive is an Excel or OpenDocument workbook."""
    if not source.head.startswith(b"PK"):
        return False
    if not zipfile.is_zipfile(source.rewound()):
        return False
    members = zip_members(source)
    if "mimetype" in members:
        return b"opendocument.spreadsheet" in members["mimetype"]().read(100)
    return "xl/workbook.xml" in members or "xl/workbook.bin" in members


def _outer_layer(source: Source) -> str | None:
    for name, (signature, _) in COMPRESSIONS.items():
        if re.match(signature, source.head):
            return name
    if source.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    return "tar" if _is_tar_header(source.head[: tarfile.BLOCKSIZE]) else None


def _is_tar_header(block: bytes) -> bool:
    """Whether a block has a tar header's checksum. The oldest headers have no other mark."""
    try:
        tarfile.TarInfo.frombuf(block, "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return b"\0" in block


def zip_members(source: Source) -> dict[str, Callable[[], Any]]:
    """What opens each file of a zip archive. Some programs write backslashes in the names."""
    archive = zipfile.ZipFile(source.rewound())
    files = {name.replace("\\", "/"): name for name in archive.namelist()}
    return {name: partial(archive.open, files[name]) for name in files if not name.endswith("/")}


def _tar_members(source: Source) -> dict[str, Callable[[], Any]]:
    archive = tarfile.TarFile(fileobj=source.rewound())
    files = {posixpath.normpath(member.name): member for member in archive if member.isfile()}
    return {name: partial(archive.extractfile, member) for name, member in files.items()}


def _choose(names: list[str], sheet: str | None, notes: list[str]) -> tuple[str, str | None]:
    """The file to read, and `sheet` unless it names that file."""
    names = [name for name in names if not _CLUTTER.search(name)]
    if not names:
        raise ValueError("it is an empty archive.")
    named = [name for name in names if sheet in (name, posixpath.basename(name))]
    if sheet in names or len(named) == 1:
        return sheet if sheet in names else named[0], None
    tables = [name for name in names if not _ABOUT_THE_TABLE.search(posixpath.basename(name))]
    tables = tables or names
    if len(tables) > 1:
        raise ValueError(
            f"it is an archive of several files: {listing(list(map(repr, tables)))}. Choose one "
            f"with {option('sheet', ...)}, or unpack it."
            + (suggestion(sheet, tables) if sheet else "")
        )
    if others := [repr(name) for name in names if name != tables[0]]:
        notes.append(
            f"read {tables[0]!r}, not {listing(others)}. Choose one with {option('sheet', ...)}."
        )
    return tables[0], sheet
