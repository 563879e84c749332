"""Sorting each column once, for all the pairs that it is in."""

from collections.abc import Sequence

import numpy as np

from umic_miner._columns.encode import Encoded
from umic_miner._kernels.pairs import ABSENT, Columns

BYTES_PER_CELL = 24


def sort_columns(encoded: Sequence[Encoded], subset: np.ndarray | slice = slice(None)) -> Columns:
    """The order, ties and gaps of columns of equal length, on a subset of their rows."""
    count, length = len(encoded), len(encoded[0].values[subset])
    columns = Columns(
        values=np.empty((count, length)),
        rows=np.zeros((count, length), np.uint32),
        position=np.full((count, length), ABSENT),
        group=np.zeros((count, length), np.uint32),
        starts=np.zeros((count, length + 1), np.uint32),
        present=np.empty(count, np.int64),
        nominal=np.array([column.kind == "nominal" for column in encoded]),
    )
    for index, column in enumerate(encoded):
        values = column.values[subset]
        present = np.flatnonzero(values == values)
        keys = column.sort_keys[subset][present]
        order = keys.argsort(kind="stable")
        rows, keys, points = present[order], keys[order], len(present)
        opens_group = np.ones(points + 1, bool)
        opens_group[1:points] = keys[1:] != keys[:-1]
        starts = np.flatnonzero(opens_group)

        columns.values[index] = values
        columns.rows[index, :points] = rows
        columns.position[index, rows] = np.arange(points)
        columns.group[index, :points] = opens_group[:points].cumsum() - 1
        columns.starts[index, : len(starts)] = starts
        columns.present[index] = points
    return columns


def distinct_values(columns: Columns) -> np.ndarray:
    """How many different values each column has."""
    return np.count_nonzero(columns.starts, axis=1)
