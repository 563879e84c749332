"""The output while it is written: a file in sections, after any of which a later run can resume."""

import contextlib
import itertools
import os
import time
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import pandas as pd

from umic_miner._engine import tuning
from umic_miner._engine.checkpoint.folder import Folder
from umic_miner._engine.checkpoint.merge import Place
from umic_miner._engine.checkpoint.records import Damaged, read_records, write_records
from umic_miner._io import sync, writing_to
from umic_miner._io.writing import append_parts, in_parts, joined_footer
from umic_miner._messages import warn

_READ_BYTES = 2**22


class Draft:
    """An unfinished `file` in the format of `output`, whose sections are noted in `folder`."""

    def __init__(self, output: Path, file: Path, folder: Folder, stamp: str) -> None:
        self._output, self.file, self._folder, self._stamp = output, file, folder, stamp
        self._sections: list[Section] = []
        noted = folder.files("section")
        try:
            self._resume(noted)
        except Damaged:
            warn(
                f"The unfinished output {str(file)!r} was damaged or removed; it is written again "
                f"from row {self.rows + 1:,}."
            )
        for note in noted[len(self._sections) :]:
            note.unlink()

    @property
    def rows(self) -> int:
        """The number of rows that are saved."""
        return self._sections[-1].rows if self._sections else 0

    @property
    def following(self) -> Place | None:
        """The first row that is not saved; None if no row is saved yet."""
        return self._sections[-1].following if self._sections else None

    @property
    def _end(self) -> int:
        return self._sections[-1].end if self._sections else 0

    def complete(
        self,
        frames: Iterable[pd.DataFrame],
        attrs: Mapping[str, Any],
        first_place: Callable[[pd.DataFrame], Place],
    ) -> int:
        """Write the rest of the table, and return the number of all its rows."""
        parts = in_parts(frames)
        part: pd.DataFrame | None = next(parts)
        while part is not None:
            with self._appending() as stream:
                in_section = _until_section_ends(itertools.chain([part], parts))
                rows, footer = append_parts(in_section, attrs, self._output, stream)
                rows, part = self.rows + rows, next(parts, None)
                if part is None:
                    stream.write(joined_footer([*(one.footer for one in self._sections), footer]))
            if part is not None:
                self._save(rows, first_place(part), footer)
        return rows

    def _resume(self, notes: Iterable[Path]) -> None:
        for section in map(read_section, notes):
            if section.stamp != self._stamp:
                return
            if section.checksum != checksum_of(self.file, self._end, section.end):
                raise Damaged(self.file)
            self._sections.append(section)

    @contextlib.contextmanager
    def _appending(self) -> Iterator[BinaryIO]:
        try:
            with writing_to(self._output), open(self.file, "a+b") as stream:
                stream.truncate(self._end)
                yield stream
                sync(stream)
        except BaseException:
            with contextlib.suppress(OSError):  # give a full disk back what was not saved
                os.truncate(self.file, self._end)
            raise

    def _save(self, rows: int, following: Place, footer: bytes) -> None:
        end = self.file.stat().st_size
        checksum = checksum_of(self.file, self._end, end)
        section = Section(self._stamp, end, checksum, rows, following, footer)
        with self._folder.writing(self._folder.file("section", len(self._sections))) as stream:
            write_section(stream, section)
        self._sections.append(section)


def _until_section_ends(parts: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    deadline = time.monotonic() + tuning.SECTION_SECONDS
    for part in parts:
        yield part
        if time.monotonic() >= deadline:
            return


class Section(NamedTuple):
    """A part of the unfinished output, with all that is needed to resume after it."""

    stamp: str  # the digest of all that decides the output's bytes
    end: int  # it starts where the one before it ends
    checksum: int
    rows: int  # in it and before it
    following: Place  # the first row after it
    footer: bytes


def write_section(stream: BinaryIO, section: Section) -> None:
    header: dict[str, Any] = section._asdict()
    write_records(stream, header, [header.pop("footer")])


def read_section(file: Path) -> Section:
    header, records = read_records(file)
    header["following"] = Place(*header["following"])
    return Section(**header, footer=b"".join(records))


def checksum_of(file: Path, start: int, end: int) -> int:
    if not file.exists() or file.stat().st_size < end:
        raise Damaged(file)
    checksum = 0
    with open(file, "rb") as stream:
        stream.seek(start)
        for offset in range(start, end, _READ_BYTES):
            checksum = zlib.crc32(stream.read(min(_READ_BYTES, end - offset)), checksum)
    return checksum
