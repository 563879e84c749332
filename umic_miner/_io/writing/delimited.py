"""CSV and TSV: UTF-8 text in which no label can turn into a spreadsheet formula."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from umic_miner._io.writing.parts import is_text

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def separator_of(file: Path) -> str | None:
    """None unless the file's ending names one of these formats."""
    return _SEPARATORS.get(file.suffix.lower())


def write_delimited(
    parts: Iterable[pd.DataFrame], stream: BinaryIO, separator: str = ",", *, header: bool = True
) -> int:
    """Returns the number of rows."""
    rows = 0
    for part in parts:
        part = part.assign(**{name: _inert(part[name]) for name in part if is_text(part[name])})
        # With this line end, a carriage return inside a label is quoted as a line feed is.
        text = part.to_csv(sep=separator, index=False, header=header, lineterminator="\r\n")
        stream.write(text.encode("utf-8", "backslashreplace"))
        rows, header = rows + len(part), False
    return rows


def _inert(column: pd.Series) -> np.ndarray:
    codes, labels = column.factorize(use_na_sentinel=False)
    texts = ["'" + text if _is_formula(text) else text for text in map(str, labels)]
    return np.array(texts, dtype=object)[codes]


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _NUMBER.fullmatch(text)
