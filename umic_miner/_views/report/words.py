"""What the page says of the result as a whole."""

import itertools
import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from umic_miner import _measures
from umic_miner._findings import headline, sentences
from umic_miner._messages import listing, printable
from umic_miner._version import __version__
from umic_miner._views.ranked import Ranked

_LENIENT_Q = 0.1  # beyond this, the list has not been cleared of chance
_MOST_FACTS, _MOST_TWINS, _MOST_ALERTS = 1000, 30, 5
_ALERTS = ("leak", "artefact", "time series", "repeated rows")  # notes that put findings in doubt
_FACT_BYTES = 250_000  # of each list of facts
_OF_MIC = (
    "Pairs of columns, scored by how closely they are related. MIC sees curves, cycles and "
    "clusters as well as lines: 1 is a relationship without noise, and unrelated columns score "
    "low, though less so on few rows."
)
_OF_SCORES = "Pairs of columns, scored by how closely they are related."
_BEYOND_CHANCE = "These findings are too strong to put down to chance."
_NO_CAUSE = "None of them proves that one thing causes another."


def text_of(value: object) -> str:
    return printable(str(value))


def about(ranked: Ranked, rows: int, first: int, listed: int) -> dict[str, Any]:
    """`first` rows of the table are listed, and `listed` rows in all."""
    left_out = ranked.record.get("left_out", {})
    return {
        "headline": text_of(_headline(ranked, rows)),
        "introduction": text_of(_introduction(ranked)),
        "rankBy": ranked.measures.index(ranked.rank_by),
        "findings": ranked.has_findings,
        "directLinks": int(ranked.direct.sum()) if ranked.has_findings else 0,
        "grouped": ranked.grouped,
        "lagged": "lag" in ranked.table,
        "listed": listed,
        "total": len(ranked.table),
        "listing": _listing(ranked, first, listed),
        **_judgements(ranked),
        "leftOut": [(f"{count:,}", text_of(reason)) for reason, count in left_out.items()],
        "options": [
            (text_of(name), _option(value))
            for name, value in _options(ranked).items()
            if value is not None or name == "c"
        ],
        "recorded": bool(ranked.record),
        "version": text_of(ranked.record.get("version", __version__)),
    }


def _options(ranked: Ranked) -> dict[str, Any]:
    """As they were given: the record counts the columns of groups among the controls."""
    if not ranked.by:
        return ranked.options
    return ranked.options | {"by": ranked.by, "control": ranked.controls or None}


def _headline(ranked: Ranked, rows: int) -> str:
    if ranked.found is not None and ranked.story is not None:
        return headline(ranked.found, ranked.story)
    table, direct = ranked.table, int(ranked.direct.sum())
    if ranked.has_findings:
        counts = [sentences.counted(direct, "direct relationship")]
        if indirect := len(table) - direct:
            counts.append(f"{indirect:,} that other columns account for")
        return f"In {sentences.counted(rows, 'row')}: {sentences.joined(counts)}."
    columns = sentences.counted(len(ranked.numbered[1]), "column")
    said = f"{sentences.counted(len(table), 'pair')} of {columns}, in {rows:,} rows"
    if ranked.grouped:
        said += f" and {sentences.counted(table['group'].nunique(), 'group')}"
    return f"{said}."


def _introduction(ranked: Ranked) -> str:
    said = []
    if not ranked.has_findings:
        said.append(_OF_MIC if ranked.grids else _OF_SCORES)
    elif len(ranked.table):
        if "q_value" in ranked.measures and ranked.scores("q_value").max() <= _LENIENT_Q:
            said.append(_BEYOND_CHANCE)
        said.append(_NO_CAUSE)
    options = ranked.options
    if options.get("time") and options.get("prewhiten"):
        said.append(
            "Each column was prewhitened: what is scored and drawn is what its trend, its season "
            "and its own past do not predict."
        )
    if controls := _option(options.get("control") or []):
        said.append(
            f"A column that is “given {controls}” is scored and drawn by how it stands among rows "
            "that are alike in that respect, and not in its own units."
        )
    return " ".join(said)


def _listing(ranked: Ranked, first: int, listed: int) -> str:
    total = len(ranked.table)
    if ranked.has_findings:
        noun, nothing, order = "finding", "No pair of columns stands out from chance.", ""
    else:
        noun, nothing = "pair", "The result has no pairs."
        order = f", ranked by {_measures.title(ranked.rank_by)}"
        if ranked.grouped:
            order += " within each group"
    if total < 2:
        return f"The result has one {noun}." if total else nothing
    said = f"All {total:,} {noun}s{order}."
    if first < total:
        more = f", and {listed - first} more of note" if listed > first else ""
        said = f"The first {first:,} of {total:,} {noun}s{order}{more}. Search or sort for others."
    if not ranked.direct.all():
        said += " Those that other columns account for are grey."
    return said


def _judgements(ranked: Ranked) -> dict[str, Any]:
    """What was set aside or folded away, each as a name and a remark."""
    found = ranked.found
    if found is None:
        skipped = _facts(ranked.record.get("skipped", {}).items(), "attrs")
        return {"judged": False, "skipped": skipped, "twins": [], "notes": [], "alerts": []}
    of_each = defaultdict(list)
    for twin in found.twins.itertuples():
        # A result of version 0.2 has no signs.
        sign = f" ({sentences.direction_of_twin(twin.sign)})" if "sign" in found.twins else ""
        of_each[twin.representative].append(f"{twin.column}{sign}")
    twins = ((first, listing(others, _MOST_TWINS)) for first, others in of_each.items())
    subjects = found.notes["column"].astype(object).fillna("The table")
    urgent = found.notes.loc[found.notes["kind"].isin(_ALERTS), "message"]
    return {
        "judged": True,
        "skipped": [],
        "twins": _facts(twins, "twins"),
        "notes": _facts(zip(subjects, found.notes["message"], strict=True), "notes"),
        "alerts": list(map(text_of, urgent.head(_MOST_ALERTS))),
    }


def _facts(named: Iterable[tuple[object, str]], attribute: str) -> list[tuple[str, str]]:
    """The first of them as text. The result's `attribute` has the rest."""
    facts = [(text_of(name), text_of(remark)) for name, remark in named]
    sizes = itertools.accumulate(len(json.dumps(fact)) for fact in facts[:_MOST_FACTS])
    shown = sum(size <= _FACT_BYTES for size in sizes)
    if rest := len(facts) - shown:
        facts[shown:] = [(f"{rest:,} more", f"see the result's {attribute}")]
    return facts


def _option(value: object) -> str:
    if isinstance(value, list):
        return listing(list(map(text_of, value)), 50)
    return text_of(value).removesuffix(".0") if isinstance(value, float) else text_of(value)
