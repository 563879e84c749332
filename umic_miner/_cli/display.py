"""Ranked pairs on standard output. pandas is imported late, so that `--help` stays quick."""

from __future__ import annotations

import math
import shutil
import sys
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

from umic_miner._cli.notices import tell
from umic_miner._messages import option, printable, shortened

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_NAME = 48  # where the output has no width, as in a pipe
_READABLE_NAME, _SHORTEST_NAME = 20, 6
_GAP = "  "


def print_table(pairs: pd.DataFrame) -> None:
    """Print a result aligned, rounded and within the terminal's width, to be read by eye."""
    from umic_miner._data import CHANCE_COLUMNS, NAME_COLUMNS

    if pairs.empty:
        tell("notice", "no pairs to show.")
        return
    names = {key: [_name(label) for label in pairs[key]] for key in pairs if key in NAME_COLUMNS}
    numbers = {
        key: _numbers(key, pairs[key].tolist(), ".2g" if key in CHANCE_COLUMNS else ".3f")
        for key in pairs
        if key not in names
    }

    def lines(name_width: int) -> list[str]:
        columns = numbers | _name_columns(names, name_width)
        in_order = (columns[key] for key in pairs if key in columns)
        return [_GAP.join(row).rstrip() for row in zip(*in_order, strict=True)]

    room = shutil.get_terminal_size(fallback=(0, 0)).columns
    if not room:
        print("\n".join(lines(_LONGEST_NAME)))
        return

    def fits(name_width: int) -> bool:
        return max(map(_width, lines(name_width))) <= room

    spare = _least_needed_scores(pairs)
    for key in spare:
        if not fits(_READABLE_NAME):
            del numbers[key]
    widths = range(min(room, max(len(name) for side in names.values() for name in side)), 0, -1)
    print("\n".join(lines(max(next(filter(fits, widths), 0), _SHORTEST_NAME))))
    if dropped := [key for key in pairs if key in spare and key not in numbers]:
        remedy = f"widen the terminal, or use {option('output', ...)}"
        tell("notice", f"no room for {', '.join(dropped)}; {remedy}.")


def print_csv(parts: Iterable[pd.DataFrame]) -> None:
    """As in a file, but without control characters: a pipe often ends at a terminal too."""
    from umic_miner._io.writing import write_delimited

    write_delimited(map(_spelled_out, parts), sys.stdout.buffer)


def _spelled_out(pairs: pd.DataFrame) -> pd.DataFrame:
    from umic_miner._data import NAME_COLUMNS

    names = [name for name in NAME_COLUMNS if name in pairs and pairs[name].dtype.kind == "O"]
    return pairs.assign(**{name: _printable_labels(pairs[name]) for name in names})


def _printable_labels(labels: pd.Series) -> object:
    codes, distinct = labels.factorize(use_na_sentinel=False)
    return distinct.map(printable).take(codes)


def _least_needed_scores(pairs: pd.DataFrame) -> list[str]:
    """The scores that may be dropped from a narrow table, in the order in which they are."""
    from umic_miner._data import CHANCE_COLUMNS, record_of, score_columns

    scores = score_columns(pairs)
    ranking = record_of(pairs).get("options", {}).get("rank_by", scores[0])
    return [key for key in reversed(scores) if key not in (ranking, *CHANCE_COLUMNS)]


def _name_columns(names: dict[str, list[str]], width: int) -> dict[str, list[str]]:
    """All are shortened together, so that a name reads the same wherever it stands."""
    short = shortened((name for side in names.values() for name in side), width)
    dots = "…" if _name("…") == "…" else "..."
    columns = {}
    for key, side in names.items():
        cells = [key, *(short[name].replace("…", dots) for name in side)]
        widest = max(map(_width, cells))
        columns[key] = [cell + " " * (widest - _width(cell)) for cell in cells]
    return columns


def _name(label: object) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return printable(str(label)).encode(encoding, "backslashreplace").decode(encoding)


def _numbers(key: str, values: list[object], form: str) -> list[str]:
    cells = [key, *(_number(value, form) for value in values)]
    widest = max(map(len, cells))
    return [cell.rjust(widest) for cell in cells]


def _number(value: object, form: str) -> str:
    if isinstance(value, int):
        return str(value)
    return format(value, form) if isinstance(value, float) and not math.isnan(value) else "-"


def _width(text: str) -> int:
    """Terminal cells: two for East Asian characters, none for combining marks."""
    return sum(
        1 + (unicodedata.east_asian_width(char) in "WF") - (unicodedata.category(char) == "Mn")
        for char in text
    )
