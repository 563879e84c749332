"""The measured speed of a scan with a cutoff. It depends on the data, by a factor of up to 100."""

from collections.abc import Callable

from umic_miner._engine import tuning
from umic_miner._engine.plan import Plan
from umic_miner._engine.resources import duration
from umic_miner._engine.spans import Span
from umic_miner._engine.tasks import Piece
from umic_miner._messages import option, warn

_MEMORY = 0.7  # the weight that the pieces so far keep when another arrives
_FAR_SLOWER = 4


class Pace:
    """Sizes spans by the latest ones, and warns once if the scan is far slower than expected."""

    def __init__(
        self,
        plan: Plan,
        threshold: Callable[[int], float],
        left: int,
        workers: int,
        longest_task: float,
    ) -> None:
        self._plan, self._threshold, self._left = plan, threshold, left
        self._workers, self._longest_task = workers, longest_task
        self._seconds = self._pairs = 0.0  # lately
        self._slow: list[float] = []  # the seconds of the latest pieces, while all are far slower
        self._warned = False

    def seconds(self, group: int) -> float:
        """The time to allow for a pair: until some have been timed, that of scoring it in full."""
        most = self._plan.most_seconds(group)
        if not self._seconds:
            return most
        return min(max(self._seconds / self._pairs, self._plan.seconds(group) / 2), most)

    def shortest(self, rest: Span) -> int:
        """How many of these pairs the next span needs: a tile's, if they are to be screened."""
        tiling = self._plan.tiling(rest.group, self._threshold(rest.group))
        if tiling is None:
            return 1
        pairs = tiling.tile_length(rest.first)
        if self._plan.top_k is not None and self._plan.ranks_by_r2:
            # Without a head start, the threshold suits about as many pairs as it was drawn from.
            pairs = min(pairs, rest.first)
        leaves_work = self._workers == 1 or pairs * self._workers <= self._left
        quick = pairs * self.seconds(rest.group) <= self._longest_task
        return pairs if leaves_work and quick else 1

    def add(self, piece: Piece) -> None:
        group, pairs = piece.span.group, len(piece.span)
        self._left -= pairs
        if not self._plan.expects_skips(group):
            return
        seconds = min(piece.seconds, pairs * self._plan.most_seconds(group))
        self._seconds = _MEMORY * self._seconds + seconds
        self._pairs = _MEMORY * self._pairs + pairs
        if seconds <= _FAR_SLOWER * pairs * self._plan.seconds(group):
            self._slow.clear()
        elif not self._warned:
            self._slow.append(seconds)
            self._warn_if_slow(seconds / pairs)

    def _warn_if_slow(self, each: float) -> None:
        # The first few may only have waited for the compiler.
        if sum(self._slow[2 * self._workers :]) <= tuning.PACE_SECONDS * self._workers:
            return
        seconds = each * self._left / self._workers
        self._slow.pop(0)
        if seconds > tuning.LONG_SECONDS:
            self._warned = True
            warn(
                f"Many pairs come too near the cutoff to be skipped, so the other {self._left:,} "
                f"may take about {duration(seconds)}. To shorten that, use a higher "
                f"{option('min_score')}, which leaves out the weaker pairs."
            )
