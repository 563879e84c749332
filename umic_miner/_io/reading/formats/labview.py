"""LabVIEW measurement files: a header, then segments that may each have a header of their own."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from umic_miner._io.reading.columns import build_frame
from umic_miner._io.reading.counting import check_counts
from umic_miner._io.reading.decoding import decode
from umic_miner._io.reading.delimited import split_text
from umic_miner._io.reading.grid import Record, build_grid
from umic_miner._io.reading.layout import find_layout
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source
from umic_miner._messages import option

_END = "***End_of_Header***"


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    separator = re.search(r"\nSeparator([\t,;])", source.opening)
    decimal = re.search(r"\nDecimal_Separator.([.,])", source.opening)
    options = replace(
        options,
        header=True,
        skip_rows=0,
        separator=options.separator or (separator[1] if separator else "\t"),
        decimal=options.decimal or (decimal[1] if decimal else None),
    )
    check_counts(source, options)
    records, mark = split_text(decode(source.content(), options.encoding, notes), options, notes)
    grid = build_grid(_table(records), mark, options.markers)
    if len(grid.at) > 1:
        # The columns for time and for comments are named even where they are not written.
        optional = grid.cells.among(["X_Value", "Comment"])[grid.at[0]]
        grid = grid.columns(~optional | grid.filled(slice(1, None)).any(axis=0))
        grid = replace(grid, separator=None)
    return build_frame(find_layout(grid, options, notes), options, notes)


def _table(records: Iterator[Record]) -> Iterator[Record]:
    """The names, once, and the rows of all segments."""
    names, in_header = None, True
    for line, fields in records:
        first = fields[0].strip() if fields else ""
        if first == "X_Value":
            if names is None:
                yield line, fields
            elif list(filter(None, fields)) != names:
                raise ValueError(
                    f"its segments have different channels, from line {line} on. Split it there."
                )
            names, in_header = list(filter(None, fields)), False
        elif first in ("Channels", "***Start_Special***"):
            in_header = True
        elif first in (_END, "***End_Special***"):
            in_header = names is None
        elif not in_header:
            yield line, fields
    if names is None:
        raise ValueError(
            "it is a LabVIEW file with no line of names. Say where its data starts with "
            f"{option('skip_rows', ...)}."
        )
