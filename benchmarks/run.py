"""Speed against the peers, scaling, memory and start-up.

    python benchmarks/run.py [speed] [cores] [growth] [memory] [startup] [pvalues]

`speed` needs the `bench` extra. Run nothing else meanwhile; only ratios within one run mean much.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import peers
import umic_miner as um
from printing import heading, row, run_parts
from workloads import (
    NoData,
    gappy,
    planted,
    public,
    related,
    sample_pairs,
    tied,
    uniform,
    who_with_text,
)

FAMILY = ["mic", "mas", "mev", "mcn", "tic", "gmic", "mic_e", "tic_e"]
ROUNDS = 3

# Name, table, options of scan, pairs that the peers get, and the speed-up to reach.
COMPARISONS = [
    ("uniform, n = 200", partial(uniform, 200, 200), {}, 150, 35),
    ("uniform, n = 1,000", partial(uniform, 1000, 80), {}, 12, 60),
    ("uniform, n = 10,000", partial(uniform, 10_000, 20), {}, 1, 100),
    ("WHO", partial(public, "WHO.csv"), {}, 1000, 25),
    ("WHO, Continent as text", who_with_text, {}, 1000, 25),
    ("MLB2008", partial(public, "MLB2008.csv"), {}, 300, 25),
    ("Spellman, all pairs", partial(public, "Spellman.csv"), {}, 10_000, 15),
    ("top_k=100, 120 planted", partial(planted, 1000, 300, 120, 0.05), {"top_k": 100}, 12, 200),
    ("umic alone, n = 1,000", partial(uniform, 1000, 400), {"measures": "umic"}, 12, 2000),
    ("MINE family, n = 1,000", partial(uniform, 1000, 40), {"measures": FAMILY}, 12, 25),
    ("10% gaps, n = 1,000", partial(gappy, 1000, 80), {}, 12, None),
    ("11 values, n = 1,000", partial(tied, 1000, 80), {}, 100, None),
    ("all related, n = 1,000", partial(related, 1000, 80), {}, 12, None),
]


def seconds(table, n_jobs=1, **options):
    """Of the whole call: CPU time on one core, and otherwise time on the clock."""
    clock = time.process_time if n_jobs == 1 else time.perf_counter
    start = clock()
    um.scan(table, n_jobs=n_jobs, progress=False, **options)
    return clock() - start


def warm(table, **options):
    """Compile, and return how many pairs a full scan scores."""
    seconds(table.iloc[:, :30], **options)
    return len(um.scan(table, measures="pearson", progress=False))


@contextlib.contextmanager
def one_core():
    """Keep every thread, and the peers, from leaning on a second core. Linux only."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    yield
    os.sched_setaffinity(0, allowed)


@one_core()
def speed():
    heading("Work", "Ours, µs per pair", "fast-mine", "minepy", "Speed-up", "Target")
    for name, make, options, peer_pairs, target in COMPARISONS:
        try:
            table = make()
        except NoData as reason:
            row(name, f"skipped: {reason}")
            continue
        pairs, samples = warm(table, **options), sample_pairs(table, peer_pairs)
        # Taking turns exposes both sides to the same noise; each keeps its best round.
        rounds = [
            {"ours": seconds(table, **options) / pairs} | peers.seconds_per_pair(samples)
            for _ in range(ROUNDS)
        ]
        best = {tool: min(found[tool] for found in rounds) for tool in rounds[0]}
        times = [micro(best.get(tool)) for tool in ("ours", "fast-mine", "minepy")]
        ours = best.pop("ours")
        row(name, *times, f"{min(best.values()) / ours:,.0f}x", f"{target:,}x" if target else "")


def cores():
    heading("Work", "One core, s", "Two cores, s", "Speed-up", "Target")
    for name, table in (("uniform, n = 1,000", uniform(1000, 150)), ("gaps", gappy(200, 300))):
        warm(table)
        rounds = [(seconds(table), seconds(table, n_jobs=2)) for _ in range(ROUNDS)]
        one, two = map(min, zip(*rounds, strict=True))
        row(name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}x", "1.8x")


def growth():
    heading("Measures", "1,000 rows, 990 pairs, s", "Ten times the rows", "Ten times the pairs")
    for name, options in (("default", {}), ("umic", {"measures": "umic"})):
        tables = uniform(1000, 45), uniform(10_000, 45), uniform(1000, 141)
        warm(tables[0], **options)
        base, *larger = (min(seconds(table, **options) for _ in range(2)) for table in tables)
        row(name, f"{base:.3f}", *(f"{taken / base:.1f}x" for taken in larger))


def memory():
    heading("Work, on all cores", "Seconds", "Peak memory, MB", "Limit")
    for rows, columns, options, limit in (
        (1000, 500, "", 500),
        (1_000_000, 20, "measures='umic'", 2000),
        (100_000, 6, "", 2000),
    ):
        warm(uniform(100, 3))
        script = (
            "import umic_miner as um, workloads; "
            f"um.scan(workloads.uniform({rows}, {columns}), {options})"
        )
        taken, peak = in_new_process(script)
        row(f"{rows:,} rows, {columns} columns {options}", f"{taken:.1f}", f"{peak:,.0f}", limit)


def startup():
    heading("New process", "Seconds", "Target")
    scan = "import umic_miner as um, workloads; um.scan(workloads.uniform(100, 5))"
    with tempfile.TemporaryDirectory() as cache:
        first, _ = in_new_process(scan, NUMBA_CACHE_DIR=cache)
        rounds = [
            (
                in_new_process("import numba, pandas")[0],
                in_new_process(scan, NUMBA_CACHE_DIR=cache)[0],
            )
            for _ in range(5)
        ]
    imports, later = map(min, zip(*rounds, strict=True))
    row("first ever scan, compiling", f"{first:.1f}", 20)
    row("importing numba and pandas", f"{imports:.2f}", "")
    row("a later small scan, beyond that", f"{later - imports:.2f}", 1)


def pvalues():
    heading("Work", "With p-values, s", "Compared with", "Seconds", "Ratio", "Limit")
    table = uniform(1000, 500)
    warm(table, pvalues=True)
    tested, plain = seconds(table, 2, pvalues=True), seconds(table, 2)
    row(
        "500 x 1,000", f"{tested:.1f}", "default scan", f"{plain:.1f}", f"{tested / plain:.2f}", 1.5
    )
    try:
        table = public("WHO.csv")
    except NoData as reason:
        return row("WHO", f"skipped: {reason}")
    peer = warm(table) * min(peers.seconds_per_pair(sample_pairs(table, 3000)).values())
    tested = seconds(table, 2, pvalues=True)
    row(
        "WHO, two cores",
        f"{tested:.1f}",
        "peer's MIC, one core",
        f"{peer:.1f}",
        f"{tested / peer:.2f}",
        1,
    )


def in_new_process(script, **variables):
    """Wall seconds and peak megabytes. Linux only."""
    # The kernel's own high-water mark: getrusage would include this process's, from the fork.
    script += "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    search = os.pathsep.join(str(Path(file).parent) for file in (__file__, um.__path__[0]))
    start = time.perf_counter()
    printed = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"PYTHONPATH": search} | variables,
        capture_output=True,
        check=True,
    ).stdout
    return time.perf_counter() - start, int(printed) * 1024 / 1e6


def micro(time_taken):
    return "" if time_taken is None else f"{time_taken * 1e6:,.{2 if time_taken < 1e-4 else 0}f}"


if __name__ == "__main__":
    run_parts(speed, cores, growth, memory, startup, pvalues)
