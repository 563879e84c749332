"""Columns of every kind that `r2` takes."""

import numpy as np
import pandas as pd


def levels(codes):
    return pd.Categorical([f"level {code}" for code in codes])


def of_every_kind(rng, signal):
    """Columns that all follow the `signal`, each through noise of its own."""
    rows = len(signal)

    def noisy():
        return signal + rng.normal(size=rows)

    def ranks():
        return noisy().argsort().argsort() + 1

    return {
        "number": noisy(),
        "square": noisy() ** 2,
        "rounded": (3 * noisy()).round(),
        "grade": noisy().round().clip(-1, 2),
        "flag": ranks() > 0.7 * rows,
        "rare": ranks() <= max(rows // 100, 2),
        "zeros": np.maximum(ranks() - 0.85 * rows, 0),
        "three": levels(noisy().round().astype(int) % 3),
        "many": levels((10 * noisy()).round().astype(int)),
    }


def related(rows, gaps=0.0):
    rng = np.random.default_rng(rows)
    table = pd.DataFrame(of_every_kind(rng, 2 * rng.normal(size=rows)))
    table = table.astype({"flag": float, "rare": float})
    return table.mask(rng.random(table.shape) < gaps)
