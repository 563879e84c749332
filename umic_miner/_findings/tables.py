"""The tables of `Findings` that are made from records. Each has its columns even when empty."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._findings.families import Family
from umic_miner._findings.records import Equation, Explained, Note
from umic_miner._messages import printable

_DRIVERS = {"target": object, "column": object, "partner": object}
_DRIVERS |= dict.fromkeys(["alone", "adds", "together"], np.float64)
_EFFECTS = {"target": object, "column": object, "value": object, "rows": np.int64}
_EFFECTS |= dict.fromkeys(["raw", "adjusted", "low", "high"], np.float64)
_FAMILIES = {"family": object, "column": object, "sign": np.int64}
_FORMULAS = {"column": object, "formula": str, "terms": object, "share": np.float64}
_DIFFERENCES = {"x": object, "y": object, "group": object, "n": np.int64}
_DIFFERENCES |= dict.fromkeys(["spearman", "spearman_elsewhere", "q_value"], np.float64)
_NOTES = {"column": object, "kind": str, "message": str}


def objects(items: Iterable[object]) -> pd.Series:
    """A column in which a label keeps its type, and a tuple or a list stays one cell."""
    return pd.Series(np.fromiter(items, object), dtype=object)


def _table(types: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    columns = {name: objects(row[name] for row in rows) for name in types}
    return pd.DataFrame({name: columns[name].astype(kind) for name, kind in types.items()})


def notes(records: Iterable[Note]) -> pd.DataFrame:
    return _table(_NOTES, [note._asdict() for note in records])


def drivers(targets: Sequence[Explained] = (), has_lags: bool = False) -> pd.DataFrame:
    lags = dict.fromkeys(["lag", "partner_lag"], np.int64) if has_lags else {}
    rows = [{"target": one.target, **vars(driver)} for one in targets for driver in one.drivers]
    return _table(_DRIVERS | lags, rows)


def effects(targets: Sequence[Explained] = (), has_lags: bool = False) -> pd.DataFrame:
    types: dict[str, Any] = dict(_EFFECTS)
    if has_lags:
        types["lag"] = np.int64
    if any(one.has_levels for one in targets):
        types["level"] = object
    rows = [
        {"target": one.target, "column": effect.column, "lag": effect.lag, "level": effect.event}
        | {
            name: getattr(effect, name)[place]
            for name in ("rows", "raw", "adjusted", "low", "high")
        }
        | {"value": value}
        for one in targets
        for effect in one.effects
        for place, value in enumerate(effect.values)
    ]
    return _table(types, rows)


def families(labels: Iterable[object] = (), found: Sequence[Family] = ()) -> pd.DataFrame:
    names = list(labels)
    rows = [
        {"family": names[family.centre], "column": names[member], "sign": sign}
        for family in found
        for member, sign in zip(family.members, family.signs, strict=True)
    ]
    return _table(_FAMILIES, rows)


def formulas(equations: Sequence[Equation] = ()) -> pd.DataFrame:
    rows = [
        {
            "column": one.columns[0],
            "formula": printable(one.template.format(*map(str, one.columns))),
            "terms": list(one.columns[1:]),
            "share": 1 - one.broken / one.rows,
        }
        for one in equations
    ]
    return _table(_FORMULAS, rows)


def differences(found: pd.DataFrame | None = None) -> pd.DataFrame:
    """`found` has the table's columns already, with labels for numbers."""
    if found is None:
        return _table(_DIFFERENCES, [])
    return found[list(_DIFFERENCES)].astype(_DIFFERENCES).reset_index(drop=True)
