"""Whether a relation is a formula, and which rows break it.

1. A column that is mostly 0 is added as a term if it mends the rows in which it is not 0. A rare
   flag is dropped if it mends no more rows than some column of the table would by chance.
2. The relation must hold in LEAST_SHARE of the rows. For each member, it must also hold in most
   rows where that member is not at its median, so rows of 0 = 0 + 0 prove nothing. Members are
   taken as exact where that suffices, and as rounded otherwise.
3. Its evidence must exceed the log of the number of formulas that could have been tried.
4. If it needs rounding, each member must matter by more than the rounding, and the members must
   not be neighbouring channels of a spectrum.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from umic_miner._counts import entropy
from umic_miner._findings.formulas.fit import LARGEST_WEIGHT, CompleteRows, Relation
from umic_miner._findings.formulas.search import MOST_FACTORS, MOST_TERMS
from umic_miner._findings.formulas.table import FEWEST_ROWS, Table

# The rest may be errors in the data.
LEAST_SHARE = 0.95
# Of the rows where a member is not at its median. It is lower, since errors gather there.
LEAST_UNUSUAL_SHARE = 0.8
# Least squares takes a term that is 0 in this share of the rows for a few broken rows.
MOSTLY_ZERO = 0.75
# Members count as exact only if that narrows the tolerance this many times. Otherwise the tail of
# the rounding errors would pass for broken rows.
NARROWER = 3
# In nats: odds of about 1,000 to 1 against chance, beyond the number of formulas.
MARGIN = 7
# In a spectrum, neighbours interpolate each other. Each has this many that correlate this well.
NEIGHBOURS = 2
NEIGHBOUR_CORRELATION = 0.99


@dataclass(frozen=True, eq=False)
class Checked:
    """A relation that passed, and the rows that it was tested on."""

    relation: Relation
    rows: int
    broken: np.ndarray  # positions
    exact: bool


def check(table: Table, relation: Relation) -> Checked | None:
    """A relation with its count of rows, or nothing if it is no formula."""
    if not relation.product:
        relation = _without_lucky_flags(table, _with_rare_terms(table, relation))
    if not _has_allowed_form(table, relation):
        return None
    sample = CompleteRows(table, relation, sampled=True)
    rows = CompleteRows(table, relation, sampled=False)
    if len(sample.positions) < FEWEST_ROWS:
        return None
    off = np.abs(rows.residuals(relation))
    for rounded in _rounded_members(relation, sample):
        holds = off <= rows.tolerance(relation, rounded)
        if _holds_enough(holds, rows):
            break
    else:
        return None
    if not _beats_chance(table, relation, sample, rounded):
        return None
    if len(rounded) and _in_spectrum(table, relation):
        return None
    # Decimals that are exact in most rows may still have been rounded in the rest.
    decimals = np.flatnonzero([column.step < 1 for column in rows.columns])
    holds = off <= rows.tolerance(relation, np.union1d(rounded, decimals))
    count, broken = len(holds), rows.positions[~holds]
    if relation.product:
        count, broken = _with_zeros_and_signs(table, relation, broken)
    if count - len(broken) < LEAST_SHARE * count:
        return None
    return Checked(relation, count, broken, exact=not len(rounded))


def _residuals_and_tolerance(
    relation: Relation, rows: CompleteRows
) -> tuple[np.ndarray, np.ndarray]:
    """For a first look at the broken rows. It allows for rounding only if many rows need that."""
    residuals, tolerance = rows.residuals(relation), rows.tolerance(relation, np.s_[:0])
    if (np.abs(residuals) <= tolerance).sum() < MOSTLY_ZERO * len(residuals):
        tolerance = rows.tolerance(relation)
    return residuals, tolerance


def _without_lucky_flags(table: Table, relation: Relation) -> Relation:
    """Drop the rare flags that mend a few rows by chance."""
    rows = CompleteRows(table, relation, sampled=False)
    residuals, tolerance = _residuals_and_tolerance(relation, rows)
    broken = (np.abs(residuals) > tolerance).sum()
    is_flag, ones = np.isin(rows.raw, (0, 1)).all(axis=1), (rows.raw == 1).sum(axis=1)
    # The chance that all of a flag's ones fall on rows that are broken without it.
    chance = ((broken + ones) / max(len(residuals), 1)).clip(max=1) ** ones
    kept = ~is_flag | (chance * table.width < 1) | (ones > (1 - MOSTLY_ZERO) * len(residuals))
    if not broken or kept.sum() < 2:
        return relation
    members, weights = compress(relation.members, kept), compress(relation.weights, kept)
    return replace(relation, members=tuple(members), weights=tuple(weights))


def _with_rare_terms(table: Table, relation: Relation) -> Relation:
    """Add columns that are mostly 0, which a fit takes for a few broken rows."""
    zeros, known = (table.sampled == 0).sum(axis=1), (~np.isnan(table.sampled)).sum(axis=1)
    rare = np.flatnonzero(zeros >= MOSTLY_ZERO * known).tolist()
    while rare and _has_allowed_form(table, relation):
        rows = CompleteRows(table, relation, sampled=False)
        residuals, tolerance = _residuals_and_tolerance(relation, rows)
        broken = np.abs(residuals) > tolerance
        at_broken = rows.positions[broken]
        best, most_mended = relation, 0
        for member in rare if broken.any() else ():
            column = table.columns[member]
            if member in relation.members or not column.values[at_broken].any():
                continue
            values = column.values[rows.positions]
            active = np.flatnonzero(np.abs(values) > 0)
            if 2 * broken[active].sum() <= len(active):
                continue
            weight = -np.rint(np.median(residuals[active] / values[active]))
            fits = np.abs(residuals[active] + weight * values[active]) <= tolerance[active]
            mended = int((fits & broken[active]).sum())
            simple = 0 < abs(weight) <= LARGEST_WEIGHT
            if simple and fits.mean() >= LEAST_UNUSUAL_SHARE and mended > most_mended:
                members, weights = (*relation.members, member), (*relation.weights, float(weight))
                best, most_mended = replace(relation, members=members, weights=weights), mended
        if not most_mended:
            break
        relation = best
    return relation


def _has_allowed_form(table: Table, relation: Relation) -> bool:
    if relation.product:
        return len(relation.members) <= MOST_FACTORS + 1
    is_date = [table.columns[member].kind == "datetime" for member in relation.members]
    if np.dot(relation.weights, is_date):  # only differences of dates have a meaning
        return False
    return len(relation.members) <= MOST_TERMS + 1 or len(set(relation.weights)) == 1


def _rounded_members(relation: Relation, sample: CompleteRows) -> list[np.ndarray]:
    """The sets of members to take as rounded, in turn: none, the finest few, and all."""
    errors = np.abs(relation.weights) * np.median(sample.rounding, axis=1)
    order = np.argsort(errors, kind="stable")
    most = int((NARROWER * np.cumsum(errors[order]) < errors.sum()).sum())
    return [order[:count] for count in range(min(most, MOST_TERMS) + 1)] + [order]


def _holds_enough(holds: np.ndarray, rows: CompleteRows) -> bool:
    held, unusual = (rows.unusual & holds).sum(axis=1), rows.unusual.sum(axis=1)
    if len(held) > MOST_TERMS + 1:  # pooled, or one error in a rare level would refute a long sum
        held, unusual = held.sum(), unusual.sum()
    each_holds = np.all((held >= LEAST_UNUSUAL_SHARE * unusual) & (unusual > 0))
    return bool(each_holds and holds.sum() >= LEAST_SHARE * len(holds))


def _beats_chance(
    table: Table, relation: Relation, sample: CompleteRows, rounded: np.ndarray
) -> bool:
    """Whether the rows that hold are too many and too varied for chance: rules 3 and 4."""
    tolerance = sample.tolerance(relation, rounded)
    holds = np.abs(sample.residuals(relation)) <= tolerance
    parts = (np.array(relation.weights)[:, None] * sample.values)[:, holds]
    tolerance, unusual = tolerance[holds], sample.unusual[:, holds]
    if holds.sum() < FEWEST_ROWS:
        return False
    distinct = np.unique(parts, axis=1, return_index=True)[1]
    # Any constant fits a few distinct rows, however often they repeat.
    if (relation.free or relation.product or len(rounded)) and len(distinct) < FEWEST_ROWS:
        return False
    if len(parts) > MOST_TERMS + 1:
        spreads = parts.std(axis=1)
        return bool(np.median(tolerance) < np.linalg.norm(spreads) / NARROWER)

    sizes = np.abs(relation.weights)
    least_evidence = np.log(2 * table.width * np.clip(sizes, 1, LARGEST_WEIGHT)).sum() + MARGIN
    if max(map(_information, parts)) < least_evidence:
        return False
    if not len(rounded):
        return True
    for member in range(len(parts)):
        misses = np.abs(_own_part(parts, member)) / tolerance
        if not unusual[member].any() or np.median(misses[unusual[member]]) <= 1:
            return False
        # A row that is off by 10 tolerances without the member had 1 chance in 10 to fit with it.
        evidence = np.log(np.maximum(misses[distinct], 1)).sum()
        if evidence < least_evidence and unusual[member].mean() > 1 - MOSTLY_ZERO:
            return False
    return True


def _information(values: np.ndarray) -> float:
    """The nats that it takes to say which row has which of these values."""
    return len(values) * entropy(np.unique(values, return_counts=True)[1])


def _own_part(parts: np.ndarray, member: int) -> np.ndarray:
    """What a formula would be off by without one member, if the others were fitted again."""
    own = parts[member] - np.median(parts[member])
    others = np.delete(parts, member, axis=0)
    others = others - others.mean(axis=1, keepdims=True)
    others = np.delete(others, others.std(axis=1).argmax(), axis=0)  # the one that is predicted
    design = np.column_stack([np.ones(len(own)), *others])
    refitted = own - design @ np.linalg.lstsq(design, own, rcond=None)[0]
    return min(own, refitted, key=lambda one: np.abs(one).sum())


def _in_spectrum(table: Table, relation: Relation) -> bool:
    """Whether every member has close neighbours, as the channels of a spectrum do."""
    members = list(relation.members)
    near = np.abs(table.ranks[members] @ table.ranks.T) > NEIGHBOUR_CORRELATION
    near[np.arange(len(members)), members] = False
    # Three or four near-copies, such as a bid, an ask and their middle, are not yet a spectrum.
    beyond = np.delete(near, members, axis=1).any(axis=0).sum()
    return bool((near.sum(axis=1) >= NEIGHBOURS).all() and beyond >= len(members))


def product_signs(table: Table, relation: Relation) -> np.ndarray:
    """The sign of a product in each row, which its logarithms do not show."""
    signs = np.sign([table.columns[member].values for member in relation.members])
    return (signs ** np.abs(relation.weights)[:, None]).prod(axis=0)


def _with_zeros_and_signs(
    table: Table, relation: Relation, broken: np.ndarray
) -> tuple[int, np.ndarray]:
    """A product's count of rows and its broken rows, with those that logarithms cannot judge."""
    signs = product_signs(table, relation)
    wrong_sign = np.flatnonzero(signs == (1 if np.nansum(signs) < 0 else -1))
    with_zero = np.flatnonzero(signs == 0)
    least, most = np.zeros((2, len(with_zero)))
    for member, power in zip(relation.members, relation.weights, strict=True):
        column = table.columns[member]
        sizes = np.abs(column.values[with_zero])
        errors = column.rounding(sizes)
        with np.errstate(divide="ignore"):
            ends = power * np.log([np.maximum(sizes - errors, 0), sizes + errors])
        least, most = least + ends.min(axis=0), most + ends.max(axis=0)
    wrong_zero = with_zero[(relation.constant < least) | (relation.constant > most)]
    return int((~np.isnan(signs)).sum()), np.unique(np.r_[broken, wrong_sign, wrong_zero])
