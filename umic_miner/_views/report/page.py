"""Joining the page's markup, style, scripts and content into one file."""

import base64
import hashlib
import html
import json
from importlib import resources
from string import Template
from typing import Any

import pandas as pd

from umic_miner._views.report.words import text_of

# In the order in which they need each other.
_SCRIPTS = (
    "tools chart marks pointing picture detail search address table picker download opening "
    "network missed heatmap main"
)


def render(content: dict[str, Any], first_rows: pd.DataFrame) -> str:
    """`first_rows` are for previews in mail programs, which run no scripts."""
    style = _asset("page.css") + _asset("print.css")
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS.split())
    return Template(_asset("page.html")).substitute(
        # The browser then refuses every request, and any script or style but these.
        policy=f"default-src 'none'; img-src data:; style-src {_digest(style)}; "
        f"script-src {_digest(script)}",
        title=html.escape(content["title"]),
        headline=html.escape(content["headline"]),
        introduction=html.escape(content["introduction"]),
        style=style,
        script=script,
        content=_as_json(content),
        plain_table=_plain_table(first_rows),
    )


def bytes_in_page(content: object) -> int:
    """The bytes that this takes in the page."""
    return len(_as_json(content))


def _as_json(content: object) -> str:
    # Without "<", nothing in the data can end the element that holds it.
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (resources.files("umic_miner._views.report") / "assets" / name).read_text(
        encoding="utf-8"
    )


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _plain_table(rows: pd.DataFrame) -> str:
    def line(tag: str, cells: Any) -> str:
        texts = (f"{cell:.3g}" if isinstance(cell, float) else text_of(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    body = (line("td", row) for row in rows.itertuples(index=False, name=None))
    return "\n".join([line("th", rows.columns), *body])
