"""P-values for autocorrelated series: each pair against its own circular shifts.

A shuffle destroys the autocorrelation that makes unrelated series look related. A circular shift
keeps it, so the test holds as long as the series do not drift.
"""

import dataclasses
import math

import numpy as np

from umic_miner._kernels import ABSENT, Columns
from umic_miner._measures.context import Context, Pairs, Scores
from umic_miner._measures.registry import score, seconds_per_pair
from umic_miner._measures.tail import TIE, rounded_up, tail_p_values

_HITS = 15  # shifting stops once this many draws reach the observed score
_MOST_DRAWS = 1024
_CELLS_AT_ONCE = 2**18


@dataclasses.dataclass(frozen=True)
class ShiftTest:
    """The test of one table, whose rows are in the order of their series and times."""

    context: Context
    statistic: str
    series: np.ndarray  # of each row
    shared_draws: int = 0  # every pair has a null of its own
    needs: tuple[str, ...] = ()

    @property
    def seconds_per_draw(self) -> float:
        return seconds_per_pair([self.statistic], self.context.size)

    @property
    def seconds_per_pair(self) -> float:
        return 10 * _HITS * self.seconds_per_draw

    def p_values(self, pairs: Pairs, known: Scores | None = None) -> np.ndarray:
        p_values, observed = np.empty(len(pairs)), self._nats(self.context, pairs)
        gaps = self.context.keep("kinds of gaps", self._kinds_of_gaps)
        kinds = gaps[pairs.xs] * len(gaps) + gaps[pairs.ys]
        for kind in np.unique(kinds):  # pairs that share their rows share their shifts
            alike = np.flatnonzero(kinds == kind)
            p_values[alike] = self._against_shifts(pairs[alike], observed[alike])
        return rounded_up(p_values)

    def _kinds_of_gaps(self) -> np.ndarray:
        kinds: dict[bytes, int] = {}
        gaps = (np.packbits(one == ABSENT).tobytes() for one in self.context.columns.position)
        return np.array([kinds.setdefault(one, len(kinds)) for one in gaps])

    def _against_shifts(self, pairs: Pairs, observed: np.ndarray) -> np.ndarray:
        """Besag and Clifford's (1991) sequential test, with a tail beyond the largest draw."""
        position = self.context.columns.position
        rows = np.flatnonzero((position[pairs.xs[0]] != ABSENT) & (position[pairs.ys[0]] != ABSENT))
        shifts = _Shifts(rows, self.series, self.context.seed)
        p_values, unsure = np.empty(len(pairs)), np.arange(len(pairs))
        draws = np.empty((len(pairs), 0))
        while len(unsure) and (done := draws.shape[1]) < shifts.count:
            more = range(done, min(max(done * 3 // 2, 2 * _HITS), shifts.count))
            draws = np.hstack([draws, self._draws(pairs[unsure], shifts, more)])
            enough = (draws >= observed[unsure, None] - TIE).cumsum(axis=1) >= _HITS
            settled = enough[:, -1]
            p_values[unsure[settled]] = _HITS / (enough[settled].argmax(axis=1) + 1)
            unsure, draws = unsure[~settled], draws[~settled]
        reached = (draws >= observed[unsure, None] - TIE).sum(axis=1)
        p_values[unsure] = (reached + 1) / (shifts.count + 1)
        if shifts.count >= 8 * _HITS and not reached.all():
            beyond = unsure[reached == 0]
            tail = tail_p_values(np.sort(draws[reached == 0]), observed[beyond], _HITS)
            p_values[beyond] = np.minimum(p_values[beyond], tail)
        return p_values

    def _draws(self, pairs: Pairs, shifts: "_Shifts", numbers: range) -> np.ndarray:
        """An array of (pairs, shifts): each pair's score under the numbered shifts of its y."""
        draws = np.empty((len(pairs), len(numbers)))
        copies = max(_CELLS_AT_ONCE // len(self.series), 1)
        width = max(copies // len(numbers), 1)
        for start in range(0, len(numbers), copies):
            sources = shifts.sources(numbers[start : start + copies])
            for first in range(0, len(pairs), width):
                some = pairs[first : first + width]
                columns = _with_shifted(self.context.columns, some, sources)
                context = dataclasses.replace(self.context, columns=columns, crowded=None)
                xs = np.arange(len(some)).repeat(len(sources))
                shifted = context.pairs(xs, len(some) + np.arange(len(xs)), pairs.stop)
                found = self._nats(context, shifted).reshape(len(some), -1)
                draws[first : first + width, start : start + copies] = found
        return draws

    def _nats(self, context: Context, pairs: Pairs) -> np.ndarray:
        bits = score(context, pairs, [self.statistic])[self.statistic]
        return bits * (1 if self.statistic == "evidence" else pairs.n) * math.log(2)


class _Shifts:
    """The numbered shifts of some rows. Each series shifts by itself; other rows stay in place."""

    def __init__(self, rows: np.ndarray, series: np.ndarray, seed: int) -> None:
        self._rows, self._length, self._seed = rows, len(series), seed
        opens = np.flatnonzero(np.diff(series[rows], prepend=-1))
        self._sizes = np.diff(opens, append=len(rows))
        self._firsts = opens.repeat(self._sizes)
        self.count = _MOST_DRAWS if len(opens) > 1 else min(len(rows) - 1, _MOST_DRAWS)

    def sources(self, numbers: range) -> np.ndarray:
        """An array of (shifts, rows): the row whose value each row gets."""
        sizes = self._sizes
        if len(sizes) == 1:  # none twice, so that using them all is an exact test
            turns = 1 + np.random.default_rng(self._seed).permutation(sizes[0] - 1)[numbers, None]
        else:
            turns = np.array(
                [np.random.default_rng([self._seed, n]).integers(sizes) for n in numbers]
            )
        places = np.arange(len(self._rows)) - self._firsts + turns.repeat(sizes, axis=1)
        sources = np.tile(np.arange(self._length), (len(numbers), 1))
        sources[:, self._rows] = self._rows[self._firsts + places % sizes.repeat(sizes)]
        return sources


def _with_shifted(columns: Columns, pairs: Pairs, sources: np.ndarray) -> Columns:
    """The pairs' xs, and then a copy of each y for each shift. Nothing is sorted again."""
    chosen = np.concatenate([pairs.xs, pairs.ys.repeat(len(sources))])
    copies = Columns(*(field[chosen] for field in columns))
    targets = np.empty_like(sources)
    np.put_along_axis(targets, sources, np.arange(sources.shape[1]), axis=1)
    for index, y in enumerate(pairs.ys):
        copies_of_y = slice(
            len(pairs) + index * len(sources), len(pairs) + (index + 1) * len(sources)
        )
        copies.values[copies_of_y] = columns.values[y].take(sources)
        copies.position[copies_of_y] = columns.position[y].take(sources)
        copies.rows[copies_of_y] = targets.take(columns.rows[y], axis=1)
    return copies
