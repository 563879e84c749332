"""Running a job's tasks, and handing their pieces to whatever collects them."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Protocol

from umic_miner._schedule.hints import first_threshold, worth_hinting
from umic_miner._schedule.plan import group_seconds, spans
from umic_miner._schedule.progress import progress_bar
from umic_miner._schedule.tasks import Job, Piece, Span, score_span
from umic_miner._schedule.threads import Runner, Task


class Collector(Protocol):
    def undone(self, group: int) -> list[Span]:
        """The pairs of a group that still need scoring."""

    def threshold(self, group: int) -> float:
        """No pair with a lower key can be in the group's result."""

    def add(self, piece: Piece) -> None: ...


def drive(
    job: Job, runner: Runner, collector: Collector, progress: bool | None, head_start: bool = True
) -> None:
    undone = [collector.undone(group) for group in range(len(job.groups))]
    left = sum(len(span) for wholes in undone for span in wholes)

    def tasks() -> Iterator[Task[Piece]]:
        for group, wholes in enumerate(undone):
            for span in spans(wholes, group_seconds(job, group), runner):
                threshold = max(collector.threshold(group), head_starts.get(group, -float("inf")))
                yield functools.partial(score_span, span, threshold)

    with progress_bar(job.total, progress, done=job.total - left) as advance:
        head_starts = {
            group: first_threshold(job, group, runner)
            for group in range(len(job.groups))
            if head_start and worth_hinting(job, group)
        }
        with contextlib.closing(runner.run(tasks())) as pieces:
            for piece in pieces:
                collector.add(piece)
                advance(len(piece.span))
