"""From a raw column to the one that is scored, under `time` and `control`."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._data.encoded import Encoded, UnusableColumn, in_order_of_labels
from umic_miner._data.transforms.control import Controls
from umic_miner._data.transforms.prewhiten import Prewhitener
from umic_miner._data.transforms.ranks import column_generator
from umic_miner._data.transforms.timeline import Timeline
from umic_miner._messages import listing, option


class ScoredPair(NamedTuple):
    """Two columns as they were scored, with one entry for each row of the table."""

    x: Encoded
    y: Encoded
    x_rows: np.ndarray  # the row that each entry came from, or -1
    y_rows: np.ndarray
    x_phrase: str  # to follow the column's name
    y_phrase: str


class _Group(NamedTuple):
    """One group's rows, and the models that are fitted to them."""

    rows: np.ndarray
    places: np.ndarray  # see `column_generator`
    prewhitener: Prewhitener | None
    controls: Controls | None


class Transform:
    """Adjusts and shifts the columns of one table. Each is adjusted independently of the rest."""

    def __init__(
        self,
        groups: np.ndarray,
        timeline: Timeline | None,
        controls: Mapping[str, Encoded],
        *,
        prewhiten: bool,
        reach: int,
        seed: int,
        keeps_categories: bool = False,
    ) -> None:
        """`groups` numbers each row's group, or is -1. The controls' past is used up to `reach`.

        With `keeps_categories`, a category passes the controls unadjusted instead of being refused.
        Its pair with an adjusted column is then a valid test. A pair of two categories is not.
        """
        self._keeps_categories = keeps_categories and timeline is None
        self.timeline, self.controls = timeline, dict(controls)
        self.prewhitens = prewhiten and timeline is not None
        self._length, self._seed, self._reach = len(groups), seed, reach
        self._adjusted: dict[int, tuple[Encoded, Encoded]] = {}
        rows = np.arange(len(groups)) if timeline is None else timeline.rows
        usable = groups[rows] >= 0
        for control in controls.values():
            usable &= ~np.isnan(control.values[rows])
        places = np.flatnonzero(usable)
        places = places[groups[rows[places]].argsort(kind="stable")]
        parts = np.split(places, np.flatnonzero(np.diff(groups[rows[places]])) + 1)
        self._groups = [self._group(rows[part], part) for part in parts if self.adjusts]

    @property
    def adjusts(self) -> bool:
        return self.prewhitens or bool(self.controls)

    @property
    def keeps_memory(self) -> bool:
        """Whether the rows are in order of time, and still depend on each other."""
        return self.timeline is not None and not self.prewhitens

    @property
    def phrase(self) -> str:
        """What was done to a column, to follow its name."""
        given = [f"given {listing(list(self.controls), 3)}"] if self.controls else []
        return ", ".join(["prewhitened", *given] if self.prewhitens else given)

    def column(self, column: Encoded) -> Encoded:
        """The adjusted column. Raises UnusableColumn if it cannot be adjusted."""
        if not self.adjusts:
            return column
        if column.kind == "nominal" and len(np.unique(_known(column.values))) > 2:
            if not self._keeps_categories:
                raise UnusableColumn(self._why_not_categories())
            rows = np.full(self._length, -1)
            for group in self._groups:
                rows[group.rows] = group.rows
            return column.take(rows)
        values, adjusted = in_order_of_labels(column), np.full(self._length, np.nan)
        for rows, places, prewhitener, controls in self._groups:
            some = values[rows]
            rng = column_generator(some, places, self._seed)
            if prewhitener is not None:
                some = prewhitener.apply(some, rng)
            adjusted[rows] = some if controls is None else controls.apply(some, rng)
        if np.isnan(adjusted).all():
            raise UnusableColumn(self._why_nothing_is_left())
        return Encoded(adjusted)

    def in_order(self, groups: Sequence[np.ndarray | slice]) -> Sequence[np.ndarray | slice]:
        """The rows of each group that have a place in time, in its order."""
        if self.timeline is None:
            return groups
        places = np.full(self._length, -1)
        places[self.timeline.rows] = np.arange(len(self.timeline))
        return [self.timeline.rows[np.sort(places[rows][places[rows] >= 0])] for rows in groups]

    def series_of(self, rows: np.ndarray | slice) -> np.ndarray:
        series = np.zeros(self._length, np.int64)
        if self.timeline is not None:
            series[self.timeline.rows] = self.timeline.series
        return series[rows]

    def delayed(self, columns: Sequence[Encoded], delays: np.ndarray) -> Sequence[Encoded]:
        """All the columns at the first delay, then all at the second, and so on."""
        return _Delayed(columns, lambda index: self.earlier_rows(delays[index]), len(delays))

    def earlier_rows(self, lag: int) -> np.ndarray:
        """For each row of the table, the one `lag` periods before it in its series, or -1."""
        if self.timeline is None:
            return np.arange(self._length)
        rows, places = np.full(self._length, -1), self.timeline.earlier(lag)
        rows[self.timeline.rows] = np.where(places < 0, -1, self.timeline.rows[places])
        return rows

    def pair(self, x: Encoded, y: Encoded, lag: int = 0) -> ScoredPair:
        """Two raw columns as a scan scores them. A column that is given again is adjusted once."""
        lags = max(int(lag), 0), max(-int(lag), 0)
        x_rows, y_rows = map(self.earlier_rows, lags)
        x, y = self._kept(x).take(x_rows), self._kept(y).take(y_rows)
        return ScoredPair(x, y, x_rows, y_rows, *map(self._phrase_at, lags))

    def _kept(self, column: Encoded) -> Encoded:
        if id(column) not in self._adjusted:  # the column is held, so that its id is not reused
            self._adjusted[id(column)] = column, self.column(column)
        return self._adjusted[id(column)][1]

    def _phrase_at(self, lag: int) -> str:
        if not lag or self.timeline is None:
            return self.phrase
        return ", ".join(filter(None, [self.phrase, f"{self.timeline.period.times(lag)} earlier"]))

    def _group(self, rows: np.ndarray, on_timeline: np.ndarray) -> _Group:
        controls = None
        if self.controls:
            given = list(self.controls.values())
            nominal = [control.kind == "nominal" for control in given]
            controls = Controls([in_order_of_labels(control)[rows] for control in given], nominal)
        if self.timeline is None:
            assert controls is not None
            return _Group(rows, controls.places, None, controls)
        prewhitener = None
        if self.prewhitens:
            terms: Sequence[np.ndarray] = [] if controls is None else controls.terms()
            prewhitener = Prewhitener(self.timeline[on_timeline], terms, self._reach)
        return _Group(rows, np.arange(len(rows)), prewhitener, controls)

    def _why_not_categories(self) -> str:
        if self.controls:
            keeper = "use discover, which keeps them, or " if self.timeline is None else ""
            return (
                f"unordered categories cannot be adjusted for {option('control')}; {keeper}give "
                f"each level a column of 0 and 1, or use {option('by')}"
            )
        return (
            "unordered categories cannot be prewhitened; give each level a column of 0 and 1, or "
            f"pass {option('prewhiten', False)}"
        )

    def _why_nothing_is_left(self) -> str:
        causes = ["time and its own past"] if self.prewhitens else []
        if self.controls:
            causes.append("the controls")
        few = "consecutive values" if self.prewhitens else "values"
        return (
            f"nothing is left of it: {' or '.join(causes)} fix it, exactly or up to a smooth "
            f"curve, or it has too few {few}"
        )


class _Delayed(Sequence[Encoded]):
    """Copies that are made when they are asked for, since many lags would fill the memory."""

    def __init__(
        self, columns: Sequence[Encoded], rows_of: Callable[[int], np.ndarray], delays: int
    ) -> None:
        self._columns, self._delays = columns, delays
        self._rows_of = functools.lru_cache(maxsize=1)(rows_of)

    def __len__(self) -> int:
        return len(self._columns) * self._delays

    def __getitem__(self, index: int) -> Encoded:  # type: ignore[override]
        delay, column = divmod(range(len(self))[index], len(self._columns))
        return self._columns[column].take(self._rows_of(delay))


def _known(values: np.ndarray) -> np.ndarray:
    return values[~np.isnan(values)]
