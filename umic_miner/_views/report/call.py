"""`report`: gather what the page shows, and write it."""

import html
import os
import sys
import urllib.parse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from umic_miner import _measures
from umic_miner._api import check_progress, check_whole
from umic_miner._data import CHANCE_COLUMNS
from umic_miner._engine import progress_bar
from umic_miner._findings import Findings
from umic_miner._io import check_writable, replacing
from umic_miner._views.ranked import Ranked
from umic_miner._views.report import terms
from umic_miner._views.report.columns import columns_of
from umic_miner._views.report.heatmaps import heatmaps_of
from umic_miner._views.report.missed import Missed
from umic_miner._views.report.opening import leading_positions, opening_of
from umic_miner._views.report.packing import Packer
from umic_miner._views.report.page import render
from umic_miner._views.report.pairs import Held
from umic_miner._views.report.words import about, text_of
from umic_miner._views.source import ScannedTables

_TOP = 200
_BYTES = 4_600_000  # what the page aims at, so that it stays under 5 MB


def report(
    data: object,
    pairs: pd.DataFrame | Findings,
    path: str | os.PathLike[str],
    *,
    other: object | None = None,
    top: int | None = None,
    title: str = "Related columns",
    progress: bool | None = None,
) -> None:
    """Write a result as one HTML page that works offline and can be mailed.

    The page holds the points of the pairs that it draws and the names of their rows, so share it
    as you would the data. A notebook shows a link to it.

    Args:
        data: The table that was scanned.
        pairs: The result of `discover`, or of `scan`, which may be filtered, re-sorted or read
            from Parquet.
        path: The file to write. It appears whole or not at all.
        other: The second table, if the scan had one.
        top: How many of the first rows to list and draw. By default 200, and direct links
            and each column's best pairs are drawn too, as far as they fit in 5 MB.
        title: The page's heading.
        progress: Whether to show a progress bar; by default, in a terminal or notebook.
    """
    ranked, file = Ranked(pairs), check_writable(path)
    source, missed = ScannedTables(data, other, ranked), Missed(ranked)
    first = ranked.first(_TOP if top is None else check_whole("top", top, least=1))
    leading = leading_positions(ranked)
    if ranked.story is None:
        leading = np.intersect1d(leading, first)
    listed = pd.unique(np.r_[leading, first, missed.positions])
    heatmaps, in_heatmap = heatmaps_of(ranked)
    held, packer = Held(ranked, source, listed, in_heatmap), Packer(source.row_names)
    content = {
        **about(ranked, len(source.frame), len(first), len(listed)),
        "title": text_of(title),
        "measures": [_describe(name) for name in ranked.measures],
        "grids": [_measures.title(name) for name in ranked.grids],
        **columns_of(ranked, source, held.pairs),
        "opening": opening_of(ranked, source, packer, [held.index_of[at] for at in leading]),
        "pairs": held.pairs,
        "missed": [
            {"index": held.index_of[at], "correlation": missed.correlations[at]}
            for at in missed.positions.tolist()
        ],
        "cloud": missed.cloud(),
        "heatmaps": heatmaps,
    }
    preview = _preview(ranked, content, first[:_TOP])
    room, count = _BYTES - len(render(content, preview)), held.pictures_to_try(spares=top is None)
    with progress_bar(count, check_progress(progress), unit="pictures") as advance:
        held.draw(count, packer, room, advance, must_fit=top is None)
    content |= packer.content()
    with replacing(file) as stream:
        stream.write(render(content, preview).encode("utf-8", "backslashreplace"))
    _link_in_notebook(Path(file))


def _describe(measure: str) -> dict[str, Any]:
    return {
        "name": measure,
        "title": "Adds" if measure == "adds" else _measures.title(measure),
        "meaning": terms.MEASURES.get(measure, ""),
        "chance": measure in CHANCE_COLUMNS,
        "signed": _measures.is_signed(measure),
    }


def _preview(ranked: Ranked, content: dict[str, Any], first: np.ndarray) -> pd.DataFrame:
    if not ranked.has_findings:
        return ranked.table.iloc[first]
    told = []
    for section in content["opening"]:
        told += [section["total"]] if "total" in section else []
        told += [one["sentence"] for one in section["cards"] + section["lines"] if "names" in one]
    told += [pair["sentence"] for pair in content["pairs"][: len(first)]]
    return pd.DataFrame({"Finding": told})


def _link_in_notebook(file: Path) -> None:
    """Jupyter serves files by their path from the notebook, which is usually the working folder."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return
    try:
        address = urllib.parse.quote(os.fsencode(Path(os.path.relpath(file)).as_posix()))
    except ValueError:  # on another drive
        address = file.absolute().as_uri()
    link = f'<a href="{address}" target="_blank">{html.escape(text_of(file.name))}</a>'
    shown = {"text/html": f"Wrote {link}", "text/plain": f"Wrote {text_of(file)}"}
    ipython.display.display(shown, raw=True)
