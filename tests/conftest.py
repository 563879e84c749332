import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and reference/."""
    folder = os.environ.get("UMIC_REFERENCE_DIR")
    if not folder:
        pytest.skip("UMIC_REFERENCE_DIR does not point to the public data and reference scores")
    return Path(folder)
