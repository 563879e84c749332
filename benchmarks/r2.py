"""The figures in docs/r2.md: python benchmarks/r2.py [accuracy] [chance] [shapes] [zeros]."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import umic_miner as um
from printing import heading, row, run_parts
from workloads import SHAPES, NoData, public

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from kinds import of_every_kind

SHARES = (0.1, 0.25, 0.5, 0.8)
REPEATS = 500


def mean_scores(x, y, measures=("r2",)):
    """Of each column of x with the same column of y."""
    pairs = [(at, x.shape[1] + at) for at in range(x.shape[1])]
    return um.scan(np.hstack([x, y]), pairs=pairs, measures=measures)[list(measures)].mean()


def accuracy():
    heading("True R²", *SHARES)
    rng = np.random.default_rng(0)
    for rows in (1000, 200):
        for name in ("line", "parabola", "sine, 2 periods"):
            x = rng.random((rows, REPEATS))
            curve, noise = SHAPES[name](x, rng), rng.normal(size=x.shape)
            ys = (curve + noise * curve.std() * np.sqrt(1 / share - 1) for share in SHARES)
            row(f"{name}, n = {rows:,}", *(f"{mean_scores(x, y).r2:.3f}" for y in ys))


def chance():
    """Unrelated columns of nine kinds. Each figure is the largest among their 45 combinations."""
    heading("Rows", "Median", "Share over 0.005", "99th percentile")
    rng = np.random.default_rng(0)
    for rows in (10, 20, 50, 200, 1000):
        parts = [pd.DataFrame(of_every_kind(rng, np.zeros(rows))) for _ in range(50)]
        table = pd.concat([part.add_suffix(f" {at}") for at, part in enumerate(parts)], axis=1)
        found = um.scan(table, measures="r2")
        kinds = list(np.sort([found[side].str.split().str[0] for side in "xy"], axis=0))
        scores, over = found.r2.groupby(kinds), (found.r2 > 0.005).groupby(kinds)
        figures = scores.median(), over.mean(), scores.quantile(0.99)
        row(rows, *(f"{figure.max():.2f}" for figure in figures))


def shapes():
    heading("Pair", "r2", "strength")
    rng = np.random.default_rng(0)
    x = rng.random(500)
    pairs = {
        name: (x[:, None], (SHAPES[name](x, rng) + rng.normal(0, 0.02, 500))[:, None])
        for name in ("circle", "cross", "sine, 8 periods")
    }
    pairs["traits of 100 people, four rows each"] = rng.random((2, 100, REPEATS)).repeat(4, axis=1)
    for name, pair in pairs.items():
        row(name, *(f"{score:.2f}" for score in mean_scores(*pair, ("r2", "strength"))))


def zeros():
    heading("Table", "Pairs", "Largest r2")
    try:
        genes = public("pbmc.csv.gz").select_dtypes("number")
    except NoData as reason:
        return row("pbmc", f"skipped: {reason}")
    found = um.scan(np.random.default_rng(0).permuted(genes.to_numpy(), axis=0), measures="r2")
    row("pbmc, each column shuffled", f"{len(found):,}", f"{found.r2.max():.3f}")


if __name__ == "__main__":
    run_parts(accuracy, chance, shapes, zeros)
