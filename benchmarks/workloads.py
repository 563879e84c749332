"""The tables that the benchmarks scan."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import umic_miner as um

SHAPES = {
    "line": lambda x, rng: x,
    "parabola": lambda x, rng: 4 * (x - 0.5) ** 2,
    "cubic": lambda x, rng: 0.5 + 2 * (2 * x - 1) ** 3 - 1.5 * (2 * x - 1),
    "sine, 2 periods": lambda x, rng: np.sin(4 * np.pi * x) / 2,
    "sine, 8 periods": lambda x, rng: np.sin(16 * np.pi * x) / 2,
    "step": lambda x, rng: (x > 0.5) * 1.0,
    "circle": lambda x, rng: rng.choice([-1, 1], len(x)) * np.sqrt(x * (1 - x)),
    "cross": lambda x, rng: rng.choice([-1, 1], len(x)) * (x - 0.5),
}


class NoData(Exception):
    """The public tables are not at hand."""


def uniform(rows, columns):
    return pd.DataFrame(np.random.default_rng(rows).random((rows, columns)))


def gappy(rows, columns):
    return with_gaps(uniform(rows, columns), 0.1)


def with_gaps(table, share):
    return table.mask(np.random.default_rng(0).random(table.shape) < share)


def with_categories(table, every, levels):
    """Some of the columns are cut into levels, named so that they have no order."""
    table, names = table.copy(), [f"kind {letter}" for letter in "abcdefghij"[:levels]]
    for column in table.columns[::every]:
        table[column] = pd.qcut(table[column], levels, labels=names).astype(str)
    return table


def tied(rows, columns):
    return uniform(rows, columns).round(1)


def related(rows, columns):
    """Every column shares one cause, so no pair is pure noise."""
    return uniform(rows, columns).add(np.random.default_rng(0).random(rows), axis=0)


def gene_like(rows, columns, programs=20):
    """Each column mixes a few hidden programs with noise, so correlations spread like genes'."""
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(rows, programs)) @ rng.normal(size=(programs, columns))
    return pd.DataFrame(1.5 * shared / programs**0.5 + rng.normal(size=(rows, columns)))


def planted(rows, columns, relationships, noise, seed=0):
    """Columns 2i and 2i + 1 are related for i below `relationships`, in turn by each shape."""
    rng = np.random.default_rng(seed)
    values, shapes = rng.random((rows, columns)), list(SHAPES.values())
    for index in range(relationships):
        curve = shapes[index % len(shapes)](values[:, 2 * index], rng)
        values[:, 2 * index + 1] = curve + rng.normal(0, noise, rows)
    return pd.DataFrame(values)


def data_folder():
    if "UMIC_REFERENCE_DIR" not in os.environ:
        raise NoData("UMIC_REFERENCE_DIR does not point to the public data")
    return Path(os.environ["UMIC_REFERENCE_DIR"], "data")


def public(name):
    path = data_folder() / name
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    upright = name == "WHO.csv" or path.suffix == ".gz"
    return pd.read_csv(path) if upright else um.read_table(path, transpose=True)


def who_with_text():
    table = public("WHO.csv")
    return table.assign(Continent=table.Continent.map("continent {}".format))


def sample_pairs(table, count):
    """Random pairs that a scan would score, on their shared rows, ready for a peer."""
    values = table.select_dtypes("number").to_numpy(float)
    rng, samples = np.random.default_rng(0), []
    while len(samples) < count:
        pair = values[:, rng.choice(values.shape[1], 2, replace=False)]
        pair = pair[np.isfinite(pair).all(axis=1)]
        if len(pair) >= 10 and np.ptp(pair, axis=0).all():
            samples.append(tuple(pair.T.copy()))
    return samples
