"""Records in plain words, for the terminal, the notebook, the plots and the report.

Each function takes `name`, which spells a column's label as its reader should see it.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from umic_miner._findings.records import (
    Contrast,
    Driver,
    Effect,
    Equation,
    Explained,
    Interplay,
    Leaning,
    Rate,
    Relationship,
)
from umic_miner._findings.thresholds import LEAST_TURN
from umic_miner._messages import counted

Namer = Callable[[Hashable], str]

_CURVES = {
    "rising": "{response} rises with {driver}",
    "falling": "{response} falls as {driver} rises",
    "peak": "{response} rises and then falls as {driver} rises",
    "valley": "{response} falls and then rises as {driver} rises",
    "wave": "{response} goes up and down as {driver} rises",
    "fast wave": "{response} goes up and down in waves as {driver} rises",
    "spread": "{response} varies more at some values of {driver} than at others",
    "other": "{response} is related to {driver}, in no simple shape",
    "ring": "{response} and {driver} form a ring: where one is middling, the other is high or low",
    "cross": "{response} and {driver} form a cross: where one is extreme, the other is high or low",
    "groups": "Particular values of {response} go with particular ones of {driver}",
    "none": "{response} and {driver} show no relationship",
}
_REVERSED = {"rising": "falls as it rises", "falling": "rises with it"}
_FEW_ROWS = 20  # a median of fewer rows is quoted with their number
_SHORT_VALUE, _SHORT_NAME = 5, 32
_SCALES = {"log": " on a log scale", "ranks": " by rank"}


def joined(items: Sequence[str], most: int = 4) -> str:
    """Such as "a, b and c", or "a, b and 7 more"."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def percent(share: float) -> str:
    """A share as a percentage, which is 0% or 100% only if it is exactly so."""
    if 0 < min(share, 1 - share) < 0.0005:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.0095 else f"{share:.0%}"


def direction_of_twin(sign: int) -> str:
    return {1: "same direction", -1: "opposite direction", 0: "relabelled"}[sign]


def relationship_sentence(record: Relationship, name: Namer = str) -> str:
    sentence = _claim(record, name(record.response), name(record.driver))
    if record.lead:
        leader = record.driver if record.lead > 0 else record.response
        sentence += f"; {name(leader)} leads by {counted(abs(record.lead), 'period')}"
    given = joined([name(label) for label in record.given], 3)
    if not record.is_direct:
        verb = "account" if len(record.given) > 1 else "accounts"
        sentence += f", but {given} {verb} for {'most of it' if record.remains else 'it'}"
    elif record.reverses:
        instead = None if record.detail else _REVERSED.get(record.pattern)
        where = f"among rows with the same {given}"
        if len(record.given) > 1:
            where = f"when {given} are held fixed"
        sentence += f", but {instead or 'the link reverses'} {where}"
    if record.share is not None:
        size = f"{percent(record.share) if record.share >= 0.001 else 'under 0.1%'} explained"
        if record.is_share_of_shape:
            size += " by that shape"
        elif record.pattern in ("spread", "other"):
            size += " by a curve"
    elif record.strength is not None:
        size = "strength under 0.01"
        if record.strength >= 0.005:
            size = f"strength {record.strength:.2f}"
    else:
        return f"{sentence}."
    return f"{sentence} ({size}, {record.rows:,} rows)."


def _claim(record: Relationship, response: str, driver: str) -> str:
    match record.detail:
        case Rate() as rate:
            claim = f"{response} is {rate.event} in {percent(rate.share)} of"
            if rate.is_example:
                claim = f"{response} depends on {driver}: for one, it{claim.removeprefix(response)}"
            elif rate.event.casefold() == response.casefold():
                claim = f"The share {rate.event} is {percent(rate.share)} in"
            condition = " ".join(filter(None, [rate.relation, rate.value]))
            return (
                f"{claim} the {counted(rate.rows, 'row')} "
                f"where {driver} is {condition}, against {percent(rate.share_elsewhere)} elsewhere"
            )
        case Contrast(lowest, highest, (low, high), _, rows):
            if rows and min(rows) < _FEW_ROWS:
                lowest += f" ({counted(rows[0], 'row')})"
                highest += f" ({counted(rows[1], 'row')})"
            most, least = f"has a median of {high}", f"of {low}"
        case Contrast(lowest, highest, _, None):
            most, least = "tends to be highest", "lowest"
        case Contrast(lowest, highest, _, event):
            most, least = f"is most often {event}", "least often"
        case Leaning(event, value, is_rising):
            often = "more" if is_rising else "less"
            return f"{response} is {often} often {event} where {driver} is {value or 'higher'}"
        case _:
            is_fast = record.pattern == "wave" and record.is_share_of_shape
            kind = "fast wave" if is_fast else record.outline or record.pattern
            template = _CURVES.get(kind, _CURVES["other"])
            return template.format(response=response, driver=driver)
    return f"{response} {most} where {driver} is {highest}, and {least} where it is {lowest}"


def total_sentence(explained: Explained, name: Namer = str) -> str:
    """How much a target's drivers explain between them."""
    target, controls = name(explained.target), joined(explained.controls)
    if not explained.drivers:
        beyond = f", beyond {controls}" if controls else ""
        return f"No driver of {target} holds up in held-out rows{beyond}."
    columns = list(map(name, driving_columns(explained)))
    if len(columns) == 1:
        subject = f"{columns[0]} explains"
    elif len(columns) <= 4:
        subject = f"{joined(columns)} explain"
    else:
        subject = f"{len(columns)} columns explain"
    whole = target
    if controls:
        verb = "leave" if len(explained.controls) > 1 else "leaves"
        whole = f"what {controls} {verb} of {target}"
    total = percent(explained.drivers[-1].together)
    return f"{subject} {total} of {whole}{_SCALES.get(explained.scale, '')}, in held-out rows."


def driving_columns(explained: Explained) -> list[Hashable]:
    """The columns that are drivers, alone or in an interaction."""
    ends = (end for one in explained.drivers for end in _ends(one))
    return [label for label in dict.fromkeys(ends) if label not in explained.controls]


def _ends(driver: Driver) -> tuple[Hashable, ...]:
    is_pair = driver.partner is not None or driver.interplay is not None
    return (driver.column, driver.partner) if is_pair else (driver.column,)


def effect_of(explained: Explained, driver: Driver) -> Effect | None:
    """The effect of a driver; None for an interaction."""
    own = (one for one in explained.effects if (one.column, one.lag) == (driver.column, driver.lag))
    return next(own, None) if len(_ends(driver)) == 1 else None


def driver_sentence(explained: Explained, driver: Driver, name: Namer = str) -> str:
    lags = driver.lag, driver.partner_lag
    subject = " with ".join(
        _lagged(name(end), lag) for end, lag in zip(_ends(driver), lags, strict=False)
    )
    adds = percent(max(driver.adds, 1e-9))
    if driver is explained.drivers[0]:
        sentence = f"{subject} explains {adds}"
    else:
        sentence = f"{subject} adds {adds}"
    if (effect := effect_of(explained, driver)) is not None:
        sentence += f": {effect_phrase(explained, effect, name)}"
    elif driver.interplay is not None and explained.has_units:
        sentence += f": {interplay_phrase(explained, driver.interplay, name)}"
    if driver.near_copies:
        copies = joined([name(one) for one in driver.near_copies], 3)
        sentence += f". {copies} could stand in for it"
    return f"{sentence}."


def _lagged(name: str, lag: int) -> str:
    return f"{name} {counted(-lag, 'period')} earlier" if lag else name


def effect_phrase(explained: Explained, effect: Effect, name: Namer = str) -> str:
    """The target at two values of a driver, with the other drivers held as they are."""
    target, (first, second) = name(explained.target), effect.quoted
    if not explained.has_units:
        return _direction_phrase(effect, target)
    texts = effect.mean_texts
    if effect.event is not None:
        both = effect.adjusted, effect.raw
        texts = tuple(percent(means[place]) for means in both for place in effect.quoted)
    adjusted, raw = texts[:2], texts[2:]
    low, high = raw if effect.is_extrapolated else adjusted
    phrase = (
        f"{_lead(target, effect.event)} {low} {_where(effect, first, name(effect.column))} "
        f"and {high} {_where(effect, second)}"
    )
    if effect.is_extrapolated:
        return f"{phrase}. These are raw figures, since it goes so closely with other drivers"
    if effect.is_ratio and effect.adjusted[first] > 0:
        phrase += f", {_ratio(effect.adjusted[second] / effect.adjusted[first])} times as much"
    if turn := _turn(effect):
        phrase += f"; it {turn} again at the other end"
    if effect.reverses:
        phrase += f". The raw figures are the reverse: {raw[0]} and {raw[1]}"
    return phrase


def _last_value(effect: Effect) -> int:
    return len(effect.values) - (2 if effect.values[-1] is None else 1)


def _turn(effect: Effect) -> str:
    """The word "rises" or "falls" if the target clearly turns back beyond the quoted values."""
    (first, second), last, means = effect.quoted, _last_value(effect), effect.adjusted
    if not effect.is_ordered or second > last or (first == 0) == (second == last):
        return ""
    start, middle, end = (first, second, last) if first == 0 else (second, first, 0)
    is_clear = not effect.low[end] <= means[middle] <= effect.high[end]
    change, so_far = means[end] - means[middle], means[middle] - means[start]
    if not is_clear or change * so_far >= 0 or abs(change) < LEAST_TURN * abs(so_far):
        return ""
    return "rises" if change > 0 else "falls"


def _direction_phrase(effect: Effect, target: str) -> str:
    """An effect on a column that was adjusted, and so has no units."""
    first, second = effect.quoted
    if effect.is_extrapolated:
        return "it goes too closely with other drivers for its own effect to be told"
    if not effect.is_ordered:
        return (
            f"{target} is highest for {effect.texts[first]} and lowest for {effect.texts[second]}"
        )
    if effect.values[second] is None:
        return f"{target} differs where it is missing"
    if _turn(effect):
        return f"{target} changes with it, and not in one direction"
    is_rising = effect.adjusted[second] > effect.adjusted[first]
    return f"{target} rises with it" if is_rising else f"{target} falls as it rises"


def _where(effect: Effect, place: int, column: str = "") -> str:
    """Such as "at 3" or "for colour = D". Only a short value gets its column's name."""
    if effect.values[place] is None:
        return "where it is missing"
    text = effect.texts[place]
    if column and len(text) <= _SHORT_VALUE and len(column) <= _SHORT_NAME:
        text = f"{column} = {text}"
    return f"{'at' if effect.is_ordered else 'for'} {text}"


def _ratio(ratio: float) -> str:
    if ratio >= 10:
        return f"{ratio:,.0f}"
    return f"{ratio:.2f}" if 0.1 <= ratio < 1.5 else f"{ratio:.2g}"


def interplay_phrase(explained: Explained, interplay: Interplay, name: Namer = str) -> str:
    """The raw means across the inner column, at both ends of the outer one."""
    first, last = interplay.means[0], interplay.means[-1]
    known = [at for at in range(len(first)) if not math.isnan(first[at] + last[at])]
    if len(known) < 2:
        return "the effect of each depends on the other"

    def across(outer: int) -> str:
        means, texts = interplay.means[outer], interplay.mean_texts[outer]
        return joined([texts[at] or percent(means[at]) for at in known])

    return (
        f"in raw figures, where {name(interplay.outer)} is {interplay.outer_texts[0]}, "
        f"{_lead(name(explained.target), interplay.event)} {across(0)} "
        f"as {name(interplay.inner)} is {joined([interplay.inner_texts[at] for at in known])}; "
        f"where it is {interplay.outer_texts[-1]}, {across(-1)}"
    )


def _lead(target: str, event: str | None) -> str:
    """The words before a mean or a rate."""
    if event is None:
        return f"{target} averages"
    if event.casefold() == target.casefold():
        return f"the share {event} is"
    return f"{target} is {event} in"


def equation_sentence(equation: Equation, name: Namer = str) -> str:
    text = equation.template.format(*map(name, equation.columns))
    if not equation.broken:
        return f"{text}, in all {equation.rows:,} rows."
    return f"{text}, in all but {equation.broken:,} of {equation.rows:,} rows."


def member_names(members: Sequence[Hashable], signs: Sequence[int], name: Namer = str) -> list[str]:
    """A family's members, with "-" if one falls as the first rises and "~" if it has no sign."""
    marks = {1: "", -1: "-", 0: "~"}
    return [marks[sign] + name(member) for member, sign in zip(members, signs, strict=True)]


def difference_sentence(row: Any, by: Sequence[str], name: Namer = str) -> str:
    """`row` is one of `Findings.differences`."""
    group = ", ".join(map(str, row.group)) if isinstance(row.group, tuple) else row.group
    return (
        f"{name(row.x)} and {name(row.y)} have a rank correlation of {row.spearman:.2f} where "
        f"{', '.join(by)} is {group} ({row.n:,} rows), "
        f"and of {row.spearman_elsewhere:.2f} elsewhere."
    )
