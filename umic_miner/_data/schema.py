"""The schema of a result: its key columns, and what its `attrs` record."""

import copy
import operator
from collections.abc import Mapping
from typing import Any

import pandas as pd

from umic_miner._messages import option, suggestion
from umic_miner._version import __version__

FORMAT = 1
KEY_COLUMNS = ("group", "rank", "x", "y", "z", "lag", "n")  # in order; the scores follow
LABEL_COLUMNS = ("x", "y", "z")  # they hold the names of scanned columns
NAME_COLUMNS = ("group", *LABEL_COLUMNS)  # they hold the user's text
LIST_COLUMNS = ("given",)  # each cell is a list of names
CHANCE_COLUMNS = ("p_value", "q_value")

_RECORD = "umic_miner"

_MOST_COPIED = 1_000  # entries of one list or dict
_ATOMS = frozenset({str, int, float, bool, type(None)})


def result_frame(columns: Mapping[str, Any]) -> pd.DataFrame:
    """A result from its columns: those that are keys come first."""
    keys = {name: columns[name] for name in KEY_COLUMNS if name in columns}
    return pd.DataFrame({**keys, **columns}, copy=False)


def result_attrs(
    options: Mapping[str, Any],
    skipped: Mapping[str, str],
    left_out: Mapping[str, int],
    **more: object,
) -> dict[str, Any]:
    """What a result records of how it came about, in JSON's types."""
    record = {
        "format": FORMAT,
        "version": __version__,
        "options": dict(options),
        "skipped": dict(skipped),
        "left_out": dict(sorted(left_out.items())),
        **more,
    }
    many = len(skipped) + sum(map(operator.length_hint, options.values())) > 50
    return {_RECORD: _SharingDict(record) if many else record}


def record_of(result: pd.DataFrame) -> Mapping[str, Any]:
    """What `result_attrs` recorded; empty if the table has lost its `attrs`."""
    return result.attrs.get(_RECORD, {})


def score_columns(result: pd.DataFrame) -> list[str]:
    """The names of a result's columns of scores."""
    return [
        name
        for name, dtype in result.dtypes.items()
        if isinstance(name, str) and name not in KEY_COLUMNS and dtype.kind in "fiu"
    ]


def check_result(pairs: object) -> None:
    if not isinstance(pairs, pd.DataFrame) or not {"x", "y"} <= set(pairs.columns):
        raise TypeError("pairs must be a result of scan: a DataFrame with the columns x and y.")


def check_has_measure(measure: str, present: list[str]) -> None:
    if measure not in present:
        raise ValueError(
            f"The table has no measure {measure!r}.{suggestion(measure, present)} It has "
            f"{', '.join(present)}; ask scan for others with {option('measures', ...)}."
        )


def check_one_group(pairs: pd.DataFrame, view: str) -> None:
    if "group" in pairs.columns and pairs["group"].nunique() > 1:
        raise ValueError(
            f"The table has several groups, and a {view} shows one. "
            "Choose it with pairs[pairs['group'] == ...]."
        )


class _SharingDict(dict[str, Any]):
    """A dict of JSON's types, whose copies share its long lists of names.

    pandas makes a deep copy of `attrs` at every operation, and for each row of `iterrows`.
    """

    def __deepcopy__(self, memo: dict[int, Any]) -> "_SharingDict":
        return _SharingDict({key: _copied(value, memo) for key, value in self.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds a plain dict, so it loads with any release of ours, or with none."""
        return dict, (dict(self),)


def _copied(value: Any, memo: dict[int, Any]) -> Any:
    kind = type(value)
    if kind in _ATOMS:
        return value
    if kind not in (dict, list):
        return copy.deepcopy(value, memo)
    if len(value) > _MOST_COPIED:
        return value
    if _ATOMS.issuperset(map(type, value.values() if kind is dict else value)):
        return value.copy()
    if kind is dict:
        return {key: _copied(entry, memo) for key, entry in value.items()}
    return [_copied(entry, memo) for entry in value]
