"""From separated text to its grid of cells."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from umic_miner._io.reading.comments import Comments, find_comments
from umic_miner._io.reading.grid import CellGrid, Record, build_grid
from umic_miner._io.reading.options import Options
from umic_miner._messages import option

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
# A block of YAML above the table, as in a csvy file.
_FRONT_MATTER = re.compile(r"--- *\r?\n(?=[ \w#-]+:\s)(?:.*\n)+?(?:---|\.\.\.) *\r?\n")


def text_grid(text: str, options: Options, notes: list[str]) -> CellGrid:
    """The cells of a text, without its comments and the lines that `skip_rows` covers."""
    records, separator = split_text(text, options, notes)
    del text
    return build_grid(records, separator, options.markers)


def split_text(text: str, options: Options, notes: list[str]) -> tuple[Iterator[Record], str]:
    """The records of a text, and their separator."""
    above = options.skip_rows or 0
    if declared := _DECLARATION.match(text):
        options, above = replace(options, separator=options.separator or declared[1]), max(above, 1)
    elif options.skip_rows is None and (front := _FRONT_MATTER.match(text)):
        above = front[0].count("\n")
        notes.append(
            f"skipped lines 1 to {above} as YAML above the table. To say where it starts, pass "
            f"{option('skip_rows', ...)}."
        )
    # As bytes, since a StringIO would hold four for each character.
    content = unicodedata.normalize("NFC", text).encode()
    comments = find_comments(_lines(content, above), above, options)
    records = _records(_lines(content, comments.lines_above), comments, notes)
    return records, comments.shape.separator


def _lines(content: bytes, skipped: int) -> Iterator[str]:
    return itertools.islice(io.TextIOWrapper(io.BytesIO(content), "utf-8"), skipped, None)


def _records(lines: Iterator[str], comments: Comments, notes: list[str]) -> Iterator[Record]:
    pending: list[str] = []
    number = comments.lines_above + 1
    separator, markers = comments.shape.separator, comments.markers

    def remembered() -> Iterator[str]:
        nonlocal number
        # The extra line makes a quote that is left open on the last one span lines too.
        for line in itertools.chain(lines, ["\n"]):
            is_marked = not pending and line.lstrip(" ").startswith(markers)
            if is_marked and comments.skips(number, line):
                number += 1
            else:
                pending.append(line)
                yield line

    yield from comments.rows_above
    try:
        for fields in csv.reader(remembered(), delimiter=separator, skipinitialspace=True):
            if len(pending) > 1:
                _check_quotes(pending, separator)
            yield number, fields
            number += len(pending)
            pending.clear()
    except csv.Error as error:
        raise ValueError(
            f"line {number} has a quote that is not closed, or a cell that is too long ({error}). "
            f"Correct that line, or check {option('separator', ...)}."
        ) from None
    comments.note(notes)


def _check_quotes(lines: list[str], separator: str) -> None:
    """Refuse a record that spans lines and is ill formed: a stray quote has swallowed rows."""
    unpadded = lines if separator == " " else [re.sub('" +', '"', line) for line in lines]
    list(csv.reader(unpadded, delimiter=separator, skipinitialspace=True, strict=True))
