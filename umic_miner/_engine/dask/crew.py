"""Which of a cluster's workers can score, and giving up when none can.

A scan's data cannot spill to disk. A worker that is short of memory pauses for ever, or is
restarted again and again, and Dask would wait for either.
"""

import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from umic_miner._engine.resources import in_bytes
from umic_miner._messages import warn

PATIENCE_SECONDS = 10  # without any worker, before we say so
STALL_SECONDS = 20  # with only workers that cannot score, before we give up

_MOST_TURNOVERS = 3
_REMEDY = (
    "Give each worker more memory, as by running fewer workers with more threads, or scan fewer "
    "columns or rows."
)

Lack = tuple[int, int]  # the bytes that a worker needs, and those that it has free


class Member(NamedTuple):
    """A worker, as the scheduler sees it."""

    process: str  # a restarted worker may have its old address, but not this
    threads: int
    stranded: Sequence[str] | None  # if it is paused and idle, the tasks of ours that it holds


class Crew:
    """The workers of one scan, by their addresses."""

    def __init__(self, lacks: Mapping[str, Lack | None]) -> None:
        self.too_small = {address: lack for address, lack in lacks.items() if lack}
        self.able: dict[str, int] = {}  # the threads of each
        self._workers: Mapping[str, Member] = {}  # all workers, at the last update
        self._first_processes: set[str] = (
            set()
        )  # the processes that could score after the last turnover
        self._turnovers = self._evictions = 0
        self._lacks_memory = self._warned = False  # the first: a worker was killed for its memory
        self._had_workers_at = self._could_score_at = time.monotonic()
        if lacks and len(self.too_small) == len(lacks):
            raise self._none_fits()

    def note_progress(self) -> None:
        self._turnovers, self._lacks_memory = 0, False

    def update(self, workers: Mapping[str, Member], evictions: int = 0) -> None:
        """Take in the scheduler's list of workers, and raise an error if the scan cannot go on."""
        for address in list(self.too_small):
            now = workers.get(address)
            if now is None or now.process != self._workers.get(address, now).process:
                del self.too_small[address]
        self.able = {
            address: member.threads
            for address, member in workers.items()
            if member.stranded is None and address not in self.too_small
        }
        self._lacks_memory |= evictions > self._evictions
        self._workers, self._evictions = workers, evictions
        self._count_turnover()
        self._check_stall()
        self._warn_if_empty()

    def _count_turnover(self) -> None:
        """A turnover is the loss of all the workers that could score at some moment."""
        if self._first_processes.isdisjoint(member.process for member in self._workers.values()):
            self._turnovers += bool(self._first_processes)
            self._first_processes = {self._workers[address].process for address in self.able}
        if self._turnovers > _MOST_TURNOVERS:
            raise lost(
                f"lost all its workers {self._turnovers} times over without finishing a task; "
                "they may lack memory"
            )

    def _check_stall(self) -> None:
        """An empty cluster may yet get workers, unless its last were killed for their memory."""
        if self.able or not (self._workers or self._lacks_memory):
            self._could_score_at = time.monotonic()
        elif time.monotonic() - self._could_score_at >= STALL_SECONDS:
            if self._workers and len(self.too_small) == len(self._workers):
                raise self._none_fits()
            fate = "paused" if self._workers else "killed"
            raise MemoryError(
                f"Dask has {fate} the workers for lack of memory, "
                f"and none has scored for {STALL_SECONDS} seconds. {_REMEDY}"
            )

    def _warn_if_empty(self) -> None:
        if self._workers:
            self._had_workers_at, self._warned = time.monotonic(), False
        elif not self._warned and time.monotonic() - self._had_workers_at > PATIENCE_SECONDS:
            self._warned = True
            cause = " left; they may have run out of time or memory" if self._turnovers else ""
            warn(
                f"The Dask cluster has no workers{cause}. The scan waits for one; Ctrl-C stops it."
            )

    def _none_fits(self) -> MemoryError:
        needed, free = min(self.too_small.values(), key=lambda lack: lack[0] - lack[1])
        return MemoryError(
            f"No Dask worker has the memory for this scan: each needs about {in_bytes(needed)} "
            f"more than it uses now, and the best has {in_bytes(free)} free. {_REMEDY}"
        )


def lost(what: str) -> ConnectionError:
    return ConnectionError(f"The Dask cluster {what}. See its logs, and start the scan again.")
