"""The points of one pair, in the order of each of its variables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from umic_miner._data.encoded import Encoded, shared_rows


@dataclass(frozen=True)
class Ordered:
    """One variable on the rows that a pair shares. Positions are those of the kernels."""

    column: Encoded
    rows: np.ndarray  # position -> row
    position: np.ndarray  # point -> position; both variables number the points alike
    starts: np.ndarray  # where each run of equal values starts, and where the last one ends

    @property
    def distinct(self) -> int:
        return len(self.starts) - 1

    @property
    def fixed(self) -> bool:
        """Whether its levels are its bins."""
        return self.column.kind == "nominal" and self.distinct > 2

    def bins(self, cuts: np.ndarray) -> np.ndarray:
        """The bin of each point."""
        return np.repeat(np.arange(len(cuts) - 1), np.diff(cuts))[self.position]


def order_pair(columns: Sequence[Encoded]) -> tuple[Ordered, Ordered]:
    x, y = columns
    shared = shared_rows(x, y)
    return _order(x, shared), _order(y, shared)


def _order(column: Encoded, shared: np.ndarray) -> Ordered:
    keys = column.sort_keys[shared]
    order = keys.argsort(kind="stable")
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    _, starts = np.unique(keys[order], return_index=True)
    return Ordered(column, shared[order], position, np.append(starts, len(order)))
