"""The columns that best describe each column, among those before it in an order.

The order is improved by moving one column at a time to its best place, as in the best order score
search (BOSS) of Andrews et al. (2023). It only keeps the descriptions from being circular: it says
nothing of causes.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from umic_miner._model.basis import Basis
from umic_miner._model.savings import Additive, Choice, Savings

_HIDDEN_CANDIDATES = 4
_MOST_SWEEPS = 6
_LEAST_GAIN = 1e-3  # nats; orders that describe the table alike differ by rounding


def with_hidden_candidates(
    basis: Basis, y: int, partners: np.ndarray, fixed: Sequence[int], usable: np.ndarray
) -> np.ndarray:
    """The partners, and the `usable` columns that go best with what the partners leave of y."""
    if not len(partners):
        return partners
    additive = Additive(basis, y, partners, fixed)
    residuals = additive.residuals(basis, additive.best(2 ** len(partners) - 1)[1])
    residuals *= basis.present[y]
    residuals /= np.linalg.norm(residuals, axis=1, keepdims=True) + 1e-12
    scores = np.where(usable, basis.scores_against(residuals), 0)
    scores[[y, *partners]] = 0
    best = np.argsort(-scores, kind="stable")[:_HIDDEN_CANDIDATES]
    return np.concatenate([partners, best[scores[best] > 2 * np.log(len(basis))]])


def best_of_all(basis: Basis, y: int, candidates: np.ndarray, fixed: Sequence[int]) -> Choice:
    """The best description of y, where the order is settled and all its candidates precede it."""
    return Savings(basis, y, candidates, fixed).best(2 ** len(candidates) - 1)


def search_order(
    basis: Basis,
    candidates: Mapping[int, np.ndarray],
    fixed: Sequence[int],
    advance: Callable[[int], object],
) -> tuple[list[int], dict[int, Choice]]:
    """Improve the order of the keys of `candidates`. Return it, and each column's terms in it.

    A candidate that is not a key, such as a column's past, precedes them all. `advance` is called
    for each column of the first sweep, which takes most of the time.
    """
    search = _OrderSearch({y: Savings(basis, y, among, fixed) for y, among in candidates.items()})
    unsettled = set(candidates)
    for sweep in range(_MOST_SWEEPS):
        for column in candidates:
            if column in unsettled:
                unsettled.remove(column)
                if search.move(column):
                    unsettled.update(search.neighbours[column])
            advance(int(sweep == 0))
    return search.order, {y: search.choice(y) for y in candidates}


class _OrderSearch:
    """An order of columns. The candidates that precede a column are a bit mask of their places."""

    def __init__(self, savings: Mapping[int, Savings]) -> None:
        self.order, self._savings = list(savings), savings
        self._bits = {
            y: {column: 1 << place for place, column in enumerate(one.candidates)}
            for y, one in savings.items()
        }
        self.neighbours = {y: bits.keys() & savings.keys() for y, bits in self._bits.items()}
        for y, others in self.neighbours.items():
            for other in others:
                self.neighbours[other].add(y)
        self._number()
        self._allowed = {y: self._preceding(y) for y in savings}

    def choice(self, y: int) -> Choice:
        return self._savings[y].best(self._allowed[y])

    def move(self, column: int) -> bool:
        """Put a column where the total saving is greatest, and say whether that moved it."""
        others = sorted(self.neighbours[column], key=self._places.__getitem__)
        bits, own = self._bits[column], self._savings[column]
        # The total with the column before all its neighbours, then after the first, and so on.
        allowed = sum(bit for other, bit in bits.items() if other not in self._places)
        totals, of_others = [own.best(allowed).saving], 0.0
        for other in others:
            allowed |= bits.get(other, 0)
            if bit := self._bits[other].get(column):
                best, theirs = self._savings[other].best, self._allowed[other]
                of_others += best(theirs & ~bit).saving - best(theirs | bit).saving
            totals.append(own.best(allowed).saving + of_others)

        now = sum(self._places[other] < self._places[column] for other in others)
        slot = int(np.argmax(totals))
        if totals[slot] < totals[now] + _LEAST_GAIN:
            return False
        self.order.remove(column)
        self.order.insert(self.order.index(others[slot - 1]) + 1 if slot else 0, column)
        self._number()
        for changed in (column, *others):
            self._allowed[changed] = self._preceding(changed)
        return True

    def _number(self) -> None:
        self._places = {column: place for place, column in enumerate(self.order)}

    def _preceding(self, y: int) -> int:
        places = self._places
        return sum(bit for other, bit in self._bits[y].items() if places.get(other, -1) < places[y])
