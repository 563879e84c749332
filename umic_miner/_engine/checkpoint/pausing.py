"""Saving slow tasks half done.

A task's work is cut into steps, first between pairs and then within one. When its time is up, it
hands back the results of its steps. It then runs again from its start and skips those, so measures
need no state of their own.
"""

import collections
import contextlib
import functools
import hashlib
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from umic_miner._engine import tuning
from umic_miner._engine.checkpoint.records import read_records, write_records
from umic_miner._engine.plan import Plan
from umic_miner._engine.spans import Runner, Span
from umic_miner._engine.tasks import Piece, SpanTask
from umic_miner._measures import Context, Pairs, Scores, Steps

Notes = Mapping[str, Scores]  # flat arrays of floats, by the name of the step


class _TimeIsUp(Exception):
    pass


class _NotedSteps(Steps):
    """The steps of one turn. It lasts about `seconds`, but always takes one new step."""

    def __init__(self, notes: Notes, seconds: float) -> None:
        self.notes, self._inherited = dict(notes), len(notes)
        self._deadline = time.monotonic() + seconds

    def by_pairs(
        self,
        name: str,
        context: Context,
        pairs: Pairs,
        seconds: float,
        score: Callable[[slice], Scores],
    ) -> Scores:
        if len(pairs) * seconds <= tuning.STEP_SECONDS:
            return score(slice(None))
        length = max(int(tuning.STEP_SECONDS / seconds), 1)
        slices = [slice(first, first + length) for first in range(0, len(pairs), length)]
        parts = [
            self._step(name, context, pairs[one], functools.partial(score, one)) for one in slices
        ]
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def by_searches(
        self,
        name: str,
        context: Context,
        pairs: Pairs,
        seconds: float,
        make: Callable[[range], Scores],
    ) -> Iterator[tuple[range, Scores]]:
        every = context.size.searches
        if len(pairs) * seconds <= tuning.STEP_SECONDS:
            yield every, make(every)
            return
        longest = len(every) * tuning.STEP_SECONDS / (len(pairs) * seconds)
        first = every.start
        while first < every.stop:
            # Few rows allow many columns, so the first searches are by far the slowest.
            some = range(first, min(first + max(int(min(first / 8, longest)), 1), every.stop))
            step = f"{name}, searches {some.start} to {some.stop}"
            yield some, self._step(step, context, pairs, functools.partial(make, some))
            first = some.stop

    def _step(
        self, name: str, context: Context, pairs: Pairs, take: Callable[[], Scores]
    ) -> Scores:
        """Checkpoints hold these names. If a step's meaning changes, so must its name."""
        digest = hashlib.sha256(f"{name}, alpha {context.alpha}, c {context.c}".encode())
        for numbers in (pairs.xs, pairs.ys, pairs.shuffles):
            digest.update(numbers.astype("<u8").tobytes())
        step = digest.hexdigest()[:32]
        if step not in self.notes:
            if len(self.notes) > self._inherited and time.monotonic() >= self._deadline:
                raise _TimeIsUp
            self.notes[step] = take()
        pairs.check_running()
        return self.notes[step]


@dataclass(frozen=True)
class Sitting:
    """One turn of work on a task. It gives the task's piece, or else its next turn."""

    task: SpanTask
    notes: Notes = field(default_factory=dict)
    seconds: float = field(default_factory=lambda: tuning.PAUSE_SECONDS)

    def __call__(self, plan: Plan, stop: np.ndarray) -> "Piece | Sitting":
        steps = _NotedSteps(self.notes, self.seconds)
        try:
            return self.task(plan, stop, steps)
        except _TimeIsUp:
            return Sitting(self.task, steps.notes, self.seconds)


class Pausing:
    """A runner of span tasks that works in turns, and reports each pause."""

    def __init__(
        self, runner: Runner, paused: Iterable[Sitting], on_pause: Callable[[Sitting], None]
    ) -> None:
        self._runner, self._paused, self._on_pause = runner, collections.deque(paused), on_pause

    @property
    def workers(self) -> int:
        return self._runner.workers

    @property
    def task_seconds(self) -> float:
        return self._runner.task_seconds

    def run(self, tasks: Iterable[Any]) -> Generator[Any, None, None]:
        with contextlib.closing(self._runner.run(_Backlog(self._paused, tasks))) as outcomes:
            for outcome in outcomes:
                if isinstance(outcome, Sitting):
                    self._on_pause(outcome)
                    self._paused.append(outcome)
                else:
                    yield outcome


class _Backlog(Iterator[Sitting]):
    """Paused tasks go first, so they stay few. More may come after it has been exhausted."""

    def __init__(self, paused: collections.deque[Sitting], fresh: Iterable[SpanTask]) -> None:
        self._paused, self._fresh = paused, iter(fresh)

    def __next__(self) -> Sitting:
        return self._paused.popleft() if self._paused else Sitting(next(self._fresh))


def write_paused(stream: BinaryIO, scan: str, tasks: Sequence[Sitting]) -> None:
    entries, arrays = [], []
    for turn in tasks:
        steps = {}
        for step, scores in turn.notes.items():
            steps[step] = {name: len(values) for name, values in scores.items()}
            arrays += [values.astype("<f8").tobytes() for values in scores.values()]
        entries.append(
            {
                "span": astuple(turn.task.span),
                "threshold": turn.task.threshold,
                "steps": steps,
            }
        )
    write_records(stream, {"scan": scan, "tasks": entries}, arrays)


def read_paused(file: Path) -> tuple[str, list[Sitting]]:
    """The digest of the scan, and its tasks."""
    header, records = read_records(file)
    arrays = iter([np.frombuffer(record, "<f8").astype(float) for record in records])
    tasks = []
    for entry in header["tasks"]:
        notes = {
            step: {name: next(arrays) if length else np.empty(0) for name, length in sizes.items()}
            for step, sizes in entry["steps"].items()
        }
        tasks.append(Sitting(SpanTask(Span(*entry["span"]), entry["threshold"]), notes))
    return header["scan"], tasks
