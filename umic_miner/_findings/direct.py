"""Which links are direct, and which columns account for the others.

A link between a column and one of its terms is direct. Any other link is tried given more and more
of its ends' terms, and has a `via` once next to nothing of it remains.
"""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._data import Encoded
from umic_miner._engine import ListedPairs
from umic_miner._findings import thresholds
from umic_miner._findings.network import Network, ends_of
from umic_miner._findings.patterns import may_have_a_shape
from umic_miner._findings.questions import Questions, packed, padded, questions_about
from umic_miner._findings.scored import Scored
from umic_miner._findings.variables import Variables
from umic_miner._model import NO_COLUMN, Basis, remainder_in_cells, remainders, residual

_LINKS_AT_ONCE = 3000  # a fixed number, so that no result depends on how the work is shared
_CELLS_AT_ONCE = 2**21
_MOST_PRUNED = 4  # given columns; a longer list is slow to prune, and seldom gets short


class _Answers(NamedTuple):
    """One entry for each link."""

    given: np.ndarray  # (links, variables), padded with NO_COLUMN
    adds: np.ndarray
    is_direct: np.ndarray
    reverses: np.ndarray

    @classmethod
    def all_direct(cls, given: np.ndarray) -> "_Answers":
        count = len(given)
        return cls(given, np.zeros(count), np.ones(count, bool), np.zeros(count, bool))


def judge_links(
    scored: Scored, variables: Variables, network: Network, links: pd.DataFrame
) -> pd.DataFrame:
    """The links with `given`, a tuple of columns; `via`, or NO_COLUMN; `adds`; and `reverses`."""
    xs, ys = ends_of(variables, links)
    in_order = np.lexsort((np.maximum(xs, ys), np.minimum(xs, ys)))
    links = links.iloc[in_order]
    questions = questions_about(scored, variables, network, links)
    count = len(links)
    answers = _Answers.all_direct(np.full(questions.neighbours.shape, NO_COLUMN))

    def receive(block: int, some: _Answers) -> None:
        for whole, part in zip(answers, some, strict=True):
            whole[block * _LINKS_AT_ONCE : (block + 1) * _LINKS_AT_ONCE] = part

    scored.for_each(
        _answer_block,
        (variables.basis, variables.fixed, network.is_straight, questions),
        -(-count // _LINKS_AT_ONCE),
        receive,
        seconds=min(count, _LINKS_AT_ONCE) * (5e-5 + 1.5e-7 * variables.basis.rows),
        unit="batches of links",
    )
    # The model fits curves, so a ring or the like may remain of a link that it accounts for.
    # Between two columns of few values there is no such shape.
    strength, is_discrete = links["strength"].to_numpy(), variables.basis.discrete
    is_doubtful = ~answers.is_direct & may_have_a_shape(strength, links["r2"].to_numpy())
    is_doubtful &= ~(is_discrete[questions.response] & is_discrete[questions.other])
    doubtful = np.flatnonzero(is_doubtful)
    left = _strength_left(scored, variables, questions, answers.given, doubtful)
    answers.is_direct[doubtful] = left > thresholds.MOST_KEPT * strength[doubtful]

    # The appended entry is the one that NO_COLUMN, which is -1, picks.
    columns = np.append(variables.columns, NO_COLUMN)[answers.given]
    lists, counts = columns.tolist(), np.sum(columns != NO_COLUMN, axis=1).tolist()
    given = [tuple(dict.fromkeys(row[:count])) for row, count in zip(lists, counts, strict=True)]
    return links.assign(
        given=pd.Series(given, links.index, dtype=object),
        via=np.where(answers.is_direct, NO_COLUMN, columns[:, 0]),
        adds=answers.adds.round(6),
        reverses=answers.reverses,
    )


def _answer_block(shared: tuple[Basis, list[int], np.ndarray, Questions], block: int) -> _Answers:
    basis, fixed, is_straight, questions = shared
    some = slice(block * _LINKS_AT_ONCE, (block + 1) * _LINKS_AT_ONCE)
    asked = Questions(*(field[some] for field in questions))
    return _Judge(basis, fixed, is_straight, asked).answers()


class _Judge:
    """Answers the questions about a block of links. `some` holds the positions of a few of them."""

    def __init__(
        self, basis: Basis, fixed: list[int], is_straight: np.ndarray, questions: Questions
    ) -> None:
        self._remainders = functools.partial(
            remainders, basis, fixed=fixed, is_straight=is_straight
        )
        self._basis, self._fixed, self._asked = basis, fixed, questions
        self._found = _Answers.all_direct(questions.neighbours.copy())

    def answers(self) -> _Answers:
        self._account()
        self._measure_direct_links()
        self._find_reversals_within_groups()
        return self._found

    def _account(self) -> None:
        """Try each link given its first candidate, its first two, and so on."""
        found, to_try = self._found, self._asked.to_try
        for count in range(1, to_try.shape[1] + 1):
            some = np.flatnonzero(found.is_direct & (to_try[:, count - 1] != NO_COLUMN))
            self._keep_if_accounted(some, to_try[some, :count])
        # The last one added was needed. Each earlier one is dropped if the rest suffice.
        is_short = np.sum(found.given != NO_COLUMN, axis=1) <= _MOST_PRUNED
        for place in reversed(range(min(to_try.shape[1], _MOST_PRUNED) - 1)):
            has_later = found.given[:, place + 1] != NO_COLUMN
            some = np.flatnonzero(~found.is_direct & is_short & has_later)
            given = np.delete(found.given[some, :_MOST_PRUNED], place, axis=1)
            self._keep_if_accounted(some, given)

    def _keep_if_accounted(self, some: np.ndarray, given: np.ndarray) -> None:
        """Mark those of the links as indirect that their `given` variables account for."""
        if not len(some):
            return
        asked, basis, found = self._asked, self._basis, self._found
        ends = asked.response[some], asked.other[some]
        left = self._remainders(*ends, given)
        adds, alone = left.adds, left.alone
        for index in np.flatnonzero(asked.is_tabular[some]):
            known = [*self._fixed, *given[index][given[index] != NO_COLUMN]]
            pair = ends[0][index], ends[1][index]
            if basis.discrete[[*pair, *known]].all():
                adds[index] = remainder_in_cells(basis, *pair, known)
        is_accounted = (adds < thresholds.MOST_KEPT * alone) & (adds <= thresholds.NEXT_TO_NOTHING)
        is_faint = (adds <= thresholds.FAINT) & (alone <= thresholds.FAINT)
        is_accounted |= is_faint & asked.has_a_path[some]
        shared = (basis.present[ends[0]] & basis.present[ends[1]]).sum(axis=1)
        is_accounted &= 2 * left.rows >= shared
        # The search has chosen a term already. Only what it ignores can overrule it: rows with
        # gaps, and products of several other columns.
        is_needless = (adds == 0) & (alone > 0)
        is_needless &= (left.rows < shared) | (given.shape[1] > 1)
        is_accounted &= is_needless | ~asked.is_term[some]
        some, given = some[is_accounted], given[is_accounted]
        found.given[some] = padded(given, found.given.shape[1])
        found.adds[some], found.is_direct[some] = adds[is_accounted], False

    def _measure_direct_links(self) -> None:
        """Find what each adds to its neighbours, and whether they, or one of them, reverse it."""
        found, asked = self._found, self._asked
        some = np.flatnonzero(found.is_direct)
        found.given[some] = self._with_enough_rows(some, found.given[some])
        found.adds[some], found.reverses[some] = self._reversed(
            some, found.given[some], thresholds.REVERSAL_CORRELATION
        )
        several = found.reverses & (np.sum(found.given != NO_COLUMN, axis=1) > 1)
        self._reverse_by_one(several, asked.neighbours, thresholds.REVERSAL_CORRELATION)

    def _with_enough_rows(self, some: np.ndarray, given: np.ndarray) -> np.ndarray:
        """Leave out the columns whose gaps would cost a link more than half of its rows."""
        present, given = self._basis.present, given.copy()
        rows = present[self._asked.response[some]] & present[self._asked.other[some]]
        shared = rows.sum(axis=1)
        for column in given.T:
            fewer = rows & present[column]
            is_kept = (column != NO_COLUMN) & (2 * fewer.sum(axis=1) >= shared)
            rows[is_kept], column[~is_kept] = fewer[is_kept], NO_COLUMN
        return padded(packed(given), given.shape[1])

    def _find_reversals_within_groups(self) -> None:
        """Simpson's paradox is a finding even where further columns leave nothing of the link."""
        asked, basis = self._asked, self._basis
        is_grouping = basis.nominal | (basis.discrete & (basis.widths == 1))
        groupings = np.where(is_grouping[asked.to_try], asked.to_try, NO_COLUMN)
        has_a_number = ~(basis.discrete[asked.response] & basis.discrete[asked.other])
        wanted = asked.is_monotone & has_a_number & ~self._found.reverses
        self._reverse_by_one(wanted, groupings, thresholds.GROUP_REVERSAL_CORRELATION)

    def _reverse_by_one(self, wanted: np.ndarray, candidates: np.ndarray, least: float) -> None:
        """Find the first candidate that alone reverses each wanted link, and make it `given`."""
        found, wanted = self._found, wanted.copy()
        for column in candidates.T:
            some = np.flatnonzero(wanted & (column != NO_COLUMN))
            adds, reverses = self._reversed(some, column[some, None], least)
            some = some[reverses]
            found.given[some] = padded(column[some, None], found.given.shape[1])
            found.adds[some], wanted[some] = adds[reverses], False
            found.is_direct[some] = found.reverses[some] = True

    def _reversed(
        self, some: np.ndarray, given: np.ndarray, least: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """What each link adds given these columns, and whether they clearly change its sign."""
        asked = self._asked
        left = self._remainders(asked.response[some], asked.other[some], given)
        weaker = np.minimum(np.abs(left.correlation), np.abs(left.correlation_alone))
        is_clear = (weaker >= least) & (weaker**2 * left.rows >= thresholds.REVERSAL_ERRORS**2)
        is_opposite = left.correlation * left.correlation_alone < 0
        return left.adds, asked.is_monotone[some] & is_opposite & is_clear


def _strength_left(
    scored: Scored, variables: Variables, asked: Questions, given: np.ndarray, some: np.ndarray
) -> np.ndarray:
    """The strength between the residuals of each link's two ends, given its `given` variables."""
    basis, left = variables.basis, np.empty(len(some))

    @functools.lru_cache(max(_CELLS_AT_ONCE // basis.rows, 2))
    def residual_of(variable: int, known: tuple[int, ...]) -> Encoded:
        if basis.discrete[variable]:  # its residuals would carry the known columns' values
            return variables.sampled(variable)
        return Encoded(residual(basis, variable, known))

    step = max(_CELLS_AT_ONCE // basis.rows, 1)
    for first in range(0, len(some), step):
        columns = []
        for index in some[first : first + step]:
            known = (*variables.fixed, *given[index][given[index] != NO_COLUMN].tolist())
            columns += [residual_of(end[index], known) for end in (asked.response, asked.other)]
        space = ListedPairs(*np.arange(len(columns)).reshape(-1, 2).T)
        left[first : first + step] = scored.scorer(columns, space, ["strength"])["strength"]
    return left
