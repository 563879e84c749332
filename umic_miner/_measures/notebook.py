"""The results of a long task's steps, which let it be put down and taken up again."""

import time
from collections.abc import Callable, Mapping

import numpy as np

Note = dict[str, np.ndarray]  # flat arrays of floats
Notes = Mapping[str, Note]  # by the name of the step


class TimeIsUp(Exception):
    """Run the task again from its start, with the same notes: it skips the steps that they hold."""


class Notebook:
    """One sitting of a task. It lasts about `seconds`, but always takes one new step."""

    def __init__(self, notes: Notes, seconds: float) -> None:
        self.notes, self._inherited = dict(notes), len(notes)
        self._deadline = time.monotonic() + seconds

    def result(self, step: str, take: Callable[[], Note]) -> Note:
        if step not in self.notes:
            if len(self.notes) > self._inherited and time.monotonic() >= self._deadline:
                raise TimeIsUp
            self.notes[step] = take()
        return self.notes[step]
