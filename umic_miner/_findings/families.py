"""Families: sets of columns that go together, found from the significant pairs alone.

The *similarity* of two columns is the square root of the share that one explains of the other, so
it has the scale of a correlation. It is 0 for a pair that is not significant.

1. Columns are joined into a tree by average linkage (Sokal and Michener 1958).
2. A branch is kept whole, or split into the branches within it, whichever stands out more from its
   surroundings. This is the excess of mass of HDBSCAN (Campello, Moulavi and Sander 2013).
3. Two branches that are linked mainly by clear curves, such as valleys, are not split, if most of
   the smaller one passes rule 4. Noise weakens a curve far more than a line, so x and x**2 look
   further apart than they are.
4. A member is linked to two others, and to `LEAST_LINKED` of them all. Its mean similarity to them
   reaches `LEAST_SIMILARITY`, and `LEAST_OF_TYPICAL` of the median member's. A column that fails
   this test leaves. A loose column that passes it for one family, and no other, joins.
5. The centre is the member with an order that has the highest mean similarity. A member's sign is
   that of its rank correlation with the centre, unless that link is not monotone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

# Two columns that go together are a pair, and are reported as one.
FEWEST_MEMBERS = 3
# On a long table nearly every pair is significant. A link below this explains about 2% or less.
LEAST_SIMILARITY = 0.15
# The tree merges down to a lower similarity, since a mean counts insignificant pairs as 0.
LEAST_TO_MERGE = 0.1
# The share of the others that a member is linked to. One or two false links must not suffice.
LEAST_LINKED = 0.4
# A column under this share of the median member's similarity is related, but not a member.
LEAST_OF_TYPICAL = 0.5
# A rank correlation below this share of the similarity belongs to a valley, a wave or a ring.
LEAST_MONOTONE = 0.5
# Fainter curves are ignored. They link all items of a survey, since some people favour extremes.
CLEAR_CURVE = 0.2
# Similarities are rounded to this step. Their sums are then exact, in any order of the columns.
_STEP = 2.0**-20


@dataclass(frozen=True)
class Family:
    """Columns that go together, by their positions."""

    centre: int
    # The centre, and then the others from the most central to the least.
    members: tuple[int, ...]
    # For each member, 1 if it rises with the centre, -1 if it falls, and 0 if it does neither.
    signs: tuple[int, ...]


class _Links:
    """The links of each column, as compressed sparse rows. Each is there in both directions."""

    def __init__(
        self, x: np.ndarray, y: np.ndarray, weight: np.ndarray, spearman: np.ndarray, columns: int
    ) -> None:
        similarity = np.tile(np.round(np.sqrt(np.where(weight > 0, weight, 0)) / _STEP) * _STEP, 2)
        ends = np.concatenate([x, y]).astype(np.intp)
        # Numbering the columns by their total similarity settles ties without regard to position.
        self.positions = np.argsort(-np.bincount(ends, similarity, columns), kind="stable")
        ends = np.argsort(self.positions)[ends]
        order = np.argsort(ends)
        self.columns = columns
        self.starts = np.searchsorted(ends[order], np.arange(columns + 1))
        self.partner = np.roll(ends, len(x))[order]
        self.similarity = similarity[order]
        self.spearman = np.tile(spearman, 2)[order]

    def of(self, columns: np.ndarray) -> np.ndarray:
        """The places of these columns' links."""
        counts = self.starts[columns + 1] - self.starts[columns]
        offsets = self.starts[columns] - (counts.cumsum() - counts)
        return np.repeat(offsets, counts) + np.arange(counts.sum())

    def between(self, some: np.ndarray, others: np.ndarray) -> np.ndarray:
        """The places of the links from some columns to others."""
        places = self.of(some)
        return places[np.isin(self.partner[places], others, kind="table")]

    def totals(self, places: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        """For each column, the number of these links that lead to it, or their values' sum."""
        weights = None if values is None else values[places]
        return np.bincount(self.partner[places], weights, self.columns)


@dataclass
class _Branch:
    """A branch of the tree. It stays the same branch when it takes in one or two columns."""

    members: np.ndarray
    # The sum, over the members, of the height at which each came into this branch.
    entry_heights: float = 0.0
    # The best choice of families among the branches that formed this one, and their stability.
    parts: list[np.ndarray] = field(default_factory=list)
    stability_of_parts: float = 0.0

    def best_families(self, height: float) -> tuple[list[np.ndarray], float]:
        """The branch or its parts, whichever is the more stable if it ends at this height."""
        stability = self.entry_heights - height * len(self.members)
        if stability >= self.stability_of_parts:
            return [self.members], stability
        return self.parts, self.stability_of_parts


def find_families(
    x: np.ndarray, y: np.ndarray, weight: np.ndarray, spearman: np.ndarray, columns: int
) -> list[Family]:
    """The families among so many columns, from the one with the most similarity to the least.

    Args:
        x, y: The positions of the two columns of each significant pair. A pair is listed once.
        weight: The share, from 0 to 1, that one column of the pair explains of the other.
        spearman: The pair's rank correlation, or NaN if a column has no order.
    """
    links = _Links(x, y, weight, spearman, columns)
    cores = [_without_loose_members(members, links) for members in _stable_branches(links)]
    families = _with_loose_columns([core for core in cores if len(core) >= FEWEST_MEMBERS], links)
    families.sort(key=lambda members: -links.similarity[links.between(members, members)].sum())
    return [_describe(members, links) for members in families]


def _average_linkage(links: _Links) -> Iterator[tuple[int, int, float]]:
    """Each merge: the cluster that grows, the one that it takes in, and their mean similarity.

    It follows a chain of nearest neighbours until two are each other's (Murtagh 1983).
    """
    columns = links.columns
    partners = np.split(links.partner, links.starts[1:-1])
    sums = np.split(links.similarity, links.starts[1:-1])
    cluster_of, sizes = np.arange(columns), np.ones(columns)
    slots = np.empty(columns, np.intp)

    def nearest(cluster: int) -> tuple[np.ndarray, float]:
        # Partners may have merged since the last visit, so their sums are pooled first.
        others = cluster_of[partners[cluster]]
        slots[others] = np.arange(len(others))
        pooled = np.bincount(slots[others], sums[cluster])
        kept = np.flatnonzero(pooled)
        kept = kept[others[kept] != cluster]
        others = partners[cluster] = others[kept]
        sums[cluster] = pooled[kept]
        means = sums[cluster] / (sizes[others] * sizes[cluster])
        highest = float(means.max(initial=0))
        return others[means == highest], highest

    for first in range(columns):
        chain = [first] if cluster_of[first] == first else []
        while chain:
            closest, similarity = nearest(chain[-1])
            if similarity < LEAST_TO_MERGE:
                chain.pop()
            elif len(chain) == 1 or chain[-2] not in closest:
                chain.append(int(closest.min()))
            else:
                grown, taken = sorted([chain.pop(), chain.pop()])
                partners[grown] = np.concatenate([partners[grown], partners[taken]])
                sums[grown] = np.concatenate([sums[grown], sums[taken]])
                sizes[grown] += sizes[taken]
                cluster_of[cluster_of == taken] = grown
                chain = chain or [grown]
                yield grown, taken, similarity


def _stable_branches(links: _Links) -> list[np.ndarray]:
    """The branches of the tree, none within another, with the greatest total stability.

    A height is a squared similarity. A branch's stability is the sum, over its members, of the
    height at which the member came in, less the height at which the branch joins another.
    """
    branches = {column: _Branch(np.array([column])) for column in range(links.columns)}
    for grown, taken, similarity in _average_linkage(links):
        pair = branches[grown], branches.pop(taken)
        small, large = sorted(pair, key=lambda branch: len(branch.members))
        members = np.concatenate([large.members, small.members])
        if len(small.members) >= FEWEST_MEMBERS:
            branches[grown] = _joined(small, large, links)
        elif len(large.members) >= FEWEST_MEMBERS:
            entry_heights = large.entry_heights + similarity**2 * len(small.members)
            branches[grown] = replace(large, members=members, entry_heights=entry_heights)
        else:
            branches[grown] = _Branch(members, similarity**2 * len(members))
    roots = [branch for branch in branches.values() if len(branch.members) >= FEWEST_MEMBERS]
    return [members for root in roots for members in root.best_families(0.0)[0]]


def _joined(small: _Branch, large: _Branch, links: _Links) -> _Branch:
    """The branch that two others form, each of which is large enough to be a family."""
    members = np.concatenate([large.members, small.members])
    places = links.between(small.members, large.members)
    similarity, pairs = links.similarity[places], len(small.members) * len(large.members)
    # On a short table many real links just miss significance, and counting them as 0 would split
    # a family. Each missing link counts as the weakest one times the root of the share linked.
    linked = len(places) / pairs
    height = (similarity.sum() / pairs + (1 - linked) * linked**0.5 * similarity.min()) ** 2
    joined = _Branch(members, height * len(members))
    for branch in (large, small):
        families, stability = branch.best_families(height)
        joined.parts += families
        joined.stability_of_parts += stability

    by_curves = similarity**2 - links.spearman[places] ** 2
    mainly_curves = by_curves[by_curves >= CLEAR_CURVE**2].sum() > (similarity**2).sum() / 2
    if mainly_curves and _fit(members, links)[1][small.members].mean() >= 0.5:
        # The whole takes over the stability of its parts, so it is preferred to them.
        joined.entry_heights += joined.stability_of_parts
    return joined


def _fit(members: np.ndarray, links: _Links) -> tuple[np.ndarray, np.ndarray]:
    """Every column's mean similarity to these members, and whether it passes the test of rule 4."""
    places = links.of(members)
    others = np.full(links.columns, len(members))
    others[members] -= 1
    mean = links.totals(places, links.similarity) / others
    linked = links.totals(places) >= np.maximum(2, LEAST_LINKED * others)
    close = mean >= max(LEAST_SIMILARITY, LEAST_OF_TYPICAL * float(np.median(mean[members])))
    return mean, linked & close


def _without_loose_members(members: np.ndarray, links: _Links) -> np.ndarray:
    while len(members) >= FEWEST_MEMBERS:
        mean, passes = (values[members] for values in _fit(members, links))
        if passes.all():
            break
        # Only the worse half of those that fail leave, since the rest may pass without them.
        members = members[passes | (mean > np.median(mean[~passes]))]
    return members


def _with_loose_columns(families: list[np.ndarray], links: _Links) -> list[np.ndarray]:
    """The families, with each loose column that fits one of them and no other.

    The tree misses a family's weakest member if the family first joins a related one.
    """
    if not families:
        return []
    fitting = [np.flatnonzero(_fit(members, links)[1]) for members in families]
    # A member fits its own family too. So a count of 1 is a member, or a loose column that joins.
    homes = np.bincount(np.concatenate(fitting), minlength=links.columns)
    return [
        np.union1d(members, columns[homes[columns] == 1])
        for members, columns in zip(families, fitting, strict=True)
    ]


def _describe(members: np.ndarray, links: _Links) -> Family:
    within = links.between(members, members)
    members = members[np.argsort(-links.totals(within, links.similarity)[members], kind="stable")]
    has_order = links.totals(within[~np.isnan(links.spearman[within])])[members] > 0
    first = int(np.argmax(has_order))
    members = np.concatenate([members[[first]], np.delete(members, first)])
    signs = _signs(members, links) if has_order.any() else np.zeros(len(members), int)
    positions = tuple(links.positions[members].tolist())
    return Family(positions[0], positions, tuple(signs.tolist()))


def _signs(members: np.ndarray, links: _Links) -> np.ndarray:
    """Each member's sign, by its link to the first member or else to those that have a sign."""
    signs = np.zeros(len(members), int)
    signs[0] = 1
    unsettled = signs == 0
    for _ in range(2):
        rising, falling = links.of(members[signs > 0]), links.of(members[signs < 0])
        direction = links.totals(rising, links.spearman) - links.totals(falling, links.spearman)
        similarity = links.totals(np.concatenate([rising, falling]), links.similarity)
        direction, similarity = direction[members], similarity[members]
        monotone = unsettled & (np.abs(direction) >= LEAST_MONOTONE * similarity)
        signs[monotone] = np.sign(direction[monotone])
        unsettled &= similarity == 0
    return signs
