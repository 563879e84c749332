"""A picture as three kinds of marks, which is all that matplotlib and the page have to draw.

Every mark has `x` and `y`, in places along the picture's sides.
"""

from typing import Literal, NamedTuple

import numpy as np

from umic_miner._views.scale import Scale
from umic_miner._views.ticks import Ticks

PictureKind = Literal[
    "points", "density", "rates", "boxes", "table", "coloured", "effect", "interplay"
]
PathStyle = Literal[
    "bar", "box", "band", "whisker", "median", "trend", "guide", "grid", "span", "line", "spot",
    "quoted",
]  # fmt: skip

# Okabe and Ito's colours, which the colour-blind can tell apart, and a grey.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8d96a3")
COLOURS = GREY = len(PALETTE) - 1


class Dots(NamedTuple):
    """Single rows of the table."""

    x: np.ndarray
    y: np.ndarray
    points: np.ndarray  # which of the pair's points they are
    colours: np.ndarray | None = None  # places in the palette


class Paths(NamedTuple):
    """Lines or outlines, one in each row of `x` and `y`. A "span" is unseen, and only has a tip.

    A "spot" has one corner, and stands for a mean. "quoted" marks what a sentence speaks of.
    """

    style: PathStyle
    x: np.ndarray
    y: np.ndarray
    tips: tuple[str, ...] = ()  # what pointing at each one tells
    colour: int | None = None  # a place in the palette, if not the style's own


class Cells(NamedTuple):
    """Shaded rectangles between edges. `shades[i, j]`, from 0 to 1, is for x bin i and y bin j."""

    style: Literal["density", "table", "grid"]
    x: np.ndarray
    y: np.ndarray
    shades: np.ndarray
    counts: np.ndarray


Mark = Dots | Paths | Cells


class Ruler(NamedTuple):
    """A side whose ticks are fixed: chosen levels in a chosen order, or percentages."""

    name: str
    remark: str
    limits: tuple[float, float]
    ticks: Ticks

    def shares(self, places: np.ndarray, *, ranked: bool) -> np.ndarray:
        """How far along the side these places are, from 0 to 1."""
        low, high = self.limits
        return (places - low) / (high - low)


Side = Scale | Ruler


class Legend(NamedTuple):
    title: str
    entries: tuple[tuple[str, int], ...]  # labels, with their places in the palette


class Picture(NamedTuple):
    kind: PictureKind
    x: Side
    y: Side
    marks: list[Mark]  # from the back to the front
    key: str  # how to read the marks
    ranked: tuple[bool, bool] = (False, False)  # which sides are spaced by rank
    legend: Legend | None = None

    def transposed(self) -> "Picture":
        """The picture with x and y exchanged. It must have no cells."""
        marks: list[Mark] = [mark._replace(x=mark.y, y=mark.x) for mark in self.marks]
        return Picture(self.kind, self.y, self.x, marks, self.key, (self.ranked[1], self.ranked[0]))


def segments(
    style: PathStyle, x: tuple[np.ndarray | float, ...], y: tuple[np.ndarray | float, ...]
) -> Paths:
    """Paths from their first corners, their second corners, and so on."""
    corners = np.column_stack(np.broadcast_arrays(*x, *y)).astype(float)
    return Paths(style, corners[:, : len(x)], corners[:, len(x) :])


def rectangles(
    style: PathStyle,
    x: tuple[np.ndarray, np.ndarray],
    y: tuple[np.ndarray | float, np.ndarray | float],
    tips: list[str] | None = None,
) -> Paths:
    (left, right), (bottom, top) = x, y
    outlines = segments(style, (left, right, right, left), (bottom, bottom, top, top))
    return outlines._replace(tips=tuple(tips or ()))


def outline(x: tuple[np.ndarray, np.ndarray], y: tuple[np.ndarray | float, ...]) -> Paths:
    """A frame around the bar or the cell that a sentence quotes."""
    (left, right), (bottom, top) = x, y
    return segments("quoted", (left, right, right, left, left), (bottom, bottom, top, top, bottom))
