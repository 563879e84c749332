"""The bounds never rule out a search that could win, and do rule out noise."""

import functools
import itertools

import numpy as np
import pandas as pd
import pytest

import naive
from bounded import adversarial, all_pairs, exact_searches
from tables import messy
from umic_miner._measures import mic_bounds
from umic_miner._measures.mic import mic_or_floor

CENTRES = (0.05, 0.245, 0.5, 0.755, 0.95)


def hopeful_at(context, pairs, floors):
    kept, marks = mic_bounds.hopeful_searches(context, pairs, floors)
    hopeful = np.zeros((len(pairs), marks.shape[1]), bool)
    hopeful[kept] = marks
    return hopeful


def some_table(seed, rows):
    rng, gaps = np.random.default_rng(seed), (0, 0, 0.01, 0.4)[seed // 2 % 4]
    return adversarial(rows, rng, gaps) if seed % 2 else messy(rows, seed, gaps)


@pytest.mark.parametrize("seed", range(24))
def test_no_search_is_ruled_out_below_its_exact_score(seed):
    rng = np.random.default_rng(seed)
    rows = int(np.exp(rng.uniform(np.log(8), np.log(1200))))
    alpha, c = rng.choice([0.0, 0.45, 0.6, 0.7, 9]), rng.choice([5, 15, np.inf])
    context, pairs = all_pairs(some_table(seed, rows), float(alpha), float(c))
    whole = mic_or_floor(context, pairs, np.zeros(len(pairs)))
    np.testing.assert_array_equal(mic_bounds.mic_or_floor(context, pairs, whole - 1e-9), whole)
    # The shortest pairs make all their searches at once.
    pairs = pairs[pairs.n > 60]
    for search, exact in enumerate(exact_searches(context, pairs).T):
        assert hopeful_at(context, pairs, exact - 1e-9)[exact > 0, search].all()


@pytest.mark.interpreted
@pytest.mark.filterwarnings("ignore:overflow encountered")
@pytest.mark.parametrize(("rows", "alpha", "gaps"), [(40, 0.7, 0.1), (600, 16.0, 0)])
def test_a_few_pairs_against_the_definition(rows, alpha, gaps):
    table = adversarial(rows, np.random.default_rng(1), gaps)[["x", "steps", "zeros"]]
    context, pairs = all_pairs(table, alpha, c=2.0)
    shared = [
        table.iloc[:, [x, y]].dropna().to_numpy().T for x, y in zip(pairs.xs, pairs.ys, strict=True)
    ]
    exact = np.array([naive.mic(x, y, alpha, c=2) for x, y in shared])
    assert hopeful_at(context, pairs, exact - 1e-9).any(axis=1).all()
    assert hopeful_at(context, pairs, exact / 4).any(axis=1).all()
    assert not hopeful_at(context, pairs, exact + 0.7).any()


def test_the_most_rows_overflow_no_lane():
    table = adversarial(2**16 - 1, np.random.default_rng(0), 0)[["x", "mirror", "edge", "zeros"]]
    context, pairs = all_pairs(table, alpha=40.0)
    assert mic_bounds.fits(context.size)
    assert not mic_bounds.fits(context.size._replace(points=2**16))
    exact = mic_or_floor(context, pairs, np.zeros(len(pairs)))
    assert hopeful_at(context, pairs, exact - 1e-9).any(axis=1).all()
    assert not hopeful_at(context, pairs, exact + 0.3)[exact < 1].any()


def cost(counts):
    """Of each line of counts as one column, summed."""
    counts = np.atleast_2d(counts)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return -(counts * np.log2(np.where(counts > 0, shares, 1))).sum()


def cells(rows, cuts):
    return np.array(
        [np.bincount(rows[a:b], minlength=rows.max() + 1) for a, b in itertools.pairwise(cuts)]
    )


def least_priced_cost(rows, length, price):
    """With a free cut after each block of that length."""
    total = 0
    for first in range(0, len(rows), length):
        block, best = rows[first : first + length], [-price]
        for end in range(1, len(block) + 1):
            best.append(price + min(best[at] + cost_of(tuple(block[at:end])) for at in range(end)))
        total += best[-1]
    return total


@functools.cache
def cost_of(rows):
    return cost(np.bincount(rows))


def merged_cost(rows, kept):
    """The least cost of sixteenths, all merged but so many."""
    edges = np.arange(17) * len(rows) // 16
    return min(
        cost(cells(rows, edges[sorted({0, *strips, *np.add(strips, 1), 16})]))
        for strips in itertools.combinations(range(16), kept)
    )


def two_column_bits(rows):
    sizes, edges = np.bincount(rows), np.array([0, 1, 3, 5, 7, 8]) * len(rows) // 8
    shares = [np.bincount(rows[:edge], minlength=len(sizes)) / sizes for edge in edges]

    def divergence(share, centre):
        pairs = ((share, centre), (1 - share, 1 - centre))
        return sum(p * np.log2(np.maximum(p, 1e-300) / q) for p, q in pairs)

    return max(
        sizes @ np.maximum(divergence(opening, centre), divergence(closing, centre))
        for centre, (opening, closing) in zip(CENTRES, itertools.pairwise(shares), strict=True)
    )


def tightest_bound(x, y, most_rows, most_columns):
    """The bounds of docs/bounds.md, each computed directly, for the rows that divide y."""
    rows, n = naive.equal_bins(y, most_rows)[np.argsort(x, kind="stable")], len(x)
    uncut, blocks = cost(np.bincount(rows)), [*range(0, n, 12), n]
    lines = [(uncut, 0)]  # the bits with no cut, and for each cut
    for strips in (8, 16, 32, 64):
        cuts = np.arange(strips + 1) * n // strips
        lines.append((uncut - cost(cells(rows, cuts)), np.diff(cuts).max()))
    if most_rows <= 6:
        lines.append((uncut - cost(cells(rows, blocks)), 12))
    for length, price in {2: [(12, 3), (16, 3.25)], 3: [(10, 4.25)]}.get(most_rows, []):
        lines.append((uncut - least_priced_cost(rows, length, price), price))
    widths = np.arange(2, most_columns + 1)
    bits = np.min([first + (widths - 1) * each for first, each in lines], axis=0)
    bits[0] = min(bits[0], two_column_bits(rows))
    for cuts in range(1, most_columns) if most_columns <= 3 else []:
        bits[cuts - 1] = min(bits[cuts - 1], uncut - merged_cost(rows, cuts) + cuts * -(-n // 16))
    return (bits / np.log2(np.minimum(widths, rows.max() + 1))).max() / n


@pytest.mark.parametrize(("seed", "rows"), [(0, 23), (1, 64), (4, 200), (3, 620)])
def test_the_counters_count_what_the_proofs_say(seed, rows):
    table = some_table(seed, rows).iloc[:, [0, 2, 6]]
    context, pairs = all_pairs(table)
    for index in range(len(pairs)):
        pair = pairs[index : index + 1]
        shared = table.iloc[:, [pair.xs[0], pair.ys[0]]].dropna().to_numpy().T
        budget = int(naive.budget(pair.n[0], 0.6))
        for most_rows, flipped in itertools.product(range(2, budget // 2 + 1), (0, 1)):
            x, y = shared[flipped], shared[1 - flipped]
            bound = np.array([tightest_bound(x, y, most_rows, budget // most_rows)])
            assert hopeful_at(context, pair, bound - 1e-9)[0, 2 * most_rows + flipped]


@pytest.mark.parametrize("gaps", [0, 0.02])
@pytest.mark.parametrize("rows", [64, 200, 1000, 3000])
def test_noise_is_ruled_out_a_little_above_its_level(rows, gaps):
    rng = np.random.default_rng(rows)
    table = pd.DataFrame(rng.normal(size=(rows, 30)).round(3))
    context, pairs = all_pairs(table.mask(rng.random(table.shape) < gaps))
    floors = np.full(len(pairs), 1.25 * mic_bounds.noise_level(context.size))
    assert hopeful_at(context, pairs, floors).any(axis=1).mean() < 0.05


@pytest.mark.interpreted
@pytest.mark.filterwarnings("ignore:overflow encountered")
@pytest.mark.parametrize("seed", range(6))
def test_the_hint_is_the_information_between_quarters(seed):
    table = some_table(seed, 30 + 40 * seed)
    context, pairs = all_pairs(table)
    quarters = ((table.rank() - 0.5) * 4 // table.count()).to_numpy()
    expected = [
        naive.information(*naive.shared_rows(quarters[:, x], quarters[:, y]))
        for x, y in zip(pairs.xs, pairs.ys, strict=True)
    ]
    bits, shared = mic_bounds.hint(context, pairs.xs, pairs.ys)
    np.testing.assert_allclose(bits, expected, atol=1e-12)
    np.testing.assert_array_equal(shared, pairs.n)
