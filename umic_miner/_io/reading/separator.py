"""Which character separates the fields of a text file."""

import csv
import itertools
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from umic_miner._data import are_numbers

# The rarer a character is inside cells, the earlier it comes.
_SEPARATORS = "\t;|,"
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 1000, 2**17


def sample_of(lines: Iterable[str]) -> list[str]:
    """The first lines that are not blank: enough to judge a file by."""
    sample: list[str] = []
    size = 0
    for line in itertools.islice(filter(str.strip, lines), _SAMPLE_LINES):
        sample.append(line)
        size += len(line)
        if size > _SAMPLE_CHARACTERS and len(sample) >= 10:
            break
    return sample


def detect_separator(sample: list[str]) -> str:
    sample = [line[:_SAMPLE_CHARACTERS] for line in sample]
    merits = {separator: _merit(sample, separator) for separator in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    if merits[best][1]:
        return best
    _, in_most_rows, _, digits, _ = _merit([line.strip() for line in sample], " ")
    return " " if in_most_rows and digits else best


def split(lines: list[str], separator: str) -> list[list[str]]:
    """The fields of some lines, or no rows if they cannot be split so."""
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def spell_numbers(fields: list[str]) -> np.ndarray:
    """Which trimmed fields are numbers, with either decimal mark."""
    cells = pa.array(fields, pa.string())
    return are_numbers(cells, ".") | are_numbers(cells, ",")


def _merit(sample: list[str], separator: str) -> tuple[bool, bool, bool, int, int]:
    """A key by which to choose a separator.

    It says whether this one splits all rows alike, most rows at all, and most of those alike. Then
    come the characters that end up in numbers, and the rows of the commonest width.
    """
    rows = split(sample, separator)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return False, False, False, 0, 0
    fields = [field.strip() for row in rows for field in row]
    digits = sum(map(len, itertools.compress(fields, spell_numbers(fields))))
    alike, splits_most = max(widths.values()), widths.total() > len(rows) / 2
    return alike == len(rows), splits_most, alike >= 0.75 * widths.total(), digits, alike
