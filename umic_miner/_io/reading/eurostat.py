"""Eurostat's flags: letters after a number that say it is, for instance, provisional."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from umic_miner._data import spelling
from umic_miner._io.reading.cells import TextCells
from umic_miner._io.reading.grid import CellGrid
from umic_miner._io.reading.options import Options
from umic_miner._messages import counted

_CORNER = re.compile(r"(?i).*\\(?:time(?:_period)?|geo)")
_FLAGGED = r"^(:|-?\d[\d ,.]*?) ?(?: {0}|\({0}\))$"
# Outside Eurostat's own layout, m and s are more likely to be units.
_LETTERS, _SAFE_LETTERS = r"(?:[bcdefimnprsuvz]{1,4}|[a-z]{0,3}[@|][CNP])", "[bcdefnpruz]{1,3}"


def without_flags(grid: CellGrid, options: Options, notes: list[str]) -> CellGrid:
    """The grid with bare numbers, if its corner or its mark for a gap shows it to be Eurostat's."""
    cells = grid.cells
    is_own = bool(_CORNER.fullmatch(grid.first_text(0)))
    if not is_own and not cells.among([":"]).any():
        return grid
    pattern = _FLAGGED.format(_LETTERS if is_own else _SAFE_LETTERS)
    flagged = spelling.matches(cells.text, pattern)
    flagged[grid.at[0]] = False
    if not is_own:  # A column in which every number has a letter holds labels or units.
        flagged[grid.at[:, ~cells.number[grid.at[1:]].any(axis=0)]] = False
    if not flagged.any():
        return grid
    notes.append(
        f"left out the flags after {counted(int(flagged.sum()), 'value')}, as in "
        f"{cells.text[int(flagged.argmax())].as_py()!r}."
    )
    bare = pc.replace_substring_regex(cells.text, pattern, r"\1")
    text = pc.if_else(pa.array(flagged), bare, cells.text)
    return replace(grid, cells=TextCells(text, options.markers, cells.native))
