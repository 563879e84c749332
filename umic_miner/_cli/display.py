"""Ranked pairs on standard output."""

from __future__ import annotations

import math
import sys
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

from umic_miner._cli.notices import tell
from umic_miner._messages import printable

if TYPE_CHECKING:
    import pandas as pd

_NAME_COLUMNS = ("group", "x", "y")
_LONGEST_NAME = 48


def print_table(pairs: pd.DataFrame) -> None:
    """Aligned and rounded, to be read by eye."""
    if pairs.empty:
        tell("notice", "no pairs to show.")
        return
    columns = [_column(name, pairs[name].tolist()) for name in pairs.columns]
    for row in zip(*columns, strict=True):
        print("  ".join(row).rstrip())


def print_csv(parts: Iterable[pd.DataFrame]) -> None:
    """As in a file, but without control characters: a pipe often ends at a terminal too."""
    from umic_miner._io.writing.delimited import write_delimited

    write_delimited(map(_spelled_out, parts), sys.stdout.buffer)


def _spelled_out(pairs: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in _NAME_COLUMNS if name in pairs and pairs[name].dtype.kind == "O"]
    return pairs.assign(**{name: _printable_labels(pairs[name]) for name in names})


def _printable_labels(labels: pd.Series) -> object:
    codes, distinct = labels.factorize(use_na_sentinel=False)
    return distinct.map(printable).take(codes)


def _column(name: str, values: list[object]) -> list[str]:
    is_text = name in _NAME_COLUMNS
    cells = [name, *(_name(value) if is_text else _number(value, name) for value in values)]
    widest = max(map(_width, cells))
    if is_text:
        return [cell + " " * (widest - _width(cell)) for cell in cells]
    return [cell.rjust(widest) for cell in cells]


def _name(label: object) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    text = printable(str(label)).encode(encoding, "backslashreplace").decode(encoding)
    if len(text) <= _LONGEST_NAME:
        return text
    # Long names often differ only at the end.
    kept = (_LONGEST_NAME - 3) // 2
    return f"{text[:kept]}...{text[-kept:]}"


def _number(value: object, column: str) -> str:
    if isinstance(value, int):
        return str(value)
    if not isinstance(value, float) or math.isnan(value):
        return "-"
    return f"{value:.2g}" if column in ("p_value", "q_value") else f"{value:.3f}"


def _width(text: str) -> int:
    """Terminal cells: two for East Asian characters, none for combining marks."""
    return sum(
        1 + (unicodedata.east_asian_width(char) in "WF") - (unicodedata.category(char) == "Mn")
        for char in text
    )
