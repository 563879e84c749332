"""Threads, forks, Ctrl-C, bounds checking and the compile cache."""

import _thread
import os
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import umic_miner as um
from streaming import OPTIONS, PAIRS, TASK, after, killed_at, names_in, tied_table
from tables import messy
from umic_miner._engine.threads import interruptibly

TESTS = Path(__file__).parents[1]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")


def python(script, **variables):
    search = os.pathsep.join([str(TESTS), str(Path(um.__file__).parent.parent)])
    return subprocess.Popen(
        [sys.executable, "-c", textwrap.dedent(script)],
        env=os.environ | {"PYTHONPATH": search} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finished(process):
    try:
        printed, errors = process.communicate(timeout=400)
    finally:
        process.kill()
    assert process.returncode == 0, printed + errors
    return printed, errors


def test_scans_from_several_threads_at_once():
    tables = [messy(200, seed, gaps=0.1) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(um.scan, tables))
    for table, result in zip(tables, results, strict=True):
        pd.testing.assert_frame_equal(result, um.scan(table), check_exact=True)


@posix_only
def test_a_scan_in_a_forked_child():
    script = """
        import multiprocessing, umic_miner as um
        from tables import messy
        parent = um.scan(messy(100))
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply(um.scan, [messy(100)]).equals(parent))
    """
    assert finished(python(script))[0] == "True\n"


@posix_only
@pytest.mark.parametrize("call", ["scan(table, measures='tic', c=None)", "mic(*table.T, c=None)"])
def test_ctrl_c_ends_one_long_pair(call):
    """Left alone, either call takes far longer than the test waits."""
    process = python(f"""
        import signal, numpy as np, umic_miner as um
        signal.signal(signal.SIGINT, signal.default_int_handler)
        table = np.random.default_rng(0).random((100, 2))
        um.{call}
        table = np.random.default_rng(0).random((100_000, 2))
        print("started", flush=True)
        try:
            um.{call}
        except KeyboardInterrupt:
            print("interrupted")
    """)
    try:
        assert process.stdout.readline() == "started\n"
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        # The process cannot end before its kernels have.
        assert process.communicate(timeout=15)[0] == "interrupted\n"
    finally:
        process.kill()


def test_an_interrupt_that_does_not_wake_the_main_thread_stops_the_tasks(ctrl_c):
    """As when the signal goes to another thread, or a notebook on Windows simulates it."""
    flags = []

    def work(stop):
        flags.append(stop)
        time.sleep(0.05)
        _thread.interrupt_main()
        time.sleep(0.5)

    with pytest.raises(KeyboardInterrupt):
        interruptibly(work)
    assert flags[0][0] == 1


def test_compiling_is_announced_once_and_then_cached(tmp_path):
    script = """
        import umic_miner as um
        print(um.scan({"x": range(12), "y": range(12)}, measures="pearson").pearson[0])
    """
    printed, errors = finished(python(script, NUMBA_CACHE_DIR=str(tmp_path)))
    assert (printed, errors.count("compiling")) == ("1.0\n", 1)
    assert finished(python(script, NUMBA_CACHE_DIR=str(tmp_path))) == ("1.0\n", "")


@posix_only
@pytest.mark.parametrize("checkpoint", [False, True])
def test_a_request_to_end_clears_up_and_saves(checkpoint, output, kept):
    paths = (output, kept) if checkpoint else (output,)
    with killed_at("writing", *paths) as process:
        assert any(output.parent.rglob("*.run"))
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM
    if checkpoint:
        assert um.scan_to_parquet(tied_table(), output, checkpoint=kept, **OPTIONS).resumed == PAIRS
    assert names_in(output.parent) == ([output.name] if checkpoint else [])


def test_a_programs_own_signal_handler_is_left_alone(output, monkeypatch):
    seen = []
    after(monkeypatch, *TASK, 0, lambda: seen.append(signal.getsignal(signal.SIGTERM)))
    for handler in (print, signal.SIG_DFL):
        before = signal.signal(signal.SIGTERM, handler)
        um.scan_to_parquet(messy(20), output, measures="pearson")
        assert signal.signal(signal.SIGTERM, before) == handler
        assert (seen[-1] == handler) == (handler is print)
