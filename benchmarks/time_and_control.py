"""Seeded studies of `time` and `control`, and what they cost.

python benchmarks/time_and_control.py                 # planted, real, dream4 and cost
python benchmarks/time_and_control.py series panels shifts sparse controls   # calibration; slow
"""

import argparse
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import umic_miner as um
from printing import chosen_parts, heading, row
from umic_miner._data.encode import encode
from umic_miner._data.transforms import recorded_transform
from workloads import NoData, data_folder

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from unrelated import GIVEN, SERIES, controlled_table, series_table

COLUMNS, TABLES = 40, 2  # 1,560 pairs: a share of 5% has a standard error of 0.55 points


def p_values(make, tables=TABLES, **options):
    """Of the unrelated pairs in the tables, and with the options, that `make(rng)` gives."""
    found = []
    for seed in range(tables):
        table, more = make(np.random.default_rng(seed))
        found.append(
            um.scan(table, **{"measures": "mic", "pvalues": True} | options | more).p_value
        )
    return np.concatenate(found)


def false_alarms(make, **options):
    return f"{100 * (p_values(make, **options) <= 0.05).mean():.1f}"


def one_series(kind, rows, columns=COLUMNS):
    return lambda rng: (series_table(kind, rng, rows, columns), {"time": "t"})


def series():
    print("\n% of unrelated pairs with p <= 0.05. Target: at most 7.")
    heading("Series", "n = 500", "n = 500, lags=2", "n = 100")
    for kind in SERIES:
        long, short = one_series(kind, 500), one_series(kind, 100)
        plain = {"measures": "pearson"}
        lagged = false_alarms(long, measures="spearman", lags=2)
        row(kind, false_alarms(long, **plain), lagged, false_alarms(short, **plain))


def panels():
    print("\n% of unrelated pairs with p <= 0.05. Each series has the pattern in its own strength.")
    shapes = ((40, 10), (20, 25), (4, 125))
    heading("Series", *(f"{count} series of {rows}" for count, rows in shapes))

    def panel(kind, count, rows):
        def make(rng):
            runs = [series_table(kind, rng, rows, COLUMNS).assign(run=n) for n in range(count)]
            return pd.concat(runs), {"time": "t", "series": "run"}

        return make

    for kind in ("white noise", "random walks", "straight trend", "S-shaped trend", "weekly cycle"):
        row(kind, *(false_alarms(panel(kind, *shape), measures="pearson") for shape in shapes))


def shifts():
    levels = (0.05, 0.01, 0.001)
    print("\nprewhiten=False, n = 300: % of unrelated pairs at each level.")
    heading("Series", *(f"p <= {level}" for level in levels))
    for kind in list(SERIES)[:5]:
        found = p_values(one_series(kind, 300, 60), 3, measures="pearson", prewhiten=False)
        row(kind, *(f"{100 * (found <= level).mean():.2f}" for level in levels))


def controls():
    print("\n% of unrelated pairs with p <= 0.05, n = 500. Target: at most 7.5 for one control.")
    settings = {"1 number": (1, None), "2": (2, None), "3": (3, None)}
    settings |= {"8 labels": (1, 8), "4 labels and a number": (2, 4)}
    heading("Dependence on the controls", *settings)

    def given(kind, count, levels):
        def make(rng):
            table, names = controlled_table(kind, rng, 500, COLUMNS, count, levels)
            return table, {"control": names}

        return make

    for kind in GIVEN:
        row(
            kind,
            *(false_alarms(given(kind, *one), measures="pearson") for one in settings.values()),
        )


def sparse():
    print(
        "\nRandom walks, n = 600, a second apart. Rank correlation of the result with the shocks."
    )
    heading("Clock", "Correlation", "% of unrelated pairs with p <= 0.05")
    rows = np.arange(600)
    clocks = {
        "Regular": rows,
        "One stamp 54 years early": np.append(-17 * 10**8, rows[1:]),
        "Two sessions, 30 days apart": rows + rows // 300 * 30 * 86_400,
        "Half a minute each day": rows % 30 + rows // 30 * 86_400,
    }
    for name, seconds in clocks.items():
        times = pd.Timestamp("2024") + pd.to_timedelta(seconds, unit="s")

        def make(rng, times=times):
            return series_table("random walks", rng, 600, COLUMNS).assign(t=times), {"time": "t"}

        table, options = make(np.random.default_rng(0))
        transform = recorded_transform(table, options)
        left = pd.DataFrame({n: transform.column(encode(table[n])).values for n in range(COLUMNS)})
        kept = left.corrwith(table[range(COLUMNS)].diff(), method="spearman").mean()
        row(name, f"{kept:.2f}", false_alarms(make, measures="pearson"))


def planted():
    heading("Planted in 20 tables of 40 columns, n = 300", "Ranks first", "Target")
    lagged = hidden = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        steps = rng.normal(size=(300, 40))
        steps[3:, 1] += steps[:-3, 0] ** 2
        walks = pd.DataFrame(steps.cumsum(axis=0)).assign(t=range(300))
        best = um.scan(walks, time="t", lags=5, measures="mic", top_k=1).iloc[0]
        lagged += (best.x, best.y, best.lag) == (0, 1, 3)
        z, noise = rng.normal(size=(300, 1)), rng.normal(size=(300, 40))
        noise[:, 1] += noise[:, 0] ** 2
        table = pd.DataFrame(5 * np.sin(2 * z) + noise).assign(z=z)
        best = um.scan(table, control="z", measures="mic", top_k=1).iloc[0]
        hidden += (best.x, best.y) == (0, 1)
    row("A square at lag 3 among random walks, with its lag", lagged, 20)
    row("A square that a control hides", hidden, 20)


def real():
    heading("Table", "Figure", "Target")
    macro = um.read_table(data_folder() / "macrodata.csv.gz")
    pairs = um.scan(macro.assign(date=macro.year + (macro.quarter - 1) / 4), time="date")
    rank = pairs.query("x == 'realgdp' and y == 'unemp'")["rank"].item()
    row("macrodata: rank of realgdp with unemp", rank, "at most 10")
    cells = um.read_table(data_folder() / "pbmc.csv.gz")
    before, after = (
        um.scan(cells, pairs=[("AIF1", "CST3")], control=control).spearman.item()
        for control in (None, "cell_type")
    )
    row("pbmc: Spearman of AIF1 with CST3", f"{before:.2f} to {after:.2f}", "not positive")


def dream4():
    heading("DREAM4 time series, lags=[-1, 1], by evidence", "Average precision", "Target")
    for prewhiten, target in ((False, "0.15; goal 0.20"), (True, "")):
        precisions = []
        for network in range(1, 6):
            stem = data_folder() / "dream4" / f"timeseries_{network}"
            edges = set(pd.read_csv(f"{stem}_edges.csv").itertuples(index=False, name=None))
            table = pd.read_csv(f"{stem}.tsv", sep="\t")
            options = {"time": "Time", "series": "run", "lags": [-1, 1], "prewhiten": prewhiten}
            pairs = um.scan(table, measures="evidence", **options)
            ordered = zip(pairs.x, pairs.y, pairs.lag, strict=True)
            hits = np.array([((x, y) if lag > 0 else (y, x)) in edges for x, y, lag in ordered])
            precisions.append((hits.cumsum() / pairs["rank"])[hits].sum() / len(edges))
        row(f"prewhiten={prewhiten}", f"{np.mean(precisions):.3f}", target)


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def cost():
    heading("500 columns, n = 300, one thread", "CPU seconds", "Target")
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(300, 500))
    um.scan(noise[:, :3])
    whole = seconds(lambda: um.scan(noise, n_jobs=1))
    row("The scan", f"{whole:.1f}", "")
    walks = series_table("weekly cycle on walks", rng, 300, 500)
    cases = {"time": (walks, {"time": "t"})}
    for name, count, levels in (("labels", 1, 8), ("a number", 1, None), ("3 numbers", 3, None)):
        table, names = controlled_table("curve and spread", rng, 300, 500, count, levels)
        cases[f"control, {name}"] = table, {"control": names}
    for name, (table, options) in cases.items():

        def adjust(table=table, options=options):
            transform = recorded_transform(table, options)
            return [transform.column(encode(table[column])) for column in range(500)]

        row(f"The transform: {name}", f"{seconds(adjust):.1f}", f"under {whole:.1f}")

    heading("Lags tried, 100 columns", "CPU seconds for each", "Target")
    few = walks[[*range(100), "t"]]
    for lags in (1, 3, 7, [0, 1, 2], list(range(15))):
        options = {"time": "t", "lags": lags, "prewhiten": False, "n_jobs": 1}
        count = len(lags) if isinstance(lags, list) else 2 * lags + 1
        spent = seconds(lambda options=options: um.scan(few, **options))
        name = f"{count}, {'listed' if isinstance(lags, list) else 'searched'}"
        row(name, f"{spent / count:.2f}", "does not rise")

    heading("Lag, with a control; 3 columns of 26,280 hours", "CPU seconds", "Target")
    hours = pd.DataFrame(rng.normal(size=(26_280, 4)))
    hours["t"] = pd.date_range("2020", periods=len(hours), freq="h")
    for lag in (1, 168, 8760):
        options = {"time": "t", "control": 3, "lags": [lag], "measures": "spearman", "n_jobs": 1}
        spent = seconds(lambda options=options: um.scan(hours, **options))
        row(lag, f"{spent:.1f}", "does not rise beyond 168")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    quick, slow = (planted, real, dream4, cost), (series, panels, shifts, sparse, controls)
    parts, settings = chosen_parts(argparse.ArgumentParser(), *quick, *slow)
    for part in parts if settings.parts else quick:
        try:
            part()
        except NoData as reason:
            print(f"Skipped {part.__name__}: {reason}")
