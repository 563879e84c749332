"""Families of columns, from made-up links and from scans."""

import itertools

import numpy as np
import pytest

import umic_miner as um
from umic_miner._findings import families
from umic_miner._findings.families import Family, find_families


def among(columns, correlation):
    return dict.fromkeys(itertools.combinations(columns, 2), correlation)


def between(some, others, correlation):
    return dict.fromkeys(itertools.product(some, others), correlation)


def arrays(links):
    """A link is a correlation, or a similarity and a rank correlation."""
    x, y = np.array(list(links), int).reshape(-1, 2).T
    both = [link if isinstance(link, tuple) else (link, link) for link in links.values()]
    similarity, spearman = np.array(both, float).reshape(-1, 2).T
    return x, y, similarity**2, spearman


def families_of(links, columns=30):
    return find_families(*arrays(links), columns)


def sets_of(links):
    return sorted(sorted(family.members) for family in families_of(links))


def scanned(values):
    pairs = um.scan(values, measures=["evidence", "r2", "spearman"], pvalues="evidence")
    pairs = pairs[pairs["q_value"] <= 0.05]
    x, y = pairs["x"].to_numpy(int), pairs["y"].to_numpy(int)
    return x, y, pairs["r2"].to_numpy(), pairs["spearman"].to_numpy()


@pytest.mark.parametrize(
    "links",
    [
        {},
        {(0, 1): 0.9},
        {(0, 1): 0.9, (1, 2): 0.9},
        between([0], range(1, 8), 0.4),
        among(range(10), 0.12),
    ],
    ids=["no link", "a pair", "a path", "a star", "trivial links"],
)
def test_what_is_no_family(links):
    assert families_of(links) == []


def test_the_centre_leads_and_signs_are_relative_to_it():
    loadings = {4: 0.6, 7: -0.9, 2: 0.8, 9: -0.7}
    links = {(x, y): loadings[x] * loadings[y] for x, y in among(loadings, 0)}
    assert families_of(links) == [Family(7, (7, 2, 9, 4), (1, -1, 1, -1))]


def test_a_category_and_a_valley_have_no_sign_and_a_category_is_not_the_centre():
    links = {(1, 2): -0.7, (1, 3): (0.65, 0.05), (2, 3): (0.6, -0.1)}
    links |= between([0], [1, 2, 3], (0.9, np.nan))
    assert families_of(links) == [Family(1, (1, 0, 2, 3), (1, 0, -1, 0))]
    assert families_of(among(range(3), (0.8, np.nan)))[0].signs == (0, 0, 0)


def test_a_member_with_no_link_to_the_centre_takes_its_sign_from_the_others():
    links = among(range(1, 5), 0.5) | between([0], range(1, 5), 0.8)
    (family,) = families_of(links | between([5], range(1, 5), -0.5))
    assert (family.centre, family.members[-1], family.signs) == (0, 5, (1, 1, 1, 1, 1, -1))


def test_false_and_weak_links_let_no_column_in():
    links = among(range(3), 0.6) | {(0, 3): 0.6} | among(range(10, 15), 0.8)
    assert sets_of(links | between([4], range(10, 15), 0.3)) == [[0, 1, 2], [10, 11, 12, 13, 14]]


def test_related_families_stay_apart_and_each_keeps_its_weakest_member():
    links = among(range(9), 0.27) | among(range(4), 0.42) | among(range(4, 9), 0.42)
    assert sets_of(links | between([9], range(4), 0.25)) == [[0, 1, 2, 3, 9], [4, 5, 6, 7, 8]]


def test_slightly_closer_columns_do_not_split_a_family():
    links = among(range(8), 0.7) | among(range(4), 0.8) | among(range(4, 8), 0.8)
    assert sets_of(links) == [list(range(8))]


def test_curves_hold_a_family_together_where_lines_of_that_strength_do_not():
    halves = among(range(4), 0.7) | among(range(4, 8), 0.7)
    assert len(sets_of(halves | between(range(4), range(4, 8), 0.35))) == 2
    assert len(sets_of(halves | between(range(4), range(4, 8), (0.35, 0.02)))) == 1


def test_curves_to_columns_too_loose_to_be_members_do_not_merge_related_families():
    links = among(range(20), 0.6) | among(range(10), 0.9) | among(range(10, 20), 0.9)
    links |= among(range(20, 23), 0.9) | between(range(20), range(20, 23), (0.22, 0.0))
    assert list(map(len, sets_of(links))) == [10, 10, 3]


def test_links_that_just_miss_significance_do_not_shatter_a_family():
    rng = np.random.default_rng(0)
    links = {pair: rng.uniform(0.45, 0.55) for pair in among(range(30), 0) if rng.random() < 0.7}
    assert sets_of(links) == [list(range(30))]


@pytest.mark.parametrize("seed", range(5))
def test_the_tree_is_that_of_plain_average_linkage(seed):
    rng = np.random.default_rng(seed)
    links = {pair: rng.random() for pair in among(range(20), 0) if rng.random() < 0.3}
    matrix = np.zeros((20, 20))
    matrix[tuple(zip(*links, strict=True))] = list(links.values())
    matrix += matrix.T
    clusters, heights = [[column] for column in range(20)], []
    while len(clusters) > 1:
        pairs = itertools.combinations(clusters, 2)
        height, one, other = max((matrix[np.ix_(a, b)].mean(), a, b) for a, b in pairs)
        clusters = [cluster for cluster in clusters if cluster not in (one, other)] + [one + other]
        heights.append(height)
    merges = families._average_linkage(families._Links(*arrays(links), 20))
    expected = [height for height in heights if height >= families.LEAST_TO_MERGE]
    assert sorted((merge[2] for merge in merges), reverse=True) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_columns_and_links_does_not_matter_even_with_ties(seed):
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in among(range(40), 0) if rng.random() < 0.4]
    levels = rng.uniform(0.3, 0.9, 12)
    x, y, weight, spearman = arrays({pair: rng.choice(levels) for pair in pairs})
    found = find_families(x, y, weight, spearman, 40)
    moved, order = rng.permutation(40), rng.permutation(len(x))
    again = find_families(moved[y][order], moved[x][order], weight[order], spearman[order], 40)
    assert found
    assert [tuple(moved[list(one.members)]) for one in found] == [one.members for one in again]


def test_planted_families_of_any_shape_are_found_among_loose_columns():
    rng = np.random.default_rng(0)
    shapes = itertools.cycle([np.positive, np.square, np.tanh, np.abs, np.negative, np.sin])
    columns = []
    for size in (24, 10, 4):
        cause = rng.normal(size=500)
        signals = [next(shapes)(cause) for _ in range(size)]
        columns += [signal / signal.std() + rng.normal(0, 0.5, 500) for signal in signals]
    found = find_families(*scanned(np.column_stack([*columns, rng.normal(size=(500, 40))])), 78)
    expected = [range(24), range(24, 34), range(34, 38)]
    assert [set(family.members) for family in found] == list(map(set, expected))
