"""Running a plan: the shared nulls, a head start for `top_k`, and then every span into a sink."""

import contextlib
import dataclasses
import functools
import math
import time
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from umic_miner._engine import tuning
from umic_miner._engine.pace import Pace
from umic_miner._engine.plan import Plan
from umic_miner._engine.progress import compile_notice, progress_bar
from umic_miner._engine.sinks import Sink
from umic_miner._engine.spans import Runner, Span, run_spans
from umic_miner._engine.tasks import Piece, SpanTask
from umic_miner._engine.threads import Threads
from umic_miner._engine.top_k import first_threshold
from umic_miner._measures import PermutationTest, Test


@dataclasses.dataclass(frozen=True)
class Execution:
    """Where a scan runs: on this machine's threads, or on a Dask cluster."""

    threads: int  # of this machine
    client: Any | None = None
    progress: bool | None = False

    def cores(self) -> int:
        """How many would score pairs right now. A cluster may have none yet."""
        return self.threads if self.client is None else sum(self.client.nthreads().values())

    def runner(self, shared: object) -> contextlib.AbstractContextManager[Runner]:
        if self.client is None:
            return contextlib.nullcontext(Threads(shared, self.threads))
        from umic_miner._engine.dask import on_cluster

        return on_cluster(self.client, shared)


class Keeper(Protocol):
    """What a checkpoint keeps besides the rows: the draws of shared nulls, and unfinished tasks."""

    def load_draws(self, group: int) -> np.ndarray | None:
        """The draws in order, NaN where yet to be made."""

    def save_draws(self, group: int, draws: np.ndarray) -> None: ...

    def resume(self, runner: Runner, undone: Sequence[Span]) -> tuple[Runner, Sequence[Span]]:
        """A runner that also finishes the unfinished tasks, and the spans that those leave."""


def run_plan(plan: Plan, execution: Execution, sink: Sink, keeper: Keeper | None = None) -> None:
    """Score the pairs that the sink lacks."""
    groups = range(len(plan.groups))
    undone: Sequence[Span] = [span for group in groups for span in sink.undone(group)]
    head_starts = [-math.inf for _ in groups]
    done = plan.total - sum(map(len, undone))
    pace: Pace | None = None

    def threshold(group: int) -> float:
        return max(sink.threshold(group), head_starts[group])

    def task_for(span: Span) -> SpanTask:
        return SpanTask(span, threshold(span.group))

    def receive(piece: Piece) -> None:
        sink.add(piece)
        advance(len(piece.span))
        if pace:
            pace.add(piece)

    with compile_notice():
        tests = [_with_null(test, at, execution, keeper) for at, test in enumerate(plan.tests)]
        plan = dataclasses.replace(plan, tests=tests)
        with (
            execution.runner(plan) as runner,
            progress_bar(plan.total, execution.progress, f"{plan.unit}s", done) as advance,
        ):
            # A kill loses the head start and the screening of a tile, so both are kept short.
            limit = math.inf if keeper is None else tuning.UNSAVED_SECONDS
            if plan.top_k is not None:
                for group in sorted({span.group for span in undone}):
                    head_starts[group] = first_threshold(plan, group, runner, limit)
            if keeper is not None:
                runner, undone = keeper.resume(runner, undone)
            if plan.selective:
                longest_task = min(limit, tuning.TILE_SECONDS)
                pace = Pace(plan, threshold, plan.total - done, runner.workers, longest_task)
                run_spans(runner, undone, pace.seconds, task_for, receive, pace.shortest)
            else:
                run_spans(runner, undone, plan.seconds, task_for, receive)


def _with_null(test: Test, group: int, execution: Execution, keeper: Keeper | None) -> Test:
    """The test, once the null that many of its pairs share has been drawn."""
    if not isinstance(test, PermutationTest) or not test.shared_draws:
        return test
    count = test.shared_draws
    kept = keeper.load_draws(group) if keeper else None
    draws = np.full(count, np.nan) if kept is None or len(kept) != count else kept
    edges = np.flatnonzero(np.diff(np.isnan(draws), prepend=False, append=False))
    undone = [Span(group, first, last) for first, last in edges.reshape(-1, 2).tolist()]
    left, saved_at = sum(map(len, undone)), time.monotonic()

    def receive(drawn: tuple[Span, np.ndarray]) -> None:
        nonlocal left, saved_at
        span, fresh = drawn
        draws[span.first : span.last] = fresh
        left -= len(span)
        advance(len(span))
        if keeper and (not left or time.monotonic() - saved_at > tuning.SAVE_SECONDS):
            keeper.save_draws(group, draws)
            saved_at = time.monotonic()

    with progress_bar(count, execution.progress, "shuffles", count - left) as advance:
        runner, seconds = Threads(test, execution.threads), test.seconds_per_draw
        run_spans(
            runner, undone, lambda _: seconds, lambda span: functools.partial(_draw, span), receive
        )
    return dataclasses.replace(test, shared=np.sort(draws))


def _draw(span: Span, test: PermutationTest, stop: np.ndarray) -> tuple[Span, np.ndarray]:
    return span, test.draw_shared(range(span.first, span.last), stop)
