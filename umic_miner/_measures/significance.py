"""P-values: from a permutation test against each pair's own null, or from its evidence."""

import dataclasses
import functools
import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from umic_miner._kernels.nulls import BUDGET, LANES, MOST_POINTS, C
from umic_miner._measures import tic_nulls
from umic_miner._measures.context import Context, Pairs, Scores, distinct_values
from umic_miner._measures.registry import score, seconds_per_pair
from umic_miner._measures.shuffles import null_draws, tie_free
from umic_miner._measures.tail import TIE, rounded_up, tail_p_values

STATISTICS = ("tic_e", "mic", "umic", "evidence")


class Effort(NamedTuple):
    """How long a pair is shuffled."""

    hits: int  # shuffling stops once this many draws reach the observed score
    draws: int  # or after this many,
    clear: float  # or, after 30 times `hits` draws, once the tail gives a p-value below this


_QUICK, _THOROUGH = Effort(10, 1024, 1e-4), Effort(50, 16_384, 1e-10)
_THOROUGH_UP_TO = 100_000  # pairs times rows
_CERTAIN = 0.01  # p-value times pairs; below it, a pair is significant even with a rough p-value
_SHARED_FROM = 300  # pairs; fewer are cheaper with a null each
_SHARED_ANCHOR = 50
_PAIRS_AT_ONCE = 2**11
_MOST_BITS = 996  # of evidence; p-values stay above 1e-300


class Test(Protocol):
    """What gives one table's pairs their p-values."""

    @property
    def context(self) -> Context: ...

    @property
    def needs(self) -> tuple[str, ...]:
        """The measures, under the scan's own settings, that it reads for every pair."""

    @property
    def seconds_per_pair(self) -> float:
        """Roughly its time on one core, without that of its `needs`."""

    @property
    def seconds_per_draw(self) -> float: ...

    @property
    def shared_draws(self) -> int:
        """How many draws of a common null the engine has to make first."""

    def p_values(self, pairs: Pairs, known: Scores | None = None) -> np.ndarray:
        """The p-values, rounded up. `known` has scores that the scan holds for all these pairs."""


@dataclasses.dataclass(frozen=True)
class EvidenceTest:
    """The test that needs no shuffles: unrelated columns reach b bits at most once in 2**b."""

    context: Context
    needs = ("evidence",)
    seconds_per_pair = seconds_per_draw = 0.0
    shared_draws = 0

    def p_values(self, pairs: Pairs, known: Scores | None = None) -> np.ndarray:
        return p_values_of_evidence(score(self.context, pairs, self.needs, known)["evidence"])


def p_values_of_evidence(bits: np.ndarray) -> np.ndarray:
    return rounded_up(np.exp2(-np.clip(bits, 0, _MOST_BITS)))


@dataclasses.dataclass(frozen=True)
class PermutationTest:
    """The test that compares a pair's score with those of its shuffles."""

    context: Context
    statistic: str
    pairs: int  # how many the scan has in this table
    groups: int  # how many such tables
    # Sorted draws of the null that all pairs of complete, tie-free columns have in common.
    shared: np.ndarray | None = None
    needs = ()

    @property
    def large(self) -> bool:
        return self.groups * self.pairs * self.context.size.points > _THOROUGH_UP_TO

    @property
    def effort(self) -> Effort:
        return _QUICK if self.large else _THOROUGH

    @property
    def has_tic_nulls(self) -> bool:
        """Whether the quick nulls serve. A small scan would not repay compiling them."""
        return self.large and self.statistic == "tic_e"

    @property
    def seconds_per_draw(self) -> float:
        """By the general kernels, which also give the observed score and the common null."""
        return seconds_per_pair([self.statistic], self.context.size)

    @functools.cached_property
    def seconds_per_pair(self) -> float:
        """Unrelated pairs take about 10 draws for each hit, and related ones about 40."""
        columns, general = self.context.columns, self.seconds_per_draw
        ordered = ~columns.nominal | (distinct_values(columns) <= 2)
        on_levels = min(general, 1e-9 * (500 + 3 * self.context.size.points))
        on_order = general * (1 - self.alike.mean() ** 2 if self.shared_draws else 1)
        if self.has_tic_nulls and ordered.any():
            on_order = tic_nulls.seconds_per_draw(self.context, ordered, general)
        share = ordered.mean() ** 2
        return general + 24 * self.effort.hits * (share * on_order + (1 - share) * on_levels)

    @property
    def alike(self) -> np.ndarray:
        """The columns whose pairs have one null. U-MIC's null depends on the values too."""
        complete = self.context.columns.present == self.context.size.points
        return tie_free(self.context) & complete & (self.statistic != "umic")

    @property
    def shared_draws(self) -> int:
        """How many draws the common null deserves; none if too few pairs would use it."""
        if self.has_tic_nulls and self.context.size.points > tic_nulls.SIZES[-1]:
            return 0  # these draws would be slow, and the null no longer changes with the rows
        sharing = min(self.pairs, math.comb(int(self.alike.sum()), 2))
        return min(max(8 * sharing, 50_000), 400_000) if sharing >= _SHARED_FROM else 0

    def draw_shared(self, draws: range, stop: np.ndarray) -> np.ndarray:
        x, y = np.flatnonzero(self.alike)[:2, None]
        pair = self.context.pairs(x, y, stop)
        return self.draws(pair, draws, np.zeros(1))[0]

    def draws(self, pairs: Pairs, numbers: range, streams: np.ndarray) -> np.ndarray:
        return null_draws(self.context, pairs, self.nats, numbers, streams)

    def nats(self, context: Context, pairs: Pairs) -> np.ndarray:
        return score(context, pairs, [self.statistic])[self.statistic] * pairs.n * math.log(2)

    def p_values(self, pairs: Pairs, known: Scores | None = None) -> np.ndarray:
        observed, p_values = self.nats(self.context, pairs), np.full(len(pairs), np.nan)
        for chosen, null in self._common_nulls(pairs):
            p_values[chosen] = against_common(null, observed[chosen])
        in_lanes = ~pairs.fixed & (pairs.n <= MOST_POINTS) & self.has_tic_nulls
        for lanes in (False, True):
            own = np.flatnonzero(np.isnan(p_values) & (in_lanes == lanes))
            for first in range(0, len(own), _PAIRS_AT_ONCE):
                chosen = own[first : first + _PAIRS_AT_ONCE]
                p_values[chosen] = self._against_own(pairs[chosen], observed[chosen], lanes)
        return rounded_up(p_values)

    def _common_nulls(self, pairs: Pairs) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The indices of pairs that need no shuffles of their own, with the null for them."""
        shares = np.zeros(len(pairs), bool)
        if self.shared is not None:
            shares = self.alike[pairs.xs] & self.alike[pairs.ys]
            yield np.flatnonzero(shares), self.shared
        if self.has_tic_nulls and len(rest := np.flatnonzero(~shares)):
            sizes = tic_nulls.borrowed_sizes(self.context, pairs[rest])
            for rows in np.unique(sizes[sizes > 0]).tolist():
                yield rest[sizes == rows], tic_nulls.tie_free_null(rows, self.context.seed)
                pairs.check_running()

    def _against_own(self, pairs: Pairs, observed: np.ndarray, lanes: bool) -> np.ndarray:
        """Besag and Clifford's (1991) sequential test, with a tail where the draws run out."""
        p_values, unsure = np.empty(len(pairs)), np.arange(len(pairs))
        streams, targets = (pairs.xs << 32) + pairs.ys, observed - TIE
        draws, lacking = np.empty((len(pairs), 0)), np.full(len(pairs), self.effort.hits)
        for more in self.rounds(lanes):
            some = pairs[unsure]
            if lanes:
                goals = targets[unsure], lacking
                fresh = tic_nulls.tic_draws(self.context, some, more, streams[unsure], goals)
            else:
                fresh = self.draws(some, more, streams[unsure])
            hits = (fresh >= targets[unsure, None]).cumsum(axis=1, dtype=np.int32)
            short = hits[:, -1] < lacking
            taken = more.start + (hits[~short] >= lacking[~short, None]).argmax(axis=1) + 1
            p_values[unsure[~short]] = self.effort.hits / taken
            unsure, lacking = unsure[short], (lacking - hits[:, -1])[short]
            draws = np.hstack([draws[short], fresh[short]])
            p_values[unsure] = self.from_tail(draws, observed[unsure], pairs.fixed[unsure])
            unclear = np.isnan(p_values[unsure])
            unsure, lacking, draws = unsure[unclear], lacking[unclear], draws[unclear]
            if not len(unsure):
                break
        return p_values

    def rounds(self, lanes: bool) -> Iterator[range]:
        """The numbers of the draws between one check and the next. Lanes stop by themselves."""
        hits, most, _ = self.effort
        done, stop = 0, LANES if lanes else 2 * hits
        while done < most:
            yield range(done, stop)
            done, stop = stop, min(max(2 * stop, 32 * hits if lanes else 0), most)

    def from_tail(self, draws: np.ndarray, observed: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        """P-values from the tail of each pair's draws; NaN where more draws are needed."""
        (hits, most, clear), count = self.effort, draws.shape[1]
        if count >= 30 * hits:
            p_values = tail_p_values(np.sort(draws), observed, hits)
            return np.where((p_values < clear) | (count == most), p_values, np.nan)
        if count < LANES or not self.has_tic_nulls:
            return np.full(len(observed), np.nan)
        # The null of unordered levels is too wide for so few draws to show its slope.
        p_values = tail_p_values(np.sort(draws), observed, min(count // 16, hits))
        certain = min(_CERTAIN / (self.groups * self.pairs), 1e-6)
        return np.where((p_values < certain) & ~fixed, p_values, np.nan)


def new_test(context: Context, statistic: str, pairs: int, groups: int) -> Test:
    """The test for a scan of so many pairs in each group, as yet without a common null."""
    if statistic == "evidence":
        return EvidenceTest(context)
    if statistic == "tic_e":  # with MICtools' settings, whatever the scan's are
        context = dataclasses.replace(context, alpha=float(BUDGET), c=float(C))
    return PermutationTest(context, statistic, pairs, groups)


def against_common(null: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """P-values from the sorted draws of a null that many pairs use."""
    reached = len(null) - np.searchsorted(null, observed - TIE)
    p_values, beyond = (reached + 1) / (len(null) + 1), reached < _SHARED_ANCHOR
    if beyond.any():
        p_values[beyond] = tail_p_values(null[None], observed[beyond], _SHARED_ANCHOR)
    return p_values
