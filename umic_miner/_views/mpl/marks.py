"""One picture, on one matplotlib axes."""

import functools
import math
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from umic_miner._messages import import_extra
from umic_miner._views.mpl.style import ACCENT, FRAME, INK, LITERAL, MUTED, POINTS, size_in_points
from umic_miner._views.names import told_apart, wrapped
from umic_miner._views.pictures import PALETTE, Cells, Dots, Legend, Paths, Picture, Ruler, Side
from umic_miner._views.scale import Scale
from umic_miner._views.ticks import ticks_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVEL_WIDTH = 20  # letters in the name of a level
_KEY_WIDTH, _LEGEND_WIDTH = 64, 32

_LETTER = 0.6  # the width of an average letter, as a share of the font size
_MARGIN = 0.05
_RASTER_FROM = 2000  # more points than this would bloat a PDF or SVG file
_BLUES = ["#ffffff", "#c9dcf0", "#6d9fd2", "#1d4e89", "#0c2747"]
_SHADES = {"density": _BLUES, "table": _BLUES[:-1], "grid": ["#ffffff", "#feecd6"]}
_FILLS: dict[str, dict[str, Any]] = {
    "bar": {"facecolors": "#6d9fd2", "linewidths": 0},
    "box": {"facecolors": "#dbe8f6", "edgecolors": POINTS, "linewidths": 0.7},
    "band": {"facecolors": ACCENT, "alpha": 0.16, "linewidths": 0},
}
_STROKES: dict[str, dict[str, Any]] = {
    "whisker": {"colors": POINTS, "linewidths": 0.9},
    "median": {"colors": ACCENT, "linewidths": 2},
    "trend": {"colors": ACCENT, "linewidths": 2, "capstyle": "round", "joinstyle": "round"},
    "guide": {"colors": MUTED, "linewidths": 0.8, "linestyles": "dashed"},
    "grid": {"colors": ACCENT},
    "line": {"linewidths": 2, "capstyle": "round", "joinstyle": "round"},
    "quoted": {"colors": INK, "linewidths": 1.3},
}


def draw_picture(ax: "Axes", picture: Picture, font: float) -> None:
    width, height = size_in_points(ax)
    sides = zip("xy", (picture.x, picture.y), picture.ranked, (width, height), strict=True)
    for letter, side, ranked, length in sides:
        _lay_out(ax, letter, side, ranked)
        _label(getattr(ax, f"{letter}axis"), side, ranked, length / (_LETTER * font), font)
    for depth, mark in enumerate(picture.marks):
        layer = 1 + depth / len(picture.marks)  # behind the frame, and behind lines added later
        if isinstance(mark, Dots):
            _draw_dots(ax, mark, picture, layer, font)
        elif isinstance(mark, Paths):
            _draw_paths(ax, mark, layer)
        else:
            _draw_cells(ax, mark, layer, font)
    if picture.legend:
        _draw_legend(ax, picture.legend, font, is_a_strip=picture.kind in ("effect", "interplay"))
    if picture.key:
        ax.annotate(
            textwrap.fill(picture.key, _KEY_WIDTH),
            (0.5, 0),
            xycoords=ax.xaxis.label,
            xytext=(0, -3),
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize=font - 1.5,
            color=MUTED,
            **LITERAL,
        )
    ax.grid(False)
    ax.spines[:].set_color(FRAME)
    ax.spines[["top", "right"]].set_visible(False)


def _lay_out(ax: "Axes", letter: str, side: Side, ranked: bool) -> None:
    """A rank axis is a scale, so that whatever is added to the plot is in the data's units."""
    low, high = side.limits
    if isinstance(side, Scale) and side.can_rank:
        margin = _MARGIN * (high - low)
        low, high = low - margin, high + margin
        if ranked:
            room = _MARGIN * len(side.codes)
            steps = np.r_[low, side.steps, high]
            ranks = np.r_[side.ranks[0] - room, side.ranks, side.ranks[-1] + room]
            there = functools.partial(np.interp, xp=steps, fp=ranks)
            back = functools.partial(np.interp, xp=ranks, fp=steps)
            getattr(ax, f"set_{letter}scale")("function", functions=(there, back))
    if isinstance(side, Scale) and side.units == "date":
        getattr(ax, f"{letter}axis_date")()
    getattr(ax, f"set_{letter}lim")(low, high)


def _label(axis: Any, side: Side, ranked: bool, letters: float, font: float) -> None:
    """`letters` is how many fit along the axis."""
    most = 6 if letters > 30 else 4
    places, labels = side.ticks if isinstance(side, Ruler) else ticks_of(side, most, ranked=ranked)
    style: dict[str, Any] = {"fontsize": font - 1, "color": MUTED, **LITERAL}
    if isinstance(side, Ruler) or side.units == "level":
        labels = told_apart(labels, _LEVEL_WIDTH)
        style["fontsize"] = min(font - 1, 0.9 * letters * _LETTER * font / len(labels))
    if axis.axis_name == "x" and len(labels) * (max(map(len, labels), default=0) + 1) > letters:
        style |= {"rotation": 35 if len(labels) < 13 else 80, "ha": "right"}
        style["rotation_mode"] = "anchor"
    limits = tuple(axis.get_view_interval())
    axis.set_ticks(places, labels, **style)
    axis.set_view_interval(*limits, ignore=True)
    axis.set_tick_params(color=FRAME)
    remark = ", ".join(filter(None, (side.remark, "spaced by rank" if ranked else "")))
    lines = [wrapped(side.name, max(int(letters), 20), 4)]
    if remark:
        lines.append(wrapped(f"({remark})", max(int(letters), 20), 2))
    axis.set_label_text("\n".join(lines), fontsize=font, **LITERAL)


def _draw_dots(ax: "Axes", dots: Dots, picture: Picture, layer: float, font: float) -> None:
    crowding = math.sqrt(max(len(dots.x) / 150, 1))
    size = 1.5 * font / crowding * (1 if picture.kind in ("points", "rates") else 0.7)
    ax.scatter(
        dots.x,
        dots.y,
        s=max(size, 1),
        alpha=max(0.75 / math.sqrt(crowding), 0.15),
        color=POINTS if dots.colours is None else np.array(PALETTE)[dots.colours],
        linewidths=0,
        rasterized=len(dots.x) > _RASTER_FROM,
        zorder=layer,
    )


def _draw_paths(ax: "Axes", paths: Paths, layer: float) -> None:
    shapes = import_extra("matplotlib.collections", "plot")
    corners = np.stack([paths.x, paths.y], axis=-1)
    colour: dict[str, Any] = {} if paths.colour is None else {"color": PALETTE[paths.colour]}
    if paths.style == "spot":
        ax.scatter(paths.x, paths.y, s=26, linewidths=0, zorder=layer, gid="spot", **colour)
        return
    if paths.style in _FILLS:
        drawn = shapes.PolyCollection(corners, **_FILLS[paths.style])
    elif paths.style in _STROKES:
        # Hundreds of a grid's lines at full strength would hide the points.
        thin = {"linewidths": min(0.9, 12 / max(len(corners), 1))}
        drawn = shapes.LineCollection(corners, **thin | _STROKES[paths.style])
    else:
        return
    drawn.set(zorder=layer, gid=paths.style, **colour)
    ax.add_collection(drawn, autolim=False)


def _draw_legend(ax: "Axes", legend: Legend, font: float, *, is_a_strip: bool) -> None:
    """A strip runs along the top, in room of its own. A longer legend finds an empty corner."""
    style: dict[str, Any] = {"fontsize": font - 1.5, "framealpha": 0.7, "handlelength": 1}
    if is_a_strip:
        low, high = ax.get_ylim()
        ax.set_ylim(low, high + (high - low) * (0.18 if legend.title else 0.1))
        style |= {"loc": "upper center", "ncol": len(legend.entries), "frameon": False}
    line = import_extra("matplotlib.lines", "plot").Line2D
    handles = [line([], [], color=PALETTE[colour], linewidth=3) for _, colour in legend.entries]
    # Matplotlib would leave out a label that starts with an underscore.
    drawn = ax.legend(handles, [" "] * len(handles), **style)
    labels = told_apart([label for label, _ in legend.entries], _LEGEND_WIDTH)
    for text, label in zip(drawn.get_texts(), labels, strict=True):
        text.set(text=label, **LITERAL)
    drawn.set_title(told_apart([legend.title], _LEGEND_WIDTH)[0])
    drawn.get_title().set(fontsize=font - 1.5, **LITERAL)


def _draw_cells(ax: "Axes", cells: Cells, layer: float, font: float) -> None:
    colours = import_extra("matplotlib.colors", "plot").LinearSegmentedColormap
    depths = cells.counts if cells.style == "grid" else cells.shades
    ax.pcolormesh(
        cells.x,
        cells.y,
        depths.T,
        cmap=colours.from_list(cells.style, _SHADES[cells.style]),
        vmin=0,
        vmax=depths.max(),
        zorder=layer,
        gid=cells.style,
        rasterized=cells.style == "density",
        edgecolors="white" if cells.style == "table" else "none",
        linewidth=0.6,
    )
    (width, height), (across, down) = size_in_points(ax), cells.counts.shape
    if cells.style != "table" or width / across < 2.4 * font or height / down < 1.3 * font:
        return
    shares = cells.counts / cells.counts.sum(axis=1, keepdims=True)
    for i, j in np.argwhere(shares >= 0.005):
        colour = "white" if cells.shades[i, j] > 0.7 else INK
        style: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "fontsize": font - 1.5,
            "color": colour,
        }
        ax.text(cells.x[i] + 0.5, cells.y[j] + 0.5, f"{shares[i, j]:.0%}", **style, **LITERAL)
