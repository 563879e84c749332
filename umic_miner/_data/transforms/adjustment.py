"""From the options `time`, `series`, `lags`, `prewhiten` and `control` to a table's transform."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._data.encode import encode
from umic_miner._data.encoded import Encoded, UnusableColumn
from umic_miner._data.groups import number_groups
from umic_miner._data.labels import Finder, Labels
from umic_miner._data.transforms.timeline import Timeline, new_timeline
from umic_miner._data.transforms.transform import Transform
from umic_miner._messages import advice, option, warn

Lags = int | tuple[int, ...]  # how far to search each way, or the lags that each get a row
# A control's past takes terms for every period up to the longest lag. Lags beyond a week of hours
# add none, or the memory would grow with the lag, and the time with its square.
_LONGEST_REACH = 168


@dataclass(frozen=True)
class Roles:
    """The columns, or levels of the index, that order and explain the rows, named as text."""

    time: list[pd.Series]  # one, or none
    series: list[pd.Series]
    control: list[pd.Series]

    def by_name(self) -> dict[str, str]:
        return {column.name: role for role, columns in vars(self).items() for column in columns}


@dataclass(frozen=True)
class Adjustment:
    """What a scan allows for: the order of the rows in time, other columns, or both."""

    time: Hashable | None = None
    series: Labels | None = None
    lags: Lags | None = None
    prewhiten: bool = True
    control: Labels | None = None
    keeps_categories: bool = False  # see Transform
    control_option: str = "control"  # the option that named the controls, for messages

    def roles(self, frame: pd.DataFrame) -> Roles:
        # The columns come last, so that one wins over a level of the index with the same name.
        levels = [level for level, name in enumerate(frame.index.names) if name is not None]
        labels = [*(frame.index.names[level] for level in levels), *frame.columns]
        finder = Finder(pd.Index(labels, dtype=object, tupleize_cols=False))
        found: dict[str, list[pd.Series]] = {"time": [], "series": [], "control": []}
        taken: dict[int, str] = {}
        for role, columns in found.items():
            named = getattr(self, role)
            for position in [] if named is None else finder.several(named, role):
                if taken.setdefault(position, role) != role:
                    raise ValueError(
                        f"{labels[position]!r} is named by both {option(taken[position])} and "
                        f"{option(role)}; give it to one of them."
                    )
                if position < len(levels):
                    column = pd.Series(frame.index.get_level_values(levels[position]))
                else:
                    column = frame.iloc[:, position - len(levels)]
                columns.append(column.rename(str(labels[position])))
        if len(found["time"]) > 1:
            raise ValueError(
                f"{option('time')} takes one column; combine these into one date or number first."
            )
        return Roles(**found)

    def transform(self, roles: Roles, by: Sequence[pd.Series], seed: int) -> Transform:
        """The transform of a table. Each group of `by` is adjusted by itself."""
        groups = number_groups(by, len([*roles.time, *roles.control][0]))
        controls = {column.name: _read_control(column) for column in roles.control}
        known = {"series": number_groups(roles.series, len(groups)) >= 0}
        if controls:
            gaps = [np.isnan(control.values) for control in controls.values()]
            known[self.control_option] = ~np.any(gaps, axis=0)
        times = _read_times(roles.time[0]) if roles.time else None
        if times is not None:
            known["time"] = ~np.isnan(times.values)
        _account_for_rows(known, groups >= 0)
        timeline = None
        if isinstance(self.lags, int):
            lags = [self.lags, min(self.lags, _LONGEST_REACH)]
        else:
            lags = [0, *map(abs, self.lags or ())]
        if times is not None:
            series = number_groups([*by, *roles.series], len(groups))
            timeline = new_timeline(roles.time[0].name, times, series, bool(roles.series))
            _check_reach(timeline, max(lags))
        return Transform(
            groups,
            timeline,
            controls,
            prewhiten=self.prewhiten,
            reach=max(lag for lag in lags if lag <= _LONGEST_REACH),
            seed=seed,
            keeps_categories=self.keeps_categories,
        )

    def record(self, roles: Roles, transform: Transform) -> dict[str, Any]:
        """The options that were used, in JSON's types, and the period that was found."""
        record: dict[str, Any] = {}
        if transform.timeline is not None:
            record = {
                "time": roles.time[0].name,
                "series": [column.name for column in roles.series] or None,
                "lags": list(self.lags) if isinstance(self.lags, tuple) else self.lags,
                "prewhiten": self.prewhiten,
                "period": str(transform.timeline.period),
            }
        return record | ({"control": list(transform.controls)} if transform.controls else {})


def recorded_transform(frame: pd.DataFrame, options: Mapping[str, Any]) -> Transform | None:
    """The transform of the scan that recorded these options, or None if it had none."""
    time, series, lags, control = map(options.get, ("time", "series", "lags", "control"))
    if time is None and not control:
        return None
    prewhiten = options.get("prewhiten", True)
    adjustment = Adjustment(time, series, lags, prewhiten, control, keeps_categories=True)
    # A record has the names as text.
    frame = frame.copy(deep=False)
    frame.columns = list(map(str, frame.columns))
    frame.index = frame.index.set_names([n if n is None else str(n) for n in frame.index.names])
    keys = Finder(frame.columns).several(options.get("by") or [], "by", may_be_empty=True)
    by = [frame.iloc[:, key] for key in keys]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the scan has said all this already
        return adjustment.transform(adjustment.roles(frame), by, options.get("seed", 0))


def _read(column: pd.Series, role: str) -> Encoded:
    try:
        return encode(column)
    except UnusableColumn as reason:
        raise ValueError(f"{column.name!r} cannot serve as {option(role)}: {reason}.") from None


def _read_times(column: pd.Series) -> Encoded:
    if pd.api.types.is_string_dtype(column.dropna()) and column.notna().any():
        # ISO 8601 is the one way of writing dates that cannot be misread.
        dates = pd.to_datetime(column, format="ISO8601", errors="coerce", utc=True)
        if dates.count() == column.count() and column.str.contains("-").any():
            return encode(dates)
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.categories.dtype.kind in "iufM":
        column = pd.Series(np.asarray(column), name=column.name)
    times = _read(column, "time")
    if times.kind == "nominal":
        remedy = advice("convert it with pd.to_datetime", "write its dates as 2024-12-31")
        raise ValueError(
            f"{option('time')} needs dates or numbers, but {column.name!r} holds labels such as "
            f"{column.dropna().iloc[0]!r}; {remedy}."
        )
    return times


def _read_control(column: pd.Series) -> Encoded:
    control = _read(column, "control")
    known = control.values[~np.isnan(control.values)]
    if control.kind == "nominal" and len(np.unique(known)) == len(known):
        raise ValueError(
            f"{column.name!r} has another label in every row, so no two rows can be compared "
            f"given it; take it out of {option('control')}, or convert it to numbers."
        )
    return control


def _check_reach(timeline: Timeline, reach: int) -> None:
    opens = np.flatnonzero(np.diff(timeline.series, prepend=-1))
    longest = int((np.maximum.reduceat(timeline.slots, opens) - timeline.slots[opens]).max())
    if reach > longest:
        raise ValueError(
            f"{option('lags')} reaches {reach:,} periods, but no two rows of a series are more "
            f"than {longest:,} apart. A period here is {timeline.period}."
        )


def _account_for_rows(known: Mapping[str, np.ndarray], in_a_group: np.ndarray) -> None:
    """Warn of the rows that lack a value for some option. `known` has those that have each."""
    usable = in_a_group.copy()
    for rows in known.values():
        usable &= rows
    lacking = " or ".join(option(name) for name, rows in known.items() if not rows.all())
    if not usable.any():
        raise ValueError(f"Every row lacks a value for {lacking}, so none can be scored.")
    if lost := np.count_nonzero(in_a_group & ~usable):
        warn(f"Rows with no value for {lacking} are left out: {lost:,} of them.")
