"""A scan whose rows wait on disk, and are merged from there into the output."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa

from umic_miner._api.cautions import warn_about_result
from umic_miner._api.identity import scan_identity
from umic_miner._api.pipeline import Request
from umic_miner._engine import Plan, QValues, Rows, no_rows, progress_bar, read_ahead, tuning
from umic_miner._engine.checkpoint import (
    Checkpoint,
    Draft,
    Folder,
    OnDisk,
    Place,
    Saver,
    Store,
    check_disk_space,
    digest,
    first_rank,
    open_checkpoint,
    scratch_folder,
)
from umic_miner._io import publish, tidy_termination
from umic_miner._io.writing import rescued
from umic_miner._measures import sort_key


@dataclass(frozen=True)
class Summary:
    """What `scan_to_parquet` did."""

    path: Path  # the file written, as an absolute path
    rows: int  # how many it has
    resumed: int  # pairs that the checkpoint spared from being scored again


def stream_to_file(request: Request, output: Path, checkpoint: Path | None) -> Summary:
    """Run a scan, or what its checkpoint has left of it, and write the ranked table."""
    plan, _ = request.plan()
    if checkpoint is None:
        with tidy_termination(), scratch_folder(output) as scratch:
            return _stream(request, plan, output, scratch, None)
    identity = scan_identity(request.selection, request.scoring)
    with (
        tidy_termination(),
        open_checkpoint(checkpoint, identity, output) as kept,
        scratch_folder(output, kept.folder) as scratch,
    ):
        if (rows := kept.finished_rows()) is not None:
            return Summary(output, rows, resumed=plan.total)
        return _stream(request, plan, output, scratch, kept)


def _stream(
    request: Request, plan: Plan, output: Path, scratch: Folder, kept: Checkpoint | None
) -> Summary:
    store = Store(plan, kept.folder, kept.scan, kept.sound_runs()) if kept else Store(plan, scratch)
    check_disk_space(plan, store, output, scratch.draft)
    resumed = len(store.covered())
    if resumed < plan.total:
        saver = Saver(store, kept)
        sink = OnDisk(plan, store, saver)
        with saver:
            request.run(plan, sink, saver if kept else None)
    table = _StoredResult(request, plan, store)
    first = next(store.blocks(), None)
    warn_about_result(plan, table.tally, request.selection.labels, [first] if first else [])
    request.warn_about_rows(lambda: first)
    draft = Draft(output, scratch.draft, store.folder, table.stamp())
    if kept:
        rows = table.write(draft)
        kept.finish(draft.file, rows)
    else:
        # Without a checkpoint the scored rows are deleted on return, so they get a last chance.
        with rescued(table.write_at_once, output):
            rows = table.write(draft)
    try:
        publish(draft.file, output)
    except OSError:
        scratch.spared.add(draft.file)  # the draft may be the only copy of the result
        store.folder.remove("section")
        raise
    return Summary(output, rows, resumed)


class _StoredResult:
    """The ranked table of a store that covers every pair, read a little at a time."""

    def __init__(self, request: Request, plan: Plan, store: Store) -> None:
        self._request, self._plan, self._store = request, plan, store
        self.tally = store.tally()
        self._attrs, self._q_values = request.attrs(self.tally), QValues(self.tally)
        self._empty = self._frame(0, no_rows(plan.score_names), 1)

    def stamp(self) -> str:
        """A digest of all that decides the output's bytes. Only a matching draft is resumed."""
        types = list(map(str, self._empty.dtypes))
        writers = [pd.__version__, pa.__version__]
        return digest({"scan": self._store.scan, "attrs": self._attrs, "how": [*types, *writers]})

    def write(self, draft: Draft) -> int:
        """Add the rows that the draft lacks, and return the number of all."""
        rows = self.tally.sizes.total()
        slow = not self._plan.selective and rows >= tuning.SLOW_TO_WRITE
        shown = slow and self._request.execution.progress
        with (
            progress_bar(rows, shown, unit="rows written", done=draft.rows) as advance,
            contextlib.closing(read_ahead(self._frames(draft.following, advance))) as frames,
        ):
            return draft.complete(frames, self._attrs, self._first_place)

    def write_at_once(self, file: Path) -> None:
        """Write the whole table to a new file, in a folder that is ours."""
        folder = Folder(file.parent, durable=False)
        self.write(Draft(file, file, folder, self.stamp()))
        folder.remove("section")

    def _frames(
        self, start: Place | None, advance: Callable[[int], object]
    ) -> Iterator[pd.DataFrame]:
        yield self._empty  # it gives an empty result its types
        ranks = [first_rank(group, start) for group in range(len(self._plan.groups))]
        for group, rows in self._store.blocks(start):
            yield self._frame(group, rows, ranks[group])
            ranks[group] += len(rows)
            advance(len(rows))

    def _frame(self, group: int, rows: Rows, rank: int) -> pd.DataFrame:
        frame = self._request.frame(self._q_values, group, rows, rank)
        # The index is not written. It tells `_first_place` each row's pair.
        frame.index = group * len(self._plan.space) + rows.numbers
        return frame

    def _first_place(self, part: pd.DataFrame) -> Place:
        group, number = divmod(int(part.index[0]), len(self._plan.space))
        key = sort_key(self._plan.rank_by, part[self._plan.rank_by].to_numpy()[:1])
        return Place(group, float(key[0]), number, int(part["rank"].iloc[0]))
