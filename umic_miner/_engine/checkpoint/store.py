"""The runs of one scan: an external merge sort."""

import bisect
import itertools
import threading
from collections.abc import Iterable, Iterator, Sequence

from umic_miner._engine import tuning
from umic_miner._engine.checkpoint.coverage import Coverage, union
from umic_miner._engine.checkpoint.folder import Folder
from umic_miner._engine.checkpoint.merge import NumberedRows, Place, merged_runs
from umic_miner._engine.checkpoint.runs import Run, read_blocks, write_run
from umic_miner._engine.plan import Plan
from umic_miner._engine.ranking import Tally, ranked_together
from umic_miner._engine.spans import Span
from umic_miner._engine.tasks import Piece


class Store:
    """No two of its runs cover the same pair."""

    def __init__(
        self, plan: Plan, folder: Folder, scan: str = "", runs: Iterable[Run] = ()
    ) -> None:
        self._plan, self.folder, self.scan = plan, folder, scan
        self.runs = list(runs)

    def covered(self) -> Coverage:
        return union(run.covered for run in self.runs)

    def coverage_of(self, spans: Iterable[Span]) -> Coverage:
        pairs = len(self._plan.space)
        return Coverage((s.group * pairs + s.first, s.group * pairs + s.last) for s in spans)

    def tally(self) -> Tally:
        return _total(run.tally for run in self.runs)

    def blocks(self, start: Place | None = None) -> Iterator[NumberedRows]:
        """Every row, or those from `start` on, by group and rank."""
        return self._merged(self.runs, start)

    def add(self, pieces: Sequence[Piece]) -> None:
        """Rank the rows of these pieces, and save them as a run."""
        pieces = sorted(pieces, key=lambda piece: piece.span.group)
        rank_by, top_k = self._plan.rank_by, self._plan.top_k
        blocks = (
            (group, ranked_together([piece.rows for piece in alike], rank_by, top_k))
            for group, alike in itertools.groupby(pieces, lambda piece: piece.span.group)
        )
        covered = self.coverage_of(piece.span for piece in pieces)
        self._write(covered, _total(piece.tally for piece in pieces), blocks)

    def compact(self, abandon: threading.Event) -> None:
        """If there are too many small runs, merge the smallest into one."""
        sizes = {run.file: run.file.stat().st_size for run in self.runs}
        small = [run for run in self.runs if sizes[run.file] <= tuning.COMPACTION_BYTES // 4]
        if len(small) <= tuning.MOST_RUNS:
            return
        small.sort(key=lambda run: sizes[run.file])
        totals = list(
            itertools.accumulate(sizes[run.file] for run in small[: tuning.MOST_RUNS // 2])
        )
        chosen = small[: bisect.bisect_right(totals, tuning.COMPACTION_BYTES)]
        covered, tally = union(run.covered for run in chosen), _total(run.tally for run in chosen)
        try:
            self._write(covered, tally, _unless(abandon, self._merged(chosen)))
        except InterruptedError:
            return
        for run in chosen:
            self.runs.remove(run)
            run.file.unlink()

    def _merged(self, runs: Iterable[Run], start: Place | None = None) -> Iterator[NumberedRows]:
        sources = [read_blocks(run, self._plan.score_names) for run in runs]
        return merged_runs(sources, self._plan.rank_by, self._plan.top_k, start)

    def _write(self, covered: Coverage, tally: Tally, blocks: Iterable[NumberedRows]) -> None:
        run = Run(self.folder.file("run"), self.scan, covered, tally)
        with self.folder.writing(run.file) as stream:
            write_run(stream, run, blocks, self._plan.score_names)
        self.runs.append(run)


def _total(tallies: Iterable[Tally]) -> Tally:
    total = Tally()
    for tally in tallies:
        total.add(tally)
    return total


def _unless(abandon: threading.Event, blocks: Iterable[NumberedRows]) -> Iterator[NumberedRows]:
    for block in blocks:
        if abandon.is_set():
            raise InterruptedError
        yield block
