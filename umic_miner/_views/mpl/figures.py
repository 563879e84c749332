"""The public plots."""

import math
import re
import textwrap
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from umic_miner import _measures
from umic_miner._api import Alpha, check_alpha, check_c, check_whole
from umic_miner._data import Finder, as_frame, check_one_group, warn_of_infinities, warn_of_notes
from umic_miner._findings import Findings, sentences
from umic_miner._messages import option, printable
from umic_miner._views.blocks import blocks_of
from umic_miner._views.drawing import Drawing, Style, drawing_of
from umic_miner._views.mpl.cells import draw_blocks, figure_size
from umic_miner._views.mpl.marks import draw_picture
from umic_miner._views.mpl.style import INK, LITERAL, MUTED, new_figure
from umic_miner._views.names import told_apart
from umic_miner._views.pictures import Dots, Ranks, grid_marks
from umic_miner._views.points import encoded_to_draw, points_of
from umic_miner._views.ranked import Ranked
from umic_miner._views.scale import variable_of
from umic_miner._views.source import ScannedTables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SENTENCE_WIDTH, _SENTENCE_LINES = 54, 8
_CENTRED_WIDTH = 44  # letters that fit above the narrowest axes
_HEADING_LETTERS = 10  # to the inch
_FIGURES = re.compile(r"\([^()]*\)\.$")  # in brackets, at the end of a sentence
_UNBROKEN = "\N{NO-BREAK SPACE}"


def pair(
    data: object,
    x: Hashable,
    y: Hashable,
    *,
    grid: Literal["auto", "mic", "umic"] | None = "mic",
    ranks: Ranks = "auto",
    alpha: Alpha = 0.6,
    c: float | None = 15,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw two columns: their points under their winning grid, or the picture for their types.

    Args:
        data: A table, as for `scan`.
        x: The column along the horizontal axis.
        y: The column along the vertical axis.
        grid: Whose grid to draw under the points, or None for none. Darker cells hold more points.
            "auto" draws no grid, but rates, boxes, a heat table, a density or points, as suits.
        ranks: Whether to space the axes by rank; "auto" does so for heavy tails.
        alpha: As in `scan`.
        c: As in `scan`.
        ax: The axes to draw on; by default, those of a new figure.
    """
    style = Style(
        grid == "auto", _check_grid(grid), _check_ranks(ranks), check_alpha(alpha), check_c(c)
    )
    frame = as_frame(data)
    finder = Finder(frame.columns)
    xs, ys = (encoded_to_draw(frame.iloc[:, finder.one(*side)]) for side in ((x, "x"), (y, "y")))
    named = {str(x): xs, str(y): ys}
    warn_of_infinities([name for name, column in named.items() if column.infinities])
    warn_of_notes(named)
    drawing = drawing_of(points_of((variable_of(xs), variable_of(ys)), (str(x), str(y))), style)
    if ax is None:
        ax = new_figure(6.4, 5.2).add_subplot()
    parts = [
        "{} {:.2f} on a {} \N{MULTIPLICATION SIGN} {} grid".format(
            _measures.title(name), overlay.score, *overlay.counts.shape
        )
        for name, overlay in drawing.grids.items()
    ]
    _draw(ax, drawing, font=10)
    ax.set_title(", ".join([*parts, f"n = {drawing.points.n:,}"]), fontsize=11, **LITERAL)
    return ax


def top_pairs(
    data: object,
    pairs: pd.DataFrame | Findings,
    *,
    top: int = 9,
    grid: Literal["auto", "mic", "umic"] | None = "auto",
    ranks: Ranks = "auto",
    other: object | None = None,
) -> "Figure":
    """Draw the first rows of a result as they were scored, each in the picture for its types.

    Args:
        data: The table that was scanned.
        pairs: The result of `discover`, or of `scan`, which may be filtered, re-sorted or read
            from Parquet. A target goes on the vertical axis.
        top: How many rows to draw. With `by`, the groups take turns.
        grid: As in `pair`. Where "auto" draws points, it adds MIC's grid, or U-MIC's if that ranks
            the table; findings and results ranked by `r2` or strength get a trend line instead.
        ranks: As in `pair`.
        other: The second table, if the scan had one.
    """
    ranked = Ranked(pairs)
    grids = ranked.grids[:1] if grid == "auto" else _check_grid(grid)
    style = Style(grid == "auto", grids, _check_ranks(ranks), ranked.alpha, ranked.c)
    rows = ranked.rows(ranked.first(check_whole("top", top, least=1)))
    source = ScannedTables(data, other, ranked)
    if not rows:
        return _say_empty(None).figure
    if ranked.has_findings:
        records = [source.relationship(row) for row in rows]
        drawings = [source.drawing(row, style, one) for row, one in zip(rows, records, strict=True)]
        titles = [
            _sentence_title(record.rank or at, sentences.relationship_sentence(record))
            for at, record in enumerate(records, start=1)
        ]
    else:
        drawings = [source.drawing(row, style) for row in rows]
        titles = [_score_title(ranked, *both) for both in zip(rows, drawings, strict=True)]
    figure, panels = _titled_panels(titles)
    for ax, drawing in zip(panels, drawings, strict=True):
        _draw(ax, drawing, font=8.5)
    return figure


def drivers(data: object, found: Findings) -> "Figure":
    """Draw the effect of each driver of a target, under its sentence.

    A picture has the target's raw mean or rate at the driver's values, beside the one with the
    other drivers held as they are, and its 95% interval. An interaction has a line for each group
    of its other column.

    Args:
        data: The table that `discover` was given.
        found: The result of `discover` with a `target`.
    """
    if not isinstance(found, Findings):
        raise TypeError(
            f"found must be the Findings that discover returns, not a {type(found).__name__}."
        )
    ranked = Ranked(found)
    if ranked.story is None and ranked.has_target:
        raise ValueError("These findings were saved before drivers existed; run discover again.")
    if ranked.story is None or not ranked.story.targets:
        raise ValueError(
            f"These findings have no target, and so no drivers; pass {option('target', ...)} to "
            "discover, or draw their pairs with plot.top_pairs."
        )
    source, targets = ScannedTables(data, None, ranked), ranked.story.targets
    titles, pictures = [], []
    for target in targets:
        for number, driver in enumerate(target.drivers, start=1):
            titles.append(_sentence_title(number, sentences.driver_sentence(target, driver)))
            pictures.append(source.driver_picture(target, driver))
    figure, panels = _titled_panels(titles) if titles else (new_figure(6, 1.5), [])
    for ax, picture in zip(panels, pictures, strict=True):
        if picture is None:
            _say_empty(ax, "Too few rows share a value to draw this effect.")
        else:
            draw_picture(ax, picture, font=8.5)
    width = int(_HEADING_LETTERS * figure.get_figwidth())
    totals = (textwrap.fill(printable(sentences.total_sentence(one)), width) for one in targets)
    figure.suptitle("\n".join(totals), fontsize=12, color=INK, **LITERAL)
    return figure


def heatmap(
    pairs: pd.DataFrame | Findings,
    measure: str | None = None,
    *,
    max_columns: int = 50,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a result as a matrix, clustered so that related columns form blocks.

    Args:
        pairs: The result of `scan` or `discover`. With `target` or `other`, the matrix is a
            rectangle.
        measure: The score to show; by default, the one that ranks the table.
        max_columns: The most columns a side. Those in the strongest pairs are kept, and the
            title says so.
        ax: The axes to draw on; by default, those of a new figure.
    """
    ranked = Ranked(pairs)
    check_one_group(ranked.table, "heatmap")
    measure = ranked.rank_by if measure is None else measure
    blocks = blocks_of(ranked, measure, check_whole("max_columns", max_columns, least=2))
    if not blocks.scores.size:
        return _say_empty(ax)
    if ax is None:
        ax = new_figure(*figure_size(blocks)).add_subplot()
    draw_blocks(ax, blocks, measure)
    return ax


def _titled_panels(titles: list[str]) -> tuple["Figure", list["Axes"]]:
    across = len(titles) if len(titles) <= 3 else math.ceil(math.sqrt(len(titles)))
    down, lines = math.ceil(len(titles) / across), max(title.count("\n") for title in titles)
    figure = new_figure(4.5 * across, (3.8 + 0.17 * lines) * down)
    panels = [figure.add_subplot(down, across, at + 1) for at in range(len(titles))]
    for ax, title in zip(panels, titles, strict=True):
        ax.set_title(title, fontsize=9.5, color=INK, pad=8, **LITERAL)
        if max(map(len, title.splitlines())) > _CENTRED_WIDTH:  # the room is left of the axes
            ax.title.set(x=1, ha="right", multialignment="center")
    return figure, panels


def _check_grid(grid: str | None) -> list[str]:
    """The measure whose grid is asked for by name, if one is."""
    if grid not in ("auto", "mic", "umic", None):
        raise ValueError(f"{option('grid')} must be 'auto', 'mic', 'umic' or None; got {grid!r}.")
    return [] if grid is None or grid == "auto" else [grid]


def _check_ranks(ranks: Ranks) -> Ranks:
    if not isinstance(ranks, bool | np.bool_) and ranks != "auto":
        raise ValueError(f'{option("ranks")} must be True, False or "auto"; got {ranks!r}.')
    return ranks


def _draw(ax: "Axes", drawing: Drawing, font: float) -> None:
    picture = drawing.picture
    for grid in drawing.grids.values():
        dots = [mark for mark in picture.marks if isinstance(mark, Dots)]
        picture = picture._replace(marks=[*grid_marks(drawing.points, grid), *dots], key="")
    draw_picture(ax, picture, font)


def _sentence_title(number: int, sentence: str) -> str:
    text = f"{number}. {printable(sentence)}"
    text = _FIGURES.sub(lambda match: match[0].replace(" ", _UNBROKEN), text)
    lines = textwrap.fill(text, _SENTENCE_WIDTH, max_lines=_SENTENCE_LINES, placeholder="…")
    return lines.replace(_UNBROKEN, " ")


def _score_title(ranked: Ranked, row: Mapping[str, Any], drawing: Drawing) -> str:
    scores = {ranked.rank_by: row[ranked.rank_by]}
    scores |= {name: overlay.score for name, overlay in drawing.grids.items()}
    if len(scores) == 1 and pd.notna(row.get("pearson")):
        scores["pearson"] = row["pearson"]
    parts = [f"{_measures.title(name)} {score:.2f}" for name, score in scores.items()]
    parts += [f"lag {row['lag']}"] if "lag" in row else []
    title = f"#{row['rank']}  " if "rank" in row else ""
    title += ", ".join([*parts, f"n = {drawing.points.n:,}"])
    return f"{told_apart([str(row['group'])], 36)[0]}\n{title}" if ranked.grouped else title


def _say_empty(ax: "Axes | None", words: str = "The table has no pairs.") -> Any:
    if ax is None:
        ax = new_figure(4, 2).add_subplot()
    ax.text(0.5, 0.5, words, ha="center", color=MUTED, transform=ax.transAxes)
    ax.set_axis_off()
    return ax
