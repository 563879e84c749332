"""Seeded tables with the awkward features of real ones."""

import numpy as np
import pandas as pd


def messy(rows, seed=0, gaps=0.0):
    """Related and unrelated columns, with ties, zeros, heavy tails and sorted values."""
    rng = np.random.default_rng(seed)
    x = rng.random(rows)

    def noise(scale):
        return rng.normal(0, scale, rows)

    table = pd.DataFrame(
        {
            "x": x,
            "line": x + noise(0.3),
            "wave": np.sin(14 * x) + noise(0.4),
            "noise": noise(1),
            "tenths": np.round(x**2 + noise(0.2), 1),
            "zeros": np.where(rng.random(rows) < 0.7 * x + 0.3, 0, rng.lognormal(size=rows)),
            "five": rng.integers(1, 6, rows),
            "flag": x + noise(0.2) > 0.7,
            "tail": np.exp(5 * x + noise(2)),
            "sorted": np.arange(rows) // 3,
        },
        dtype=float,
    )
    if gaps:
        holes = rng.random(table.shape) < gaps
        holes[:, :2] = False
        table = table.mask(holes)
    return table


def planted(rows, columns, related, seed=0):
    """Uniform noise in which the first `related` pairs of neighbours follow a noisy curve."""
    rng = np.random.default_rng(seed)
    values = rng.random((rows, columns))
    for pair in range(related):
        curve = np.sin((1 + pair) * values[:, 2 * pair])
        values[:, 2 * pair + 1] = curve + rng.normal(0, 0.1, rows)
    return pd.DataFrame(values).add_prefix("c")
