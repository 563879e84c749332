"""Stata, SPSS and SAS files, with their value labels and their declared missing values."""

import contextlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._io.reading.epochs import time_unit
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source
from umic_miner._io.reading.stored import arranged
from umic_miner._io.reading.value_labels import ValueLabels, with_labels
from umic_miner._io.termination import tidy_termination
from umic_miner._messages import import_extra, option


def _read(
    program: str, kind: str, source: Source, options: Options, notes: list[str]
) -> pd.DataFrame:
    with _on_disk(source) as path:
        # Declared missing values come back as NaN, unless they are asked for. pyreadstat's own
        # times would wrap at 24 hours.
        frame, about = _parse(kind, path, options, disable_datetime_conversion=True)
    label_sets = dict(about.value_labels)
    if kind == "sas7bdat" and (catalog := _catalog_beside(source.path)):
        try:
            label_sets |= _parse("sas7bcat", catalog, options)[1].value_labels
        except ValueError as error:
            why = error.__cause__
            notes.append(f"the value labels in {catalog} cannot be read ({why}); codes were kept.")
    for name in frame.columns:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            frame[name] = frame[name].mask(frame[name] == "")
    # Codes are matched before times or labels replace them.
    frame = arranged(frame, Options(drop=options.drop, missing=options.missing), notes)
    frame = _with_times(frame, program, about.original_variable_types, notes)
    labels = {
        name: _label_set(label_sets, declared, program)
        for name, declared in about.variable_to_label.items()
        if name in frame and frame[name].dtype.kind not in "Mm"
    }
    nominal = {name for name, measure in about.variable_measure.items() if measure == "nominal"}
    frame = with_labels(frame, labels, nominal, options.missing or (), notes)
    return arranged(frame, Options(transpose=options.transpose), notes)


read_dta = partial(_read, "Stata", "dta")
read_sav = partial(_read, "SPSS", "sav")
read_por = partial(_read, "SPSS", "por")
read_sas7bdat = partial(_read, "SAS", "sas7bdat")
read_xport = partial(_read, "SAS", "xport")


def _parse(kind: str, path: str, options: Options, **settings: bool) -> tuple[pd.DataFrame, Any]:
    read = getattr(import_extra("pyreadstat", "stats"), f"read_{kind}")
    encoding = {"encoding": options.encoding} if options.encoding else {}
    try:
        return read(path, **settings, **encoding)
    except MemoryError:
        raise
    except Exception as error:  # Older versions of pyreadstat raise no narrower class.
        remedy = "Fetch or save it again"
        if "encoding" in str(error) or isinstance(error, UnicodeDecodeError):
            remedy = f"Name its code page with {option('encoding', ...)}"
        raise ValueError(f"its {kind} data is damaged or unusual ({error}). {remedy}.") from error


def _with_times(
    frame: pd.DataFrame, program: str, formats: dict[str, str | None], notes: list[str]
) -> pd.DataFrame:
    """The table with timestamps or durations wherever a column's format declares them."""
    columns = dict(frame.items())
    for name, column in frame.items():
        unit = time_unit(program, formats.get(name))
        if unit is None or pd.api.types.infer_dtype(column) == "string":
            continue
        times = unit.times(column.astype("Float64").to_numpy(float, na_value=np.nan))
        if times is None:
            notes.append(
                f"column {name!r} is too large for its format {formats[name]}, so it stays numbers."
            )
        else:
            columns[name] = pd.Series(times, frame.index)
    return pd.DataFrame(columns)


def _label_set(label_sets: dict[str, ValueLabels], name: str, program: str) -> ValueLabels:
    """The labels of a name. In SAS that is a format, which has no case and may end in a width."""
    if program != "SAS":
        return label_sets.get(name, {})
    bare = re.sub(r"\d*\.?\d*$", "", name).upper()
    return next((labels for known, labels in label_sets.items() if known.upper() == bare), {})


def _catalog_beside(path: str | None) -> str | None:
    """The file in which SAS keeps the value labels of a data set, if there is one."""
    if path is None:
        return None
    own, shared = os.path.splitext(path)[0], os.path.join(os.path.dirname(path), "formats")
    return next(filter(os.path.isfile, (f"{own}.sas7bcat", f"{shared}.sas7bcat")), None)


@contextlib.contextmanager
def _on_disk(source: Source) -> Iterator[str]:
    """A path to the content, since older versions of pyreadstat take nothing else."""
    if source.path is not None:
        yield source.path
        return
    with tidy_termination(), tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "table")
        with open(path, "wb") as file:
            shutil.copyfileobj(source.rewound(), file)
        yield path
