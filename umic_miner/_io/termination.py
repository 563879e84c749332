"""Clearing up when the process is told to end."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator

# A scheduler's time limit, `kill`, `docker stop`; a closed terminal; Ctrl-Break on Windows.
_REQUESTS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


@contextlib.contextmanager
def tidy_termination() -> Iterator[None]:
    """A block that SIGTERM and its like unwind as Ctrl-C does, before they end the process.

    Left alone, Python dies at once, with no `finally`. A signal that the program handles or
    ignores stays as it is, and only the main thread can do this.
    """
    in_main = threading.current_thread() is threading.main_thread()
    ours = [one for one in _REQUESTS if in_main and signal.getsignal(one) == signal.SIG_DFL]
    owner, received = os.getpid(), list[int]()

    def unwind(number: int, _: object) -> None:
        if os.getpid() != owner:  # a forked child must not remove its parent's files
            _die_of(number)
        elif not received:  # `timeout` and shells send it twice
            received.append(number)
            raise SystemExit(128 + number)

    try:
        for number in ours:
            signal.signal(number, unwind)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if received:
            _die_of(received[0])


def _die_of(number: int) -> None:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
