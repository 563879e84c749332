"""Rows that were treated alike in several columns, which makes those columns look related.

Marks that cover the same rows in three or more columns, beyond chance, form a group. Columns that
are partly copies of each other count as one. A group is:

- an *outage* if its spikes have one value, which the columns have in hardly any other row. If the
  other values run up to that value, as amounts do to 0, it may be real. Such a group counts only
  if its columns are otherwise unrelated;
- *filled* if each spike is the mean or the median of the column's other rows;
- *rounded* if its marks are coarse.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from umic_miner._data import Encoded
from umic_miner._findings.artefacts.marks import (
    FEWEST_ROWS,
    FEWEST_VALUES,
    LARGEST_SHARE,
    MOST_SPIKES,
    SPIKE_HEIGHT,
    ColumnMark,
    find_marks,
)
from umic_miner._messages import listing

# Two columns often share a value for a real reason, as a count and its cost do.
FEWEST_COLUMNS = 3
# Columns that are equal in this share of their unmarked rows are partly copies, and count as one.
COPIED = 0.25
# In nats: odds of about 1,000 to 1 against chance.
MARGIN = 7
# Rounding 5% of the rows by one digit makes marks that correlate by 0.3.
LEAST_CORRELATION = 0.25
# "The same rows" leaves room for a few that were mended or edited.
SAME_ROWS = 0.9
# The least share of a column's marks that must lie in the group's rows. Some other rows may
# happen to hold the median too.
MOSTLY = 0.5
# In standard deviations. The mean may have been rounded, or taken from a part of the rows.
NEAR_CENTRE = 0.1
# A mean rank correlation. Amounts that are really 0 together, as purchases are, have more.
UNRELATED = 0.2
# Groups are grown from this many marks at most, those with exact copies first, to bound the work.
MOST_SEEDS = 500
# Only this many of a group's columns are compared, to find copies and repeated records.
COMPARED = 5
# The columns and rows that a note names.
SHOWN = 3


@dataclass(frozen=True, eq=False)
class Artefact:
    """Rows that were treated alike in some columns. Both are given as positions."""

    kind: Literal["filled", "outage", "rounded"]
    columns: tuple[int, ...]
    rows: np.ndarray
    written: str = ""  # an outage's value, or "mean" or "median"

    def message(self, names: Mapping[int, str] | Sequence[str]) -> str:
        """Which columns and rows, and what to do."""
        columns = listing([repr(names[at]) for at in self.columns], SHOWN)
        first = ", ".join(map(str, self.rows[:SHOWN].tolist()))
        more = ", ..." if len(self.rows) > SHOWN else ""
        rows = f"the same {len(self.rows):,} rows (positions {first}{more})"
        if self.kind == "rounded":
            fact = f"are rounded more coarsely in {rows}"
            remedy = "Round all rows alike, or leave these out."
        elif self.kind == "filled":
            fact = f"each hold their own {self.written} in {rows}"
            remedy = "If those were gaps, make them gaps again."
        else:
            fact = f"are all {self.written} in {rows}"
            remedy = "If nothing was measured there, make those cells gaps."
        return f"{columns} {fact}, which can make them look related. {remedy}"


def find_artefacts(columns: Sequence[Encoded]) -> list[Artefact]:
    """The outages, the filled rows and the rounded rows that several columns share."""
    spikes, coarse = find_marks(columns)
    found = [one for group in _groups(spikes) for one in _outage_or_filled(group)]
    for mark in coarse:  # an outage's value is round too
        for artefact in found:
            if mark.column in artefact.columns:
                mark.rows[artefact.rows] = False
    coarse = [mark for mark in coarse if mark.rows.any()]
    return found + [one for group in _groups(coarse) for one in _rounded(group)]


def _groups(marks: list[ColumnMark]) -> Iterator[list[ColumnMark]]:
    """Sets of marks that cover the same rows, more than chance would have them."""
    if len(marks) < FEWEST_COLUMNS:
        return
    masks = np.array([mark.rows for mark in marks], dtype=np.float32)
    shares = masks.sum(axis=1, dtype=float) / masks.shape[1]
    spreads = np.sqrt(shares * (1 - shares))
    patterns = [np.packbits(mark.rows).tobytes() for mark in marks]
    copies = Counter(patterns)
    seeds = sorted(range(len(marks)), key=lambda at: -copies[patterns[at]])[:MOST_SEEDS]
    free = np.ones(len(marks), dtype=bool)
    for seed, overlaps in zip(seeds, masks[seeds] @ masks.T, strict=True):
        correlations = (overlaps / masks.shape[1] - shares[seed] * shares) / spreads / spreads[seed]
        correlations[~free] = 0
        # A partner must correlate with the seed at least half as well as its second best does.
        least = max(LEAST_CORRELATION, np.sort(correlations)[-FEWEST_COLUMNS] / 2)
        partners = np.flatnonzero(correlations >= least)
        if not free[seed] or len(partners) < FEWEST_COLUMNS:
            continue
        known = np.array([~np.isnan(marks[at].values) for at in partners])
        votes = masks[partners].sum(axis=0)
        rows = (votes >= FEWEST_COLUMNS) & (votes > 0.75 * known.sum(axis=0))
        covered, present = masks[partners][:, rows].sum(axis=1), known[:, rows].sum(axis=1)
        covers = (covered >= FEWEST_ROWS) & (covered >= SAME_ROWS * present)
        covers[covers] = _are_originals([marks[at] for at in partners[covers]])
        members = partners[covers]
        if len(members) < FEWEST_COLUMNS:
            continue
        # The log odds against so many marks in these rows, less the log of the number of ways to
        # choose the rows. The threshold allows for the ways to choose the columns.
        own_shares = masks[members].sum(axis=1) / known[covers].sum(axis=1)
        evidence = -covered[covers] @ np.log(own_shares) - rows.sum() * (1 - np.log(rows.mean()))
        if evidence >= len(members) * np.log(len(marks)) + MARGIN:
            free[members] = False
            yield [marks[at] for at in members]


def _are_originals(group: list[ColumnMark]) -> list[bool]:
    """For each mark, whether its column is not a partial copy of one of the first few."""

    def copies(mark: ColumnMark, other: ColumnMark) -> bool:
        known = ~(mark.rows | np.isnan(mark.values) | np.isnan(other.values))
        equal = mark.values[known & (mark.values == other.values)]
        return len(equal) > COPIED * known.sum() and len(np.unique(equal)) >= FEWEST_VALUES

    return [
        not any(copies(mark, other) for other in group[: min(at, COMPARED)])
        for at, mark in enumerate(group)
    ]


def _marked_rows(group: list[ColumnMark]) -> np.ndarray:
    """The rows that are marked in nearly all the columns that have a value there."""
    votes = np.sum([mark.rows for mark in group], axis=0)
    known = np.sum([~np.isnan(mark.values) for mark in group], axis=0)
    return np.flatnonzero((votes >= 2) & (votes > SAME_ROWS * known))


def _artefact(
    kind: Literal["filled", "outage", "rounded"], group: list[ColumnMark], written: str = ""
) -> Iterator[Artefact]:
    if len(group) >= FEWEST_COLUMNS and len(rows := _marked_rows(group)) >= FEWEST_ROWS:
        yield Artefact(kind, tuple(mark.column for mark in group), rows, written)


def _share_inside(mark: ColumnMark, rows: np.ndarray) -> float:
    """The share of a column's marks that are in these rows, apart from those expected by chance."""
    inside = mark.rows[rows].sum()
    by_chance = mark.chance * ((~np.isnan(mark.values)).sum() - inside)
    return inside / max(mark.rows.sum() - by_chance, inside, 1)


def _record_counts(group: list[ColumnMark], rows: np.ndarray) -> np.ndarray:
    """How often each combination of the first few columns' values occurs, the commonest first."""
    values = np.array([mark.values[rows] for mark in group[:COMPARED]])
    codes = np.zeros(len(rows), dtype=np.int64)
    for column in values:
        # A complex number holds the combination so far and the next value, for one `unique`.
        codes = np.unique(codes + 1j * column, return_inverse=True, equal_nan=False)[1]
    return np.sort(np.bincount(codes))[::-1]


def _rounded(group: list[ColumnMark]) -> Iterator[Artefact]:
    rows = _marked_rows(group)
    if len(rows) < FEWEST_ROWS:
        return
    group = [
        mark
        for mark in group
        if _share_inside(mark, rows) >= MOSTLY
        and mark.rows[rows].sum() <= LARGEST_SHARE * (~np.isnan(mark.values)).sum()
        and _record_counts([mark], rows)[0] <= LARGEST_SHARE * len(rows)  # not a floor or a ceiling
    ]
    # A few records with many copies can all be round by chance, so many must be distinct.
    fewest_distinct = max(FEWEST_ROWS, len(rows) ** 0.5)
    if len(group) >= FEWEST_COLUMNS and len(_record_counts(group, rows)) >= fewest_distinct:
        yield from _artefact("rounded", group)


def _outage_or_filled(group: list[ColumnMark]) -> Iterator[Artefact]:
    rows = _marked_rows(group)
    group = [mark for mark in group if _share_inside(mark, rows) >= MOSTLY]
    if len(group) < FEWEST_COLUMNS:
        return
    centres = {mark: _centres(mark, rows) for mark in group}
    # Near-copies share all their frequent values, so these rows must be far more frequent than
    # the other repeated records. Exact means need no such test.
    records = _record_counts(group, np.arange(len(group[0].values)))
    exact_means = all(from_mean < 1e-3 for from_mean, _ in centres.values())
    if len(rows) < SPIKE_HEIGHT * records[MOST_SPIKES:].max(initial=0) and not exact_means:
        return
    value, _ = Counter(mark.spike for mark in group).most_common(1)[0]
    same = [mark for mark in group if mark.spike == value]
    filled = [mark for mark in group if min(centres[mark]) <= NEAR_CENTRE]
    # Spikes can be both equal and central: columns on one scale can have the same median, which
    # is a filling, and centred columns have the mean 0, which is taken for an outage.
    if len(filled) > len(same) or (value != 0 and len(filled) == len(group)):
        from_mean, from_median = np.sum([centres[mark] for mark in filled], axis=0)
        yield from _artefact("filled", filled, "mean" if from_mean < from_median else "median")
        return
    same = [mark for mark in same if _share_inside(mark, rows) >= SAME_ROWS]
    if sum(not mark.plausible for mark in same) >= FEWEST_COLUMNS or _unrelated(same):
        yield from _artefact("outage", same, f"{value:.12g}")


def _centres(mark: ColumnMark, rows: np.ndarray) -> tuple[float, float]:
    """How many standard deviations a spike is from the mean, and the median, of the other rows."""
    others = np.delete(mark.values, rows)
    others = np.sort(others[~np.isnan(others)]) - mark.spike
    return abs(others.mean()) / others.std(), abs(np.median(others)) / others.std()


def _unrelated(group: list[ColumnMark]) -> bool:
    """Whether the columns' ranks hardly correlate outside their marks, each with the next."""
    correlations = []
    for first, second in pairwise(group):
        pair = np.array([first.values, second.values])
        pair = pair[:, ~(first.rows | second.rows | np.isnan(pair).any(axis=0))]
        if pair.size and np.ptp(pair, axis=1).all():
            ranks = np.array([np.searchsorted(np.sort(values), values) for values in pair], float)
            correlations.append(abs(np.corrcoef(ranks).flat[1]))
    return bool(correlations and np.mean(correlations) < UNRELATED)
