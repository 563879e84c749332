"""The columns as they were scored, for the steps that look at them again.

Those steps take *links*: a DataFrame of scored pairs, in which `x` and `y` are column numbers.
"""

import functools
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._data import Encoded, in_order_of_labels
from umic_miner._data.transforms import Transform
from umic_miner._engine import Execution, ListedPairs, Result, Span, progress_bar, run_spans, tuning
from umic_miner._measures import Scores

# The named measures of some pairs of columns.
Scorer = Callable[[Sequence[Encoded], ListedPairs, Sequence[str]], Scores]

STRENGTHS = ("strength", "explained_x", "explained_y", "evidence")
SHARES = ("r2", "r2_x", "r2_y")


@dataclass(frozen=True)
class Scored:
    """Encoded columns, before and after any adjustment, and the means to score them."""

    labels: pd.Index
    columns: Sequence[Encoded]
    raw_columns: Sequence[Encoded]
    targets: Sequence[int]
    named: Collection[int]  # in the option `columns`
    constants: Mapping[Hashable, Encoded]  # skipped, although their gaps may say something
    transform: Transform | None
    delays: Sequence[int]  # of the lags that were tried
    scorer: Scorer
    execution: Execution
    _rows_at: dict[int, np.ndarray] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)

    @property
    def is_adjusted(self) -> bool:
        return self.transform is not None and self.transform.adjusts

    def shifted(self, column: Encoded, lag: int) -> Encoded:
        """A column as it is `lag` periods later. That is how a link's y stands to its x."""
        if not lag or self.transform is None:
            return column
        if lag not in self._rows_at:
            self._rows_at[lag] = self.transform.earlier_rows(-lag)
        return column.take(self._rows_at[lag])

    def pair(self, x: int, y: int, lag: int = 0) -> tuple[Encoded, Encoded]:
        return self.columns[x], self.shifted(self.columns[y], lag)

    @functools.cached_property
    def unadjusted(self) -> np.ndarray:
        """Which columns are categories, which the controls could not adjust."""
        return np.array([self.is_adjusted and one.kind == "nominal" for one in self.columns])

    def score(self, links: pd.DataFrame, measures: Sequence[str], *, raw: bool = False) -> Scores:
        """Further measures of these links; with `raw`, of the columns before any adjustment."""
        x, y, lag = (links[name].to_numpy(np.int64) for name in ("x", "y", "lag"))
        width, source = len(self.columns), self.raw_columns if raw else self.columns
        if not raw and (both := self.unadjusted[x] & self.unadjusted[y]).any():
            # One of two categories must be adjusted, or their pair would ignore the controls. The
            # one with fewer levels is taken from a second, adjusted set of columns.
            source, width = [*source, *self._adjusted_codes], 2 * width
            levels = np.array([np.nanmax(one.values) for one in self.columns])
            takes_x = both & (levels[x] < levels[y])
            x, y = x + len(self.columns) * takes_x, y + len(self.columns) * (both & ~takes_x)
        used, places = np.unique(np.concatenate([x, y + width * lag]), return_inverse=True)
        columns = [self.shifted(source[key % width], key // width) for key in used.tolist()]
        return self.scorer(columns, ListedPairs(*places.reshape(2, -1)), measures)

    @functools.cached_property
    def _adjusted_codes(self) -> list[Encoded]:
        """Each category's levels as numbers, adjusted. Any order of them gives a valid test."""
        assert self.transform is not None
        return [
            self.transform.column(Encoded(in_order_of_labels(column))) if is_category else column
            for column, is_category in zip(self.columns, self.unadjusted, strict=True)
        ]

    def for_each(
        self,
        work: Callable[[Any, int], Result],
        shared: object,
        count: int,
        receive: Callable[[int, Result], object],
        *,
        seconds: float,
        unit: str,
    ) -> None:
        """Call `work(shared, number)` for each number below `count`, on the threads or the cluster.

        Each call takes about `seconds`. Results are received in any order.
        """
        is_long = count * seconds > tuning.QUIET_SECONDS
        execution = self.execution if is_long else Execution(self.execution.threads)

        def receive_all(results: list[tuple[int, Result]]) -> None:
            for number, result in results:
                receive(number, result)
            advance(len(results))

        def task_for(span: Span) -> Callable[[Any, np.ndarray], list[tuple[int, Result]]]:
            return functools.partial(_each_of, work, span)

        with (
            execution.runner(shared) as runner,
            progress_bar(count, execution.progress, unit) as advance,
        ):
            run_spans(runner, [Span(0, 0, count)], lambda _: seconds, task_for, receive_all)

    def progress(self, count: int, unit: str, *, seconds: float) -> Any:
        """A progress bar for a stage that runs here, if it is long enough to need one."""
        wanted = self.execution.progress if count * seconds > tuning.QUIET_SECONDS else False
        return progress_bar(count, wanted, unit)


def _each_of(
    work: Callable[[Any, int], Result], span: Span, shared: object, stop: np.ndarray
) -> list[tuple[int, Result]]:
    return [
        (number, work(shared, number)) for number in range(span.first, span.last) if not stop[0]
    ]
