"""`umic-miner compile`: fill the cache of kernels by making small, ordinary calls on all cores."""

import argparse
import contextlib
import io
import multiprocessing
import signal
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

from umic_miner._cli.notices import tell


def add_compile(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "compile",
        help="compile every kernel now, so that no later call waits",
        description="Fill the cache of compiled kernels for this kind of processor, on all cores. "
        "NUMBA_CACHE_DIR names another folder for it.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_compile)


def _compile(arguments: argparse.Namespace) -> None:
    from umic_miner._cli.samples import SAMPLES
    from umic_miner._engine import usable_cores
    from umic_miner._kernels import cache_folder

    folder, start = cache_folder(), time.monotonic()
    workers = min(usable_cores(), len(SAMPLES))
    tell("notice", f"compiling into {folder}, {workers} at a time")
    # Numba compiles one function at a time in a process. Ctrl-C ends these without a traceback.
    context, on_interrupt = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_DFL)
    pool = ProcessPoolExecutor(workers, context, signal.signal, on_interrupt)
    try:
        list(pool.map(run_sample, range(len(SAMPLES))))
    finally:
        pool.shutdown(cancel_futures=True)
    tell("notice", f"every kernel is ready, after {time.monotonic() - start:.0f} seconds")


def run_sample(index: int) -> None:
    """Make one sample's calls in silence. This retunes the engine for the whole process."""
    from umic_miner._cli.samples import SAMPLES
    from umic_miner._engine import tuning
    from umic_miner._kernels import cache_folder

    # Small tables then take the paths that only a long scan would repay.
    tuning.BOUNDS_FROM_SECONDS = tuning.SCREEN_FROM_SECONDS = tuning.R2_SCREEN_FROM_SECONDS = 0
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        SAMPLES[index]()
    cache_folder()  # raises if a kernel could not be saved
