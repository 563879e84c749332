"""A pair, ready to draw: the right way round, with its picture and any grids."""

from collections.abc import Sequence
from typing import NamedTuple

from umic_miner._findings import records
from umic_miner._views.pictures import Groups, Picture, Ranks, bare_points, picture_of, suits_points
from umic_miner._views.points import Overlay, Points, winning_grids


class Style(NamedTuple):
    """What was asked of a picture."""

    # Whether to suit the picture to the pair's types, with grids only where it is a scatter.
    # Otherwise every point is drawn.
    suited: bool
    grids: Sequence[str]  # by their measures
    ranks: Ranks
    alpha: float
    c: float


class Drawing(NamedTuple):
    points: Points
    picture: Picture
    grids: dict[str, Overlay]


def drawing_of(
    points: Points,
    style: Style,
    *,
    turned: bool = False,
    record: records.Relationship | None = None,
    groups: Groups | None = None,
) -> Drawing:
    """If `turned`, x goes on the vertical side. `record` and `groups` are for `picture_of`."""
    wanted = style.grids if suits_points(points) or not style.suited else ()
    # Several grids can tie, so they are found the way round that was scored.
    grids = winning_grids(points, wanted, style.alpha, style.c)
    if turned:
        points = points.transposed()
        grids = {measure: grid.transposed() for measure, grid in grids.items()}
    no_grid_fits = bool(wanted) and not grids
    if style.suited or no_grid_fits:
        return Drawing(points, picture_of(points, style.ranks, record, groups), grids)
    return Drawing(points, bare_points(points, style.ranks), grids)
