"""From the weights that least squares gives to those that a person would have written.

A relation says that a weighted sum of columns, or of their logarithms, is a constant. It is one of:

- a sum with whole weights up to LARGEST_WEIGHT, and any constant;
- a sum with weights of 1 or -1 but for one, which is free, and the constant 0;
- a product with whole powers up to LARGEST_POWER, and any constant.

Numbers beside dates or durations count one unit of time.
A constant has the fewest digits that fit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from umic_miner._findings.formulas.search import MOST_TERMS
from umic_miner._findings.formulas.table import SECONDS, Table, logarithms, relative

# Enough for a mean, for months in a year, and for 4, 4 and 9 calories in a gram.
LARGEST_WEIGHT = 12
# Enough for areas and volumes.
LARGEST_POWER = 3
# A fitted weight further than this share from a simple one is not worth a test.
WEIGHT_SLACK = 0.15
# The rows that a relation must fit before terms that are mostly 0 are added.
LEAST_FIT = 0.8
# A simpler constant may miss this share of the rows that the best one fits.
SIMPLER_LOSS = 0.005
# Many rounding errors seldom all point one way. This many standard deviations bound their sum.
ROUNDING_DEVIATIONS = 4


@dataclass(frozen=True)
class Relation:
    """The sum of `weights` times `members`, or times their logarithms, is `constant`."""

    members: tuple[int, ...]
    weights: tuple[float, ...]
    product: bool
    constant: float = 0.0
    unit: str = ""  # in which dates and durations are counted, if not in seconds
    free: bool = False  # whether one weight is not a small whole number


class CompleteRows:
    """The rows in which all of a relation's members are present. Arrays are (members, rows)."""

    def __init__(self, table: Table, relation: Relation, sampled: bool) -> None:
        self.columns = [table.columns[member] for member in relation.members]
        raw = np.array([one.sampled if sampled else one.values for one in self.columns])
        usable = np.abs(raw) > 0 if relation.product else ~np.isnan(raw)
        self.positions = np.flatnonzero(usable.all(axis=0))
        self.raw = raw[:, self.positions]
        pairs = list(zip(self.columns, self.raw, strict=True))
        self.unusual = np.array([values != one.median for one, values in pairs])
        self.rounding = np.array([one.rounding(values) for one, values in pairs])
        self.noise = np.array([one.noise(values) for one, values in pairs])
        self.values = self.raw
        if relation.product:
            self.values = logarithms(self.raw)
            self.rounding = relative(self.rounding, self.raw)
            self.noise = relative(self.noise, self.raw) + 1e-14
        elif relation.unit:
            is_time = np.array([one.kind != "number" for one in self.columns])
            units = np.where(is_time, SECONDS[relation.unit], 1)[:, None]
            self.values, self.noise = self.raw / units, self.noise / units
            self.rounding /= units
            self.rounding[~is_time] *= 2  # a count of days is more often cut off than rounded

    def residuals(self, relation: Relation) -> np.ndarray:
        return (np.array(relation.weights)[:, None] * self.values).sum(axis=0) - relation.constant

    def tolerance(self, relation: Relation, rounded: np.ndarray | slice = np.s_[:]) -> np.ndarray:
        """How far each row may be off, if these members are rounded and the others exact."""
        sizes = np.abs(relation.weights)[:, None]
        errors = sizes[rounded] * self.rounding[rounded]
        likely = ROUNDING_DEVIATIONS * np.sqrt((errors**2).sum(axis=0) / 3)
        return np.minimum(errors.sum(axis=0), likely) + (sizes * self.noise).sum(axis=0)


def simplify(table: Table, fitted: Relation, kept: np.ndarray) -> Relation | None:
    """The simplest relation near a fitted one that holds in most of the sample, if any does.

    `kept` marks the rows of the sample that the fit used.
    """
    timed = _in_units(table, fitted)
    if timed is None:
        return None
    whole = [replace(timed, weights=weights) for weights in _whole_weights(timed)]
    free = list(_free_members(timed))
    if not whole and not free:
        return None
    rows = CompleteRows(table, timed, sampled=True)
    options = [option for relation in whole for option in _with_constants(relation, rows)]
    for member in free:
        options += _with_free_weight(timed, member, rows, kept[rows.positions])
    if not options:
        return None
    # Whole numbers can fit within rounding by the wrong constant, so an exact fit comes first.
    for rounded in (np.s_[:0], np.s_[:]):
        shares = np.array(
            [
                (np.abs(rows.residuals(one)) <= rows.tolerance(one, rounded)).mean()
                for one in options
            ]
        )
        if shares.max() >= LEAST_FIT:
            return options[int(np.argmax(shares >= shares.max() - SIMPLER_LOSS))]
    return None


def _in_units(table: Table, fitted: Relation) -> Relation | None:
    """A sum of times and numbers, with the times in the unit that the numbers count."""
    is_time = np.array([table.columns[member].kind != "number" for member in fitted.members])
    if fitted.product or not is_time.any():
        return fitted
    if is_time.all():
        return replace(fitted, unit="seconds")
    sizes = np.abs(fitted.weights)
    seconds = sizes[~is_time].min() / sizes[is_time].min()
    for unit, length in SECONDS.items():
        if abs(seconds / length - 1) < WEIGHT_SLACK:
            weights = np.where(is_time, length, 1) * fitted.weights
            return replace(fitted, weights=tuple(weights), unit=unit)
    return None


def _whole_weights(fitted: Relation) -> Iterator[tuple[float, ...]]:
    """The smallest whole weights near the fitted ones, and then the nearest."""
    largest = LARGEST_POWER if fitted.product else LARGEST_WEIGHT
    ratios = np.array(fitted.weights) / np.abs(fitted.weights).max()
    error = WEIGHT_SLACK
    for weights in np.outer(np.arange(1, largest + 1), ratios):
        whole = np.rint(weights)
        if whole.all() and (off := np.abs(weights / whole - 1).max()) < error - 1e-9:
            error = off / 2
            yield tuple(whole.tolist())


def _free_members(fitted: Relation) -> Iterator[int]:
    """Each member that could have the free weight, since the others' are about equal in size."""
    if fitted.product or fitted.unit or not 2 <= len(fitted.members) - 1 <= MOST_TERMS:
        return
    for member in range(len(fitted.members)):
        others = np.delete(np.abs(fitted.weights), member)
        if others.min() > (1 - WEIGHT_SLACK) * others.max():
            yield member


def _with_constants(relation: Relation, rows: CompleteRows) -> Iterator[Relation]:
    """The relation without a constant, and then with the best one to more and more digits."""
    sums = np.sort(rows.residuals(relation))
    middle = sums[len(sums) // 4 : len(sums) - len(sums) // 4].mean()
    yield relation
    if not relation.product:
        yield from (replace(relation, constant=one) for one in _shortened(middle))
    elif abs(middle) < 700:  # beyond which the factor overflows
        yield from (replace(relation, constant=np.log(one)) for one in _factors(np.exp(middle)))


def _with_free_weight(
    fitted: Relation, member: int, rows: CompleteRows, kept: np.ndarray
) -> Iterator[Relation]:
    """The relation with weights of 1 or -1, and a short number as the weight of one member."""
    weights = np.sign(fitted.weights)
    weights[member] = 0
    values, others = rows.values[member, kept], weights @ rows.values[:, kept]
    if not values.any():
        return
    slope = -(values @ others) / (values @ values)
    # Most candidates fail even with the best slope, and need no search for a short one.
    weights[member] = slope
    best = replace(fitted, weights=tuple(weights.tolist()), free=True)
    if slope and (np.abs(rows.residuals(best)) <= rows.tolerance(best)).mean() >= LEAST_FIT:
        for size in _factors(abs(slope)):
            weights[member] = np.copysign(size, slope)
            yield replace(best, weights=tuple(weights.tolist()))


def _shortened(number: float) -> list[float]:
    """A number with one significant digit, with two, and so on."""
    return list(dict.fromkeys(float(f"{number:.{digits}g}") for digits in (*range(1, 9), 15)))


def _factors(number: float) -> list[float]:
    """Short numbers to multiply or to divide by, the shortest first."""
    options = _shortened(number) + [1 / short for short in _shortened(1 / number)]
    return sorted(options, key=lambda one: (min(digits(one), digits(1 / one)), abs(one - number)))


def digits(number: float) -> int:
    """How many significant digits a positive number has."""
    return len(f"{number:.11e}".partition("e")[0].replace(".", "").rstrip("0"))
