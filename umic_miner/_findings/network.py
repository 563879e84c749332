"""Each column's *terms*: the few other columns that describe it best."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._findings import thresholds
from umic_miner._findings.scored import Scored
from umic_miner._findings.variables import Variables
from umic_miner._model import (
    NO_COLUMN,
    Basis,
    Choice,
    best_of_all,
    search_order,
    with_hidden_candidates,
)


class Network(NamedTuple):
    """An order of the variables, and the terms of each among those before it."""

    places: np.ndarray  # in the order; -1 for a variable that no other describes
    terms: np.ndarray  # (variables, terms), padded with NO_COLUMN
    is_tabular: np.ndarray  # whether a variable is described by a table of shares
    is_straight: np.ndarray  # whether a variable is a term of others, and only ever as a line

    @classmethod
    def of(cls, count: int, order: Sequence[int], choices: Mapping[int, Choice]) -> "Network":
        widest = max((len(choice.columns) for choice in choices.values()), default=0)
        network = cls(
            places=np.full(count, -1),
            terms=np.full((count, widest + 1), NO_COLUMN),
            is_tabular=np.zeros(count, bool),
            is_straight=np.zeros(count, bool),
        )
        network.places[list(order)] = np.arange(len(order))
        for variable, choice in choices.items():
            network.terms[variable, : len(choice.columns)] = choice.columns
            network.is_tabular[variable] = choice.is_tabular
            network.is_straight[list(choice.columns)] = True
        for variable, choice in choices.items():
            if choice.curved:
                network.is_straight[[variable, *choice.curved]] = False
        return network


def ends_of(variables: Variables, links: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The variables of each link's x and y. With a lag, the leading end is a delayed column."""
    x, y, lag = (links[name].to_numpy(np.int64) for name in ("x", "y", "lag"))
    return variables.of(x, np.maximum(lag, 0)), variables.of(y, np.maximum(-lag, 0))


def _candidates(
    variables: Variables, links: pd.DataFrame, xs: np.ndarray, ys: np.ndarray
) -> dict[int, np.ndarray]:
    """The best partners of each linked column. `xs` and `ys` are the ends of the links.

    Columns with many strong links come first, since they are the likeliest to explain others.
    """
    described, partners = np.concatenate([xs, ys]), np.concatenate([ys, xs])
    # Between numbers, `evidence` is also high where values merely repeat together. So they are
    # ranked by the bits that a curve saves, and `evidence` only breaks ties.
    of_curves = -links["n"] / 2 * np.log2(1 - np.minimum(links["r2"], 1 - 1e-6))
    is_discrete = variables.basis.discrete
    bits = np.where(is_discrete[xs] & is_discrete[ys], links["evidence"], of_curves)
    bits = np.tile((bits + 1e-3 * links["evidence"].to_numpy()).round(6), 2)
    ranked = np.lexsort((partners, -bits, described))
    ranked = ranked[variables.delays[described[ranked]] == 0]  # nothing describes a column's past
    nodes, firsts = np.unique(described[ranked], return_index=True)
    best = [some[: thresholds.CANDIDATES] for some in np.split(ranked, firsts)[1:]]
    hubs_first = np.argsort([-bits[some].sum() for some in best], kind="stable")
    return {int(nodes[place]): partners[best[place]] for place in hubs_first}


def find_network(scored: Scored, variables: Variables, links: pd.DataFrame) -> Network:
    """Describe each linked column by the others. A wide table's order is not searched for."""
    basis, fixed = variables.basis, variables.fixed
    ends = ends_of(variables, links)
    candidates = _candidates(variables, links, *ends)
    order = list(candidates)
    if len(order) <= thresholds.ORDERED_COLUMNS:
        # On fewer rows than columns, the best match for a residual is one by chance.
        if basis.rows >= len(order):
            is_linked = np.isin(np.arange(len(basis)), ends)
            for y, among in candidates.items():
                candidates[y] = with_hidden_candidates(basis, y, among, fixed, is_linked)
        with scored.progress(len(order), "columns", seconds=0.01 + 2e-6 * basis.rows) as advance:
            return Network.of(len(basis), *search_order(basis, candidates, fixed, advance))

    places = Network.of(len(basis), order, {}).places
    earlier = [(y, among[places[among] < places[y]]) for y, among in candidates.items()]
    choices: dict[int, Choice] = {}
    scored.for_each(
        _terms_of,
        (basis, earlier, fixed),
        len(order),
        lambda place, choice: choices.update({order[place]: choice}),
        seconds=1e-3 + 5e-7 * basis.rows,
        unit="columns",
    )
    return Network.of(len(basis), order, choices)


def _terms_of(shared: tuple[Basis, list[tuple[int, np.ndarray]], list[int]], place: int) -> Choice:
    basis, candidates, fixed = shared
    return best_of_all(basis, *candidates[place], fixed)
