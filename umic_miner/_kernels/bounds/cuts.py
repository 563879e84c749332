"""Where each search cuts a column into rows, worked out once for all of the column's pairs.

A column's *cut list* holds the rows of every search. For `a` rows, entry `list_start(a)` says how
many were achieved, and the next `a` entries where each ends. Rows that were not achieved are empty.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.information import grid_budget
from umic_miner._kernels.jit import inline, kernel, signed, step
from umic_miner._kernels.pairs import Columns
from umic_miner._kernels.partition import equipartition


class RowCuts(NamedTuple):
    """The cut lists of a table. List g, below `shared`, serves any tie-free column with g gaps."""

    lists: np.ndarray
    shared: int
    list_of: np.ndarray  # column -> its list, if it has no gaps
    alpha: float


@inline
def list_start(rows: int) -> int:
    return rows * (rows + 1) // 2 - 3


def list_length(budget: int) -> int:
    return (budget // 2 + 1) * (budget // 2 + 2) // 2 - 3


@kernel
def fill_lists(columns: Columns, cuts: RowCuts, counting: np.ndarray, space: np.ndarray) -> None:
    """Fill `cuts.lists`. `counting` is 0, 1, 2, and so on up to the number of rows."""
    points = columns.values.shape[1]
    for gaps in range(cuts.shared):
        fill_list(counting[: points - gaps], counting, cuts.alpha, space, cuts.lists[gaps])
    for column in range(len(cuts.list_of)):
        if cuts.list_of[column] >= cuts.shared:
            cut_list = cuts.lists[cuts.list_of[column]]
            fill_list(columns.group[column], columns.starts[column], cuts.alpha, space, cut_list)


@step
def fill_list(
    group: np.ndarray, starts: np.ndarray, alpha: float, space: np.ndarray, cut_list: np.ndarray
) -> None:
    for most in range(2, grid_budget(len(group), alpha) // 2 + 1):
        first, rows = list_start(most), equipartition(group, starts, signed(most), space)
        cut_list[first] = rows
        for row in range(1, most + 1):
            cut_list[first + row] = space[min(row, rows)]
