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


def every_kind(rows=120, seed=0):
    """One noisy trend, in every kind of column that a picture has to place on an axis."""
    rng = np.random.default_rng(seed)
    trend = rng.random(rows)
    steps = (trend * 1000).astype(int)
    return pd.DataFrame(
        {
            "wave": np.sin(9 * trend) + rng.normal(0, 0.2, rows),
            "tail": np.exp(25 * trend),
            "day": pd.Timestamp("2021-01-01", tz="Europe/Oslo") + pd.to_timedelta(steps, "D"),
            "instant": pd.Timestamp("2021-01-01") + pd.to_timedelta(steps, "ns"),
            "span": pd.to_timedelta(steps, "s"),
            "kind": np.array(["$x^$", "b", "a"])[steps // 334],
            "grade": pd.Categorical.from_codes(steps // 334, ["low", "mid", "top"], ordered=True),
            "flag": trend > 0.5,
            "big": 2**62 + steps,
            "huge": (2 * trend - 1) * 1.7e308,
            "adjacent": 1 + steps // 200 * 2.0**-52,
        }
    )


def _gappy(rng, rows, columns):
    values = pd.DataFrame(rng.random((rows, columns)))
    return values.mask(rng.random(values.shape) < np.linspace(0, 0.85, columns))


def _categories(rng, rows, columns):
    levels = np.array(list("abcdef"))
    return pd.DataFrame({at: rng.choice(levels[: 2 + at % 5], rows) for at in range(columns)})


def _mixed(rng, rows, columns):
    kinds = [make for name, make in INDEPENDENT.items() if name != "mixed"]
    parts = [make(rng, rows, columns // len(kinds)) for make in kinds]
    return pd.concat(parts, axis=1, ignore_index=True)


# Tables of unrelated columns, by kind: each takes a generator, rows and columns.
INDEPENDENT = {
    "continuous": lambda rng, *shape: pd.DataFrame(rng.random(shape)),
    "five-point": lambda rng, *shape: pd.DataFrame(rng.integers(1, 6, shape)),
    "80% zeros": lambda rng, *shape: pd.DataFrame(rng.random(shape) * (rng.random(shape) < 0.2)),
    "log-normal": lambda rng, *shape: pd.DataFrame(rng.lognormal(size=shape)),
    "0-85% missing": _gappy,
    "categories": _categories,
    "mixed": _mixed,
}
