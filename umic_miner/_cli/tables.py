"""The flags that say how a file is read, and finding its columns by the names that are typed."""

from __future__ import annotations

import argparse
import os
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import umic_miner

if TYPE_CHECKING:
    import pandas as pd

_READING_OPTIONS = (
    *("transpose", "header", "skip_rows", "sheet"),
    *("encoding", "separator", "decimal", "date_order", "missing"),
)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how files are read (detected unless given)").add_argument
    add("--transpose", action="store_true", help="each row is a variable, named by its first field")
    add(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first line holds names"
    )
    add("--skip-rows", type=int, metavar="N", help="lines above the table")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="a code page, such as cp1251")
    add("--separator", type=_separator, metavar="CHAR", help="between fields; 'tab' for a tab")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: '.' or ','")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="for dates such as 01/02/03")
    add(
        "--missing",
        action="append",
        metavar="TEXT",
        help="means a gap, in place of NA, n/a, - and their like; repeat for several",
    )


def read(path: str, arguments: argparse.Namespace) -> pd.DataFrame:
    return umic_miner.read_table(path, **given(arguments, _READING_OPTIONS))


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The options that were typed. The others keep the library's defaults."""
    return {name: getattr(arguments, name) for name in names if name in arguments}


def refuse_overwriting(output: str, inputs: Iterable[str]) -> None:
    """Links and other spellings of a path count as the same file."""
    target = os.path.expanduser(output)
    for path in inputs:
        if os.path.exists(target) and os.path.samefile(target, os.path.expanduser(path)):
            raise ValueError(f"{output} is the input file {path!r}. Choose another name for -o.")


def check_rows_match(first: pd.DataFrame, second: pd.DataFrame) -> None:
    """Files without an index are matched by position, so refuse any sign that this is wrong."""
    if not all(list(table.index) == list(range(len(table))) for table in (first, second)):
        return
    if len(first) != len(second):
        problem = f"have {len(first):,} and {len(second):,} rows"
    elif _keys_are_shuffled(first, second):
        problem = f"list {first.columns[0]!r} in different orders"
    else:
        return
    raise ValueError(
        f"The two files {problem}, so their rows cannot be matched by position. To match them "
        "by label, put the labels in the first column of each and leave its name empty."
    )


def _keys_are_shuffled(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    if first.empty or second.empty or first.columns[0] != second.columns[0]:
        return False
    keys, others = (table.iloc[:, 0].astype(str).tolist() for table in (first, second))
    return keys != others and len(set(keys)) == len(keys) and set(keys) == set(others)


class Labels:
    """Typed names are text, and a table's labels need not be. The library reports unknown ones."""

    def __init__(self, *tables: pd.DataFrame) -> None:
        self._by_text = {str(label): label for table in tables for label in table.columns}

    def find(self, name: str) -> Hashable:
        return self._by_text.get(name, name)

    def find_all(self, typed: list[str]) -> list[Hashable]:
        """Commas separate names, unless the whole text is a name."""
        lists = ([text] if text in self._by_text else text.split(",") for text in typed)
        return [
            self.find(name.strip() if len(names) > 1 else name) for names in lists for name in names
        ]


def _separator(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
