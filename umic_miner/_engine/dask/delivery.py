"""Putting a scan's data within reach of every worker, present or future, and removing it after.

Scattered data is lost with the last worker that holds it, and the data of a worker plugin is
copied for each worker that joins. So the scheduler keeps one copy, in parcels that workers fetch.
"""

import contextlib
import pickle
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from distributed.protocol import to_serialize

from umic_miner._engine.dask import remote
from umic_miner._engine.dask.crew import Crew, lost
from umic_miner._engine.plan import Plan
from umic_miner._engine.resources import WorkingMemory, in_bytes, memory_beyond_columns
from umic_miner._kernels import FINGERPRINT
from umic_miner._version import __version__

_PARCEL_BYTES = 2**22
_SMALL_BYTES = 2**16  # a smaller array is not worth a request of its own
_ATTEMPTS = 3


@dataclass(frozen=True)
class Depot:
    """The client's end of a scan's plugins, which both have this `name`."""

    client: Any
    name: str

    def ask(self, request: str, *arguments: object) -> Any:
        """Call a method of the scheduler's plugin."""
        self.check_connected()
        handler = getattr(self.client.scheduler, self.name)
        try:
            return self.client.sync(handler, request=request, arguments=arguments)
        except OSError as error:
            raise lost("does not answer") from error

    def check_connected(self) -> None:
        if self.client.status != "running":
            raise lost("is no longer connected")


@contextlib.contextmanager
def delivered(client: Any, shared: object) -> Iterator[tuple[Depot, Crew]]:
    """Yield the depot of `shared`, and the workers. What cannot fit is refused, and never sent."""
    depot, parts = Depot(client, f"umic-miner-{secrets.token_hex(8)}"), _pickled(shared)
    sizes, release = [len(part) for part in parts], (__version__, FINGERPRINT)
    memory = memory_beyond_columns(shared) if isinstance(shared, Plan) else WorkingMemory(0, 0, 0)
    try:
        client.register_plugin(remote.new_depot(depot.name, client.id), name=depot.name)
        _check_scheduler(sum(sizes), depot.ask("free_memory"))
        _install(depot, remote.new_host(depot.name, release, sizes, _PARCEL_BYTES, (*memory,)))
        crew = Crew(client.run(remote.new_inspector(depot.name), on_error="ignore"))
        for number, parcel in enumerate(_parcels(parts)):
            depot.ask("put", number, to_serialize(parcel))
        del parts
        yield depot, crew
    finally:
        # A plugin may never have arrived, and a failure here must not hide the scan's outcome.
        with contextlib.suppress(Exception):
            depot.check_connected()
            client.unregister_worker_plugin(depot.name)  # first, so that kernels stop
        with contextlib.suppress(Exception):
            depot.ask("dismantle")


def _pickled(shared: object) -> list[memoryview]:
    """A pickle, and then the large arrays that it refers to, which are not copied."""
    large = []

    def is_small(buffer: pickle.PickleBuffer) -> bool:
        if len(buffer.raw()) < _SMALL_BYTES:
            return True
        large.append(buffer.raw())
        return False

    return [memoryview(pickle.dumps(shared, protocol=5, buffer_callback=is_small)), *large]


def _parcels(parts: list[memoryview]) -> Iterator[memoryview]:
    for part in parts:
        for first in range(0, len(part), _PARCEL_BYTES):
            yield part[first : first + _PARCEL_BYTES]


def _check_scheduler(needed: int, free: int) -> None:
    if needed > free:
        raise MemoryError(
            f"The Dask scheduler has to keep {in_bytes(needed)} of data, and has "
            f"{in_bytes(max(free, 0))} of memory free. Give it more, or scan fewer columns or rows."
        )


def _install(depot: Depot, host: Any) -> None:
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            depot.client.register_plugin(host, name=depot.name)
            return
        except OSError as error:  # a worker died just then
            if attempt == _ATTEMPTS:
                raise lost(
                    "loses its workers as they load umic-miner; they may lack memory"
                ) from error
