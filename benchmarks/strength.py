"""The figures of docs/strength.md, on one core, each beside its target.

    python benchmarks/strength.py [PART ...]

The parts are noise, r_squared, power, rare, tables, dream4 and speed; with no argument it runs
them all. The part mgc is slow, and runs only if named. It needs the `bench` extra.
"""

import sys
import time

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score

import umic_miner as um
from printing import heading, row, run_parts
from workloads import data_folder, public

MEASURES = ["strength", "evidence"]
RIVALS = ["evidence", "mic", "umic", "dcor", "spearman"]


def scan(table, measures=MEASURES, **options):
    return um.scan(table, measures=measures, rank_by=measures[0], n_jobs=1, **options)


def draws(xs, ys, measures=MEASURES):
    """Column i of `xs` against column i of `ys`."""
    count = xs.shape[1]
    return scan(np.hstack([xs, ys]), measures, pairs=[(i, count + i) for i in range(count)])


KINDS = {
    "continuous": lambda rng, n: rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n),
    "five values": lambda rng, n: rng.integers(5, size=n),
    "1% flag": lambda rng, n: rng.permutation(n) < max(n // 100, 1),
    "99% zeros": lambda rng, n: rng.lognormal(size=n) * (rng.permutation(n) < max(n // 100, 2)),
    "40 levels": lambda rng, n: pd.Series(rng.integers(40, size=n)).map("level {}".format),
    "30% gaps": lambda rng, n: np.where(rng.random(n) < 0.3, np.nan, rng.random(n)),
}


def noise():
    """Unrelated columns of each kind against each: over a million pairs."""
    levels = (1, 3, 5, 7, 10, 13, 16)
    heading("Rows", "Pairs", "Largest median strength of two kinds", *(f"b = {b}" for b in levels))
    for rows, each in ((10, 185), (100, 100), (1_000, 45), (10_000, 8)):
        rng = np.random.default_rng(rows)
        table = {
            f"{kind}:{i}": make(rng, rows) for kind, make in KINDS.items() for i in range(each)
        }
        pairs = scan(table, min_rows=5)
        kind_of = {name: name.partition(":")[0] for name in table}
        kinds = pairs.groupby([pairs.x.map(kind_of), pairs.y.map(kind_of)], observed=True)
        shares = (f"{(pairs.evidence >= b).mean() * 2**b:.2f}" for b in levels)
        row(f"{rows:,}", f"{len(pairs):,}", f"{kinds.strength.median().max():.3f}", *shares)
    row("Target", "", "under 0.005", *["P * 2**b <= 1"] * len(levels))


CURVES = {
    "Line": lambda x: x,
    "Parabola": lambda x: (x - 0.5) ** 2,
    "Sine, 1 period": lambda x: np.sin(2 * np.pi * x),
    "Sine, 2 periods": lambda x: np.sin(4 * np.pi * x),
}


def r_squared():
    """Mean strength of 100 draws, with uniform x and Gaussian noise."""
    truths = (0.1, 0.25, 0.5, 0.8)
    heading("Shape", "Rows", *(f"R² = {r2}" for r2 in truths), "Largest error", "Target")
    for rows, target in ((1_000, "0.12; goal 0.05"), (200, "goal 0.05")):
        rng = np.random.default_rng(rows)
        for name, curve in CURVES.items():
            x, means = rng.random((rows, 100)), []
            signal = curve(x) / curve(np.linspace(0, 1, 10_001)).std()
            for r2 in truths:
                y = signal * r2**0.5 + rng.normal(size=x.shape) * (1 - r2) ** 0.5
                means.append(draws(x, y).strength.mean())
            error = np.abs(np.subtract(means, truths)).max()
            row(name, f"{rows:,}", *(f"{mean:.2f}" for mean in means), f"{error:.3f}", target)


def hyppo_shapes():
    """Each dependent shape, with 500 noisy draws of 100 rows as the columns of xs and ys."""
    from hyppo.tools import SIMULATIONS

    np.random.seed(0)  # noqa: NPY002 - hyppo draws from the global generator
    for shape, simulate in SIMULATIONS.items():
        if shape != "multimodal_independence":
            options = {} if shape == "multiplicative_noise" else {"noise": True}
            samples = [simulate(100, 1, **options) for _ in range(500)]
            yield shape, *(np.hstack(side).astype(float) for side in zip(*samples, strict=True))


def power():
    """The 5% threshold comes from four shuffles of each draw."""
    names, rng, found = [*RIVALS, "tic_e"], np.random.default_rng(0), []
    heading("Shape", *(f"`{name}`" for name in names), "`2**-evidence <= 0.05`")
    for shape, xs, ys in hyppo_shapes():
        related = draws(xs, ys, names)
        null = pd.concat([draws(xs, rng.permuted(ys, axis=0), names) for _ in range(4)])
        for pairs in (related, null):
            pairs["spearman"] = pairs.spearman.abs()
        found.append([(related[name] > null[name].quantile(0.95)).mean() for name in names])
        found[-1].append((2**-related.evidence <= 0.05).mean())
        row(shape, *(f"{share:.2f}" for share in found[-1]))
    row("Mean (target 0.87; goal 0.90)", *(f"{share:.3f}" for share in np.mean(found, axis=0)))


def mgc():
    """hyppo's multiscale graph correlation on the first 150 of those draws, shuffled twice."""
    from hyppo.independence import MGC

    rng, found, times = np.random.default_rng(0), [], []

    def statistic(x, y):
        start = time.process_time()
        value = MGC().statistic(x[:, None], y[:, None])
        times.append(time.process_time() - start)
        return value

    for _, xs, ys in hyppo_shapes():
        samples = list(zip(xs.T[:150], ys.T[:150], strict=True))
        null = [statistic(x, rng.permutation(y)) for x, y in samples * 2]
        related = np.array([statistic(x, y) for x, y in samples])
        found.append((related > np.quantile(null, 0.95)).mean())
    heading("Peer", "Mean power", "µs a pair, n = 100")
    row("MGC", f"{np.mean(found):.3f}", f"{np.median(times) * 1e6:,.0f}")


def rare():
    heading("Events", "Rows", "Perfect predictor (0.5; goal 0.9)", "Best of 19 others")
    for events, rows in ((10, 1_000), (34, 20_000)):
        table = pd.DataFrame(np.random.default_rng(0).normal(size=(rows, 20))).add_prefix("c")
        pairs = scan(table.assign(event=table.c0.rank() <= events), target="event")
        perfect = (pairs.x == "c0") | (pairs.y == "c0")
        best = (f"{pairs.strength[chosen].max():.3f}" for chosen in (perfect, ~perfect))
        row(events, f"{rows:,}", *best)


def tables():
    heading("Table", "Pair", "Rank", "Target")
    pairs = scan(public("churn.csv.gz"))
    for driver in ("total_day_minutes", "number_customer_service_calls", "international_plan"):
        rank = pairs["rank"][(pairs.x == driver) & (pairs.y == "churn")].item()
        row("churn", f"`{driver}` with `churn`", rank, "10 or better")
    pairs = scan(public("WHO.csv"))
    row("WHO", "The first with under 25 rows", pairs["rank"][pairs.n < 25].min(), "after 200")


def dream4():
    """Average precision over ordered pairs of genes, on five networks of 100 steady states."""
    names, found = RIVALS, []
    for network in range(1, 6):
        stem = data_folder() / "dream4" / f"multifactorial_{network}"
        pairs = scan(pd.read_csv(f"{stem}.tsv", sep="\t"), names)
        edges = pd.read_csv(f"{stem}_edges.csv")
        edges = set(zip(edges.cause, edges.effect, strict=True))
        ends = (zip(pairs.x, pairs.y, strict=True), zip(pairs.y, pairs.x, strict=True))
        true = [pair in edges for direction in ends for pair in direction]
        pairs["spearman"] = pairs.spearman.abs()
        found.append([average_precision_score(true, np.tile(pairs[name], 2)) for name in names])
    heading("DREAM4", *(f"`{name}`" for name in names))
    row("Average precision", *(f"{mean:.3f}" for mean in np.mean(found, axis=0)))


def seconds_and_pairs(table, measure):
    scan(table.iloc[:, :3], [measure])  # a longer table can need kernels of its own
    start = time.process_time()
    pairs = scan(table, [measure])
    return time.process_time() - start, len(pairs)


def speed():
    """Whole scans of Gaussian columns, in CPU time."""
    heading("Rows", "`strength`, µs a pair", "`mic`", "Ratio (1; goal 0.1)")
    for rows, columns in ((64, 400), (100, 250), (200, 150), (1_000, 60), (10_000, 20)):
        table = pd.DataFrame(np.random.default_rng(rows).normal(size=(rows, columns)))
        ours, mic = (np.divide(*seconds_and_pairs(table, name)) for name in ("strength", "mic"))
        row(f"{rows:,}", f"{ours * 1e6:,.1f}", f"{mic * 1e6:,.1f}", f"{ours / mic:.2f}")
    spent, pairs = seconds_and_pairs(public("flights.parquet"), "strength")
    heading("Table", "Pairs", "Seconds (15; goal 3)")
    row("flights", pairs, f"{spent:.1f}")


if __name__ == "__main__":
    on_request = [mgc] if "mgc" in sys.argv else []
    run_parts(noise, r_squared, power, rare, tables, dream4, speed, *on_request)
