import os
import signal
from pathlib import Path

import pytest

import umic_miner as um
from streaming import OPTIONS, TASK, tied_table
from umic_miner._engine.tasks import SpanTask


def pytest_configure(config):
    """Parallel workers use every core already. BLAS threads of their own would only spin."""
    if config.getoption("numprocesses", None):
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """The tests of `compile` need every kernel. Run last, they load what the others have cached.

    Run earlier, they would compile the same kernels as another worker, at the same time.
    """
    items.sort(key=lambda item: item.path.name == "test_compile.py")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and reference/."""
    folder = os.environ.get("UMIC_REFERENCE_DIR")
    if not folder:
        pytest.skip("UMIC_REFERENCE_DIR does not point to the public data and reference scores")
    return Path(folder)


@pytest.fixture
def ctrl_c():
    """Make SIGINT raise KeyboardInterrupt, even if the tests were started with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def output(tmp_path):
    return tmp_path / "pairs.parquet"


@pytest.fixture
def kept(tmp_path):
    """A checkpoint folder, yet to be created."""
    return tmp_path / "kept"


@pytest.fixture
def usual_table():
    return tied_table()


@pytest.fixture
def scan(usual_table, output, kept):
    """With a checkpoint."""

    def scan(table=usual_table, path=output, **options):
        return um.scan_to_parquet(table, path, checkpoint=kept, **OPTIONS | options)

    return scan


@pytest.fixture
def scored(monkeypatch):
    """The spans that are scored in this process, each with its threshold."""
    calls, score = [], SpanTask.__call__

    def recorded(task, *shared):
        calls.append((task.span, task.threshold))
        return score(task, *shared)

    monkeypatch.setattr(*TASK, recorded)
    return calls
