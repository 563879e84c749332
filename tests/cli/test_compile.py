"""`umic-miner compile` runs every kernel, and says when it cannot keep them."""

import subprocess
import sys
from pathlib import Path

import umic_miner
from umic_miner._cli import main
from umic_miner._kernels.cache import KernelCache

# In a process of its own, so that no other test has run a kernel.
UNUSED_KERNELS = """
import gc
from numba.core.dispatcher import Dispatcher
from umic_miner import minepy
from umic_miner._cli import compiling, samples
for index in range(len(samples.SAMPLES)):
    compiling.run_sample(index)
minepy.pstats([[1, 2], [4, 3]])  # arrays of one element may have another layout
kernels = [one for one in gc.get_objects() if isinstance(one, Dispatcher)]
kernels = [one for one in kernels if one.targetoptions.get("nogil")]
print(len(kernels), *(one.__name__ for one in kernels if len(one.signatures) != 1))
"""


def test_the_samples_run_every_kernel_with_one_signature():
    package = Path(umic_miner.__file__).parent
    kernels = sum(file.read_text("utf-8").count("\n@kernel\n") for file in package.rglob("*.py"))
    printed = subprocess.check_output([sys.executable, "-c", UNUSED_KERNELS], cwd=package.parent)
    assert printed.decode().split() == [str(kernels)]


def test_the_command_runs_the_samples_in_other_processes(monkeypatch, capsys):
    from umic_miner._cli import samples

    monkeypatch.setattr(samples, "SAMPLES", samples.SAMPLES[:1])
    assert main(["compile"]) == 0
    assert "every kernel is ready" in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_is_an_error(monkeypatch, capsys):
    monkeypatch.setattr(KernelCache, "failure", "No space left on device")
    assert main(["compile"]) == 1
    assert "No space left on device). Set NUMBA_CACHE_DIR" in capsys.readouterr().err
