"""Pictures as the page stores them: small, and with nothing stored twice."""

import string
from collections.abc import Callable
from typing import Any

import numpy as np

from umic_miner._views.drawing import Drawing
from umic_miner._views.names import told_apart
from umic_miner._views.pictures import PALETTE, Cells, Dots, Mark, Picture, Ruler, Side, grid_marks
from umic_miner._views.points import Points
from umic_miner._views.report.page import bytes_in_page
from umic_miner._views.report.words import text_of
from umic_miner._views.scale import RARE_SEED, Scale
from umic_miner._views.ticks import ticks_of

_DIGITS = string.ascii_letters + string.digits + "+-"
_LETTERS = np.frombuffer(_DIGITS.encode(), np.uint8)
_ORIGIN, _EXTENT = 400, 3200  # of a side, in two digits: finer than the picture's pixels
_TICK_WIDTH, _ROW_NAME_WIDTH = 22, 60


class Packer:
    """Packs pictures, and counts their bytes. They refer to the entries of `shared` by index."""

    def __init__(self, row_names: Callable[[np.ndarray], list[str]]) -> None:
        self.shared: list[object] = []
        self.size = 0
        self._indices: dict[object, int] = {}
        self._row_names = row_names

    def content(self) -> dict[str, Any]:
        return {
            "shared": self.shared,
            "palette": PALETTE,
            "digits": _DIGITS,
            "origin": _ORIGIN,
            "extent": _EXTENT,
        }

    def pack(self, drawing: Drawing, most_dots: int) -> dict[str, Any]:
        points, picture = drawing.points, drawing.picture
        dots = sum(len(mark.x) for mark in picture.marks if isinstance(mark, Dots))
        marks = [_sampled(mark, most_dots) for mark in picture.marks]
        packed = self._picture(picture._replace(marks=marks), points)
        packed["grids"] = [
            {
                "score": grid.score,
                "shape": grid.counts.shape,
                "marks": [self._mark(mark, picture, points) for mark in grid_marks(points, grid)],
            }
            for grid in drawing.grids.values()
        ]
        if dots > most_dots:
            packed["sampled"] = True
        self.size += bytes_in_page(packed)
        return packed

    def pack_summary(self, picture: Picture) -> dict[str, Any]:
        """A picture that has no dots."""
        packed = self._picture(picture, None)
        self.size += bytes_in_page(packed)
        return packed

    def _picture(self, picture: Picture, points: Points | None) -> dict[str, Any]:
        spacings = _spacings(picture)
        packed: dict[str, Any] = {
            "kind": picture.kind,
            "grids": [],
            "key": self._share(text_of(picture.key)),
            "x": self._side(picture.x, spacings[0], picture.ranked[0]),
            "y": self._side(picture.y, spacings[1], picture.ranked[1]),
            "marks": [self._mark(mark, picture, points) for mark in picture.marks],
        }
        if picture.legend:
            entries = [(text_of(label), colour) for label, colour in picture.legend.entries]
            packed["legend"] = {"title": text_of(picture.legend.title), "entries": entries}
        return packed

    def _share(self, item: object) -> int:
        if item not in self._indices:
            self._indices[item] = len(self.shared)
            self.shared.append(item)
            self.size += bytes_in_page(item) + 1
        return self._indices[item]

    def _side(self, side: Side, spacings: list[bool], ranked: bool) -> dict[str, Any]:
        def ticks(ranked: bool) -> int:
            places, labels = (
                side.ticks if isinstance(side, Ruler) else ticks_of(side, 6, ranked=ranked)
            )
            shares = side.shares(places, ranked=ranked).round(4).tolist()
            return self._share(tuple(zip(shares, told_apart(labels, _TICK_WIDTH), strict=True)))

        packed = {
            "name": self._share(text_of(side.name)),
            "remark": self._share(text_of(side.remark)),
            "ticks": [ticks(ranked) for ranked in spacings],
            "ranked": int(ranked),
        }
        if isinstance(side, Ruler):
            packed["levels"] = self._share(tuple(side.ticks.labels))
        return packed

    def _mark(self, mark: Mark, picture: Picture, points: Points | None) -> dict[str, Any]:
        spacings = _spacings(picture)
        packed: dict[str, Any] = {
            "x": [self._positions(picture.x, mark.x, ranked) for ranked in spacings[0]],
            "y": [self._positions(picture.y, mark.y, ranked) for ranked in spacings[1]],
        }
        if isinstance(mark, Dots):
            assert points is not None
            if mark.colours is not None:
                packed["colours"] = self._digits(mark.colours)
            texts = (scale.texts(scale.codes[mark.points]) for scale in (points.x, points.y))
            values = [self._share("\t".join(side)) for side in texts]
            return packed | {"type": "dots", "values": values, "rows": self._rows(points, mark)}
        if isinstance(mark, Cells):
            shades = self._digits(np.rint((len(_DIGITS) - 1) * mark.shades))
            counts = {"counts": mark.counts.tolist()} if mark.style == "table" else {}
            return packed | {"type": "cells", "style": mark.style, "shades": shades} | counts
        if mark.tips:
            packed["tips"] = mark.tips
        if mark.colour is not None:
            packed["colour"] = mark.colour
        return packed | {"type": "paths", "style": mark.style, "corners": mark.x.shape[1]}

    def _rows(self, points: Points, dots: Dots) -> int:
        """Store the name of each dot's row. Under a lag, a dot has two rows."""
        rows = points.rows[:, dots.points]
        sides = map(self._row_names, rows[:1] if (rows[0] == rows[-1]).all() else rows)
        names = [text_of(" and ".join(both))[:_ROW_NAME_WIDTH] for both in zip(*sides, strict=True)]
        return self._share(tuple(map(self._share, names)))

    def _positions(self, side: Side, places: np.ndarray, ranked: bool) -> int:
        base = len(_DIGITS)
        numbers = np.rint(_ORIGIN + _EXTENT * side.shares(places.ravel(), ranked=ranked))
        return self._digits(np.column_stack(np.divmod(numbers.clip(0, base**2 - 1), base)))

    def _digits(self, numbers: np.ndarray) -> int:
        return self._share(_LETTERS[numbers.astype(int)].tobytes().decode())


def _spacings(picture: Picture) -> list[list[bool]]:
    """The spacings on offer for each side: True for by rank. A density is binned for only one."""
    return [
        [False, True]
        if isinstance(side, Scale) and side.can_rank and picture.kind != "density"
        else [ranked]
        for side, ranked in zip((picture.x, picture.y), picture.ranked, strict=True)
    ]


def _sampled(mark: Mark, most: int) -> Mark:
    """The mark, with at most this many dots: the extreme ones, and others at random."""
    if not isinstance(mark, Dots) or len(mark.x) <= most:
        return mark
    order = np.random.default_rng(RARE_SEED).permutation(len(mark.x))
    extreme = np.isin(order, [mark.x.argmin(), mark.x.argmax(), mark.y.argmin(), mark.y.argmax()])
    chosen = np.r_[order[extreme], order[~extreme]][:most]
    colours = None if mark.colours is None else mark.colours[chosen]
    return Dots(mark.x[chosen], mark.y[chosen], mark.points[chosen], colours)
