"""`read_table`: open a file, hand it to its format's reader, and report what was judged."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import IO, Any, Literal

import numpy as np
import pandas as pd

from umic_miner._data import NOTICED, oddities
from umic_miner._io.reading.archives import unpacked
from umic_miner._io.reading.options import Options, as_texts, missing_option
from umic_miner._io.reading.registry import format_of
from umic_miner._io.reading.source import name_of, opened
from umic_miner._messages import warn


def read_table(
    path: str | os.PathLike[str] | IO[Any],
    *,
    transpose: bool = False,
    header: bool | None = None,
    skip_rows: int | None = None,
    drop_rows: int | None = None,
    drop: Hashable | Iterable[Hashable] | None = None,
    comment: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    missing: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Read a table from separated text, a workbook, or a file of another common format.

    Those are Parquet, Feather, JSON Lines, Stata, SPSS, SAS, h5ad and ARFF. Any of them may be
    compressed, or in a zip or tar archive.

    An option left at None is worked out from the file. Where the file could mean two things, a
    ValueError names the option that settles it. Lines and columns that are left out, a guessed
    code page, columns that are nearly numbers and likely gap codes are reported as warnings.

    Args:
        path: A local file, a folder of Parquet parts, a file object, or "-" for standard input.
            Its content, not its ending, tells the format.
        transpose: Each row is a variable, with its name in the first field.
        header: Whether the table's first line holds names. Without one, columns are numbered
            from 0.
        skip_rows: How many lines stand above the table.
        drop_rows: How many rows under the header describe the columns, as units do.
        drop: The columns of the file to leave out, by name. With `transpose`, columns that
            annotate the variables are left out as well, unless this is an empty list.
        comment: The text that starts a comment line, such as "#". With "", no line is one.
        sheet: The name of a workbook's sheet, of a file in an archive or of a data set in a SAS
            transport file. By default, the first that holds data.
        encoding: The code page of a text file, such as "cp1251".
        separator: The character between fields.
        decimal: The decimal mark. The other of "." and "," then sets off thousands.
        date_order: The order of day, month and year in dates such as 01/02/03.
        missing: The texts that mean a missing value, in place of NA, n/a, - and their like. An
            empty cell is always missing. In Stata, SPSS and SAS files, value labels count too.
    """
    name, notes = name_of(path), list[str]()
    options = Options(
        transpose=False if transpose is None else transpose,
        header=header,
        skip_rows=skip_rows,
        drop_rows=drop_rows,
        drop=as_texts(drop),
        comment=comment,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        missing=as_texts(missing),
    )
    try:
        frame = _read(path, options, notes)
    except ValueError as error:
        raise ValueError(f"Cannot read {name}: {error}") from error.__cause__
    except MemoryError as error:
        # Only our own has a remedy. Python's says nothing, and NumPy and Arrow raise subclasses.
        is_ours = type(error) is MemoryError and error.args
        cause = error if is_ours else "it does not fit in memory. Keep fewer rows or columns."
        raise MemoryError(f"Cannot read {name}: {cause}") from None
    for note in notes + _note_oddities(frame, options):
        warn(f"{name}: {note}")
    return frame


def _read(path: Any, options: Options, notes: list[str]) -> pd.DataFrame:
    with opened(path) as outermost:
        if outermost.was_text:
            options.refuse_others(set(vars(options)) - {"encoding"}, "decoded")
            options = replace(options, encoding="utf-8")
        source, sheet = unpacked(outermost, options.sheet, notes)
        options = replace(options, sheet=sheet)
        file_format = format_of(source, options)
        options.refuse_others(file_format.options, file_format.name)
        return file_format.read(source, options, notes)


def _note_oddities(frame: pd.DataFrame, options: Options) -> list[str]:
    """Notices of gap codes and of labels spelled in several ways, recorded on the frame."""
    numbers, labels = {}, {}
    for name, column in frame.items():
        dtype = column.dtype
        if dtype.kind == "O":
            labels[name] = _repeated_labels(column)
        elif dtype.kind in "fiu" and isinstance(dtype, np.dtype):
            numbers[name] = column.to_numpy()
        elif dtype.kind in "fiu" and not isinstance(dtype, pd.SparseDtype):
            numbers[name] = column.to_numpy(float, na_value=np.nan)

    def remedy(codes: list[str]) -> str:
        given = missing_option([*(options.missing or ()), *codes])
        return f"pass {given}, and add any other marker that the file uses, such as NA"

    noticed: set[str] = set()
    notes = list(oddities(numbers, labels, noticed, remedy).values())
    if noticed:
        frame.attrs[NOTICED] = tuple(sorted(noticed))
    return notes


def _repeated_labels(column: pd.Series) -> Iterable[object]:
    """The levels of a column of labels, and nothing for names or free text."""
    try:
        levels = column.unique()
    except TypeError:  # Its cells are lists.
        return ()
    return levels if len(levels) <= max(len(column) / 2, 10) and len(levels) <= 10_000 else ()
