"""CSV and TSV: UTF-8 text in which no label can turn into a spreadsheet formula.

An apostrophe goes before whatever OWASP's page on CSV injection says no cell may begin with:
https://owasp.org/www-community/attacks/CSV_Injection
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from umic_miner._data import LIST_COLUMNS
from umic_miner._io.writing.parts import is_text, labels_of

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_SIGNS = r"=+\-@\uff1d\uff0b\uff0d\uff20"  # each in its full-width form too
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def separator_of(file: Path) -> str | None:
    """The separator that a file's ending names, or None if it names neither CSV nor TSV."""
    return _SEPARATORS.get(file.suffix.lower())


def write_delimited(
    parts: Iterable[pd.DataFrame], stream: BinaryIO, separator: str = ",", *, header: bool = True
) -> int:
    """Write the parts of a table as text, and return the number of rows."""
    rows = 0
    for part in parts:
        texts = {name: _inert(part[name], separator) for name in part if is_text(part[name])}
        part = part.assign(**texts)
        # With this line end, a carriage return inside a label is quoted as a line feed is.
        text = part.to_csv(sep=separator, index=False, header=header, lineterminator="\r\n")
        stream.write(text.encode("utf-8", "backslashreplace"))
        rows, header = rows + len(part), False
    return rows


def _inert(column: pd.Series, separator: str) -> pd.Series:
    if column.name in LIST_COLUMNS:
        column = pd.Series(["; ".join(map(str, names)) for names in column], column.index, object)
    codes, labels = labels_of(column)
    starts = _formula_starts(separator)
    texts = [
        text if _NUMBER.fullmatch(text) else starts.sub("'", text) for text in map(str, labels)
    ]
    # As objects, since Arrow's text refuses a lone surrogate.
    return pd.Series(np.array([*texts, ""], dtype=object)[codes], column.index, dtype=object)


def _formula_starts(separator: str) -> re.Pattern[str]:
    """The places in a label at which a spreadsheet could start a cell with a formula.

    A spreadsheet that expects another separator sees our quotes in the middle of a cell and
    ignores them. For it, each of the other separators and each line end starts a new cell.
    """
    breaks = ",;\t\r\n".replace(separator, "")
    first = rf"\A(?=\s*[{_SIGNS}]|[\t\r\n\0])"
    later = rf'(?<=[{breaks}])(?=(?:[^\S\r\n]|["\0])*[{_SIGNS}]|\t)'
    return re.compile(f"{first}|{later}")
