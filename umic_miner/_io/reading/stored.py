"""The options that apply to a table whose file stores its names and types."""

import contextlib

import pandas as pd

from umic_miner._io.reading.annotations import named_as_annotations, note_annotations
from umic_miner._io.reading.options import Options


def arranged(frame: pd.DataFrame, options: Options, notes: list[str]) -> pd.DataFrame:
    """A stored table after `drop`, `missing` and `transpose`."""
    if options.drop:
        options.check_drop(frame.columns)
        frame = frame.loc[:, [str(name) not in options.drop for name in frame.columns]]
    if options.missing:
        frame = frame.copy(deep=False)
        for position in range(frame.shape[1]):
            frame.isetitem(position, _with_gaps(frame.iloc[:, position], options.missing))
    return _transposed(frame, options, notes) if options.transpose else frame


def _with_gaps(column: pd.Series, markers: tuple[str, ...]) -> pd.Series:
    numbers = []
    for marker in markers:
        with contextlib.suppress(ValueError):
            numbers.append(float(marker))
    if column.dtype.kind == "f":  # Compared in its own width, since -999.9 differs in float32.
        marked = column.isin(pd.array(numbers, dtype=column.dtype))
    elif column.dtype.kind in "iuO":
        marked = column.isin(numbers if column.dtype.kind != "O" else [*markers, *numbers])
    else:
        return column
    if not marked.any():
        return column
    if isinstance(column.dtype, pd.CategoricalDtype):  # An unused level would keep its rank.
        return column.cat.remove_categories(column[marked].unique().tolist())
    # As floats, large integers would be rounded.
    return (column.convert_dtypes() if column.dtype.kind in "iu" else column).mask(marked)


def _transposed(frame: pd.DataFrame, options: Options, notes: list[str]) -> pd.DataFrame:
    """The rows as variables, named by the stored index or else by a first column of text."""
    has_names = not frame.empty and isinstance(frame.iloc[0, 0], str)
    if has_names and isinstance(frame.index, pd.RangeIndex):
        frame = frame.set_index(frame.columns[0])
    names = list(map(str, frame.columns))
    annotates = named_as_annotations(names) | [_holds_words(column) for _, column in frame.items()]
    if options.drop != () and annotates.any() and not annotates.all():
        note_annotations([repr(name) for name in frame.columns[annotates]], notes)
        frame = frame.loc[:, ~annotates]
    # One common type would round large integers that stand beside floats.
    uniform = frame.dtypes.nunique() <= 1
    return (frame if uniform else frame.astype(object)).T.rename_axis(columns=None)


def _holds_words(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return False
    top = column.dropna().iloc[:200].astype(object)
    is_text = pd.api.types.infer_dtype(top) == "string"
    return is_text and bool(pd.to_numeric(top, errors="coerce").isna().mean() >= 0.8)
