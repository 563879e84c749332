"""Scoring pairs for `discover`, which knows the columns by their numbers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from umic_miner._api.options import Scoring
from umic_miner._api.pipeline import Request, scores_in_order
from umic_miner._api.selection import Selection
from umic_miner._data import Encoded, encode
from umic_miner._engine import (
    Execution,
    InMemory,
    Lagged,
    ListedPairs,
    QValues,
    TooLarge,
    in_bytes,
    q_values_of,
)
from umic_miner._findings import STRENGTHS, Scored, Tidied
from umic_miner._measures import Scores, p_values_of_evidence
from umic_miner._messages import kept_warnings, option

ALPHA, C = 0.6, 15.0  # for any further measures, as in `scan`

_LINK_COPIES = 4  # a judged link takes about this many times the memory of a scan's row


class ScannedLinks(NamedTuple):
    """What the scan for `discover` gives."""

    links: pd.DataFrame  # the scan's table, with column numbers in place of names
    tests: int  # the pairs that the q-values allow for, whether they were scored or screened out
    left_out: Counter[str]  # the number of pairs, for each reason
    warnings: list[tuple[str, str]]  # the topic and the message of each


def scored_columns(selection: Selection, tidied: Tidied, execution: Execution) -> Scored:
    """The selected columns, with a function that scores any of their pairs."""

    def scorer(columns: Sequence[Encoded], space: ListedPairs, measures: Sequence[str]) -> Scores:
        scoring = Scoring(tuple(measures), measures[0], ALPHA, C, min_rows=1)
        scores = scores_in_order(columns, space, scoring, execution.threads, execution)
        return dict(zip(measures, scores, strict=True))

    def numbers_of(option_name: str) -> list[int]:
        names = set(selection.record[option_name] or ())
        return [number for number, label in enumerate(selection.labels) if str(label) in names]

    space, targets = selection.space, numbers_of("target")
    constants = {}
    if targets:  # the gaps of a constant column may give a target away
        constants = {
            label: encode(column)
            for label, column in tidied.frame.items()
            if selection.skipped.get(str(label)) == "constant"
        }
    return Scored(
        labels=selection.labels,
        columns=selection.columns,
        raw_columns=selection.raw_columns,
        targets=targets,
        named=set(numbers_of("columns")),
        constants=constants,
        transform=selection.transform,
        delays=space.delays.tolist() if isinstance(space, Lagged) else [0],
        scorer=scorer,
        execution=execution,
    )


def score_links(request: Request, scored: Scored, unscored: int) -> ScannedLinks:
    """Scan the request's pairs. A screen may have left a further `unscored` pairs out."""
    try:
        plan, memory = request.plan()
        sink = InMemory(plan, memory / _LINK_COPIES)
        request.run(plan, sink)
    except TooLarge as error:
        remedy = f"Name fewer columns in {option('columns', ...)}, or a {option('target', ...)}"
        if request.scoring.min_score is None:
            remedy += f", or lower {option('max_q')} below 1"
        if len(scored.delays) > 1:
            remedy += f", or try fewer {option('lags')}"
        raise MemoryError(
            f"Relating these columns needs over {in_bytes(error.needed)} of memory, and "
            f"{in_bytes(error.available)} is left for it. {remedy}, or take a sample of the rows."
        ) from None
    rows = sink.rankings[0].best()
    with kept_warnings() as warnings:
        request.warn_about_rows(lambda: (0, rows))
    numbers = pd.RangeIndex(len(request.selection.labels))
    numbered = replace(request, selection=replace(request.selection, labels=numbers))
    links = numbered.frame(QValues(sink.tally), 0, rows)
    if "lag" not in links:
        links = links.assign(lag=0)
    tests = sink.tally.p_values.total() + unscored
    has_pairs_of_categories = scored.unadjusted.sum() > 1
    if has_pairs_of_categories:
        links = _with_pairs_of_categories(scored, links, request.scoring.min_rows)
    if unscored or has_pairs_of_categories:  # the scan's own q-values know of neither
        links["q_value"] = q_values_of(links["p_value"].to_numpy(), tests)
    return ScannedLinks(links, tests, sink.tally.left_out, warnings)


def _with_pairs_of_categories(scored: Scored, links: pd.DataFrame, min_rows: int) -> pd.DataFrame:
    """The scan took two categories as they are. Score them again, given the controls."""
    categories = np.flatnonzero(scored.unadjusted)
    xs, ys = (grid.ravel() for grid in np.meshgrid(categories, categories))
    is_pair = (
        np.isin(xs, scored.targets) & ~np.isin(ys, scored.targets) if scored.targets else xs < ys
    )
    again = pd.DataFrame({"x": xs[is_pair], "y": ys[is_pair], "lag": 0})
    present = ~np.isnan([column.values for column in scored.columns])
    again["n"] = (present[again["x"]] & present[again["y"]]).sum(axis=1)
    again = again[again["n"] >= min_rows]
    again = again.assign(**scored.score(again, STRENGTHS))
    again["p_value"] = p_values_of_evidence(again["evidence"].to_numpy())
    others = links[~(scored.unadjusted[links["x"]] & scored.unadjusted[links["y"]])]
    links = pd.concat([others, again])
    return links.sort_values("evidence", ascending=False, kind="stable", ignore_index=True)
