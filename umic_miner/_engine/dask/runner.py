"""Keeping a changing set of Dask workers busy."""

import asyncio
import concurrent.futures
import contextlib
import itertools
import pickle
import queue
import time
from collections.abc import Generator, Iterable, Iterator
from typing import Any, NamedTuple

import distributed

from umic_miner._engine.dask.crew import Crew, Member, lost
from umic_miner._engine.dask.delivery import Depot, delivered
from umic_miner._engine.dask.remote import new_caller
from umic_miner._engine.spans import Result, Task

_ROLL_CALL_SECONDS = 1
_FETCH_SECONDS = 5
_TASKS_PER_SECOND = 100  # what we ask of the scheduler and this process, however large the cluster
_CANCELLED = (concurrent.futures.CancelledError, asyncio.CancelledError)


@contextlib.contextmanager
def on_cluster(client: Any, shared: object) -> Iterator["Cluster"]:
    with delivered(client, shared) as (depot, crew):
        yield Cluster(depot, crew)


class _Flight(NamedTuple):
    """A task that Dask has."""

    task: Task[Any]
    future: Any
    workers: list[str] | None  # the only ones that may run it


class Cluster:
    """A runner whose workers may come, go, pause, or be too small for the data."""

    def __init__(self, depot: Depot, crew: Crew) -> None:
        self._depot, self._crew, self._call = depot, crew, new_caller(depot.name)
        self._keys = (f"{depot.name}-{number:08}" for number in itertools.count())
        self._in_flight: dict[str, _Flight] = {}
        self._taken_back: list[Task[Any]] = []
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._call_roll()

    @property
    def workers(self) -> int:
        # An adaptive cluster starts its first worker only once there are tasks.
        return max(self._threads, 1)

    @property
    def task_seconds(self) -> float:
        # Longer ones would hold back progress, the threshold and checkpoints.
        return min(max(self.workers / _TASKS_PER_SECOND, 2.0), 5.0)

    def run(self, tasks: Iterable[Task[Result]]) -> Generator[Result, None, None]:
        waiting = iter(tasks)
        try:
            while True:
                room = 3 * self.workers - len(self._in_flight) - len(self._taken_back)
                for task in itertools.islice(waiting, max(room, 0)):
                    self._submit(task)
                if not self._in_flight and not self._taken_back:
                    break
                yield from self._next_result()
                if time.monotonic() - self._called_at > _ROLL_CALL_SECONDS:
                    self._call_roll()
        finally:
            for key in list(self._in_flight):
                self._release(key)
            self._taken_back.clear()

    def _submit(self, task: Task[Result]) -> None:
        self._depot.check_connected()
        crew, key = self._crew, next(self._keys)
        workers = list(crew.able.keys() - crew.too_small.keys()) if crew.too_small else None
        future = self._depot.client.submit(
            self._call, pickle.dumps(task), key=key, pure=False, workers=workers or None
        )
        self._in_flight[key] = _Flight(task, future, workers or None)
        future.add_done_callback(self._finished.put)

    def _release(self, key: str) -> Task[Any]:
        task, future, _ = self._in_flight.pop(key)
        future.release()
        return task

    def _next_result(self) -> list[Any]:
        """The result of a task, if one comes within a moment."""
        try:
            future = self._finished.get(timeout=0.2)
        except queue.Empty:
            return []
        if future.key not in self._in_flight:
            return []
        outcome = self._fetch(future)
        task = self._release(future.key)
        match outcome:
            case result, None:
                self._crew.note_progress()
                return [result]
            case _, (address, lack):
                self._crew.too_small[address] = lack
        self._taken_back.append(task)
        return []

    def _fetch(self, future: Any) -> Any:
        """What a finished task returned; None if its worker has just died with it."""
        for attempt in itertools.count():
            try:
                return future.result(timeout=_FETCH_SECONDS * 2**attempt)
            except (TimeoutError, asyncio.TimeoutError):  # they differ before Python 3.11
                if future.status == "error":
                    raise
                if future.status != "finished":
                    return None
                self._depot.check_connected()
            except _CANCELLED as error:
                raise lost("cancelled the scan's tasks, as it does when it restarts") from error
            except distributed.KilledWorker as error:
                raise lost("lost several workers to one task; they may lack memory") from error

    def _call_roll(self) -> None:
        """Find the workers that can score, and give them tasks that Dask would leave waiting."""
        answer = self._depot.ask("roll_call")
        roll = {address: Member(*entry) for address, entry in answer["workers"].items()}
        self._crew.update(roll, answer["evictions"])
        able = self._crew.able
        self._called_at, self._threads = time.monotonic(), sum(able.values())
        if able or not roll:
            stranded = {key for member in roll.values() for key in member.stranded or ()}
            for key, (_, _, workers) in list(self._in_flight.items()):
                if key in stranded or (workers and able.keys().isdisjoint(workers)):
                    self._taken_back.append(self._release(key))
            while self._taken_back:
                self._submit(self._taken_back.pop(0))
