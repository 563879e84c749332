import os
import signal
from pathlib import Path

import pytest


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
