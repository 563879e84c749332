"""How well `discover` finds what is there, and how long it takes. Linux only.

python benchmarks/findings.py [nulls] [via] [screen] [tables] [wide]
"""

import math
import resource
import time
from unittest import mock

import numpy as np

import umic_miner as um
from networks import CURVES
from printing import heading, row, run_parts
from umic_miner._findings import thresholds
from workloads import data_folder, gene_like


def nulls():
    """Tables of unrelated columns of every kind, with an ID and a shared gap code."""
    runs, fooled = 200, 0
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        rows = int(rng.choice([30, 200, 2000]))
        outage, table = rng.random(rows) < 0.15, {"id": np.arange(rows)}
        for copy in range(3):
            table |= {
                f"sensor {copy}": np.where(outage, -9999, rng.normal(size=rows)),
                f"heavy {copy}": np.where(rng.random(rows) < 0.5, np.nan, rng.pareto(1, rows)),
                f"zeros {copy}": (rng.random(rows) < 0.05) * rng.random(rows),
                f"item {copy}": rng.integers(1, 7, rows),
                f"flag {copy}": rng.random(rows) < 0.02,
                f"label {copy}": [f"level {one}" for one in rng.integers(0, 40, rows)],
            }
        fooled += len(um.discover(table).pairs) > 0
    print(f"Unrelated tables with a finding: {fooled} of {runs} (at most 5%)")


def via():
    """Chains of four and forks of three columns, with non-linear links, on 1,000 rows."""
    right, indirect, wrong, direct = 0, 0, 0, 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        parents = {"b": "a", "c": "b", "d": "c", "f": "e", "g": "e"}
        between = {("a", "c"): "b", ("b", "d"): "c", ("a", "d"): "bc", ("f", "g"): "e"}
        table = {root: rng.normal(size=1000) for root in "ae"}
        for child, parent in parents.items():
            signal = CURVES[rng.integers(len(CURVES))](table[parent] / table[parent].std())
            table[child] = (signal - signal.mean()) / signal.std()
            table[child] += rng.uniform(0.4, 0.9) * rng.normal(size=1000)
        for pair in um.discover(dict(sorted(table.items()))).pairs.itertuples():
            if parents.get(pair.y) == pair.x:
                direct, wrong = direct + 1, wrong + (pair.via is not None)
            elif (pair.x, pair.y) in between:
                indirect, right = indirect + 1, right + (pair.via in [*between[pair.x, pair.y]])
    print(f"Indirect pairs that name the right column: {right / indirect:.1%} of {indirect} (80%)")
    print(f"Direct pairs that name one: {wrong / direct:.1%} of {direct} (at most 10%)")


def screen():
    """How many of the exhaustive run's first 1,000 findings a screened run finds."""
    heading("Table", "Findings, exhaustive", "Of the first 1,000: listed", "Among its first 1,000")
    nci60 = um.read_table(data_folder() / "nci60.csv.gz")
    pbmc = um.read_table(data_folder() / "pbmc.csv.gz")
    tables = {"nci60, 2,500 columns": nci60.iloc[:, :2500], "pbmc": pbmc}
    for name, table in (tables | {"Gene-like, 300 x 1,000": gene_like(300, 1000)}).items():
        found = []
        for seconds in (math.inf, 0):
            with mock.patch.object(thresholds, "EXHAUSTIVE_SECONDS", seconds):
                pairs = um.discover(table, progress=False).pairs
            found.append(list(zip(pairs["x"], pairs["y"], strict=True)))
        first = set(found[0][:1000])
        shares = (
            len(first.intersection(some)) / len(first) for some in (found[1], found[1][:1000])
        )
        row(name, f"{len(found[0]):,}", *(f"{share:.1%}" for share in shares))


def timed(tables):
    heading("Table", "Pairs", "Seconds", "Peak GB so far")
    for name, table in tables.items():
        um.discover(table.iloc[:300, :60])  # loads the kernels
        start = time.perf_counter()
        found = um.discover(table, progress=False)
        seconds = time.perf_counter() - start
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        row(name, f"{len(found.pairs):,}", f"{seconds:.1f}", f"{peak:.1f}")


def tables():
    files = ("WHO.csv", "nci60.csv.gz", "flights.parquet")
    timed({name: um.read_table(data_folder() / name) for name in files})


def wide():
    timed({f"Gene-like, 1,000 x {width:,}": gene_like(1000, width) for width in (2_000, 20_000)})


if __name__ == "__main__":
    run_parts(nulls, via, screen, tables, wide)
