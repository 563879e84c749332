"""The size of a report, and the time to write it and to open it in Chromium.

    python benchmarks/report_size.py

It needs Playwright and `chromium` on PATH. The tables are read from $UMIC_REFERENCE_DIR/data.
"""

import shutil
import statistics
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, sync_playwright

import umic_miner as um
from workloads import data_folder

# Milliseconds from the start of navigation until a frame has been drawn after loading.
DRAWN = """() => new Promise(done =>
    requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now()))))"""


def results() -> Iterator[tuple[str, pd.DataFrame, object]]:
    """Each table with what `discover` finds in it, and scans of WHO and of 20,422 genes."""
    folder = data_folder()
    for file in ("churn.csv.gz", "WHO.csv", "bfi.csv.gz", "flights.parquet"):
        name, table = file.partition(".")[0], um.read_table(folder / file)
        yield f"{name}, `discover`", table, um.discover(table, progress=False)
        if name == "WHO":
            yield f"{name}, `scan`", table, um.scan(table, progress=False)
    genes = um.read_table(folder / "GSE34914.csv", header=False, transpose=True)
    pairs = um.scan(genes, measures="spearman", top_k=200_000, progress=False)
    yield "GSE34914, `scan`", genes, pairs


def seconds_to_open(browser: Browser, file: Path) -> float:
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        return page.evaluate(DRAWN) / 1000


def measure(browser: Browser, name: str, table: pd.DataFrame, result: object, file: Path) -> str:
    start = time.process_time()
    um.report(table, result, file, progress=False)
    writing = time.process_time() - start
    opening = statistics.median(seconds_to_open(browser, file) for _ in range(5))
    pairs, drawn = (
        len(getattr(result, "pairs", result)),
        file.read_text("utf-8").count('"picture":'),
    )
    return (
        f"| {name} | {len(table):,} | {pairs:,} | {drawn:,} | {file.stat().st_size / 1e6:.1f} MB "
        f"| {writing:.1f} s | {opening:.2f} s |"
    )


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        file, small = Path(folder) / "report.html", {"a": range(20), "b": range(20)}
        um.report(small, um.scan(small), file)  # compiles the kernels
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        print("| Result | Rows | Pairs | Pictures | Size (limit 5 MB) | Writing (CPU) | Opening |")
        print("| --- " * 7 + "|")
        for name, table, result in results():
            print(measure(browser, name, table, result, file), flush=True)


if __name__ == "__main__":
    main()
