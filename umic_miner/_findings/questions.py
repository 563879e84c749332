"""Preparing links for the model: which end responds, and which variables may account for each."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._findings import thresholds
from umic_miner._findings.network import Network, ends_of
from umic_miner._findings.patterns import may_have_a_shape
from umic_miner._findings.scored import Scored
from umic_miner._findings.variables import Variables
from umic_miner._model import NO_COLUMN

_BEST_PARTNERS = 3  # of a target; they may account for its other links without being drivers


class Questions(NamedTuple):
    """What the model is asked about each link. Lists of variables are padded with NO_COLUMN."""

    response: np.ndarray  # the end that is better explained, or the target
    other: np.ndarray
    is_term: np.ndarray  # whether one end is a term of the other
    is_tabular: np.ndarray  # whether the later end is described by a table of shares
    is_monotone: np.ndarray
    has_a_path: np.ndarray  # whether the first to try is closely linked to both ends
    to_try: np.ndarray  # the variables that may account for the link, the likeliest first
    neighbours: np.ndarray  # the variables that a direct link is reported as given


def questions_about(
    scored: Scored, variables: Variables, network: Network, links: pd.DataFrame
) -> Questions:
    """For each link, which end responds, and which variables may account for it."""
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
        """Sort candidates by how well they go with one end. The link's own ends are dropped."""
        among = np.where((among == xs[:, None]) | (among == ys[:, None]), NO_COLUMN, among)
        shares = np.where(among == NO_COLUMN, -1, closeness.of(among, end[:, None]))
        return np.take_along_axis(among, np.argsort(-shares, kind="stable"), axis=1)

    is_term = (own == earlier[:, None]).any(axis=1)
    own, theirs = likeliest_first(own, earlier), likeliest_first(theirs, later)
    dependants = _shared_dependants(network, later, earlier, is_term)
    # If one end is a term of the other, the earlier end's terms cannot account for the link.
    # A variable that has both ends as terms is tried only if it has gaps, since those may be the
    # only reason that the search put it last.
    has_gaps = variables.basis.known[dependants] < variables.basis.rows
    with_gaps = np.where(has_gaps, dependants, NO_COLUMN)
    to_try = packed(np.hstack([own, with_gaps, np.where(is_term[:, None], NO_COLUMN, theirs)]))
    to_try = to_try[:, : max(thresholds.MOST_GIVEN, own.shape[1])]
    neighbours = packed(np.hstack([own, dependants]))
    width = max(to_try.shape[1], neighbours.shape[1])
    shares = np.maximum(links["size"], links["r2"]).to_numpy()
    by_chance = thresholds.REVERSAL_ERRORS**2 / links["n"].to_numpy()
    least = np.maximum(thresholds.HAS_A_DIRECTION * shares, by_chance)
    lacks_direction = links["spearman"].to_numpy() ** 2 < least
    weaker_leg = np.minimum(closeness.of(to_try[:, 0], xs), closeness.of(to_try[:, 0], ys))
    return Questions(
        response=np.where(x_responds, xs, ys),
        other=np.where(x_responds, ys, xs),
        is_term=is_term,
        is_tabular=network.is_tabular[later],
        is_monotone=~lacks_direction & ~is_nominal,
        has_a_path=weaker_leg > links["strength"].to_numpy() / thresholds.UNSEEN_RATIO,
        to_try=padded(to_try, width),
        neighbours=padded(neighbours, width),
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
    """A lookup of the share that two variables explain of each other. 0 if it is not known."""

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
    """For each link whose earlier end is a term of the later, a variable with both as terms.

    Three columns that are all linked fit equally well in any order. So each of their links is
    reported given the third column.
    """
    dependant: dict[tuple[int, int], int] = {}
    for variable, terms in enumerate(network.terms.tolist()):
        terms = [term for term in terms if term != NO_COLUMN]
        dependant |= {(first, second): variable for first in terms for second in terms}
    found = np.full((len(later), 1), NO_COLUMN)
    for index in np.flatnonzero(is_term):
        found[index] = dependant.get((later[index], earlier[index]), NO_COLUMN)
    return found


def packed(lists: np.ndarray) -> np.ndarray:
    """Each list without its repeats, and with its padding last."""
    lists = lists.copy()
    for place in range(1, lists.shape[1]):
        lists[(lists[:, :place] == lists[:, [place]]).any(axis=1), place] = NO_COLUMN
    lists = np.take_along_axis(lists, np.argsort(lists == NO_COLUMN, kind="stable"), axis=1)
    return lists[:, : max((lists != NO_COLUMN).sum(axis=1).max(initial=0), 1)]


def padded(lists: np.ndarray, width: int) -> np.ndarray:
    return np.pad(lists, [(0, 0), (0, width - lists.shape[1])], constant_values=NO_COLUMN)
