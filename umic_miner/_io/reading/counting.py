"""Counting the cells of a text in its bytes, so that one beyond the limits is refused unread."""

import numpy as np

from umic_miner._io import limits
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.separator import detect_separator, sample_of
from umic_miner._io.reading.source import Source

# The bytes to read at once. Lines are measured in whole pieces, so this is far below their limit.
_PIECE = 2**17


def check_counts(source: Source, options: Options) -> None:
    """Refuse a text with too many cells or columns. Counts err low; reading settles the rest."""
    limits.check_size(n_bytes=source.size)
    if source.size <= limits.MOST_COLUMNS:
        return
    separator = options.separator or detect_separator(sample_of(source.opening.splitlines(True)))
    try:
        _count(source, separator, options.transpose, heeds_quotes=False)
    except ValueError:  # Heeding quotes is slower, and only lowers the count.
        _count(source, separator, options.transpose, heeds_quotes=True)


def _count(source: Source, separator: str, transpose: bool, *, heeds_quotes: bool) -> None:
    mark = separator.encode()[-1]
    line_end = ord("\r") if b"\r" in source.head and b"\n" not in source.head else ord("\n")
    file, cells, in_line, in_quotes = source.rewound(), 0, 0, False
    while piece := file.read(_PIECE):
        raw = np.frombuffer(piece, np.uint8)
        if heeds_quotes and (in_quotes or b'"' in piece):
            quoted = np.logical_xor.accumulate(raw == ord('"')) ^ in_quotes
            raw, in_quotes = raw[~quoted], bool(quoted[-1])
        lines, separates = int(np.count_nonzero(raw == line_end)), raw == mark
        if separator == " ":  # A run of spaces counts once, and not at the start of a line.
            separates = separates[1:] & (raw[:-1] > mark)
        separators = int(np.count_nonzero(separates))
        in_line = 0 if lines else in_line + separators
        # A spreadsheet may save many empty rows below its table.
        if not piece.lstrip(bytes([mark]) + b"\r\n"):
            separators = 0
        cells += max(lines, separators) if separator == " " else lines + separators
        limits.check_size(n_cells=cells, n_columns=0 if transpose else in_line)
