"""`discover`: from a table to the short list of what is real, new and direct."""

import math
import os
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from umic_miner._api.groups import differences_between, given_groups, row_groups
from umic_miner._api.links import ALPHA, C, score_links, scored_columns
from umic_miner._api.options import (
    Scoring,
    check_adjustment,
    check_execution,
    check_measures,
    check_min_rows,
    check_number,
    check_top_k,
)
from umic_miner._api.pipeline import Request
from umic_miner._api.selection import check_room_to_encode, select
from umic_miner._data import Finder, Labels, as_frame, result_attrs, variable_count
from umic_miner._data.transforms import Adjustment
from umic_miner._engine import TOO_FEW_ROWS, AllPairs, Lagged
from umic_miner._findings import (
    STRENGTHS,
    Findings,
    Note,
    Tidied,
    Variables,
    build_graph,
    is_too_wide,
    promising_links,
    short_list,
    thresholds,
    tidy,
)
from umic_miner._io.writing import check_output, write_result
from umic_miner._messages import kept_warnings, option

if TYPE_CHECKING:
    from distributed import Client

_MOST_CAUSES = 10
_BYTES_PER_CELL = 56  # the least: encoded twice, and sorted for the scan


def discover(
    data: object,
    *,
    max_q: float = 0.05,
    columns: Labels | None = None,
    exclude: Labels | None = None,
    target: Labels | None = None,
    by: Labels | None = None,
    time: Hashable | None = None,
    series: Labels | None = None,
    lags: int | Iterable[int] | None = None,
    prewhiten: bool = True,
    control: Labels | None = None,
    measures: str | Iterable[str] | None = (),
    min_rows: int = 10,
    top_k: int | None = None,
    n_jobs: int | None = None,
    executor: "Client | None" = None,
    progress: bool | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Findings:
    """Say what a table holds: its families, formulas and direct links, or what drives a target.

    It sets identifiers aside, reads gap codes as gaps, scores the pairs, and folds twins into one
    column. A model of each column given others then tells direct links from echoes. Each judgement
    is listed in the result's `notes`, and may improve in later versions. docs/discover.md has the
    rules. The options not listed here are those of `scan`.

    Args:
        data: A table with one variable in each column, as for `scan`. It is never changed.
        max_q: The share of false findings to tolerate. 1 keeps every pair.
        columns: Use only these columns. None of them is set aside or folded away.
        target: A column, or several, to explain by the rest. It is never folded away.
        by: The column, or columns, of groups between which links may differ. All other findings
            are made given the group.
        control: Columns to allow for. Unlike `scan`, this keeps unordered categories.
        measures: Further measures, such as "mic", to compute for the rows returned.
        top_k: Return only the first so many pairs.
        output: Also write `pairs` to this .parquet, .csv or .tsv file.

    Returns:
        `Findings`. Print it for the first screen; its DataFrames have the rest.

    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> heat = rng.normal(size=500)
    >>> table = {"id": range(500), "celsius": heat, "fahrenheit": 1.8 * heat + 32}
    >>> table["power"] = heat**2 + rng.normal(0, 0.5, 500)
    >>> found = discover(table)
    >>> found.pairs[["x", "y", "pattern"]]
             x      y pattern
    0  celsius  power  valley
    >>> found.twins["column"].tolist(), found.notes["kind"].tolist()
    (['fahrenheit'], ['identifier', 'twins'])
    """
    destination = None if output is None else check_output(output)
    max_q = check_number("max_q", max_q, "above 0 and at most 1", lambda value: 0 < value <= 1)
    further = [] if measures is None else check_measures(measures)
    top_k = check_top_k(top_k)
    # A q-value is never below its p-value, 2**-evidence, so weaker pairs need not be held.
    least = None if max_q == 1 else -math.log2(max(max_q, thresholds.CANDIDATE_CHANCE))
    scoring = Scoring(
        STRENGTHS,
        "evidence",
        ALPHA,
        C,
        check_min_rows(min_rows),
        min_score=least,
        pvalues="evidence",
    )
    execution = check_execution(n_jobs, executor, progress)
    adjustment = check_adjustment(
        time=time, series=series, lags=lags, prewhiten=prewhiten, control=control
    )
    frame = as_frame(data)
    keys = [] if by is None else Finder(frame.columns).several(by, "by")
    groups = row_groups(frame, keys, scoring.min_rows)

    with kept_warnings() as warnings:
        tidied, aside = _tidied(data, frame, columns, exclude, target, keys, adjustment)
        selection = select(
            tidied.frame,
            columns=columns,
            exclude=aside,
            target=target,
            adjustment=given_groups(adjustment, frame, keys),
            scoring=scoring,
            needs_pairs=False,
        )
    if not len(selection.space):
        raise _nothing_to_relate(tidied, selection.skipped)
    scored = scored_columns(selection, tidied, execution)
    most_rows = thresholds.TARGET_ROWS if scored.targets else thresholds.MODEL_ROWS
    variables = Variables(scored, most_rows)

    notes, unscored = list(tidied.notes), 0
    if max_q < 1 and isinstance(selection.space, AllPairs) and is_too_wide(scored):
        space, note = promising_links(scored, variables)
        unscored = len(selection.space) - len(space)
        selection = replace(selection, space=space)
        notes.append(note)
    scan = score_links(Request(selection, scoring, execution), scored, unscored)
    notes += _notes_of_scan(tidied, selection.skipped, scan.left_out, warnings + scan.warnings)

    graph = build_graph(scored, variables, scan.links, scan.tests, max_q)
    differences = differences_between(
        groups, graph, is_adjusted=adjustment is not None, max_q=max_q, min_rows=scoring.min_rows
    )
    found = short_list(
        graph,
        notes,
        differences,
        by=[str(frame.columns[key]) for key in keys],
        max_q=max_q,
        top_k=top_k,
        measures=further,
        has_lags=isinstance(selection.space, Lagged),
    )
    options = selection.record | scoring.record() | {"max_q": max_q, "top_k": top_k}
    options |= {"measures": [*STRENGTHS, *further], "rank_by": "r2", "min_score": None}
    found.pairs.attrs = result_attrs(
        options, selection.skipped, scan.left_out, tidied=tidied.record
    )
    if destination is not None:
        write_result(found.pairs, destination)
    return found


def _tidied(
    data: object,
    frame: pd.DataFrame,
    columns: Labels | None,
    exclude: Labels | None,
    target: Labels | None,
    keys: Sequence[int],
    adjustment: Adjustment | None,
) -> tuple[Tidied, list[Hashable]]:
    """The table as it is to be read, and the names of the columns to leave out of it."""
    finder = Finder(frame.columns)
    chosen = [] if columns is None else finder.several(columns, "columns")
    targets = [] if target is None else finder.several(target, "target")
    excluded = [] if exclude is None else finder.several(exclude, "exclude", may_be_empty=True)
    role_of_name = {} if adjustment is None else adjustment.roles(frame).by_name()
    roles = {
        position: role_of_name[str(label)]
        for position, label in enumerate(frame.columns)
        if str(label) in role_of_name
    }
    for key in keys:
        role = "target" if key in targets else roles.get(key)
        if role not in (None, "series"):
            raise ValueError(
                f"{frame.columns[key]!r} is named by both {option('by')} and {option(role)}; "
                "give it to one of them."
            )
        roles[key] = "by"
    named, variables = {*chosen, *targets, *roles}, variable_count(data, frame)
    used = sorted(named.union(chosen or range(variables)) - set(excluded))
    check_room_to_encode(len(frame), len(used), _BYTES_PER_CELL)
    tidied = tidy(frame, used, named, roles)
    annotations = set(range(variables, frame.shape[1])) - named
    aside = sorted({*excluded, *tidied.identifiers, *annotations})
    return tidied, frame.columns.to_flat_index()[aside].tolist()


def _nothing_to_relate(tidied: Tidied, skipped: Mapping[str, str]) -> ValueError:
    causes = [note.message for note in tidied.notes if note.kind == "identifier"]
    causes += [f"{name!r} is skipped: {reason}." for name, reason in skipped.items()]
    need = "There is no pair to score: that takes two usable columns, one of them any target."
    return ValueError(" ".join([need, *causes[:_MOST_CAUSES]]))


def _notes_of_scan(
    tidied: Tidied,
    skipped: Mapping[str, str],
    left_out: Counter[str],
    warnings: Iterable[tuple[str, str]],
) -> Iterator[Note]:
    for position, label in enumerate(tidied.frame.columns):
        if reason := skipped.get(str(label)):
            if position in tidied.constants:
                reason = "constant, but for rounding error"
            yield Note(label, "skipped", f"{label!r} is skipped: {reason}.")
    if short := left_out[TOO_FEW_ROWS]:
        message = f"{short:,} pairs share fewer rows than {option('min_rows')}, and are not scored."
        yield Note(None, "skipped", message)
    for topic, message in warnings:
        if topic not in ("skipped", "gap code"):  # these have notes of their own
            yield Note(None, topic, message)
