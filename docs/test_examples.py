"""Runs the manual's `pycon` examples, and checks what they print: `python -m pytest docs`."""

import doctest
import re
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```pycon\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = {
    page.relative_to(ROOT).as_posix(): blocks
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if (blocks := BLOCK.findall(page.read_text(encoding="utf-8")))
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", PAGES)
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("MPLBACKEND", "Agg")
    # A page shows blank lines as they are, and doctest would end the output at one.
    text = "\n".join(block.replace("\n\n", "\n<BLANKLINE>\n") for block in PAGES[page])
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    with pd.option_context("display.width", 100, "display.max_columns", 20):
        outcome = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert outcome.attempted
    assert not outcome.failed
