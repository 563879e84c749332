"""How well families of columns, and links that differ between groups of rows, are found.

python benchmarks/groups.py [families] [family_costs] [false_positives] [power] [difference_costs]
"""

import time
import tracemalloc

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import umic_miner as um
from networks import CURVES
from printing import heading, row, run_parts
from umic_miner._data import Encoded
from umic_miner._findings.differences import find_differences
from umic_miner._findings.families import find_families
from workloads import data_folder

FAMILY_SIZES = (4, 6, 10, 20, 40)
GROUP_SIZES = ((200, 200), (40, 400), (12, 300), (15, 15), (20, 50, 100, 200))


def families_of(values):
    measures = ["evidence", "r2", "spearman"]
    pairs = um.scan(values, measures=measures, pvalues="evidence", progress=False)
    pairs = pairs[pairs["q_value"] <= 0.05]
    x, y = pairs["x"].to_numpy(int), pairs["y"].to_numpy(int)
    return find_families(
        x, y, pairs["r2"].to_numpy(), pairs["spearman"].to_numpy(), values.shape[1]
    )


def rand_index(values, sizes):
    """The first columns form families of these sizes. A loose column is a cluster of its own."""
    truth, found = -1 - np.arange(values.shape[1]), -1 - np.arange(values.shape[1])
    truth[: sum(sizes)] = np.repeat(np.arange(len(sizes)), sizes)
    for number, family in enumerate(families_of(values)):
        found[list(family.members)] = number
    return adjusted_rand_score(truth, found)


def planted_families(rows, noise, rng):
    """Each member is a line, step, valley or wave of its family's cause. 100 columns are loose."""
    columns = []
    for size in FAMILY_SIZES:
        cause = rng.normal(size=rows)
        for _ in range(size):
            signal = CURVES[rng.integers(len(CURVES))](cause) * rng.choice([-1, 1])
            columns.append(signal / signal.std() + rng.uniform(*noise) * rng.normal(size=rows))
    return np.column_stack([*columns, rng.normal(size=(rows, 100))])


def families():
    bfi = pd.read_csv(data_folder() / "bfi.csv.gz", index_col=0)
    print(f"bfi: adjusted Rand index {rand_index(bfi.to_numpy(float), [5] * 5):.2f} (0.7; goal 1)")
    rng = np.random.default_rng(1)
    heading("Rows", "Noise, as a share of the signal", "Mean index (0.85)", "Lowest of 10")
    for rows in (100, 300, 1000):
        for noise in ((0.1, 0.3), (0.4, 0.9), (1.0, 1.5)):
            tables = (planted_families(rows, noise, rng) for _ in range(10))
            indexes = [rand_index(table, FAMILY_SIZES) for table in tables]
            row(rows, "{} to {}".format(*noise), f"{np.mean(indexes):.2f}", f"{min(indexes):.2f}")
    fooled = sum(bool(families_of(rng.standard_t(2, (200, 100)))) for _ in range(100))
    print(f"\nTables of noise with a family: {fooled} of 100")


def family_costs():
    """Nine links in ten lie within blocks of columns, and the rest anywhere."""
    rng = np.random.default_rng(0)
    heading("Columns", "Block", "Links", "Families", "CPU seconds")
    for columns, block, draws in [
        (1000, 250, 200_000),
        (20_000, 400, 5_000_000),
        (20_000, 20_000, 3_000_000),
    ]:
        x = rng.integers(columns, size=draws)
        near = x // block * block + rng.integers(block, size=draws)
        y = np.where(rng.random(draws) < 0.9, near, rng.integers(columns, size=draws))
        x, y = np.divmod(
            np.unique((np.minimum(x, y) * columns + np.maximum(x, y))[x != y]), columns
        )
        loading = rng.uniform(0.5, 1, columns)
        spearman = np.where(x // block == y // block, loading[x] * loading[y], 0.2)
        start = time.process_time()
        found = find_families(x, y, spearman**2, spearman, columns)
        seconds = time.process_time() - start
        row(f"{columns:,}", f"{block:,}", f"{len(x):,}", len(found), f"{seconds:.2f}")


def related(rng, rows, correlation):
    """40 columns with one correlation between every two."""
    shared, own = rng.normal(size=(rows, 1)), rng.normal(size=(rows, 40))
    return correlation**0.5 * shared + (1 - correlation) ** 0.5 * own


def related_in_twos(rng, rows, link):
    cause, noise = rng.normal(size=(2, rows, 20))
    return np.hstack([cause, link(cause) + 0.1 * noise])


def with_gaps(rng, values):
    return np.where(rng.random(values.shape) < rng.uniform(0, 0.4), np.nan, values)


ALIKE = {
    "Unrelated": lambda rng, rows: related(rng, rows, 0),
    "All at 0.6": lambda rng, rows: related(rng, rows, 0.6),
    "All at 0.95": lambda rng, rows: related(rng, rows, 0.95),
    "Shared heavy tails": lambda rng, rows: related(rng, rows, 0.3) / rng.random((rows, 1)),
    "80% zeros": lambda rng, rows: np.maximum(related(rng, rows, 0.5), 0.85),
    "Flags of 5%": lambda rng, rows: related(rng, rows, 0.5) > 1.64,
    "Gaps": lambda rng, rows: with_gaps(rng, related(rng, rows, 0.5)),
    "Valleys": lambda rng, rows: related_in_twos(rng, rows, np.abs),
}


def differences_of(tables, **options):
    """One table for each group. Each is shifted and rescaled in its own way."""
    values = np.vstack([(table * (code + 1.0) + code) ** 3 for code, table in enumerate(tables)])
    groups = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    return find_differences([Encoded(column) for column in values.T], groups, **options)


def false_positives():
    """A pair tested alone has its p-value as its q-value."""
    rng = np.random.default_rng(0)
    print("Pairs with p <= 0.05, of 500 (7.5%); tables of 40 columns with a finding, of 100 (5)")
    heading("Columns", *(" + ".join(map(str, sizes)) for sizes in GROUP_SIZES))
    for name, draw in ALIKE.items():
        cells = []
        for sizes in GROUP_SIZES:
            runs = [[draw(rng, rows) for rows in sizes] for _ in range(500)]
            alone = sum(len(differences_of([one[:, [0, 20]] for one in run])) for run in runs)
            fooled = sum(len(differences_of(run)) > 0 for run in runs[:100])
            cells.append(f"{alone / 500:.1%}; {fooled}")
        row(name, *cells)


def power():
    """Among 50 columns, one pair has a correlation of 0.5 in the last group and 0 in the others."""
    rng = np.random.default_rng(0)
    heading("Groups of 200 rows", "First, of 200 runs", "Also with q <= 0.05", "Right group")
    for count in (2, 4):
        first = significant = named = 0
        for _ in range(200):
            tables = rng.normal(size=(count, 200, 50))
            tables[-1, :, 1] = 0.5 * tables[-1, :, 0] + 0.75**0.5 * tables[-1, :, 1]
            top = differences_of(tables, max_q=1).iloc[0]
            if (top["x"], top["y"]) == (0, 1):
                first += 1
                significant += top["q_value"] <= 0.05
                named += top["group"] == count - 1
        row(count, first, significant, named)


def difference_costs():
    """Two groups. Ten columns go together in one of them."""
    rng = np.random.default_rng(0)
    heading("Rows", "Columns", "Found, of 45", "CPU seconds", "Peak MB beside the table")
    for rows, count in [(400, 2000), (400, 20_000), (200_000, 50)]:
        groups, values = np.arange(rows) % 2, rng.normal(size=(count, rows))
        values[:10] += 2 * groups * rng.normal(size=rows)
        columns = [Encoded(column) for column in values]
        tracemalloc.start()
        start = time.process_time()
        found = find_differences(columns, groups)
        seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(f"{rows:,}", f"{count:,}", len(found), f"{seconds:.1f}", round(peak / 1e6))


if __name__ == "__main__":
    run_parts(families, family_costs, false_positives, power, difference_costs)
