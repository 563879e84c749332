"""The calls that users wait for: python benchmarks/speed.py [PART ...].

Each is the whole call, warm. Times on one core are CPU time. `rivals` needs the `bench` extra, and
`mic_wide` takes ten minutes. Run nothing else meanwhile. Linux only.
"""

import tempfile
import time
import warnings
from functools import partial

import pandas as pd

import umic_miner as um
from printing import heading, row, run_parts
from run import in_new_process
from workloads import NoData, gene_like, public, uniform, with_categories, with_gaps

ROUNDS = 2
RIVALS_COLUMNS = 12  # ppscore and phik take milliseconds a pair


def cpu_seconds(call, rounds=ROUNDS):
    """The best round's, so that one which compiles does not count."""
    taken = []
    for _ in range(rounds):
        start = time.process_time()
        call()
        taken.append(time.process_time() - start)
    return min(taken)


def scan_seconds(table, **options):
    return cpu_seconds(partial(um.scan, table, n_jobs=1, progress=False, **options))


def micro_per_pair(seconds, table):
    return 1e6 * seconds / (table.shape[1] * (table.shape[1] - 1) / 2)


def r2():
    """Targets: 3 to 8 times as fast as pandas; with gaps or categories, 3 to 1.5 times the cost."""
    genes, noise, top = gene_like(1000, 5000), uniform(1000, 5000), {"top_k": 1000}
    heading("1,000 x 5,000", "Seconds", "µs a pair", "Times as fast as pandas", "Times the first")
    spearman = cpu_seconds(partial(genes.corr, "spearman"), rounds=1)
    first = None
    for name, table, cutoff in (
        ("Gene-like, top_k=1000", genes, top),
        ("Gene-like, min_score=0.3", genes, {"min_score": 0.3}),
        ("5% gaps", with_gaps(genes, 0.05), top),
        ("Every tenth column a category of five levels", with_categories(genes, 10, 5), top),
        ("Rounded to two decimals", genes.round(2), top),
        ("Pure noise, top_k=1000", noise, top),
        ("Pure noise with 5% gaps", with_gaps(noise, 0.05), top),
    ):
        seconds = scan_seconds(table, measures="r2", **cutoff)
        first = first or seconds
        ratios = f"{spearman / seconds:.1f}", f"{seconds / first:.2f}"
        row(name, f"{seconds:.1f}", f"{micro_per_pair(seconds, table):.2f}", *ratios)
    row("pandas' Spearman", f"{spearman:.1f}", f"{micro_per_pair(spearman, genes):.2f}", "", "")


def r2_wide():
    """Target: 2 minutes and 2 GB; the goal is 40 seconds."""
    wide_scan(measures="r2")


def mic_wide():
    wide_scan()


def wide_scan(**options):
    um.scan(gene_like(1000, 2000), top_k=10, **options)
    call = f"um.scan(workloads.gene_like(1000, 20_000), top_k=10_000, n_jobs=2, **{options})"
    seconds, megabytes = in_new_process(f"import umic_miner as um, workloads; {call}")
    heading("1,000 x 20,000, top_k=10000, two cores", "Seconds, whole process", "Peak memory, MB")
    row(options or "The default measures", f"{seconds:.0f}", f"{megabytes:,.0f}")


def rivals():
    """Every pair, by each tool that takes any shape or type, and by pandas."""
    import phik
    import ppscore

    table = gene_like(1000, 400).add_prefix("gene ")
    few = table.iloc[:, :RIVALS_COLUMNS]
    heading("Every pair of gene-like columns, 1,000 rows", "Columns", "µs a pair")
    for name, part, call in (
        ("ppscore", few, ppscore.matrix),
        ("phik", few, partial(phik.phik_matrix, interval_cols=list(few), njobs=1)),
        ("pandas' Kendall", table.iloc[:, :60], partial(pd.DataFrame.corr, method="kendall")),
        ("pandas' Spearman", table, partial(pd.DataFrame.corr, method="spearman")),
        (
            "pandas' Spearman, 5% gaps",
            with_gaps(table.iloc[:, :100], 0.05),
            partial(pd.DataFrame.corr, method="spearman"),
        ),
        ("Our r2", table, partial(um.scan, measures="r2", n_jobs=1)),
        ("Our r2, 5% gaps", with_gaps(table, 0.05), partial(um.scan, measures="r2", n_jobs=1)),
        ("Our discover", table, partial(um.discover, n_jobs=1)),
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            seconds = cpu_seconds(partial(call, part))
        row(name, part.shape[1], f"{micro_per_pair(seconds, part):,.1f}")


def mic():
    """The default measures, on the tables and with the options that take longest."""
    heading("Work, one core", "Seconds")
    top = {"top_k": 1000}
    for name, make, options in (
        ("nci60, top_k=1000", partial(numbers, "nci60.csv.gz"), top),
        ("pbmc, top_k=1000", partial(numbers, "pbmc.csv.gz"), top),
        ("Gene-like, 200 x 5,000, top_k=1000", partial(gene_like, 200, 5000), top),
        ("flights", partial(public, "flights.parquet"), {}),
        ("WHO, pvalues=True", partial(public, "WHO.csv"), {"pvalues": True}),
    ):
        try:
            row(name, f"{scan_seconds(make(), **options):.1f}")
        except NoData as reason:
            row(name, f"skipped: {reason}")


def numbers(name):
    return public(name).select_dtypes("number")


def compiling():
    heading("First call, with an empty cache", "Seconds")
    for call in ("scan", "discover"):
        script = f"import umic_miner as um, workloads; um.{call}(workloads.related(200, 6))"
        with tempfile.TemporaryDirectory() as cache:
            row(call, f"{in_new_process(script, NUMBA_CACHE_DIR=cache)[0]:.1f}")


if __name__ == "__main__":
    run_parts(r2, r2_wide, rivals, mic, mic_wide, compiling)
