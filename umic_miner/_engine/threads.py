"""Running tasks on this machine's cores."""

import contextlib
import itertools
import queue
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from umic_miner._engine import tuning
from umic_miner._engine.spans import Result, Task
from umic_miner._measures import stop_flag


@dataclass(frozen=True)
class Threads:
    """A pool that lives for one run, so that concurrent and forked scans share nothing."""

    shared: Any
    workers: int

    @property
    def task_seconds(self) -> float:
        return tuning.TASK_SECONDS

    def run(self, tasks: Iterable[Task[Result]]) -> Generator[Result, None, None]:
        # Even one worker gets a thread: the main thread must stay free to see Ctrl-C.
        pool = ThreadPoolExecutor(self.workers, thread_name_prefix="umic-miner")
        finished: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
        waiting, in_flight, stop = iter(tasks), 0, stop_flag()
        try:
            while True:
                for task in itertools.islice(waiting, 2 * self.workers - in_flight):
                    pool.submit(task, self.shared, stop).add_done_callback(finished.put)
                    in_flight += 1
                if not in_flight:
                    break
                future = _next_in(finished)
                in_flight -= 1
                yield future.result()
        finally:
            stop[0] = 1
            # A worker that is compiling cannot see the flag, so only idle ones are waited for.
            pool.shutdown(wait=not in_flight, cancel_futures=True)


def _next_in(finished: "queue.SimpleQueue[Future[Result]]") -> Future[Result]:
    """Wait a short time at once, since an endless wait cannot be interrupted on every platform.

    The loop needs a function of its own: CPython 3.11 raises an interrupt that it sees at a
    `continue` outside the `try` that the loop opens, and would skip the caller's `finally`.
    """
    while True:
        with contextlib.suppress(queue.Empty):
            return finished.get(timeout=0.2)


def interruptibly(work: Callable[[np.ndarray], Result]) -> Result:
    """Run one function of the stop flag so that Ctrl-C ends it."""
    [result] = Threads(None, workers=1).run([lambda _, stop: work(stop)])
    return result


def read_ahead(items: Iterator[Result]) -> Generator[Result, None, None]:
    """Have a thread prepare each item while the one before it is in use."""
    with ThreadPoolExecutor(1, thread_name_prefix="umic-miner") as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item
