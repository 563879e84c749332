"""The flags that say how a file is read, and finding its columns by the names that are typed."""

from __future__ import annotations

import argparse
import csv
import os
import sys
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import umic_miner

if TYPE_CHECKING:
    import pandas as pd

_READING_OPTIONS = (
    *("transpose", "header", "skip_rows", "drop_rows", "drop", "comment", "sheet"),
    *("encoding", "separator", "decimal", "date_order", "missing"),
)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how files are read (detected unless given)").add_argument
    add("--transpose", action="store_true", help="each row is a variable, named by its first field")
    add(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first line holds names"
    )
    add("--skip-rows", type=int, metavar="N", help="lines above the table")
    add("--drop-rows", type=int, metavar="N", help="rows under the header, such as units")
    add(
        "--drop",
        action="append",
        metavar="NAMES",
        help="columns of the file to leave out, such as annotations; with commas, or repeated",
    )
    add("--comment", metavar="TEXT", help="starts a comment line, as '#' does")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the file in an archive")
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
    """Read a file, or standard input for "-", as the flags say."""
    options = given(arguments, _READING_OPTIONS)
    if options.get("drop"):
        # Quoted as in a CSV file, a name may hold a comma.
        options["drop"] = [name for names in csv.reader(options["drop"]) for name in names]
    return umic_miner.read_table(path, **options)


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The options that were typed. The others keep the library's defaults."""
    return {name: getattr(arguments, name) for name in names if name in arguments}


def refuse_overwriting(output: str, inputs: Iterable[str]) -> None:
    """Refuse an output that is one of the inputs, by whatever link or spelling."""
    target = os.path.expanduser(output)
    for path in inputs:
        if os.path.exists(target) and _is_input(target, path):
            raise ValueError(f"{output} is the input file {path!r}. Choose another name for -o.")


def _is_input(target: str, path: str) -> bool:
    if path != "-":
        return os.path.samefile(target, os.path.expanduser(path))
    try:
        return os.path.samestat(os.stat(target), os.fstat(sys.stdin.fileno()))
    except (OSError, ValueError, AttributeError):  # Standard input is no file.
        return False


def check_rows_match(first: pd.DataFrame, second: pd.DataFrame) -> None:
    """Refuse two files without an index if there is any sign that their rows do not match."""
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


class TypedLabels:
    """The labels of tables, found by their text. The library reports unknown ones."""

    def __init__(self, *tables: pd.DataFrame) -> None:
        self._by_text = {str(label): label for table in tables for label in table.columns}

    def find(self, name: str) -> Hashable:
        return self._by_text.get(name, name)

    def find_all(self, typed: list[str]) -> list[Hashable]:
        """The labels that were typed. Commas separate them, unless the whole text is one."""
        lists = ([text] if text in self._by_text else text.split(",") for text in typed)
        return [
            self.find(name.strip() if len(names) > 1 else name) for names in lists for name in names
        ]


def _separator(text: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
