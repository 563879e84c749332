"""A seeded study of the p-values and of mic_adjusted.

python benchmarks/significance.py [PART ...] [--statistics tic_e mic umic]

The default statistic takes about three minutes on one core; `mic` takes far longer.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import umic_miner as um
from printing import chosen_parts, heading, row
from umic_miner._data.encode import encode
from umic_miner._measures import tic_nulls
from umic_miner._measures.context import Context, sort_columns, stop_flag
from umic_miner._measures.significance import STATISTICS, against_common, new_test
from workloads import SHAPES, NoData, planted, public

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from tables import INDEPENDENT

TAILS = {
    "tic_e": [
        *((kind, 100) for kind in ("continuous", "five-point", "80% zeros", "categories")),
        ("80% zeros", 30),
        ("continuous", 20),
    ],
    "umic": [("continuous", 100), ("log-normal", 100)],
    "mic": [("continuous", 40), ("80% zeros", 100)],
}


def scan(table, **options):
    return um.scan(table, **{"measures": "pearson", "n_jobs": 1} | options)


def calibration(statistics):
    """4,005 unrelated pairs of each kind: standard errors are 0.34 and 0.16 points."""
    heading("Kind, n = 200", *(f"{name} at {level}%" for name in statistics for level in (5, 1)))
    for kind, make in INDEPENDENT.items():
        table, cells = make(np.random.default_rng(0), 200, 90), []
        for statistic in statistics:
            p_values = scan(table, pvalues=statistic).p_value
            cells += [f"{(p_values <= level).mean() * 100:.1f}" for level in (0.05, 0.01)]
        row(kind, *cells)


def adjusted(statistics):
    """It costs as much as the test of `mic`, and is run along with that."""
    if "mic" in statistics:
        heading("Kind, n = 200", "Mean mic_adjusted")
        for kind, make in INDEPENDENT.items():
            table = make(np.random.default_rng(0), 200, 90)
            row(kind, f"{scan(table, measures='mic_adjusted').mic_adjusted.mean():+.4f}")


def real_tables():
    """Each table, and how many times to shuffle it."""
    yield "WHO", public("WHO.csv"), 4
    yield "MLB2008", public("MLB2008.csv"), 8
    yield "Spellman", public("Spellman.csv").iloc[:, :300], 2
    for name, columns, times in (("nci60", 500, 4), ("pbmc", 200, 4), ("churn", 21, 40)):
        yield name, public(f"{name}.csv.gz").iloc[:, :columns], times


def shuffled(statistics):
    """Real ties, gaps and types with no relationship: each column is shuffled by itself."""
    levels = (0.05, 0.01, 1e-3, 1e-4)
    names = (f"Share / {level:g}" for level in levels)
    heading("Table", "Test", "Pairs", *names, "Tables with a discovery")
    for name, table, times in real_tables():
        for statistic in statistics:
            scans = []
            for seed in range(times):
                rng = np.random.default_rng(seed)
                noise = {key: rng.permutation(table[key].to_numpy()) for key in table}
                scans.append(scan(noise, pvalues=statistic, seed=seed))
            p_values = pd.concat(scans).p_value
            shares = (f"{(p_values <= level).mean() / level:.2f}" for level in levels)
            fooled = sum(one.q_value.min() < 0.05 for one in scans)
            row(name, statistic, f"{len(p_values):,}", *shares, f"{fooled} of {times}")


def pair_in_large_scan(x, y, statistic, seed=0):
    context = Context(sort_columns([encode(pd.Series(x)), encode(pd.Series(y))]), 0.6, 15.0, seed)
    test = new_test(context, statistic, pairs=10_000, groups=1)
    return test, test.context.pairs([0], [1], stop_flag())


def null_of(test, pair, count):
    """The pair's own draws, and whether a scan would make them in lanes."""
    if test.has_tic_nulls and not pair.fixed[0]:
        return tic_nulls.tic_draws(test.context, pair, range(count), np.ones(1))[0], True
    return test.draws(pair, range(count), np.zeros(1))[0], False


def tail(statistics):
    """Count by brute force how often the p-value from a pair's own draws rejects."""
    levels = (1e-3, 1e-4, 1e-5)
    heading("Statistic", "Kind", "n", *(f"True size / {level:g}" for level in levels))
    for statistic in statistics:
        for kind, rows in TAILS.get(statistic, []):
            table = INDEPENDENT[kind](np.random.default_rng(rows), rows, 4)
            test, pair = pair_in_large_scan(table[2], table[3], statistic)
            draws, lanes = null_of(test, pair, 2**22)
            extremes, rejected = np.sort(draws)[-20_000:], np.zeros(len(levels))
            for sample in draws[: 500 * 1024].reshape(500, 1, 1024):
                p_values = np.full(len(extremes), np.nan)
                for more in test.rounds(lanes):
                    found = test.from_tail(sample[:, : more.stop], extremes, pair.fixed)
                    p_values = np.where(np.isnan(p_values), found, p_values)
                rejected += [(p_values <= level).sum() / 500 / len(draws) for level in levels]
            row(statistic, kind, rows, *(f"{size:.2f}" for size in rejected / levels))


def lightly_tied(rng, rows):
    """A column whose ties grow in up to twenty places, until one more would forbid borrowing."""
    values, places = np.arange(rows), rng.integers(0, rows, rng.integers(1, 21))
    while True:
        merged, group = values.copy(), values[rng.choice(places)]
        merged[values == group + rng.choice([-1, 1])] = group
        _, merged, sizes = np.unique(merged, return_inverse=True, return_counts=True)
        if 16 * sizes @ (sizes - 1) > rows * (rows - 1):
            return values
        values = merged


def borrowed(statistics):
    """How often a borrowed null rejects, where one or both columns have the most ties allowed."""
    if "tic_e" not in statistics:
        return
    levels, rng = (0.05, 0.01, 1e-3, 1e-4, 1e-5), np.random.default_rng(0)
    heading("n", *(name for level in levels for name in (f"At {level:g}", "Highest")))
    for rows in (24, 32, 48, 64, 100, 300):
        sizes = []
        for seed in range(24):
            x, y = lightly_tied(rng, rows), lightly_tied(rng, rows) if seed % 2 else np.arange(rows)
            test, pair = pair_in_large_scan(*rng.permutation([x, y]), "tic_e", seed)
            [size] = tic_nulls.borrowed_sizes(test.context, pair).tolist()
            null = tic_nulls.tie_free_null(size, seed)
            p_values = against_common(null, null_of(test, pair, 2**17)[0])
            sizes.append([(p_values <= level).mean() / level for level in levels])
        means, highest = np.mean(sizes, axis=0), np.max(sizes, axis=0)
        row(rows, *(f"{size:.2f}" for size in np.column_stack([means, highest]).flat))


def discoveries(statistics):
    """24 relationships among 1,770 pairs at n = 150, in 20 tables."""
    heading("Columns", "Test", "False discovery rate, %", "Standard error", "Found, %")
    for name, decimals in (("tie-free", 12), ("one decimal", 1)):
        for statistic in statistics:
            false, true = [], []
            for seed in range(20):
                table = planted(150, 60, 24, noise=0.2, seed=seed).round(decimals)
                pairs = scan(table, pvalues=statistic, seed=seed)
                found = pairs[pairs.q_value < 0.05]
                real = (found.x // 2 == found.y // 2) & (found.x < 48)
                false.append(100 * (~real).sum() / max(len(found), 1))
                true.append(100 * real.sum() / 24)
            row(
                name,
                statistic,
                *(f"{v:.1f}" for v in (np.mean(false), stats.sem(false), np.mean(true))),
            )


def power(statistics):
    """The share of 400 samples of 100 rows with p <= 0.05. Each curve has a range of 1."""
    noises, rng = (0.2, 0.5, 1.0), np.random.default_rng(0)
    heading("Shape", "Noise", *statistics, "Pearson")
    for name, shape in SHAPES.items():
        for noise in noises:
            xs = rng.random((400, 100))
            ys = np.array([shape(x, rng) for x in xs]) + rng.normal(0, noise, xs.shape)
            table, pairs = pd.DataFrame(np.vstack([xs, ys]).T), [(i, 400 + i) for i in range(400)]
            p_values = [scan(table, pairs=pairs, pvalues=one).p_value for one in statistics]
            p_values.append([stats.pearsonr(x, y).pvalue for x, y in zip(xs, ys, strict=True)])
            shares = 100 * (np.array(p_values) <= 0.05).mean(axis=1)
            row(name, noise, *(f"{share:.0f}" for share in shares))


def datasaurus(_):
    heading("x", "y", "p_value", "q_value")
    pairs = scan(public("datasaurus.txt"), pvalues=True)
    for pair in pairs.nsmallest(8, "p_value").itertuples():
        row(pair.x, pair.y, f"{pair.p_value:.2g}", f"{pair.q_value:.2g}")
    print(f"\n{(pairs.p_value > 0.5).mean():.0%} of the p-values are above 0.5.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parser = argparse.ArgumentParser()
    parser.add_argument("--statistics", nargs="+", default=["tic_e"], choices=STATISTICS)
    every = (calibration, shuffled, tail, borrowed, discoveries, power, datasaurus, adjusted)
    parts, settings = chosen_parts(parser, *every)
    for part in parts:
        try:
            part(settings.statistics)
        except NoData as reason:
            row(f"skipped: {reason}")
