"""Drawing, before a scan starts, the null that many of its pairs share."""

import contextlib
import dataclasses
import functools

import numpy as np

from umic_miner._measures.significance import PermutationTest
from umic_miner._schedule.plan import spans
from umic_miner._schedule.progress import progress_bar
from umic_miner._schedule.tasks import Span
from umic_miner._schedule.threads import Threads


def with_shared_null(test: PermutationTest, threads: int, progress: bool | None) -> PermutationTest:
    count, runner, parts = test.shared_draws, Threads(test, threads), []
    if not count:
        return test
    tasks = (
        functools.partial(_draw, span)
        for span in spans([Span(0, 0, count)], test.seconds_per_draw, runner)
    )
    with (
        progress_bar(count, progress, unit="shuffles") as advance,
        contextlib.closing(runner.run(tasks)) as results,
    ):
        for draws in results:
            parts.append(draws)
            advance(len(draws))
    return dataclasses.replace(test, shared=np.sort(np.concatenate(parts)))


def _draw(span: Span, test: PermutationTest, stop: np.ndarray) -> np.ndarray:
    return test.draw_shared(range(span.first, span.last), stop)
