"""From one row of `pairs`, and its two columns, to the record of what can be said about it."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from umic_miner._data import Encoded, as_text, in_order_of_labels, shared_rows
from umic_miner._findings import thresholds
from umic_miner._findings.patterns import TURNING, may_have_a_shape, shape_of, share_of_shape
from umic_miner._findings.records import Contrast, Leaning, Rate, Relationship
from umic_miner._findings.repeats import Coded

_YES = {"1", "true", "t", "yes", "y"}
_FEWEST_QUOTED = 10  # rows of a group whose median is quoted


class _PairedColumn(NamedTuple):
    """One column of a pair, on the rows that the two share."""

    label: Hashable
    column: Encoded
    levels: int  # 0 if it is ordered
    values: int  # the number of distinct values in the whole table
    high_value: str | None  # of a flag that was adjusted, and so became a number

    def spell(self, *values: float) -> list[str]:
        return as_text(self.column.in_data_units(values))


def event_of(texts: list[str], counts: np.ndarray) -> int:
    """Which of a flag's two values is counted: the one that says yes, or else the rarer one."""
    says_yes = [text.casefold() in _YES for text in texts]
    if any(says_yes) and "2" not in texts:  # 1 and 2 are labels, and neither means yes
        return says_yes.index(True)
    return int(counts[1] <= counts[0])


def spelled_apart(column: Encoded, first: float, second: float) -> list[str]:
    """Two values with enough digits to show about how large their difference is."""
    ratio = max(abs(first), abs(second)) / 2 / (abs(first / 2 - second / 2) or math.inf)
    digits = 3 if column.origin else min(max(math.ceil(math.log10(ratio + 1) + 1.3), 3), 15)
    return as_text(column.in_data_units([first, second]), least_digits=digits)


def response_is_x(row: Mapping[str, Any], x: Encoded, y: Encoded) -> bool:
    """Whether x is the column that responds: a sentence's subject, and a picture's height."""
    return _response_is_first(row, *_sides(row, (x, y), (x, y)))


def relationship_of(
    row: Mapping[str, Any],
    scored: tuple[Encoded, Encoded],
    raw: tuple[Encoded, Encoded] | None = None,
    *,
    target: bool = False,
) -> Relationship:
    """The record of one row of `pairs`.

    `scored` has the row's x and y as they were scored. `raw` has them as the table holds them, and
    is given only if they were adjusted. With `target`, x is a target, and so responds.
    """
    first, second = _sides(row, scored, raw or scored)
    is_first = target or _response_is_first(row, first, second)
    response, driver = (first, second) if is_first else (second, first)
    pattern, rows = row.get("pattern"), len(first.column.values)
    record = Relationship(
        rank=int(row.get("rank", 0)),
        response=response.label,
        driver=driver.label,
        pattern=pattern or "groups",
        rows=rows,
        share=row.get("r2"),
        strength=row.get("strength"),
        given=_given_of(row),
        is_direct=_is_missing(row.get("via")),
        reverses=bool(row.get("reverses", False)),
        remains=bool(row.get("adds", 0) > 0),
    )
    if row.get("strength") == 0 or not rows:
        record = replace(record, pattern="none")
    elif response.levels or driver.levels:
        record = _with_groups(record, response, driver, is_adjusted=raw is not None)
    else:
        record = _with_curve(record, response, driver, pattern)
    lag = int(row.get("lag", 0))
    return replace(record, lead=-lag if record.response is first.label else lag)


def _is_missing(label: object) -> bool:
    return label is None or label is pd.NA or label != label


def _given_of(row: Mapping[str, Any]) -> tuple[Hashable, ...]:
    """A CSV file holds the list as text, and a result of version 0.2 has only `via`."""
    given = row.get("given")
    if isinstance(given, list | tuple | np.ndarray):
        return tuple(given)
    return next(((one,) for one in (given, row.get("via")) if not _is_missing(one)), ())


def _sides(
    row: Mapping[str, Any], scored: tuple[Encoded, Encoded], raw: tuple[Encoded, Encoded]
) -> list[_PairedColumn]:
    shared, sides = shared_rows(*scored), []
    for label, whole, original in zip((row["x"], row["y"]), scored, raw, strict=True):
        column = _with_levels_in_order(whole).take(shared)
        values = np.unique(column.values)
        if len(values) == 2 and column.kind != "nominal":  # a flag, which reads best as rates
            labels = pd.Index(as_text(column.in_data_units(values)))
            column = Encoded(1.0 * (column.values == values[1]), "nominal", levels=labels)
        levels = len(values) if column.kind == "nominal" else 0
        count = pd.Series(original.values).nunique()
        high_value = _high_value(original) if count == 2 and not levels else None
        sides.append(_PairedColumn(label, column, levels, count, high_value))
    return sides


def _with_levels_in_order(column: Encoded) -> Encoded:
    """So that a tie between two levels is not settled by which came first in the table."""
    if column.kind != "nominal" or column.levels is None:
        return column
    order = np.array(list(map(str, column.levels))).argsort(kind="stable")
    return replace(column, values=in_order_of_labels(column), levels=column.levels.take(order))


def _high_value(column: Encoded) -> str:
    column = _with_levels_in_order(column)
    values = np.unique(column.values[~np.isnan(column.values)])
    return as_text(column.in_data_units(values))[1]


def _response_is_first(row: Mapping[str, Any], first: _PairedColumn, second: _PairedColumn) -> bool:
    """Which column reads best as the sentence's subject: the first of these rules that applies."""
    if first.levels and second.levels:
        return first.levels < second.levels
    if first.levels or second.levels:
        return first.levels == 2 or second.levels > 2
    if (first.high_value is None) != (second.high_value is None):
        return first.high_value is not None
    if row.get("pattern") in TURNING:
        return shape_of(Coded.of(first.column), Coded.of(second.column), row["pattern"]).of_x
    if row.get("lag", 0):
        return row["lag"] < 0
    # A time, or a number of few values such as a year or a dose, is seldom what responds.
    is_coarse = second.values <= min(thresholds.MANY_VALUES, first.values / 4)
    return second.column.kind == "datetime" or is_coarse


def _with_curve(
    record: Relationship, response: _PairedColumn, driver: _PairedColumn, pattern: str | None
) -> Relationship:
    """The record of two ordered columns. An adjusted flag counts as one, and gets a `Leaning`."""
    if response.high_value is not None or driver.high_value is not None:
        if response.high_value is None:
            response, driver = driver, response
        assert response.high_value is not None
        leaning = None
        if pattern in ("rising", "falling"):
            leaning = Leaning(response.high_value, driver.high_value, pattern == "rising")
        pattern = pattern if leaning and pattern else "groups"
        return replace(
            record, response=response.label, driver=driver.label, pattern=pattern, detail=leaning
        )
    both = Coded.of(driver.column), Coded.of(response.column)
    if pattern not in ("rising", "falling"):
        shape = shape_of(*both, pattern)
        if shape.of_x and shape.pattern in TURNING:
            record = replace(record, response=driver.label, driver=response.label)
        record = replace(record, pattern=shape.pattern, outline=shape.outline)
    if record.share is None or record.strength is None:
        return record
    if may_have_a_shape(np.array(record.strength), np.array(record.share)):
        share = share_of_shape(*both, record.share)
        if share is not None:
            return replace(record, share=share, is_share_of_shape=True)
    return record


def _with_groups(
    record: Relationship, response: _PairedColumn, driver: _PairedColumn, *, is_adjusted: bool
) -> Relationship:
    """The record of a pair with a category or a flag: as rates, or else as medians."""
    if response.levels == 2 or (response.levels and driver.levels):
        return replace(record, detail=_rate(response, driver))
    measured, category = (driver, response) if response.levels else (response, driver)
    contrast = _contrast(measured, category, record.strength or 0, has_units=not is_adjusted)
    return replace(record, response=measured.label, driver=category.label, detail=contrast)


def _contrast(
    measured: _PairedColumn, category: _PairedColumn, strength: float, *, has_units: bool
) -> Contrast | None:
    """The levels in which a number is lowest and highest. None if it hardly shifts between them."""
    values, levels = pd.Series(measured.column.values), category.column.values
    ranks = values.rank()
    # A number can be strongly related to a category without any shift in its level. Departure
    # times identify the airline, although every airline's are spread over the day.
    shift = ranks.groupby(levels).transform("mean").var() / (ranks.var() or 1)
    if shift < min(strength / 4, thresholds.LEAST_SHIFT):
        return None
    # Halves, since the sum or difference of two large numbers can overflow.
    groups = (values / 2).groupby(levels).agg(["median", "size"])
    groups["rank"] = ranks.groupby(levels).mean()
    # A level of one or two rows is quoted only if there are no two larger ones.
    smallest = min(3, groups["size"].nlargest(2).min())
    groups = groups[groups["size"] >= np.clip(groups["size"].median(), smallest, _FEWEST_QUOTED)]
    if len(groups) < 2:
        return None
    ends = groups.sort_values(["median", "rank"], kind="stable").iloc[[0, -1]]
    spread = np.ptp(values.quantile([0.25, 0.75], interpolation="nearest") / 2)
    if has_units and np.ptp(ends["median"]) > thresholds.TELLING_MEDIANS * spread:
        low, high = spelled_apart(measured.column, *(2 * ends["median"]))
        if low != high:
            lowest, highest = category.spell(*ends.index)
            return Contrast(lowest, highest, (low, high), rows=tuple(ends["size"].tolist()))
    lowest, highest = category.spell(groups["rank"].idxmin(), groups["rank"].idxmax())
    return Contrast(lowest, highest, None, measured.high_value)


def _rate(response: _PairedColumn, driver: _PairedColumn) -> Rate | None:
    """The level of the response and the condition on the driver that go together most clearly."""
    points, outcomes = len(driver.column.values), response.column.values.astype(np.intp)
    totals, present = np.bincount(outcomes), np.unique(outcomes)
    event = -1  # with more than two levels, any may be chosen
    if len(present) == 2:
        event = present[event_of(response.spell(*present), totals[present])]
    values, ties, counts = np.unique(driver.column.values, return_inverse=True, return_counts=True)
    if len(values) < 2:
        return None
    # Each candidate has the place of a value of the driver, a relation to it, and a level of the
    # response. `sizes` are the rows that meet its condition, and `hits` those with the level.
    if driver.levels:
        cells, hits = np.unique(ties * len(totals) + outcomes, return_counts=True)
        places, levels = np.divmod(cells, len(totals))
        sizes, relations = counts[places], np.full(len(cells), "")
    else:
        below, found = counts.cumsum()[:-1], np.bincount(ties, outcomes == event).cumsum()
        sizes = np.concatenate([below, points - below])
        hits = np.concatenate([found[:-1], found[-1] - found[:-1]])
        relations = np.repeat(["under", "at least"], len(below))
        places, levels = np.tile(np.arange(1, len(values)), 2), np.full(len(sizes), event)
    surprise = _surprise(hits, sizes * totals[levels] / points)
    if event >= 0 and not driver.levels:  # also count the event's absence on the other side
        surprise += _surprise(
            points - sizes - totals[event] + hits, (points - sizes) * (1 - totals[event] / points)
        )
    best = int(np.where((levels == event) | (event < 0), surprise, -1).argmax())

    place, size = places[best], int(sizes[best])
    if driver.levels:
        [value] = driver.spell(values[place])
    else:
        value = _threshold(driver, values[place - 1], values[place])
    return Rate(
        event=response.spell(levels[best])[0],
        relation=str(relations[best]),
        value=value,
        share=float(hits[best] / size),
        rows=size,
        share_elsewhere=float((totals[levels[best]] - hits[best]) / (points - size)),
        rows_elsewhere=points - size,
        is_example=max(response.levels, driver.levels) > 3,
    )


def _threshold(driver: _PairedColumn, below: float, above: float) -> str:
    """A short number that is over `below` and at most `above`, so that it splits the rows alike."""
    if driver.column.kind != "number" or driver.column.origin:
        return driver.spell(below, above)[1]
    for digits in range(3, 18):
        for near in (above, (below + above) / 2):
            if below < (rounded := float(f"{near:.{digits}g}")) <= above:
                return as_text([rounded], least_digits=digits)[0]
    return repr(float(above))


def _surprise(found: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Half the Poisson deviance of each count that is above its expectation; 0 for the others."""
    deviance = found * np.log(np.maximum(found, 1) / expected) - found + expected
    return np.where(found > expected, deviance, 0)
