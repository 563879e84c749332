"""h5ad, AnnData's file: the matrix X with its variables' names, then the observations' annotations.

It is read with h5py alone, since anndata restricts the version of pandas. The layout is that of
anndata 0.7 and later.
"""

from typing import Any

import numpy as np
import pandas as pd

from umic_miner._data import annotated_matrix, check_room_to_load
from umic_miner._io.reading.layout import distinct_names
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source, damaged
from umic_miner._io.reading.stored import arranged
from umic_miner._messages import import_extra

_WITH_ANNDATA = "Load it with anndata.read_h5ad, and pass {} instead of a file."
_IN_PART = 'Open it with anndata.read_h5ad(path, backed="r"), and pass some of its rows or columns.'


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    try:
        h5py = import_extra("h5py", "h5ad")
    except ImportError as error:
        raise ImportError(f"The file is HDF5, which is read only if it is h5ad. {error}") from None
    try:
        with h5py.File(source.path or source.rewound(), "r") as file:
            _check_layout(file)
            check_room_to_load(sum(_size(file[part]) for part in ("X", "obs", "var")), _IN_PART)
            names = distinct_names(_index(file["var"]).tolist(), notes)
            frame = annotated_matrix(_matrix(file["X"]), pd.Index(names), _table(file["obs"]))
    except (OSError, KeyError) as error:
        raise damaged("HDF5", error) from error
    return arranged(frame, options, notes)


def _check_layout(file: Any) -> None:
    if "obs" not in file or "var" not in file:
        raise ValueError(
            "it is an HDF5 file (as netCDF, loom and 10x files are), but not h5ad. Load it with "
            "its own library, and pass the table instead of a file."
        )
    if hasattr(file["obs"], "dtype") or not {"_index", "df:shape"} & set(file["obs"].attrs):
        raise ValueError("it is h5ad in an early layout. " + _WITH_ANNDATA.format("the result"))
    if "X" not in file:
        raise ValueError(
            "it is h5ad with no matrix X. " + _WITH_ANNDATA.format("a layer's to_df()")
        )


def _size(stored: Any) -> int:
    """The bytes of an array, or of all that a group holds, once it is decompressed."""
    if hasattr(stored, "dtype"):
        return (stored.size or 0) * stored.dtype.itemsize
    return sum(map(_size, stored.values()))


def _matrix(stored: Any) -> Any:
    if hasattr(stored, "dtype"):
        return stored[()]
    sparse = import_extra("scipy.sparse", "h5ad")
    by_row = stored.attrs["encoding-type"] == "csr_matrix"
    arrays = tuple(stored[part][()] for part in ("data", "indices", "indptr"))
    form = sparse.csr_matrix if by_row else sparse.csc_matrix
    matrix = form(arrays, shape=tuple(stored.attrs["shape"]))
    matrix.check_format()  # SciPy trusts the indices, and a wrong one would crash it.
    return matrix


def _table(group: Any) -> pd.DataFrame:
    columns = {name: _column(group[key]) for name, key in _keys(group)[1]}
    return pd.DataFrame(columns, index=_index(group))


def _index(group: Any) -> pd.Index:
    index = _keys(group)[0]
    if index is None:
        return pd.Index(list(map(str, range(group.attrs["df:shape"][0]))))
    name, key = index
    labels = list(map(str, _column(group[key])))
    return pd.Index(labels, name=None if name in ("", "_index") else name)


def _keys(group: Any) -> tuple[tuple[str, str] | None, list[tuple[str, str]]]:
    """The name and the key of a table's index, if it has one, and those of its columns."""
    attrs = group.attrs
    if "_index" in attrs:
        names = attrs.get("column-order", ())
        return (attrs["_index"], attrs["_index"]), [(name, name) for name in names]
    # From encoding 0.3.0 on, the arrays are numbered.
    names = attrs["df:columns"] if "df:columns" in attrs else _column(group["columns"])
    columns = [(name, f"column_{number}") for number, name in enumerate(names)]
    index = columns.pop(attrs["df:index"]) if "df:index" in attrs else None
    return index, columns


def _column(stored: Any) -> Any:
    if hasattr(stored, "dtype"):
        if "categories" not in stored.attrs:
            return _array(stored)
        levels = stored.file[stored.attrs["categories"]]  # as anndata 0.7 wrote them
        return _categorical(stored, levels, levels.attrs.get("ordered", False))
    if "codes" in stored:
        return _categorical(stored["codes"], stored["categories"], stored.attrs["ordered"])
    values = pd.array(_array(stored["values"]))
    values[stored["mask"][()]] = pd.NA
    return values


def _categorical(codes: Any, levels: Any, ordered: object) -> pd.Categorical:
    return pd.Categorical.from_codes(codes[()], list(_column(levels)), bool(ordered))


def _array(stored: Any) -> np.ndarray:
    return stored.asstr()[()] if stored.dtype.kind in "OS" else stored[()]
