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
from umic_miner._findings.scored import Scored
from umic_miner._findings.variables import Variables
from umic_miner._model import (
    NO_COLUMN,
    Basis,
    remainder_in_cells,
    remainders,
    residual,
)

_LINKS_AT_ONCE = 3000  # a fixed number, so that no result depends on how the work is shared
_CELLS_AT_ONCE = 2**21
_MOST_PRUNED = 4  # given columns; a longer list is slow to prune, and seldom gets short
_BEST_PARTNERS = (
    3  # of a target, which may account for its other links although they are no drivers
)


class _Questions(NamedTuple):
    """Links as the model is asked about them. Lists of variables are padded with NO_COLUMN."""

    response: np.ndarray  # the end that is better explained, or the target
    other: np.ndarray
    is_term: np.ndarray  # whether one end is a term of the other
    is_tabular: np.ndarray
    is_monotone: np.ndarray
    has_a_path: (
        np.ndarray
    )  # whether the first to try is linked to both ends closely enough to explain it
    to_try: np.ndarray  # what may account for the link, the likeliest first
    neighbours: np.ndarray  # what it is told given, if it is direct


class _Answers(NamedTuple):
    given: np.ndarray
    adds: np.ndarray
    is_direct: np.ndarray
    reverses: np.ndarray


def judge_links(
    scored: Scored, variables: Variables, network: Network, links: pd.DataFrame
) -> pd.DataFrame:
    """The links with `given`, a tuple of columns; `via`, or NO_COLUMN; `adds`; and `reverses`."""
    xs, ys = ends_of(variables, links)
    in_order = np.lexsort((np.maximum(xs, ys), np.minimum(xs, ys)))
    links = links.iloc[in_order]
    questions = _questions(scored, variables, network, links)
    count = len(links)
    answers = _Answers(
        np.full((count, questions.neighbours.shape[1]), NO_COLUMN),
        np.zeros(count),
        np.ones(count, bool),
        np.zeros(count, bool),
    )

    def receive(block: int, some: _Answers) -> None:
        for whole, part in zip(answers, some, strict=True):
            whole[block * _LINKS_AT_ONCE :][: len(part)] = part

    scored.for_each(
        _answer_block,
        (variables.basis, variables.fixed, network.is_straight, questions),
        -(-count // _LINKS_AT_ONCE),
        receive,
        seconds=min(count, _LINKS_AT_ONCE) * (5e-5 + 1.5e-7 * variables.basis.rows),
        unit="batches of links",
    )
    strength = links["strength"].to_numpy()
    doubtful = ~answers.is_direct & may_have_a_shape(strength, links["r2"].to_numpy())
    # Between two columns of few values, the model misses nothing.
    is_discrete = variables.basis.discrete
    doubtful = np.flatnonzero(
        doubtful & ~(is_discrete[questions.response] & is_discrete[questions.other])
    )
    left = _strength_left(scored, variables, questions, answers.given, doubtful)
    answers.is_direct[doubtful] = left > thresholds.MOST_KEPT * strength[doubtful]

    columns = np.append(variables.columns, NO_COLUMN)[answers.given]
    lists, counts = columns.tolist(), np.sum(columns != NO_COLUMN, axis=1).tolist()
    given = [tuple(dict.fromkeys(line[:count])) for line, count in zip(lists, counts, strict=True)]
    return links.assign(
        given=pd.Series(given, links.index, dtype=object),
        via=np.where(answers.is_direct, NO_COLUMN, columns[:, 0]),
        adds=answers.adds.round(6),
        reverses=answers.reverses,
    )


def _questions(
    scored: Scored, variables: Variables, network: Network, links: pd.DataFrame
) -> _Questions:
    xs, ys = ends_of(variables, links)
    x_is_later = network.places[xs] > network.places[ys]
    later, earlier = np.where(x_is_later, xs, ys), np.where(x_is_later, ys, xs)
    r2_x, r2_y = links["r2_x"].to_numpy().round(9), links["r2_y"].to_numpy().round(9)
    is_nominal = variables.basis.nominal[xs] | variables.basis.nominal[ys]
    own, theirs = network.terms[later], network.terms[earlier]
    known = [(xs, ys, np.where(links["strength"] > 0, links["r2"] + 1e-9, 0))]
    if scored.targets:
        # The target responds, unless the other column is a curve in it that cannot be inverted.
        x_responds = is_nominal | ~may_have_a_shape(r2_y, r2_x)
        theirs = _stronger_partners(xs, ys, links["evidence"].to_numpy())
        thirds = np.setdiff1d(np.hstack([own, theirs]), [NO_COLUMN])
        firsts, seconds = (grid.ravel() for grid in np.meshgrid(thirds, np.unique(ys)))
        known.append((firsts, seconds, variables.score(firsts, seconds, "r2")))
    else:
        x_responds = np.where(r2_x == r2_y, xs < ys, r2_x > r2_y)
    closeness = _Closeness(len(variables.basis), *map(np.concatenate, zip(*known, strict=True)))

    def likeliest_first(among: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Those that go best with the link's other end are the likeliest to account for it."""
        among = np.where((among == xs[:, None]) | (among == ys[:, None]), NO_COLUMN, among)
        shares = np.where(among == NO_COLUMN, -1, closeness.of(among, end[:, None]))
        return np.take_along_axis(among, np.argsort(-shares, kind="stable"), axis=1)

    is_term = (own == earlier[:, None]).any(axis=1)
    own, theirs = likeliest_first(own, earlier), likeliest_first(theirs, later)
    dependants = _shared_dependants(network, later, earlier, is_term)
    # A term's link is weighed against its neighbours only: an earlier column proves nothing more.
    # A dependant counts only if it has gaps, which may be why the search put it last.
    has_gaps = variables.basis.known[dependants] < variables.basis.rows
    gappy = np.where(has_gaps, dependants, NO_COLUMN)
    to_try = _packed(np.hstack([own, gappy, np.where(is_term[:, None], NO_COLUMN, theirs)]))
    to_try = to_try[:, : max(thresholds.MOST_GIVEN, own.shape[1])]
    neighbours = _packed(np.hstack([own, dependants]))
    width = max(to_try.shape[1], neighbours.shape[1])
    shares = np.maximum(links["size"], links["r2"]).to_numpy()
    by_chance = thresholds.REVERSAL_ERRORS**2 / links["n"].to_numpy()
    least = np.maximum(thresholds.HAS_A_DIRECTION * shares, by_chance)
    wanders = links["spearman"].to_numpy() ** 2 < least
    weaker_leg = np.minimum(closeness.of(to_try[:, 0], xs), closeness.of(to_try[:, 0], ys))
    return _Questions(
        response=np.where(x_responds, xs, ys),
        other=np.where(x_responds, ys, xs),
        is_term=is_term,
        is_tabular=network.is_tabular[later],
        is_monotone=~wanders & ~is_nominal,
        has_a_path=weaker_leg > links["strength"].to_numpy() / thresholds.UNSEEN_RATIO,
        to_try=_padded(to_try, width),
        neighbours=_padded(neighbours, width),
    )


def _stronger_partners(targets: np.ndarray, partners: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """For each of a target's links, the target's best partners among those with more evidence."""
    stronger = np.full((len(targets), _BEST_PARTNERS), NO_COLUMN)
    for target in np.unique(targets):
        own = np.flatnonzero(targets == target)
        best = own[np.argsort(-bits[own], kind="stable")[:_BEST_PARTNERS]]
        is_stronger = bits[best] > bits[own, None]
        stronger[own, : len(best)] = np.where(is_stronger, partners[best], NO_COLUMN)
    return stronger


class _Closeness:
    """The share that any two variables explain of each other; 0 if that is not known."""

    def __init__(self, count: int, xs: np.ndarray, ys: np.ndarray, shares: np.ndarray) -> None:
        keys = np.concatenate([xs * count + ys, ys * count + xs, [count**2]])
        order = keys.argsort(kind="stable")
        self._count, self._keys = count, keys[order]
        self._shares = np.concatenate([shares, shares, [0]])[order].round(9)

    def of(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        keys = xs * self._count + ys
        places = np.searchsorted(self._keys, keys)
        return np.where(self._keys[places] == keys, self._shares[places], 0)


def _shared_dependants(
    network: Network, later: np.ndarray, earlier: np.ndarray, is_term: np.ndarray
) -> np.ndarray:
    """For a term's link, a variable that has both its ends as terms.

    Three columns that are all linked may stand in any order, so each link is told given the third.
    """
    dependant: dict[tuple[int, int], int] = {}
    for variable, terms in enumerate(network.terms.tolist()):
        terms = [term for term in terms if term != NO_COLUMN]
        dependant |= {(first, second): variable for first in terms for second in terms}
    found = np.full((len(later), 1), NO_COLUMN)
    for index in np.flatnonzero(is_term):
        found[index] = dependant.get((later[index], earlier[index]), NO_COLUMN)
    return found


def _packed(lists: np.ndarray) -> np.ndarray:
    """Each line without its repeats, and with its padding last."""
    lists = lists.copy()
    for place in range(1, lists.shape[1]):
        lists[(lists[:, :place] == lists[:, [place]]).any(axis=1), place] = NO_COLUMN
    lists = np.take_along_axis(lists, np.argsort(lists == NO_COLUMN, kind="stable"), axis=1)
    return lists[:, : max((lists != NO_COLUMN).sum(axis=1).max(initial=0), 1)]


def _padded(lists: np.ndarray, width: int) -> np.ndarray:
    return np.pad(lists, [(0, 0), (0, width - lists.shape[1])], constant_values=NO_COLUMN)


def _answer_block(shared: tuple[Basis, list[int], np.ndarray, _Questions], block: int) -> _Answers:
    basis, fixed, is_straight, questions = shared
    some = slice(block * _LINKS_AT_ONCE, (block + 1) * _LINKS_AT_ONCE)
    return _Judge(
        basis, fixed, is_straight, _Questions(*(one[some] for one in questions))
    ).answers()


class _Judge:
    """Answers the questions about some links. Its methods take the places of a few of them."""

    def __init__(
        self, basis: Basis, fixed: list[int], is_straight: np.ndarray, questions: _Questions
    ) -> None:
        self._remainders = functools.partial(
            remainders, basis, fixed=fixed, is_straight=is_straight
        )
        self._basis, self._fixed, self._asked = basis, fixed, questions
        count = len(questions.response)
        self._found = _Answers(
            questions.neighbours.copy(),
            np.zeros(count),
            np.ones(count, bool),
            np.zeros(count, bool),
        )

    def answers(self) -> _Answers:
        self._account()
        self._tell_direct_links()
        self._find_reversals_within_groups()
        return self._found

    def _account(self) -> None:
        """Try each link given its first candidate, its first two, and so on."""
        found, to_try = self._found, self._asked.to_try
        for count in range(1, to_try.shape[1] + 1):
            some = np.flatnonzero(found.is_direct & (to_try[:, count - 1] != NO_COLUMN))
            self._keep_if_accounted(some, to_try[some, :count])
        # The last to come was needed. Each of the others is kept only if it still is.
        is_short = np.sum(found.given != NO_COLUMN, axis=1) <= _MOST_PRUNED
        for place in reversed(range(min(to_try.shape[1], _MOST_PRUNED) - 1)):
            has_later = found.given[:, place + 1] != NO_COLUMN
            some = np.flatnonzero(~found.is_direct & is_short & has_later)
            given = np.delete(found.given[some, :_MOST_PRUNED], place, axis=1)
            self._keep_if_accounted(some, given)

    def _keep_if_accounted(self, some: np.ndarray, given: np.ndarray) -> None:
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
        is_accounted |= (
            (adds <= thresholds.FAINT) & (alone <= thresholds.FAINT) & asked.has_a_path[some]
        )
        shared = (basis.present[ends[0]] & basis.present[ends[1]]).sum(axis=1)
        is_accounted &= 2 * left.rows >= shared
        # A term can be needless only for what the search overlooks: gaps, and products of others.
        is_needless = (adds == 0) & (alone > 0)
        is_needless &= (left.rows < shared) | (given.shape[1] > 1)
        is_accounted &= is_needless | ~asked.is_term[some]
        some, given = some[is_accounted], given[is_accounted]
        found.given[some] = _padded(given, found.given.shape[1])
        found.adds[some], found.is_direct[some] = adds[is_accounted], False

    def _tell_direct_links(self) -> None:
        """What each adds to its neighbours, and whether they, or one of them, reverse it."""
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
        return _padded(_packed(given), given.shape[1])

    def _find_reversals_within_groups(self) -> None:
        """Simpson's paradox is a finding even where further columns leave nothing of the link."""
        asked, basis = self._asked, self._basis
        is_grouping = basis.nominal | (basis.discrete & (basis.widths == 1))
        groupings = np.where(is_grouping[asked.to_try], asked.to_try, NO_COLUMN)
        has_a_number = ~(basis.discrete[asked.response] & basis.discrete[asked.other])
        wanted = asked.is_monotone & has_a_number & ~self._found.reverses
        self._reverse_by_one(wanted, groupings, thresholds.GROUP_REVERSAL_CORRELATION)

    def _reverse_by_one(self, wanted: np.ndarray, candidates: np.ndarray, least: float) -> None:
        """Tell each wanted link given the first of its candidates that reverses it alone."""
        found, wanted = self._found, wanted.copy()
        for column in candidates.T:
            some = np.flatnonzero(wanted & (column != NO_COLUMN))
            adds, reverses = self._reversed(some, column[some, None], least)
            some = some[reverses]
            found.given[some] = _padded(column[some, None], found.given.shape[1])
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
    scored: Scored, variables: Variables, asked: _Questions, given: np.ndarray, some: np.ndarray
) -> np.ndarray:
    """The strength of each link's residuals: a ring can outlast columns that leave no curve."""
    basis, left = variables.basis, np.empty(len(some))

    @functools.lru_cache(max(_CELLS_AT_ONCE // basis.rows, 2))
    def residual_of(variable: int, known: tuple[int, ...]) -> Encoded:
        if basis.discrete[variable]:  # its residuals would tell the known columns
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
