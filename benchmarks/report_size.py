"""The size of a report, and the time to write it and to open it in Chromium.

    python benchmarks/report_size.py

It needs Playwright and `chromium` on PATH. WHO.csv is read from $UMIC_REFERENCE_DIR/data.
"""

import shutil
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, sync_playwright

import umic_miner as um
from workloads import NoData, public

# Milliseconds from the start of navigation until a frame has been drawn after loading.
DRAWN = """() => new Promise(done =>
    requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now()))))"""


def tables() -> Iterator[tuple[str, pd.DataFrame]]:
    try:
        yield "WHO", public("WHO.csv")
    except NoData as reason:
        print(f"WHO is skipped: {reason}.", file=sys.stderr)
    rng = np.random.default_rng(0)
    x = rng.random(100_000)
    waves = {f"wave {k}": np.sin(3 * k * x) + rng.normal(0, 0.5, len(x)) for k in range(1, 6)}
    yield "Noisy waves", pd.DataFrame({"x": x, **waves})


def seconds_to_open(browser: Browser, file: Path) -> float:
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        return page.evaluate(DRAWN) / 1000


def measure(browser: Browser, name: str, table: pd.DataFrame, file: Path) -> str:
    pairs = um.scan(table, n_jobs=1)
    start = time.process_time()
    um.report(table, pairs, file)
    writing = time.process_time() - start
    opening = statistics.median(seconds_to_open(browser, file) for _ in range(5))
    return (
        f"| {name}, {len(table):,} rows, {len(pairs):,} pairs | {file.stat().st_size / 1e6:.1f} MB "
        f"| {writing:.1f} s | {opening:.2f} s |"
    )


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        file, small = Path(folder) / "report.html", {"a": range(20), "b": range(20)}
        um.report(small, um.scan(small), file)  # compiles the kernels
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        print("| Table | Size | Writing (CPU) | Opening (median of 5) |\n| --- | --- | --- | --- |")
        for name, table in tables():
            print(measure(browser, name, table, file), flush=True)


if __name__ == "__main__":
    main()
