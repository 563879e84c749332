"""A scan's plan: all that its tasks share, which faster paths they take, and how long they take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from umic_miner._engine import tuning
from umic_miner._engine.spaces import BestLag, Space, Triples
from umic_miner._engine.tiles import Tiled, TileScreen, Tiling
from umic_miner._measures import (
    Context,
    Test,
    mic,
    mic_bounds,
    mic_screen,
    r2_screen,
    seconds_per_pair,
)

BOUNDED = ("mic", "nonlinearity")  # the rankings that a bound on MIC serves
_FEW = 100  # with fewer pairs than this for each of the top k, the threshold is often within noise
_SCORED_PER_ROW = 10  # what each of the top k costs, in pairs scored in full
BELOW = 1e-9  # a floor this far under the threshold keeps the pairs that tie with it


@dataclass(frozen=True)
class Plan:
    """All that the tasks of one scan share."""

    groups: Sequence[Context]  # one, unless the scan is by group
    tests: Sequence[Test]  # one for each group, or none
    space: Space
    measures: tuple[str, ...]
    rank_by: str
    top_k: int | None
    min_score: float | None
    min_rows: int

    @property
    def total(self) -> int:
        return len(self.groups) * len(self.space)

    @property
    def unit(self) -> str:
        return "triple" if isinstance(self.space, Triples) else "pair"

    @property
    def selective(self) -> bool:
        return self.top_k is not None or self.min_score is not None

    @property
    def score_names(self) -> tuple[str, ...]:
        """What each row carries. Q-values have to wait until every pair is tested."""
        names = (*self.measures, "lag") if isinstance(self.space, BestLag) else self.measures
        return (*names, "p_value") if self.tests else names

    @property
    def searched_lags(self) -> int:
        """At how many lags each pair is ranked, before it is scored at the best."""
        return len(self.space.lags) if isinstance(self.space, BestLag) else 0

    def uses_bounds(self, context: Context) -> bool:
        """Whether the scan has a cutoff on MIC, and is long enough to repay compiling bounds."""
        if not self.selective or self.rank_by not in BOUNDED or context.crowded is not None:
            return False
        seconds = self.total * (1 + self.searched_lags) * mic.seconds(context.size)
        return seconds >= tuning.BOUNDS_FROM_SECONDS and mic_bounds.fits(context.size)

    @property
    def ranks_by_r2(self) -> bool:
        return self.rank_by in ("r2", "r2_x", "r2_y")

    def tiling(self, group: int, threshold: float) -> Tiling | None:
        """The group's tiles, if its pairs are to be screened against this threshold."""
        context, floor = self.groups[group], threshold - BELOW
        chosen = self._screen(context)
        if chosen is None or not chosen.serves(context, floor):
            return None
        return Tiling(cast(Tiled, self.space), chosen, context, floor, self.min_rows)

    def _screen(self, context: Context) -> TileScreen | None:
        """The screen for this cutoff, if the scan is long enough to repay compiling it."""
        if not self.selective or not isinstance(self.space, Tiled) or self.tests:
            return None  # tests need every pair
        if self.ranks_by_r2:
            seconds = self.total * seconds_per_pair(["r2"], context.size)
            return r2_screen if seconds >= tuning.R2_SCREEN_FROM_SECONDS else None
        if not self.uses_bounds(context):
            return None
        seconds = self.total * mic_bounds.seconds(context.size)
        return mic_screen if seconds >= tuning.SCREEN_FROM_SECONDS else None

    def expects_skips(self, group: int) -> bool:
        """Whether bounds should rule out most pairs, if the best ones stand out from noise."""
        context = self.groups[group]
        if self.ranks_by_r2 and self.tiling(group, 1.0):
            noise = r2_screen.noise_level(context.size)
        elif self.uses_bounds(context) and not (self.searched_lags and self.tests):
            noise = mic_bounds.noise_level(context.size)
        else:
            return False
        few = self.top_k is not None and _FEW * self.top_k <= len(self.space)
        return few or (self.min_score or 0) > noise

    def seconds(self, group: int) -> float:
        """The expected time of one pair of a group, on one core."""
        if not self.expects_skips(group):
            return self.most_seconds(group)
        scored = _SCORED_PER_ROW * min((self.top_k or 0) / len(self.space), 1 / _FEW)
        context = self.groups[group]
        bounds = (self._screen(context) or mic_bounds).seconds(context.size)
        bounds *= 1 + self.searched_lags
        return bounds + scored * self._scoring_seconds(group) + self._testing_seconds(group)

    def most_seconds(self, group: int) -> float:
        """The time of one pair of a group, on one core, if no pair can be skipped."""
        return self._scoring_seconds(group) + self._testing_seconds(group)

    def _scoring_seconds(self, group: int) -> float:
        size = self.groups[group].size
        needs = self.tests[group].needs if self.tests else ()
        seconds = seconds_per_pair([*self.measures, *needs], size)
        return seconds + self.searched_lags * seconds_per_pair([self.rank_by], size)

    def _testing_seconds(self, group: int) -> float:
        return self.tests[group].seconds_per_pair if self.tests else 0
