"""Where the pieces of a scan go. `checkpoint.OnDisk` is the sink for results beyond memory."""

import math
from typing import Protocol

import numpy as np

from umic_miner._engine.plan import Plan
from umic_miner._engine.ranking import Ranking, Tally
from umic_miner._engine.resources import check_result_memory
from umic_miner._engine.spans import Span
from umic_miner._engine.tasks import Piece


class Sink(Protocol):
    def undone(self, group: int) -> list[Span]:
        """The pairs of a group that still need scoring."""

    def threshold(self, group: int) -> float:
        """No pair with a lower key can be in the group's result."""

    def add(self, piece: Piece) -> None: ...


class InMemory:
    """A ranking for each group, and the tally. It refuses more rows than `memory` can rank."""

    def __init__(self, plan: Plan, memory: float) -> None:
        self._plan, self._memory = plan, memory
        self.rankings = [Ranking(plan, plan.score_names) for _ in plan.groups]
        self.tally = Tally()
        most = min(len(plan.space), plan.top_k or len(plan.space))
        self._room, self._rows = [most] * len(plan.groups), 0
        # How many rows reach a min_score cannot be known before they are scored.
        if plan.min_score is None:
            check_result_memory(plan, sum(self._room), memory)

    def undone(self, group: int) -> list[Span]:
        return [Span(group, 0, len(self._plan.space))]

    def threshold(self, group: int) -> float:
        return self.rankings[group].threshold

    def add(self, piece: Piece) -> None:
        more = min(len(piece.rows), self._room[piece.span.group])
        self._room[piece.span.group] -= more
        self._rows += more
        check_result_memory(self._plan, self._rows, self._memory)
        self.rankings[piece.span.group].add(piece.rows)
        self.tally.add(piece.tally)


class InOrder:
    """Scores as an array of (measures, pairs), in the order of the pairs; 0 for one left out."""

    def __init__(self, plan: Plan) -> None:
        self._measures = plan.measures
        self.scores = np.zeros((len(plan.measures), len(plan.space)))

    def undone(self, group: int) -> list[Span]:
        return [Span(group, 0, self.scores.shape[1])]

    def threshold(self, group: int) -> float:
        return -math.inf

    def add(self, piece: Piece) -> None:
        self.scores[:, piece.rows.numbers] = [piece.rows.scores[name] for name in self._measures]
