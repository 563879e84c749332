"""Comment lines, and the header that may be one of them.

A marker alone does not make a comment: "% fat" may name a column and "#12" a row. Unless the caller
names the marker, a marked line is a comment only if it does not have the table's fields.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from umic_miner._io.reading.grid import Record, describe_lines
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.separator import detect_separator, sample_of, spell_numbers, split
from umic_miner._messages import option

USUAL_MARKERS = ("#", "%", "!", "//")
_SPACED_MARKER = re.compile(r' *("?)[#%!/]+ ')
# In a table of this many columns, two sentences in a row seldom have one word for each.
_MANY_WORDS = 5
# A comment whose text is indented this far has been aligned with the columns.
_DEEP_INDENT = 6

Line = tuple[int, str]


class _LineShape:
    """What the lines of a table look like, from the first that are not marked."""

    def __init__(self, sample: list[str], separator: str | None) -> None:
        self.separator = separator or detect_separator(sample)
        rows = [self.fields(line) for line in sample[:50]] or [[]]
        self.width = Counter(map(len, rows)).most_common(1)[0][0]
        self.opens_with_numbers = _has_numbers(rows[0])
        # A row of units is emptier than a header.
        is_full = sum(map(bool, rows[0])) >= self.width - 1
        self.has_header = is_full and not self.opens_with_numbers and _has_numbers(rows[-1])
        self._is_padded = any(f"{self.separator} " in line for line in sample[:1])
        # Whether the first column numbers or names the rows, so that a bare marker may head it.
        firsts = [row[0] for row in rows if row]
        counts = firsts in ([str(n + start) for n in range(len(firsts))] for start in (0, 1))
        self._has_row_labels = counts or not _has_numbers(firsts)
        self._second_column = max(map(_start_of_second_word, sample[:50]), default=0)

    def fields(self, line: str) -> list[str]:
        fields = [text.strip() for row in split([line], self.separator) for text in row]
        return list(filter(None, fields)) if self.separator == " " else fields

    def fits(self, line: str, slack: int = 0) -> bool:
        """Whether a line has the table's fields, give or take `slack`."""
        fields = self.fields(line)
        if self.separator == " ":
            if not _is_spaced(line):
                return len(fields) == self.width
            if len(fields) == self.width:
                return self._has_row_labels
            return len(fields) == self.width + 1 and not self.skips_first_column(line)
        filled = sum(map(bool, fields))
        return abs(len(fields) - self.width) <= slack and filled > max(self.width / 2, 1)

    def skips_first_column(self, line: str) -> bool:
        """Whether a comment's words are lined up over the later columns, and so name no others."""
        indent = _start_of_second_word(line) if _is_spaced(line) else 0
        return self.separator == " " and indent >= max(self._second_column, _DEEP_INDENT)

    def is_prose(self, line: str) -> bool:
        """Whether a line has spaces after its marker and its separators, as the table has not."""
        spaced = self.separator == " " or (f"{self.separator} " in line and not self._is_padded)
        return spaced and _is_spaced(line)


@dataclass
class Comments:
    """The comments of a text file. The separator is found with them, from the other lines."""

    shape: _LineShape
    # How many lines precede the first that is not marked, and those of them that are rows.
    lines_above: int
    rows_above: list[Record]
    # What starts a comment further down.
    markers: tuple[str, ...]
    # The lines that were judged to be comments, or None if the caller named the marker.
    skipped: list[Line] | None

    def skips(self, number: int, line: str) -> bool:
        """Whether a marked line below the table's start is a comment."""
        if self.skipped is not None:
            if len(self.shape.fields(line)) == self.shape.width and not self.shape.is_prose(line):
                return False
            self.skipped.append((number, line))
        return True

    def note(self, notes: list[str]) -> None:
        if self.skipped:
            where = describe_lines([line[0] for line in self.skipped], self.skipped[0][1].strip())
            notes.append(
                f"skipped {where} as comments. To say what starts a comment, pass "
                f"{option('comment', ...)}."
            )


def find_comments(lines: Iterator[str], above: int, options: Options) -> Comments:
    """Judge the opening of a file, given its lines after the first `above`."""
    if options.comment:
        return _named_comments(lines, above, options.comment, options)
    if options.comment == "" or options.skip_rows is not None:
        return Comments(_LineShape(sample_of(lines), options.separator), above, [], (), None)
    opening, start, rest = _marked_opening(lines, above, USUAL_MARKERS)
    sample = sample_of(rest)
    if not sample:  # Every line starts alike, so that marks nothing.
        shape = _LineShape(sample_of(line for _, line in opening), options.separator)
        return Comments(shape, above, [], (), None)
    shape = _LineShape(sample, options.separator)
    rows = _rows_among(opening, shape)
    if rows and _marker_stands_apart(rows[0][1], shape, len(rows) < len(opening)):
        is_header = _may_be_header(shape.fields(rows[0][1]), options)
        rows = [(number, _SPACED_MARKER.sub(r"\1", line, 1)) for number, line in rows if is_header]
    kept = dict(rows)
    skipped = [line for line in opening if line[0] not in kept]
    used = [mark for mark in USUAL_MARKERS if any(line.startswith(mark) for _, line in skipped)]
    records = [(number, shape.fields(line)) for number, line in rows]
    return Comments(shape, start, records, (*used, "# ") if shape.width > 1 else (), skipped)


def _named_comments(lines: Iterator[str], above: int, marker: str, options: Options) -> Comments:
    """All marked lines are left out, but for the header of a table that has no other."""
    opening, start, rest = _marked_opening(lines, above, (marker,))
    shape = _LineShape(
        sample_of(line for line in rest if not line.startswith(marker)), options.separator
    )
    names = []
    if shape.opens_with_numbers:
        opening = [line for line in opening if not shape.skips_first_column(line[1])]
        bare = [(number, line.replace(marker, "", 1)) for number, line in opening]
        names = [(number, shape.fields(line)) for number, line in _last_that_fit(bare, shape)[:1]]
    names = [record for record in names if _may_be_header(record[1], options)]
    return Comments(shape, start, names, (marker,), None)


def _marked_opening(
    lines: Iterator[str], above: int, markers: tuple[str, ...]
) -> tuple[list[Line], int, Iterator[str]]:
    """The marked lines that open a file, how many lines precede the next, and those from it on."""
    opening: list[Line] = []
    number = above
    for number, line in enumerate(lines, start=above + 1):
        # A spreadsheet quotes a comment that holds its separator.
        is_cut = line.startswith('"') and line.count('"') % 2 == 1
        if line.lstrip(' "').startswith(markers) and not is_cut:
            opening.append((number, line))
        elif line.strip():
            return opening, number - 1 if opening else above, itertools.chain([line], lines)
    return opening, number, lines


def _rows_among(opening: list[Line], shape: _LineShape) -> list[Line]:
    """The marked lines that belong to the table: its header, and any rows that follow that."""
    if not opening:
        return []
    last, is_alone = opening[-1][1], len(opening) == 1
    if shape.has_header and (_is_spaced(last) or not is_alone):
        return []
    if shape.is_prose(last) and not shape.opens_with_numbers and shape.separator != " ":
        return []
    if is_alone and (shape.width == 1 or shape.fits(last, slack=1)):
        return opening
    return _last_that_fit(opening, shape)


def _last_that_fit(lines: list[Line], shape: _LineShape) -> list[Line]:
    """The last run of lines that have the table's fields. Rules of dashes are passed over."""
    worded = (line for line in reversed(lines) if any(map(str.isalnum, line[1])))
    run = list(itertools.takewhile(lambda line: shape.fits(line[1]), worded))[::-1]
    if shape.separator == " " and shape.width < _MANY_WORDS:
        return run[-1:]
    return [
        line for line in run[:-1] if shape.separator == " " or not shape.is_prose(line[1])
    ] + run[-1:]


def _marker_stands_apart(line: str, shape: _LineShape, among_comments: bool) -> bool:
    """Whether a marker is no part of the first name: that of "# year", not of "# of rooms"."""
    if shape.separator == " ":
        return len(shape.fields(line)) > shape.width
    return among_comments and _is_spaced(line)


def _may_be_header(fields: list[str], options: Options) -> bool:
    """Whether a comment could name the columns, rather than be a row that was struck out."""
    return not _has_numbers(fields) if options.header is None else options.header


def _start_of_second_word(line: str) -> int:
    return len(line) - len("".join(line.split(maxsplit=1)[1:]))


def _is_spaced(line: str) -> bool:
    return bool(_SPACED_MARKER.match(line))


def _has_numbers(fields: list[str]) -> bool:
    return bool(spell_numbers(fields).any())
