"""Tables drawn from random networks, each with its true links. The model was tuned on these."""

import numpy as np
import pandas as pd

CURVES = (
    lambda x: x,
    lambda x: np.tanh(2 * x),
    lambda x: x**2,
    lambda x: np.sin(2 * x),
    np.abs,
    lambda x: np.exp(x / 2),
)


def standardised(values):
    return (values - values.mean()) / (values.std() or 1)


def linear(rng, parents, rows):
    slopes = rng.uniform(0.15, 0.9, len(parents)) * rng.choice([-1, 1], len(parents))
    return sum(map(np.multiply, slopes, map(standardised, parents))) + rng.normal(0, 0.8, rows)


def curved(rng, parents, rows):
    curves = (CURVES[rng.integers(len(CURVES))](standardised(parent)) for parent in parents)
    signal = sum(rng.choice([-1, 1]) * standardised(curve) for curve in curves)
    return signal + rng.normal(0, rng.uniform(0.4, 1), rows)


def saturating(rng, parents, rows):
    """A gene whose regulators each switch it on or off, with noise that multiplies."""
    level = rng.uniform(0, 1, rows) if not parents else np.ones(rows)
    for parent in parents:
        bound = 1 / (1 + (np.median(parent) / parent) ** rng.uniform(1, 4))
        level = level * (bound if rng.random() < 0.6 else 1 - bound)
    return (level + 0.02) * rng.lognormal(0, rng.uniform(0.1, 0.4), rows)


def categorical(rng, parents, rows):
    cells = np.zeros(rows, int)
    for parent in parents:
        codes = pd.qcut(parent, 3, labels=False) if parent.dtype.kind == "f" else parent
        cells = cells * (codes.max() + 1) + codes
    concentration = rng.choice([0.15, 0.4, 1]) if parents else 2
    shares = rng.dirichlet(np.full(rng.choice([2, 2, 3, 4]), concentration), cells.max() + 1)
    return (shares.cumsum(axis=1)[cells, :-1] < rng.random((rows, 1))).sum(axis=1)


def faults(rng, parents, rows):
    """A rare failure that any failing parent passes on: a noisy OR."""
    failed = rng.random(rows) < rng.uniform(0.01, 0.12)
    for parent in parents:
        failed |= (parent > 0) & (rng.random(rows) < rng.uniform(0.3, 0.99))
    return failed.astype(int)


def mixed(rng, parents, rows):
    if rng.random() < 0.35:
        return categorical(rng, parents, rows)
    numbers = [one if one.dtype.kind == "f" else rng.normal(size=4)[one] for one in parents]
    return (linear if rng.random() < 0.5 else curved)(rng, numbers, rows)


# The mechanism, the rows, and the share of cells that are gaps.
KINDS = {
    "linear": (linear, 2000, 0),
    "short": (linear, 200, 0),
    "curved": (curved, 1000, 0),
    "saturating": (saturating, 500, 0),
    "categorical": (categorical, 5000, 0),
    "faults": (faults, 5000, 0),
    "mixed": (mixed, 2000, 0),
    "gaps": (mixed, 2000, 0.1),
    "saturating, long": (saturating, 5000, 0),
}


def network(kind, seed, width=25):
    """A table, and its links as sets of two names."""
    mechanism, rows, gaps = KINDS[kind]
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    columns, links, pull = [], set(), np.ones(width)
    for child in range(width):
        count = min(child, rng.choice(5, p=[0.2, 0.35, 0.27, 0.13, 0.05]))
        odds = pull[:child] / pull[:child].sum()
        parents = rng.choice(child, count, replace=False, p=odds) if count else []
        pull[parents] += 0.5
        columns.append(mechanism(rng, [columns[parent] for parent in parents], rows))
        links |= {frozenset((f"v{parent}", f"v{child}")) for parent in parents}
    table = pd.DataFrame(
        {
            f"v{at}": columns[at]
            if columns[at].dtype.kind == "f"
            else np.array(list("abcd"))[columns[at]]
            for at in rng.permutation(width)
        }
    )
    return table.mask(rng.random(table.shape) < gaps), links
