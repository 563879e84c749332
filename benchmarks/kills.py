"""What a kill costs a checkpointed scan: python benchmarks/kills.py [genes] [long].

Target: at most 30 s of work is done again. Each scan runs once in peace, and then again, killed by
SIGKILL and restarted until it finishes. The two files must be equal. The genes are in
$UMIC_REFERENCE_DIR/data.
"""

import contextlib
import filecmp
import multiprocessing
import random
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import umic_miner as um
from printing import chosen_parts, parser_with_folder
from workloads import NoData, public, uniform

LIFE_SECONDS = (20, 30)  # of a process that is to be killed


def genes():
    """Most of a minute goes to writing the file."""
    return public("GSE34914.csv"), {"measures": ["mic"]}


def long():
    """One pair, whose whole characteristic matrix takes over a minute."""
    return uniform(1_000_000, 2), {"measures": ["tic"]}


def scan(workload, output, kept):
    warnings.simplefilter("ignore")
    table, options = workload()
    um.scan_to_parquet(table, output, checkpoint=kept, progress=False, **options)


def saved_work(kept):
    """Paused tasks are saved at every turn, but their file grows only with new work."""
    while True:
        with contextlib.suppress(FileNotFoundError):
            files = [
                file for kind in ("run", "paused", "section") for file in kept.glob(f"*.{kind}")
            ]
            return {(file.name, file.stat().st_size) for file in files}


def watch(workload, output, kept, life=float("inf")):
    """Whether the scan finished, and the times at which it started, saved work and ended."""
    process = multiprocessing.get_context("spawn").Process(
        target=scan, args=(workload, output, kept)
    )
    times, saved = [time.perf_counter()], saved_work(kept)
    process.start()
    while process.is_alive() and time.perf_counter() - times[0] < life:
        process.join(0.1)
        if (now := saved_work(kept)) - saved:
            times.append(time.perf_counter())
        saved = now
    killed = process.is_alive()
    process.kill()
    process.join()
    if not killed and process.exitcode:
        raise RuntimeError("The scan failed.")
    return not killed, [*times, time.perf_counter()]


def measure(workload, folder):
    table, options = workload()
    um.scan(table.iloc[:200, :20], progress=False, **options)  # compiles the kernels
    calm, broken, kept = folder / "calm.parquet", folder / "broken.parquet", folder / "kept"
    _, times = watch(workload, calm, kept)
    in_peace = times[-1] - times[0]
    print(
        f"{workload.__name__}: {in_peace:.0f} s in peace; first save after "
        f"{times[1] - times[0]:.1f} s, then at most {np.diff(times[1:]).max():.1f} s apart"
    )
    kills, spent, lives = Counter(), 0.0, random.Random(0)
    while True:
        finished, times = watch(workload, broken, kept, lives.uniform(*LIFE_SECONDS))
        spent += times[-1] - times[0]
        if finished:
            break
        kills["writing" if any(kept.glob("*.section")) else "scoring"] += 1
    print(
        f"{workload.__name__}: {spent:.0f} s with kills {dict(kills)}: "
        f"{(spent - in_peace) / max(kills.total(), 1):.1f} s a kill, "
        f"restart included; same file: {filecmp.cmp(calm, broken, shallow=False)}"
    )


def main():
    workloads, settings = chosen_parts(parser_with_folder(__doc__), genes, long)
    warnings.simplefilter("ignore")
    for workload in workloads:
        with tempfile.TemporaryDirectory(dir=settings.folder) as folder:
            try:
                measure(workload, Path(folder))
            except NoData as reason:
                print(f"Skipping {workload.__name__}: {reason}")


if __name__ == "__main__":
    main()
