"""A target's mean, or an event's rate, across the values of its drivers, in its own units."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from umic_miner._counts import mid_ranks
from umic_miner._data import Encoded, as_text, in_order_of_labels
from umic_miner._findings import thresholds
from umic_miner._findings.records import Effect, Interplay
from umic_miner._findings.relationships import event_of, spelled_apart
from umic_miner._findings.variables import Variables
from umic_miner._model import (
    MOST_LEVELS,
    Link,
    Predictors,
    TargetModel,
    adjusted_means,
    share_from_others,
)

_THIRDS = {2: ("low", "high"), 3: ("low", "middling", "high")}
_FEWEST_QUOTED_ROWS = 10
_NEARLY_ALL = 0.9  # a number's two ends are quoted if they span this share of its effect
_MOST_MOVED = 0.1  # the most that adjusting may move a raw rate of 0 or 1 without extrapolating
_CLEARLY = 2  # standard errors by which both differences must show, for a reversal
_SKEWED = 1.1  # a mean of so many times the median makes effects multiply rather than add


class _Averaged(NamedTuple):
    """What is averaged: the target itself, or whether an event happened."""

    values: np.ndarray  # in each row of the table
    event: str | None
    link: Link
    unit: float = 1.0  # of `values`: a power of two that keeps their sums from overflowing


class _ValueGroups(NamedTuple):
    codes: np.ndarray  # of each row; -1 if it is in none
    examples: np.ndarray  # for each group, a row of the basis that has its middle value
    values: list[object]
    texts: list[str]


class Effects:
    """The effects in one target's model."""

    def __init__(self, variables: Variables, predictors: Predictors, model: TargetModel) -> None:
        self._variables, self._predictors, self._model = variables, predictors, model
        self._target = variables.encoded(model.target)
        self._known = ~np.isnan(self._target.values)
        self.has_levels = self._target.levels is not None and model.scale != "flag"

    def of(self, variable: int) -> Effect | None:
        """None if the variable has no two groups of enough rows."""
        column = self._variables.encoded(variable)
        groups = self._groups(column, thresholds.EFFECT_CUTS, thresholds.EFFECT_LEVELS)
        if len(groups.values) < 2:
            return None
        outcome = self._outcome(groups.codes)
        rows, raw, errors = _means(outcome.values, groups.codes, len(groups.values))
        adjusted = adjusted_means(
            self._predictors,
            self._model.features,
            outcome.values[self._variables.rows],
            outcome.link,
            variable,
            groups.examples.tolist(),
        )
        is_ordered = column.kind != "nominal"
        first, second = _quoted(adjusted.means, rows, is_ordered)
        adjusted_errors = (adjusted.highs - adjusted.lows) / (2 * 1.96)
        changes = [  # from the first quoted value to the second, in standard errors
            (means[second] - means[first]) / (np.hypot(spread[first], spread[second]) or np.inf)
            for means, spread in ((adjusted.means, adjusted_errors), (raw, errors))
        ]
        quoted_adjusted, quoted_raw = adjusted.means[[first, second]], raw[[first, second]]
        quoted_means = np.concatenate([quoted_adjusted, quoted_raw])
        return Effect(
            column=self._variables.label(variable),
            lag=self._variables.lag(variable),
            event=outcome.event,
            values=tuple(groups.values),
            texts=tuple(groups.texts),
            rows=tuple(rows.tolist()),
            raw=self._in_units(raw, outcome),
            adjusted=self._in_units(adjusted.means, outcome),
            low=self._in_units(adjusted.lows, outcome),
            high=self._in_units(adjusted.highs, outcome),
            is_ordered=is_ordered,
            quoted=(first, second),
            reverses=bool(changes[0] * changes[1] < 0 and min(map(abs, changes)) > _CLEARLY),
            is_ratio=outcome.link == "log",
            is_extrapolated=self._is_extrapolated(variable, outcome, quoted_adjusted, quoted_raw),
            mean_texts=() if outcome.event else self._spelled(_restored(quoted_means, outcome)),
        )

    def _is_extrapolated(
        self, variable: int, outcome: _Averaged, adjusted: np.ndarray, raw: np.ndarray
    ) -> bool:
        """Whether the adjusted means of the quoted groups describe rows that the table lacks."""
        sample = self._known[self._variables.rows]
        share = share_from_others(self._predictors, self._model.features, variable, sample)
        if share > thresholds.ENTANGLED:
            return True
        values = outcome.values[self._known]
        if not all(values.min() <= mean <= values.max() for mean in [*adjusted, *raw]):
            return True
        # A group in which the event never or always happens says nothing of any other rate.
        is_moved = np.isin(raw, (0, 1)) & (np.abs(adjusted - raw) > _MOST_MOVED)
        return bool(outcome.event and is_moved.any())

    def interplay(self, first: int, second: int) -> Interplay | None:
        """The raw means in up to three groups of each of two variables."""
        sides = [(one, self._three_groups(one)) for one in (first, second)]
        (outer, outside), (inner, inside) = sorted(sides, key=lambda side: len(side[1].values))
        shape = len(outside.values), len(inside.values)
        if shape[0] < 2:
            return None
        both = (outside.codes >= 0) & (inside.codes >= 0)
        cells = np.where(both, outside.codes * shape[1] + inside.codes, -1)
        outcome = self._outcome(cells)
        rows, means, _ = _means(outcome.values, cells, shape[0] * shape[1])
        is_known = rows >= _FEWEST_QUOTED_ROWS
        texts = np.full(len(rows), "", object)
        if outcome.event is None:
            texts[is_known] = as_text(
                self._target.in_data_units(_restored(means[is_known], outcome))
            )
        means = np.where(is_known, self._in_units(means, outcome), np.nan)
        return Interplay(
            outer=self._variables.label(outer),
            inner=self._variables.label(inner),
            event=outcome.event,
            outer_texts=tuple(outside.texts),
            inner_texts=tuple(inside.texts),
            means=tuple(map(tuple, means.reshape(shape).tolist())),
            mean_texts=tuple(map(tuple, texts.reshape(shape).tolist())),
            rows=tuple(map(tuple, rows.reshape(shape).tolist())),
        )

    def _three_groups(self, variable: int) -> _ValueGroups:
        """A category's commonest levels, or a number's thirds."""
        column = self._variables.encoded(variable)
        groups = self._groups(column, (1 / 3, 2 / 3), 3, most=3, with_gaps=False)
        is_cut = column.kind != "nominal" and len(np.unique(column.values[groups.codes >= 0])) > 3
        if is_cut and len(groups.texts) > 1:
            return groups._replace(texts=list(_THIRDS[len(groups.texts)]))
        return groups

    def _groups(
        self,
        column: Encoded,
        cuts: Sequence[float],
        most_values: int,
        *,
        most: int = MOST_LEVELS - 1,
        with_gaps: bool = True,
    ) -> _ValueGroups:
        """The rows with each level. A number with over `most_values` is cut at shares of its ranks.

        Only the `most` largest groups are kept. The gaps may form one more.
        """
        values, sample = in_order_of_labels(column), self._variables.rows
        rows = np.flatnonzero(self._known & ~np.isnan(values))
        distinct, codes, counts = np.unique(values[rows], return_inverse=True, return_counts=True)
        if column.kind != "nominal" and len(distinct) > most_values:
            codes = np.searchsorted(cuts, mid_ranks(counts) / len(rows))[codes]
        every = np.full(len(values), -1)
        every[rows] = codes
        sizes = np.bincount(every[sample] + 1)[1:]
        kept = np.sort(np.argsort(-sizes, kind="stable")[:most])
        kept = kept[sizes[kept] >= thresholds.FEWEST_EFFECT_ROWS]

        numbers, examples = np.full(len(values), -1), []
        for number, code in enumerate(kept):
            numbers[every == code] = number
            members = np.flatnonzero(every[sample] == code)
            by_value = members[values[sample[members]].argsort(kind="stable")]
            examples.append(by_value[len(members) // 2])
        shown = column.in_data_units(column.values[sample[examples]])
        labels, texts = list(shown), as_text(shown)
        gaps = self._known & np.isnan(values)
        if with_gaps and np.count_nonzero(gaps[sample]) >= thresholds.FEWEST_EFFECT_ROWS:
            numbers[gaps] = len(examples)
            examples.append(gaps[sample].argmax())
            labels, texts = [*labels, None], [*texts, "missing"]
        return _ValueGroups(numbers, np.array(examples), labels, texts)

    def _outcome(self, groups: np.ndarray) -> _Averaged:
        """A number itself, or else one event: a level, or an ordered level and those above it.

        Of several unordered levels, it is the one whose rate differs most between the `groups`.
        """
        target, scale = self._target, self._model.scale
        if scale != "flag" and target.levels is None:
            unit = math.ldexp(1, math.frexp(np.nanmax(np.abs(target.values)))[1] - 1)
            known = target.values[self._known] / unit
            is_skewed = known.min() >= 0 and known.mean() > _SKEWED * np.median(known)
            multiplies = scale == "log" or (scale == "ranks" and is_skewed)
            return _Averaged(target.values / unit, None, "log" if multiplies else "identity", unit)

        values = in_order_of_labels(target)
        levels, firsts, counts = np.unique(
            values[self._known], return_index=True, return_counts=True
        )
        texts = as_text(target.in_data_units(target.values[self._known][firsts]))
        if len(levels) == 2:
            event = event_of(texts, counts)
            happened, text = values == levels[event], texts[event]
        elif target.kind == "ordered":
            event = 1 + int(np.abs(counts.cumsum()[:-1] - counts.sum() / 2).argmin())
            happened, text = values >= levels[event], texts[event]
            text += " or higher" if event < len(levels) - 1 else ""
        else:
            inside = groups >= 0
            table = np.zeros((groups.max() + 1, len(levels)))
            np.add.at(table, (groups[inside], np.searchsorted(levels, values[inside])), 1)
            sizes = np.maximum(table.sum(axis=1, keepdims=True), 1)
            excess = table - sizes * table.sum(axis=0) / table.sum()
            event = int((excess**2 / sizes).sum(axis=0).round(9).argmax())
            happened, text = values == levels[event], texts[event]
        return _Averaged(np.where(self._known, happened, np.nan), text, "logit")

    def _in_units(self, means: np.ndarray, outcome: _Averaged) -> tuple[float, ...]:
        """Times are in seconds, and dates in seconds since 1970."""
        target = self._target
        if outcome.event is None:
            means = _restored(means, outcome) + float(target.origin)
            if target.kind != "number":
                means = means * (np.timedelta64(1, target.tick) / np.timedelta64(1, "s"))  # type: ignore[call-overload]
        return tuple(means.tolist())

    def _spelled(self, means: np.ndarray) -> tuple[str, ...]:
        """Means as text. The first two have enough digits to differ, and so have the last two."""
        pairs = (means[first : first + 2] for first in range(0, len(means), 2))
        return tuple(text for pair in pairs for text in spelled_apart(self._target, *pair))


def _restored(means: np.ndarray, outcome: _Averaged) -> np.ndarray:
    """Means on the scale of the encoded target. One beyond float64's range stays at its end."""
    with np.errstate(over="ignore"):
        return np.nan_to_num(means * outcome.unit)


def _means(
    values: np.ndarray, groups: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, the mean and its standard error in each group."""
    inside = np.flatnonzero(groups >= 0)
    inside = inside[values[inside].argsort(kind="stable")]  # so that any row order rounds alike
    groups, values = groups[inside], values[inside]
    rows = np.bincount(groups, minlength=count)
    means = np.bincount(groups, values, count) / np.maximum(rows, 1)
    squares = np.bincount(groups, (values - means[groups]) ** 2, count)
    return rows, means, np.sqrt(squares) / np.maximum(rows - 1, 1)


def _quoted(means: np.ndarray, rows: np.ndarray, is_ordered: bool) -> tuple[int, int]:
    """The groups with the highest and the lowest mean, of those that are common enough."""
    least = min(max(thresholds.QUOTED_ROWS * rows.sum(), _FEWEST_QUOTED_ROWS), np.sort(rows)[-2])
    common = np.flatnonzero(rows >= least)
    lowest, highest = common[means[common].argsort(kind="stable")[[0, -1]]].tolist()
    if not is_ordered:
        return highest, lowest
    first, last = common[[0, -1]].tolist()
    if abs(means[last] - means[first]) >= _NEARLY_ALL * (means[highest] - means[lowest]):
        return first, last
    return min(lowest, highest), max(lowest, highest)
