"""Large scans, on disk and on Dask: python benchmarks/scaling.py [PART ...].

Each measurement runs in a fresh process, after a small scan that loads the kernels, so its peak
memory is its own. The tables are in $UMIC_REFERENCE_DIR/data. Needs Linux or macOS.
"""

import asyncio
import logging
import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import umic_miner as um
from printing import chosen_parts, parser_with_folder
from umic_miner._engine import tuning
from workloads import NoData, public

DASK_SECONDS = 60
LATE_WORKERS = 10
ON_LOOPBACK = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


class Measured(NamedTuple):
    rows: int
    seconds: float
    peak_bytes: int
    file_bytes: int

    def __str__(self):
        file = f", file {self.file_bytes / 1e6:,.0f} MB" if self.file_bytes else ""
        return f"{self.rows:,} pairs, {self.seconds:.1f} s, {self.peak_bytes / 1e9:.2f} GB{file}"


def public_table(name, fraction):
    """The first columns of a table: enough for that fraction of its pairs."""
    table = public(f"{name}.csv")
    return table.iloc[:, : round(table.shape[1] * fraction**0.5)]


def measure(name, way, settings, options):
    warnings.simplefilter("ignore")
    table = public_table(name, settings.fraction)
    options = options | {"progress": False}
    um.scan(table.iloc[:, :20], **options)
    with tempfile.TemporaryDirectory(dir=settings.folder) as folder:
        file = Path(folder, "pairs.parquet")
        start = time.perf_counter()
        if way == "streamed":
            rows = um.scan_to_parquet(table, file, **options).rows
        else:
            rows = len(um.scan(table, output=file if way == "written" else None, **options))
        seconds = time.perf_counter() - start
        size = file.stat().st_size if file.exists() else 0
    return Measured(rows, seconds, peak_bytes(), size)


def peak_bytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)


def in_new_process(name, way, settings, **options):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        # Compiling takes more memory than a scan, so it gets a process of its own.
        pool.submit(um.scan, np.random.default_rng(0).random((20, 3)), **options).result()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, name, way, settings, options).result()


def genes(settings):
    """Target: under 2 GB."""
    streamed = in_new_process("GSE34914", "streamed", settings, measures=["mic"])
    print(f"GSE34914, mic, scan_to_parquet: {streamed}")


def spellman(settings):
    """Target: under 1 GB, in at most 1.5 times the time of a scan in memory."""
    calls = {"held": "scan", "written": "scan(output=)", "streamed": "scan_to_parquet"}
    for label, options in [("default measures", {}), ("mic", {"measures": ["mic"]})]:
        found = {way: in_new_process("Spellman", way, settings, **options) for way in calls}
        for way, call in calls.items():
            ratio = found[way].seconds / found["held"].seconds
            print(f"Spellman, {label}, {call}: {found[way]}; {ratio:.2f} times scan")


def dask(settings):
    """Target: two workers of one thread take at most 1.15 times as long as two threads."""
    warnings.filterwarnings("ignore", "Scoring .* will take")
    timed_scan(noise(4))
    trial = noise(50)
    pairs_per_second = 50 * 49 / 2 / timed_scan(trial, n_jobs=2)[0]
    table = noise(round((2 * pairs_per_second * DASK_SECONDS * settings.fraction) ** 0.5))
    ratios = []
    for _ in range(settings.rounds):
        # An idle cluster uses the processor too, so none is up while the threads are timed.
        on_threads, local = timed_scan(table, n_jobs=2)
        on_workers, remote = timed_on_two_workers(table, trial)
        pd.testing.assert_frame_equal(remote, local, check_exact=True)
        ratios.append(on_workers / on_threads)
        print(
            f"{table.shape[1]} columns of 1,000 rows, {len(local):,} pairs: two threads "
            f"{on_threads:.1f} s ({2e3 * on_threads / len(local):.2f} ms per pair and core), "
            f"two workers {on_workers:.1f} s"
        )
    print(f"Two workers take {statistics.median(ratios):.2f} times as long as two threads")


def timed_on_two_workers(table, warm_up):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        timed_scan(warm_up, executor=client)
        return timed_scan(table, executor=client)


def joining(settings):
    """Target: the scheduler grows by at most twice the data, however many workers join."""
    from distributed import Client

    warnings.simplefilter("ignore", UserWarning)
    table = pd.DataFrame(np.random.default_rng(0).random((10_000, 334)))  # 80 MB once sorted
    options = {"target": 0, "measures": ["mic"], "progress": False}
    um.scan(table.iloc[:, :3], **options)
    spawn = multiprocessing.get_context("spawn")
    addresses = spawn.Queue()
    scheduler = spawn.Process(target=serve_scheduler, args=(addresses,), daemon=True)
    scheduler.start()
    address, tuning.MOST_PAIRS = addresses.get(), 3  # so that every worker gets a task
    workers = spawn.Process(target=serve_workers, args=(address,), daemon=True)
    try:
        with Client(address) as client, ThreadPoolExecutor(1) as pool:
            sizes = [scheduler_bytes(client)]
            scan = pool.submit(um.scan, table, executor=client, **options)
            while not scan.done():
                sizes.append(scheduler_bytes(client))
                if not workers.pid and client.run_on_scheduler(has_tasks):
                    workers.start()
                time.sleep(0.01)
            scan.result()
            tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    finally:
        for process in filter(lambda process: process.pid, (workers, scheduler)):
            process.kill()
    data, growth = 24 * table.size, max(sizes) - sizes[0]
    print(
        f"{data / 1e6:.0f} MB of data, {np.count_nonzero(list(tasks.values()))} late workers: the "
        f"scheduler grew by {growth / 1e6:.0f} MB, {growth / data:.2f} times the data (target: 2)"
    )


def scheduler_bytes(client):
    return client.run_on_scheduler(
        lambda dask_scheduler: dask_scheduler.monitor.get_process_memory()
    )


def has_tasks(dask_scheduler):
    return bool(dask_scheduler.tasks)


def serve_scheduler(addresses):
    from distributed import Scheduler

    async def serve():
        async with Scheduler(host="127.0.0.1", port=0, **ON_LOOPBACK) as scheduler:
            addresses.put(scheduler.address)
            await scheduler.finished()

    logging.disable(logging.WARNING)
    asyncio.run(serve())


def serve_workers(address):
    """They share one process, which the scheduler cannot tell."""
    from distributed import Worker

    async def serve():
        options = {"host": "127.0.0.1", "nthreads": 1, "memory_limit": 0, **ON_LOOPBACK}
        workers = await asyncio.gather(*(Worker(address, **options) for _ in range(LATE_WORKERS)))
        await workers[0].finished()

    logging.disable(logging.WARNING)
    asyncio.run(serve())


def noise(columns):
    return pd.DataFrame(np.random.default_rng(0).random((1000, columns)))


def timed_scan(table, **options):
    start = time.perf_counter()
    pairs = um.scan(table, progress=False, **options)
    return time.perf_counter() - start, pairs


def main():
    parser = parser_with_folder(__doc__)
    parser.add_argument("--fraction", type=float, default=1.0, help="of the pairs, for a trial")
    parser.add_argument("--rounds", type=int, default=1, help="of the Dask comparison")
    parts, settings = chosen_parts(parser, genes, spellman, dask, joining)
    for part in parts:
        try:
            part(settings)
        except NoData as reason:
            print(f"Skipping {part.__name__}: {reason}")


if __name__ == "__main__":
    main()
