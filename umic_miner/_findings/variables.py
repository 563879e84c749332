"""The table as the model sees it.

A *variable* is a column, a column some periods earlier, or a control. Variables and rows are put in
an order that comes from their content, so the table's order cannot break a tie or pick a sample.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from umic_miner._data import Encoded, Kind, in_order_of_labels
from umic_miner._engine import ListedPairs
from umic_miner._findings.scored import Scored
from umic_miner._model import FOLDS, MOST_LEVELS, Basis


class Variables:
    """The basis of a table, and the mapping between its variables and the table's columns.

    Attributes:
        has_units: Whether the variables are the raw columns, with any controls as terms of the
            model. Otherwise they are the adjusted columns.
        rows: The rows of the table that the basis has, in its order.
        columns, delays: The column and the delay of each variable that is not a control.
        fixed: The variables of the controls, which come last.
        folds: For each row of the basis, the fold in which it is held out.
    """

    def __init__(self, scored: Scored, most_rows: int) -> None:
        self._scored, transform = scored, scored.transform
        timeline = None if transform is None else transform.timeline
        controls = [] if transform is None or timeline else list(transform.controls.values())
        self.has_units = not scored.is_adjusted or (
            timeline is None and not any(map(_has_too_many_levels, controls))
        )
        self._source = scored.raw_columns if self.has_units else scored.columns
        self._controls = controls
        self._usable = np.ones(scored.rows, bool)
        for control in controls:
            self._usable &= ~np.isnan(control.values)

        values = [in_order_of_labels(column) for column in self._source]
        row_keys, column_keys = _content_keys(values)
        order = np.argsort(column_keys, kind="stable")
        self._places = order.argsort()
        self.columns = np.tile(order, len(scored.delays))
        self.delays = np.repeat(scored.delays, len(order))
        self.fixed = list(range(len(self.columns), len(self.columns) + len(controls)))

        usable = self._usable.copy()
        if scored.targets:
            usable &= np.any([~np.isnan(values[target]) for target in scored.targets], axis=0)
        rows = np.flatnonzero(usable)
        self.is_sample = len(rows) > most_rows
        self.rows = rows[np.argsort(row_keys[rows], kind="stable")[:most_rows]]
        self.folds = np.arange(len(self.rows)) % FOLDS
        if timeline is not None:  # blocks of time, so that a row's neighbours are held out with it
            times = np.full(scored.rows, -1)
            times[timeline.rows] = timeline.slots
            self.folds = times[self.rows].argsort(kind="stable").argsort() * FOLDS // len(self.rows)

        every = list(map(self.encoded, range(len(self.columns) + len(controls))))
        self.basis = Basis(
            [in_order_of_labels(one)[self.rows] for one in every],
            [one.kind == "nominal" for one in every],
        )

    def of(self, columns: np.ndarray | int, delays: np.ndarray | int = 0) -> np.ndarray:
        """The variables that are these columns, so many periods earlier."""
        blocks = np.searchsorted(self._scored.delays, delays)
        return blocks * len(self._places) + self._places[columns]

    def encoded(self, variable: int) -> Encoded:
        """A variable on all the table's rows, with gaps where a control has one."""
        if variable >= len(self.columns):
            return self._controls[variable - len(self.columns)]
        column = self._source[self.columns[variable]]
        column = self._scored.shifted(column, -int(self.delays[variable]))
        if self._usable.all():
            return column
        return column.take(np.where(self._usable, np.arange(len(self._usable)), -1))

    def label(self, variable: int) -> Hashable:
        scored = self._scored
        if variable < len(self.columns):
            return scored.labels[[self.columns[variable]]].tolist()[0]
        assert scored.transform is not None
        return list(scored.transform.controls)[variable - len(self.columns)]

    def lag(self, variable: int) -> int:
        """As in a pair with the target: negative if the variable leads."""
        return -int(self.delays[variable]) if variable < len(self.delays) else 0

    def sampled(self, variable: int) -> Encoded:
        """A variable on the rows of the basis."""
        kind: Kind = "nominal" if self.basis.nominal[variable] else "number"
        return Encoded(self.basis.values[variable], kind)

    def score(self, xs: np.ndarray, ys: np.ndarray, measure: str) -> np.ndarray:
        """A measure of pairs of variables, on the rows of the basis."""
        used, places = np.unique(np.concatenate([xs, ys]), return_inverse=True)
        columns, space = list(map(self.sampled, used)), ListedPairs(*places.reshape(2, -1))
        return self._scored.scorer(columns, space, [measure])[measure]


def _has_too_many_levels(control: Encoded) -> bool:
    """Whether the model would pool a control's rarer levels. The transform adjusts for each."""
    return control.kind == "nominal" and np.nanmax(control.values) + 1 >= MOST_LEVELS


def _content_keys(columns: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A hash of each row and of each column that no reordering of either changes.

    Columns are hashed by their values, and rows by those with the columns' hashes. A second round
    tells apart columns that have the same values in other rows.
    """
    rows = np.zeros(len(columns[0]), np.uint64)
    keys = np.zeros(len(columns), np.uint64)
    for _ in range(2):
        earlier, rows = rows, np.zeros_like(rows)
        for index, column in enumerate(columns):
            bits = _mixed(np.where(np.isnan(column), np.inf, column + 0.0).view(np.uint64))
            keys[index] = _mixed(bits ^ earlier).sum()
            rows += _mixed(bits + keys[index])
    return rows, keys


def _mixed(bits: np.ndarray) -> np.ndarray:
    """Spread each bit over all 64, by xor-shifts and an odd multiplier."""
    multiplier, half = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)
    bits = (bits ^ (bits >> half)) * multiplier
    bits = (bits ^ (bits >> half)) * multiplier
    return bits ^ (bits >> half)
