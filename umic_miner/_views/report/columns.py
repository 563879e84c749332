"""The columns that can be picked on the page, and what it says of each."""

from typing import Any

import numpy as np

from umic_miner._findings import sentences
from umic_miner._io.writing import as_written
from umic_miner._views.ranked import Ranked
from umic_miner._views.report.page import bytes_in_page
from umic_miner._views.report.words import text_of
from umic_miner._views.source import ScannedTables

_BYTES = 900_000  # beyond which only the columns of the page's pairs are held
_NAMING_KEYS = ("x", "y", "twin")


def columns_of(
    ranked: Ranked, source: ScannedTables, pairs: list[dict[str, Any]]
) -> dict[str, Any]:
    """The columns, and how many found no room. Names in `pairs` become indices into them."""
    facts, representatives = _facts(ranked), _representatives(ranked)
    in_pairs = [pair[side] for pair in pairs for side in "xy"]
    needed = dict.fromkeys(
        [*(representatives[key] for key in in_pairs if key in representatives), *in_pairs]
    )
    twins = [key for twin, first in representatives.items() for key in (first, twin)]
    known = [*needed, *twins, *facts["note"], *facts["pairs"], *_considered(ranked, source)]
    keys = list(dict.fromkeys(known))
    columns: list[dict[str, Any]] = []
    size = 0
    for key in keys:
        column = {"name": text_of(key)} | {name: of[key] for name, of in facts.items() if key in of}
        size += bytes_in_page(column)
        if size > _BYTES and key not in needed:
            break
        columns.append(column)

    index = {key: at for at, key in enumerate(keys[: len(columns)])}
    for twin, first in representatives.items():
        if twin in index:
            columns[index[twin]]["twinOf"] = index[first]
    for pair in pairs:
        pair |= {key: index[pair[key]] for key in _NAMING_KEYS if key in pair}
    return {"columns": columns, "unheldColumns": len(keys) - len(columns)}


def _facts(ranked: Ranked) -> dict[str, dict[str, Any]]:
    """For each kind of fact, the columns that have one."""
    codes, labels = ranked.numbered
    keys = list(map(as_written, labels))
    facts: dict[str, dict[str, Any]] = {"pairs": _pair_counts(codes, keys), "note": _notes(ranked)}
    if ranked.has_findings:
        facts["direct"] = _pair_counts(codes[ranked.direct], keys)
        facts["target"] = dict.fromkeys(ranked.options.get("target") or [], True)
    if ranked.found is not None:
        families, twins = ranked.found.families, ranked.found.twins
        numbers, _ = families["family"].factorize(use_na_sentinel=False)
        members = map(as_written, families["column"])
        facts["family"] = dict(zip(members, numbers.tolist(), strict=True))
        if "sign" in twins:  # version 0.2 has none
            directions = map(sentences.direction_of_twin, twins["sign"])
            facts["direction"] = dict(
                zip(map(as_written, twins["column"]), directions, strict=True)
            )
    return facts


def _pair_counts(codes: np.ndarray, keys: list[str]) -> dict[str, int]:
    both = np.r_[codes[:, 0], codes[codes[:, 0] != codes[:, 1], 1]]  # two tables may share a name
    return dict(zip(keys, np.bincount(both, minlength=len(keys)).tolist(), strict=True))


def _representatives(ranked: Ranked) -> dict[str, str]:
    if ranked.found is None:
        return {}
    twins = ranked.found.twins[["column", "representative"]].itertuples(index=False)
    return {as_written(twin): as_written(first) for twin, first in twins}


def _notes(ranked: Ranked) -> dict[str, str]:
    if ranked.found is None:
        skipped = ranked.record.get("skipped", {})
        return {key: text_of(f"Skipped: {why}.") for key, why in skipped.items()}
    said: dict[str, list[str]] = {}
    options = ranked.options
    roles = {
        "was left out on request": options.get("exclude"),
        "gives each row's time": [options["time"]] if options.get("time") else [],
        "tells the time series apart": options.get("series"),
        "was allowed for in every finding": ranked.controls,
        "forms the groups that were compared": ranked.by,
    }
    notes = ranked.found.notes.dropna(subset="column")
    for column, message in zip(notes["column"], notes["message"], strict=True):
        said.setdefault(as_written(column), []).append(message)
    for role, keys in roles.items():
        for key in keys or []:
            said.setdefault(key, [f"{key} {role}, so it has no findings of its own."])
    return {key: text_of(" ".join(messages)) for key, messages in said.items()}


def _considered(ranked: Ranked, source: ScannedTables) -> list[str]:
    """The columns that `discover` looked at: that nothing goes with one is an answer too."""
    if ranked.found is None:
        return []
    return ranked.options.get("columns") or list(map(as_written, source.frame.columns))
