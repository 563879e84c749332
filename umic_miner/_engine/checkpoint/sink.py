"""Collecting a scan on disk, and saying at the start when it cannot fit there."""

import errno
import math
import shutil
from pathlib import Path

from umic_miner._engine import tuning
from umic_miner._engine.checkpoint.runs import row_bytes
from umic_miner._engine.checkpoint.saver import Saver
from umic_miner._engine.checkpoint.store import Store
from umic_miner._engine.plan import Plan
from umic_miner._engine.ranking import Ranking, Rows
from umic_miner._engine.spans import Span
from umic_miner._engine.tasks import Piece
from umic_miner._io import real_path
from umic_miner._io.writing import written_row_bytes
from umic_miner._messages import option


class OnDisk:
    """Hands rows to a saver. It remembers only the best scores of the groups that are under way."""

    def __init__(self, plan: Plan, store: Store, saver: Saver) -> None:
        self._plan, self._covered = plan, store.covered()
        self._left = [sum(map(len, self.undone(group))) for group in range(len(plan.groups))]
        self._leaders: dict[int, Ranking] = {}
        self._saver = saver
        if tracks_top(plan):
            for group, rows in store.blocks():
                self._track(group, rows)

    def undone(self, group: int) -> list[Span]:
        start = group * len(self._plan.space)
        gaps = self._covered.gaps(start, start + len(self._plan.space))
        return [Span(group, first - start, last - start) for first, last in gaps]

    def threshold(self, group: int) -> float:
        if group in self._leaders:
            return self._leaders[group].threshold
        return -math.inf if self._plan.min_score is None else self._plan.min_score

    def add(self, piece: Piece) -> None:
        self._saver.add(piece)
        self._left[piece.span.group] -= len(piece.span)
        if tracks_top(self._plan):
            self._track(piece.span.group, piece.rows)

    def _track(self, group: int, rows: Rows) -> None:
        if not self._left[group]:
            self._leaders.pop(group, None)
            return
        name = self._plan.rank_by
        if group not in self._leaders:
            self._leaders[group] = Ranking(self._plan, (name,))
        self._leaders[group].add(Rows(rows.numbers, rows.n, {name: rows.scores[name]}))


def tracks_top(plan: Plan) -> bool:
    return plan.top_k is not None and plan.top_k <= tuning.LARGEST_TRACKED_TOP


def check_disk_space(plan: Plan, store: Store, output: Path, draft: Path) -> None:
    # How many rows reach a min_score cannot be known before they are scored.
    if plan.min_score is not None:
        return
    rows = min(len(plan.space), plan.top_k or len(plan.space)) * len(plan.groups)
    folder, left = store.folder.path, plan.total - len(store.covered())
    for_runs = (min(rows, left) if tracks_top(plan) else left) * row_bytes(plan.score_names)
    written = draft.stat().st_size if draft.exists() else 0
    for_output = max(rows * written_row_bytes(output, len(plan.score_names)) - written, 0)
    destination = real_path(output).parent
    needs = [(folder, for_runs), (destination, for_output)]
    if folder.stat().st_dev == destination.stat().st_dev:
        needs = [(destination, for_runs + for_output)]
    for place, needed in needs:
        # Some network and object file systems will not say, or report no size at all.
        try:
            disk = shutil.disk_usage(place)
        except OSError:
            continue
        if disk.total and needed > disk.free:
            refusal = OSError(
                f"Ranking and writing {rows:,} rows needs about {needed / 1e6:,.0f} MB of disk "
                f"space in {str(place)!r}, and {disk.free / 1e6:,.0f} MB is free. Free some, "
                f"choose another disk, or keep less with {option('top_k')}, "
                f"{option('min_score')} or fewer measures."
            )
            refusal.errno = errno.ENOSPC
            raise refusal
