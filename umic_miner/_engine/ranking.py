"""What a scan keeps: its best rows in order, and a tally of all the pairs."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from umic_miner._measures import Scores, sort_key, stable_order


@dataclass(frozen=True)
class Rows:
    """Scored pairs of one group."""

    numbers: np.ndarray  # in the scan's pair space; the lower number wins a tie
    n: np.ndarray
    scores: Scores

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Rows":
        scores = {name: values[chosen] for name, values in self.scores.items()}
        return Rows(self.numbers[chosen], self.n[chosen], scores)

    def key(self, rank_by: str) -> np.ndarray:
        return sort_key(rank_by, self.scores[rank_by])


def no_rows(names: Sequence[str]) -> Rows:
    return Rows(np.empty(0, np.int64), np.empty(0, np.int64), {name: np.empty(0) for name in names})


def concatenated(parts: Sequence[Rows]) -> Rows:
    return Rows(
        np.concatenate([part.numbers for part in parts]),
        np.concatenate([part.n for part in parts]),
        {name: np.concatenate([part.scores[name] for part in parts]) for name in parts[0].scores},
    )


def ranked(rows: Rows, rank_by: str, top_k: int | None = None) -> Rows:
    """The rows, best first."""
    by_number = rows.numbers.argsort(kind="stable")  # quick, since they mostly are in that order
    order, _ = stable_order(-rows.key(rank_by)[by_number])
    return rows[by_number[order[:top_k]]]


def ranked_together(parts: Sequence[Rows], rank_by: str, top_k: int | None = None) -> Rows:
    """`ranked(concatenated(parts))`, but quicker if the parts are ranked and do not overlap."""
    filled = sorted((part for part in parts if len(part)), key=lambda part: part.numbers[0])
    if not filled or any(a.numbers.max() > b.numbers.min() for a, b in itertools.pairwise(filled)):
        return ranked(concatenated(parts), rank_by, top_k)
    # A stable sort keeps ties in the order of their numbers, and only has to merge the runs.
    buffer = np.concatenate([-part.key(rank_by) for part in filled])
    order = buffer.argsort(kind="stable")[:top_k]

    def gathered(columns: list[np.ndarray]) -> np.ndarray:
        return np.concatenate(columns, out=buffer.view(columns[0].dtype)).take(order)

    return Rows(
        gathered([part.numbers for part in filled]),
        gathered([part.n for part in filled]),
        {name: gathered([part.scores[name] for part in filled]) for name in filled[0].scores},
    )


class Cutoff(Protocol):
    """How a scan ranks its rows, and which it returns."""

    @property
    def rank_by(self) -> str: ...

    @property
    def top_k(self) -> int | None: ...

    @property
    def min_score(self) -> float | None: ...


class Ranking:
    """Holds every row that it is given or, under `top_k`, at most twice that many."""

    def __init__(self, cutoff: Cutoff, names: tuple[str, ...]) -> None:
        self._rank_by, self._top_k = cutoff.rank_by, cutoff.top_k
        self._parts = [no_rows(names)]
        self._fresh = 0
        # No row with a lower key can be in the result.
        self.threshold = -math.inf if cutoff.min_score is None else cutoff.min_score

    def add(self, rows: Rows) -> None:
        """Take rows that are ranked already, or else in the order of their numbers."""
        if not len(rows):  # under a threshold, millions of tasks may keep nothing
            return
        self._parts.append(rows)
        self._fresh += len(rows)
        # Sorting again only after enough new rows keeps a large top_k from costing k per task.
        if self._top_k is not None and self._fresh > self._top_k // 4:
            best = self.best()
            if len(best) == self._top_k:
                self.threshold = max(self.threshold, float(best[-1:].key(self._rank_by)[0]))

    def best(self) -> Rows:
        """The rows so far, best first."""
        self._parts, self._fresh = [ranked_together(self._parts, self._rank_by, self._top_k)], 0
        return self._parts[0]


@dataclass
class Tally:
    """Counts that stay small however many pairs there are, and add up in any order."""

    left_out: Counter[str] = field(default_factory=Counter)  # by reason
    sizes: Counter[int] = field(default_factory=Counter)  # scored pairs, by their n
    p_values: Counter[float] = field(default_factory=Counter)  # they have three digits

    def add(self, other: "Tally") -> None:
        self.left_out.update(other.left_out)
        self.sizes.update(other.sizes)
        self.p_values.update(other.p_values)


class QValues:
    """The q-values of all the pairs of a finished tally."""

    def __init__(self, tally: Tally) -> None:
        self._levels = np.array(sorted(tally.p_values), float)
        counts = np.array([tally.p_values[level] for level in self._levels.tolist()])
        self._adjusted = _benjamini_hochberg(self._levels, counts, tally.p_values.total())

    def of(self, p_values: np.ndarray) -> np.ndarray:
        return self._adjusted[np.searchsorted(self._levels, p_values)]


def q_values_of(p_values: np.ndarray, tests: int) -> np.ndarray:
    """The q-values of the smallest p-values of so many tests."""
    levels, places, counts = np.unique(p_values, return_inverse=True, return_counts=True)
    return _benjamini_hochberg(levels, counts, tests)[places]


def _benjamini_hochberg(levels: np.ndarray, counts: np.ndarray, tests: int) -> np.ndarray:
    """Benjamini and Hochberg's (1995) adjustment of distinct p-values, in ascending order."""
    adjusted = np.minimum(levels * tests / counts.cumsum(), 1)
    return np.minimum.accumulate(adjusted[::-1])[::-1]


def frequencies(values: np.ndarray) -> Counter:
    distinct, counts = np.unique(values, return_counts=True)
    return Counter(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))
