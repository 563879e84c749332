"""The one pipeline: encoded columns to a plan, its spans to a sink, and rows to a table."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._api.cautions import warn_about_result
from umic_miner._api.options import Scoring
from umic_miner._api.selection import Selection
from umic_miner._data import (
    LABEL_COLUMNS,
    LEADING_PAIRS,
    Encoded,
    result_attrs,
    result_frame,
    warn_of_dependence,
    warn_of_drift,
)
from umic_miner._engine import (
    AllPairs,
    EachLag,
    Execution,
    InMemory,
    InOrder,
    Keeper,
    Lagged,
    PairSpace,
    Plan,
    QValues,
    Result,
    Rows,
    Sink,
    Space,
    Tally,
    Triples,
    check_working_memory,
    compile_notice,
    interruptibly,
    run_plan,
    tuning,
    warn_if_long,
)
from umic_miner._io.writing import write_result
from umic_miner._measures import (
    Context,
    Pairs,
    ShiftTest,
    crowded_columns,
    new_test,
    size_of,
    sort_columns,
)


def make_plan(
    columns: Sequence[Encoded],
    space: Space,
    scoring: Scoring,
    threads: int,
    group_rows: Sequence[np.ndarray | slice] = (slice(None),),
) -> tuple[Plan, float]:
    """Sort the columns, unless scoring them cannot fit. Also gives the bytes that are left."""
    crowded = crowded_columns(columns, scoring.alpha) if scoring.any_levels else None
    size, statistic = size_of(columns, scoring.alpha, scoring.c, crowded), scoring.pvalues
    # TICe is tested on grids so small that its space does not count.
    scored = [*scoring.measures, *([statistic] if statistic and statistic != "tic_e" else [])]
    busy = min(threads, len(space) * len(group_rows))
    memory = check_working_memory(scored, size, len(columns), busy)
    groups = [
        Context(sort_columns(columns, rows), scoring.alpha, scoring.c, scoring.seed, crowded)
        for rows in group_rows
    ]
    tests = [new_test(one, statistic, len(space), len(groups)) for one in groups if statistic]
    cutoff = (scoring.rank_by, scoring.top_k, scoring.min_score)
    return Plan(groups, tests, space, scoring.measures, *cutoff, scoring.min_rows), memory


@dataclasses.dataclass(frozen=True)
class Request:
    """A checked scan: which pairs, which scores, and where they are computed."""

    selection: Selection
    scoring: Scoring
    execution: Execution
    recorded: tuple[str, ...] | None = None  # the options that its `attrs` list, if not all

    def plan(self) -> tuple[Plan, float]:
        chosen, threads = self.selection, self.execution.threads
        columns: Sequence[Encoded] = chosen.columns
        transform, statistic = chosen.transform, self.scoring.pvalues
        if transform is not None and isinstance(chosen.space, Lagged):
            columns = transform.delayed(columns, chosen.space.delays)
        plan, memory = make_plan(columns, chosen.space, self.scoring, threads, chosen.group_rows)
        if statistic and transform is not None and transform.keeps_memory:
            tests = [
                ShiftTest(test.context, statistic, transform.series_of(rows))
                for test, rows in zip(plan.tests, chosen.group_rows, strict=True)
            ]
            plan = dataclasses.replace(plan, tests=tests)
        return plan, memory

    def run(self, plan: Plan, sink: Sink, keeper: Keeper | None = None) -> None:
        left = [sum(map(len, sink.undone(group))) for group in range(len(plan.groups))]
        warn_if_long(plan, left, self.execution.cores())
        run_plan(plan, self.execution, sink, keeper)

    def frame(self, q_values: QValues, group: int, rows: Rows, first_rank: int = 1) -> pd.DataFrame:
        """Rows of one group that are in order already, as a table."""
        selection = self.selection
        table: dict[str, Any] = {"n": rows.n, **rows.scores}
        if selection.groups is not None:
            table["group"] = selection.groups.take(np.full(len(rows), group))
        table["rank"] = np.arange(first_rank, first_rank + len(rows), dtype=np.int64)
        columns = selection.space.take(rows.numbers)
        if isinstance(selection.space, EachLag):
            table["lag"] = selection.space.lags_of(*columns)
            columns = selection.space.unshifted(rows.numbers)
        if "lag" in table:
            table["lag"] = table["lag"].astype(np.int64)
        for name, positions in zip(LABEL_COLUMNS, columns, strict=False):
            table[name] = selection.labels.take(positions)
        if "p_value" in table:
            table["q_value"] = q_values.of(table["p_value"])
        return result_frame(table)

    def warn_about_rows(self, first_block: Callable[[], tuple[int, Rows] | None]) -> None:
        """Warn if the rows are not independent. `first_block()` gives a group's leading pairs."""
        chosen = self.selection
        if isinstance(chosen.space, Triples):
            return
        if chosen.transform is not None and chosen.transform.timeline is not None:
            if chosen.transform.keeps_memory:
                timeline = chosen.transform.timeline
                warn_of_drift(chosen.labels, chosen.columns, timeline.rows, timeline.series)
        elif (block := first_block()) is not None:
            leading = np.column_stack(chosen.space.take(block[1].numbers[:LEADING_PAIRS]))
            rows, tested = chosen.group_rows[block[0]], bool(self.scoring.pvalues)
            warn_of_dependence(
                chosen.labels, chosen.raw_columns, chosen.index, rows, leading, tested=tested
            )

    def attrs(self, tally: Tally) -> dict[str, Any]:
        options = self.selection.record | self.scoring.record()
        options = {name: options[name] for name in self.recorded or options if name in options}
        left_out = tally.left_out + Counter(self.selection.left_out)
        return result_attrs(options, self.selection.skipped, left_out)


def ranked_table(request: Request, destination: Path | None) -> pd.DataFrame:
    """Run a scan in memory, and write its result too if it has a destination."""
    plan, memory = request.plan()
    sink = InMemory(plan, memory)
    request.run(plan, sink)
    q_values, blocks = QValues(sink.tally), list(enumerate(one.best() for one in sink.rankings))
    warn_about_result(plan, sink.tally, request.selection.labels, blocks)
    request.warn_about_rows(lambda: next((block for block in blocks if len(block[1])), None))
    frames = [request.frame(q_values, group, rows) for group, rows in blocks]
    result = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    result.attrs = request.attrs(sink.tally)
    if destination is not None:
        write_result(result, destination)
    return result


def scores_in_order(
    columns: Sequence[Encoded],
    space: PairSpace,
    scoring: Scoring,
    threads: int,
    if_long: Execution | None = None,
) -> np.ndarray:
    """An array of (measures, pairs), with 0 for a pair that a scan would leave out.

    Long work uses the cluster and the progress bar of `if_long`. Short work uses only `threads`.
    """
    if not len(space):
        return np.empty((len(scoring.measures), 0))
    plan, _ = make_plan(columns, space, scoring, threads)
    sink = InOrder(plan)
    is_long = plan.total * plan.seconds(0) > tuning.QUIET_SECONDS
    run_plan(plan, if_long if if_long and is_long else Execution(threads), sink)
    return sink.scores


def visit_pair(
    columns: Sequence[Encoded], scoring: Scoring, work: Callable[[Context, Pairs], Result]
) -> Result:
    """Prepare two columns, and do `work` on them in a way that Ctrl-C can interrupt."""
    [context] = make_plan(columns, AllPairs(2), scoring, threads=1)[0].groups
    with compile_notice():
        return interruptibly(
            lambda stop: work(context, context.pairs(np.zeros(1), np.ones(1), stop))
        )
