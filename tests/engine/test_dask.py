import concurrent.futures
import functools
import itertools
import os
import signal
import sys
import time

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import umic_miner as um
from streaming import (
    OPTIONS,
    after,
    assert_as_scan_writes,
    killed_at,
    pause,
    spans_of,
    tied_table,
    tune,
)
from tables import planted
from umic_miner._cli import main
from umic_miner._engine.checkpoint.saver import Saver
from umic_miner._engine.sinks import InMemory
from umic_miner._engine.tasks import SpanTask

distributed = pytest.importorskip("distributed")

from umic_miner._engine.dask import crew, delivery, runner  # noqa: E402

# On a busy machine, a worker may take long to start.
pytestmark = pytest.mark.filterwarnings("ignore:The Dask cluster has no workers")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def expected():
    """Computed first, so that workers find the kernels compiled."""
    um.scan(tied_table().iloc[:, :2], pvalues=True)
    return um.scan(tied_table(), **OPTIONS)


@pytest.fixture(scope="module")
def two_workers(expected):
    # On a busy machine, a killed worker takes longer to restart than the 15 s that Dask allows.
    with (
        pytest.importorskip("dask").config.set({"distributed.deploy.lost-worker-timeout": "120s"}),
        local_cluster(2) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def client(two_workers, monkeypatch):
    spans_of(monkeypatch, 15)
    two_workers.wait_for_workers(2, timeout=120)
    yield two_workers
    eventually(lambda: not leftovers(two_workers))


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def leftovers(client):
    scheduler = client.cluster.scheduler
    names = [*scheduler.tasks, *scheduler.plugins, *scheduler.worker_plugins, *scheduler.handlers]
    for plugins in client.run(lambda dask_worker: list(dask_worker.plugins)).values():
        names += plugins
    return [name for name in names if name.startswith("umic-miner")]


def once_mid_scan(monkeypatch, action):
    actions = [action]
    after(monkeypatch, InMemory, "add", 4, lambda: actions and actions.pop()())


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def assert_same(found, expected):
    assert_frame_equal(found, expected, check_exact=True)
    assert found.attrs == expected.attrs


def test_the_table_equals_the_local_one(client, expected, capsys, monkeypatch):
    monkeypatch.setattr(delivery, "_PARCEL_BYTES", 1000)
    monkeypatch.setattr(delivery, "_SMALL_BYTES", 2000)
    assert_same(um.scan(tied_table(), executor=client, progress=True, **OPTIONS), expected)
    assert "435/435" in capsys.readouterr().err


def test_streaming_with_a_checkpoint_and_p_values(client, tmp_path):
    table, output = tied_table().iloc[:, :10], tmp_path / "pairs.parquet"
    options = OPTIONS | {"pvalues": True}
    um.scan_to_parquet(table, output, checkpoint=tmp_path / "kept", executor=client, **options)
    assert_as_scan_writes(output, table, **options)


def test_the_screen_of_r2_streams_with_a_checkpoint(client, output, kept, monkeypatch):
    def screen_short_scans():
        from umic_miner._engine import tuning

        tuning.R2_SCREEN_FROM_SECONDS = 0

    client.run(screen_short_scans)
    spans_of(monkeypatch, 3000)
    rng = np.random.default_rng(0)
    table = rng.normal(size=(100, 3)) @ rng.normal(size=(3, 150)) + rng.normal(size=(100, 150))
    table[rng.random(table.shape) < 0.02] = np.nan
    options = {"measures": "r2", "top_k": 200, "min_score": 0.4}
    with monkeypatch.context() as patch:  # compile the screen here, and not once on each worker
        tune(patch, R2_SCREEN_FROM_SECONDS=0)
        um.scan(table, **options)
    um.scan_to_parquet(table, output, checkpoint=kept, executor=client, **options)
    assert_as_scan_writes(output, table, **options)


def test_paused_tasks_go_on_with_any_worker(client, output, kept, monkeypatch):
    table, pauses = planted(300_000, 3, related=1), []
    tune(monkeypatch, PAUSE_SECONDS=0)
    after(monkeypatch, Saver, "_pause", 0, lambda: pauses.append(None))
    um.scan_to_parquet(table, output, checkpoint=kept, executor=client, measures=["mic"])
    assert pauses
    assert_as_scan_writes(output, table, measures=["mic"])


def test_triples_give_the_local_table(client):
    table = tied_table().iloc[:, :9]
    before = sum(tasks_done(client).values())
    assert_same(um.scan_triples(table, executor=client, top_k=9), um.scan_triples(table, top_k=9))
    assert sum(tasks_done(client).values()) >= before + 84 // 15


def test_the_command_line(client, tmp_path, capsys):
    file, output = tmp_path / "table.parquet", tmp_path / "pairs.csv"
    tied_table().to_parquet(file)
    command = ["scan", str(file), "--measures", "mic,pearson", "-o", str(output), "--scheduler"]
    before = sum(tasks_done(client).values())
    assert main([*command, client.scheduler.address]) == 0
    assert sum(tasks_done(client).values()) >= before + 29
    assert_as_scan_writes(output, tied_table(), **OPTIONS)
    assert main([*command, client.scheduler.address, "--n-jobs", "2"]) == 1
    assert "--n-jobs and --scheduler cannot be combined" in capsys.readouterr().err
    assert main([*command, ""]) == 1
    assert "Could not reach a Dask scheduler" in capsys.readouterr().err


def test_tasks_are_few_at_a_time_small_and_share_the_threshold(client, monkeypatch):
    table, options = planted(300, 24, related=4), {"top_k": 3, "measures": ["mic"]}
    sizes, thresholds, in_flight = [], [], []
    submit, add, send = runner.Cluster._submit, InMemory.add, client.submit

    def submitting(cluster, task):
        if isinstance(task, SpanTask):
            thresholds.append(task.threshold)
            in_flight.append(sum(in_flight[-1:]) + 1)
        return submit(cluster, task)

    def adding(collector, piece):
        in_flight.append(in_flight[-1] - 1)
        add(collector, piece)

    def sending(call, task, **options):
        sizes.append(len(task))
        return send(call, task, **options)

    with monkeypatch.context() as patch:
        patch.setattr(runner.Cluster, "_submit", submitting)
        patch.setattr(InMemory, "add", adding)
        patch.setattr(client, "submit", sending)
        found = um.scan(table, executor=client, **options)
    assert_same(found, um.scan(table, **options))
    assert max(in_flight) == 6
    assert max(sizes) < 1000  # the data has 57,600 bytes
    assert thresholds[-1] == found["mic"].iloc[-1]


def test_two_scans_at_once(client, expected):
    other = planted(20, 30, related=2)
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        scans = [pool.submit(um.scan, t, executor=client, **OPTIONS) for t in (tied_table(), other)]
    assert_same(scans[0].result(), expected)
    assert_same(scans[1].result(), um.scan(other, **OPTIONS))


@pytest.mark.parametrize("ending", [KeyboardInterrupt, ZeroDivisionError])
def test_running_kernels_are_stopped(ending, client, ctrl_c):
    def until_stopped(shared, stop):
        deadline = time.monotonic() + 300
        while not stop[0] and time.monotonic() < deadline:
            time.sleep(0.01)

    def busy():
        return any(client.run(lambda dask_worker: dask_worker.state.executing_count).values())

    def tasks():
        yield ByValue(until_stopped)
        eventually(busy)
        if ending is KeyboardInterrupt:
            signal.raise_signal(signal.SIGINT)
        yield ByValue(lambda shared, stop: 1 / 0)

    with pytest.raises(ending), runner.on_cluster(client, np.zeros(3)) as cluster:
        list(cluster.run(tasks()))
    eventually(lambda: not busy())


class ByValue:
    """Pickles as a function that workers cannot import."""

    def __init__(self, function):
        self.function = function

    def __reduce__(self):
        import cloudpickle

        return cloudpickle.loads, (cloudpickle.dumps(self.function),)


@pytest.mark.parametrize(
    ("module", "name", "value", "complaint"),
    [
        ("umic_miner", "__version__", "0.0.1", "has umic-miner 0.0.1"),
        ("umic_miner._kernels", "FINGERPRINT", "other", "has another build"),
    ],
)
def test_a_worker_with_another_version(module, name, value, complaint, client):
    def assign(value):
        import importlib

        setattr(importlib.import_module(module), name, value)

    odd = [min(client.nthreads())]
    client.run(assign, value, workers=odd)
    try:
        with pytest.raises(ImportError, match=f"worker {odd[0]} {complaint}.*Install the same"):
            um.scan(tied_table(), executor=client)
    finally:
        client.run(assign, getattr(sys.modules[module], name), workers=odd)


def test_a_worker_with_only_a_leftover_folder(client, tmp_path):
    (tmp_path / "umic_miner" / "__pycache__").mkdir(parents=True)

    def uninstall(folder):
        import importlib.machinery
        import importlib.util

        spec = importlib.machinery.PathFinder.find_spec("umic_miner", [folder])
        sys.modules["installed"] = importlib.import_module("umic_miner")
        sys.modules["umic_miner"] = importlib.util.module_from_spec(spec)

    client.run(uninstall, str(tmp_path))
    try:
        with pytest.raises(ImportError, match=r"cannot import umic-miner.*leftover folder"):
            um.scan(tied_table(), executor=client)
    finally:
        client.run(lambda: sys.modules.update(umic_miner=sys.modules.pop("installed")))


@pytest.fixture
def limit_memory(client):
    """A function that gives some workers a limit; they pause above the given share of it."""

    def assign(limit, share, dask_worker):
        manager = dask_worker.memory_manager
        manager.memory_limit, manager.memory_pause_fraction = limit, share

    [usual] = set(client.run(lambda dask_worker: dask_worker.memory_manager.memory_limit).values())
    yield lambda workers, limit, share=0.8: client.run(assign, limit, share, workers=list(workers))
    client.run(assign, usual, 0.8)
    eventually(lambda: len(client.cluster.scheduler.running) == 2)


def test_data_that_fits_no_worker_is_refused_at_the_start(client, limit_memory):
    used = max(client.run(lambda dask_worker: dask_worker.monitor.get_process_memory()).values())
    limit_memory(client.nthreads(), used + 10**7, share=1.0)
    before = tasks_done(client)
    with pytest.raises(MemoryError, match=r"No Dask worker has the memory.*Give each worker more"):
        um.scan(planted(200_000, 30, related=1), executor=client, measures="pearson")
    assert tasks_done(client) == before


@pytest.mark.parametrize("known", [True, False], ids=["at the start", "as if it came late"])
def test_a_worker_that_is_too_small_is_passed_over(
    known, client, limit_memory, expected, monkeypatch
):
    small = min(client.nthreads())
    limit_memory([small], 10**6, share=False)
    if not known:
        monkeypatch.setattr(delivery, "Crew", lambda lacks: crew.Crew({}))
    before = tasks_done(client)
    assert_same(um.scan(tied_table(), executor=client, **OPTIONS), expected)
    done = {worker: count - before[worker] for worker, count in tasks_done(client).items()}
    assert (done.pop(small) == 0) == known
    assert sum(done.values()) == 29


def test_workers_that_all_pause_end_the_scan(client, limit_memory, monkeypatch):
    def pause_all():
        limit_memory(client.nthreads(), 10**10, share=1e-6)
        eventually(lambda: not client.cluster.scheduler.running)

    monkeypatch.setattr(crew, "STALL_SECONDS", 0)
    once_mid_scan(monkeypatch, pause_all)
    with pytest.raises(MemoryError, match="paused the workers for lack of memory"):
        um.scan(tied_table(), executor=client, **OPTIONS)


def test_the_tasks_of_a_paused_worker_go_to_another(client, limit_memory):
    """Dask leaves a worker its last task, even if it will never start it."""
    doomed = min(client.nthreads())

    def work(shared, stop):
        worker = distributed.get_worker()
        if worker.address == doomed:
            worker.memory_manager.memory_pause_fraction = 1e-6
        while worker.address == doomed and worker.status.name != "paused":
            time.sleep(0.01)
        time.sleep(0.05)
        return worker.address

    with runner.on_cluster(client, 0) as cluster:
        addresses = list(cluster.run([ByValue(work)] * 6))
    assert (len(addresses), addresses.count(doomed)) == (6, 1)


def test_workers_that_die_in_turn_end_the_scan():
    def restart(times, **others):
        for _ in range(times):
            workers.update({"same address": crew.Member(str(next(processes)), 1, None), **others})

    workers, processes = crew.Crew({}), itertools.count()
    restart(12, steady=crew.Member("steady", 1, None))
    for _ in range(4):
        restart(3)
        workers.note_progress()
    with pytest.raises(ConnectionError, match=r"lost all its workers 4 times.*lack memory"):
        restart(4)


def test_workers_that_are_killed_for_memory_and_never_return_end_the_scan(monkeypatch):
    monkeypatch.setattr(crew, "STALL_SECONDS", 0)
    with local_cluster(0) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        evict = functools.partial(client.log_event, "worker-restart-memory", {})
        after(monkeypatch, runner.Cluster, "_submit", 0, evict)
        with pytest.raises(MemoryError, match="killed the workers for lack of memory"):
            um.scan(tied_table(), executor=client)


def test_a_killed_client_leaves_nothing_on_the_cluster(client):
    with killed_at(client.scheduler.address, script=__file__):
        assert leftovers(client)
    eventually(lambda: not leftovers(client))


def test_wrong_executors(client):
    for executor in (client.cluster, client.scheduler.address, "dask"):
        with pytest.raises(TypeError, match=r"executor must be a dask\.distributed\.Client"):
            um.scan(tied_table(), executor=executor)
    with pytest.raises(ValueError, match="n_jobs and executor cannot be combined"):
        um.scan(tied_table(), executor=client, n_jobs=2)
    with distributed.Client(client.cluster, set_as_default=False) as closed:
        pass
    with pytest.raises(ValueError, match="client that is closed"):
        um.scan(tied_table(), executor=closed)


def test_a_client_that_is_closed_mid_scan(client, monkeypatch):
    with distributed.Client(client.cluster, set_as_default=False) as second:
        once_mid_scan(monkeypatch, second.close)
        with pytest.raises(ConnectionError, match="The Dask cluster"):
            um.scan(tied_table(), executor=second, **OPTIONS)


@pytest.mark.parametrize("victims", [1, 2])
def test_workers_are_killed_mid_scan(victims, client, expected, monkeypatch):
    doomed = dict(list(client.run(os.getpid).items())[:victims])

    def kill():
        for process in doomed.values():
            os.kill(process, getattr(signal, "SIGKILL", signal.SIGTERM))

    once_mid_scan(monkeypatch, kill)
    assert_same(um.scan(tied_table(), executor=client, **OPTIONS), expected)
    eventually(lambda: doomed.keys().isdisjoint(client.nthreads()))


def test_a_worker_joins_late_and_the_others_retire(client, expected, monkeypatch):
    first = set(client.nthreads())

    def change_the_guard():
        client.cluster.scale(3)
        client.wait_for_workers(3, timeout=120)
        client.retire_workers(list(first))

    once_mid_scan(monkeypatch, change_the_guard)
    assert_same(um.scan(tied_table(), executor=client, **OPTIONS), expected)
    [(late, tasks)] = tasks_done(client).items()
    assert late not in first
    assert tasks >= 19  # of 29, four were collected and six under way
    client.cluster.scale(len(client.cluster.workers) + 1)


def test_no_workers_and_then_one_without_the_package(monkeypatch):
    monkeypatch.setattr(crew, "PATIENCE_SECONDS", 0)
    hide = "import sys; sys.modules['umic_miner'] = None"
    with local_cluster(0) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        cluster.new_spec["options"]["preload"] = [f"{hide}\n"]
        after(monkeypatch, runner.Cluster, "_submit", 0, lambda: cluster.scale(1))
        with (
            pytest.warns(UserWarning, match="has no workers"),
            pytest.raises(ImportError, match=r"cannot import umic-miner.*Install the same"),
        ):
            um.scan(tied_table(), executor=client)
        with pytest.raises(ImportError, match="cannot import umic-miner"):
            um.scan(tied_table(), executor=client)
        assert len(client.nthreads()) == 1


if __name__ == "__main__":
    with distributed.Client(sys.argv[1]) as doomed_client:
        after(pytest.MonkeyPatch(), InMemory, "add", 0, pause)
        um.scan(tied_table(), executor=doomed_client, **OPTIONS)
