"""The picture that suits a pair's types, as marks that any renderer can draw."""

from umic_miner._views.pictures.choice import (
    Ranks,
    bare_points,
    grid_marks,
    has_a_way_round,
    picture_of,
    reads_better_turned,
    suits_points,
)
from umic_miner._views.pictures.coloured import Groups, agreement, can_colour, groups_of
from umic_miner._views.pictures.effects import driver_picture
from umic_miner._views.pictures.marks import (
    COLOURS,
    PALETTE,
    Cells,
    Dots,
    Legend,
    Mark,
    Paths,
    Picture,
    Ruler,
    Side,
)

__all__ = [
    "COLOURS",
    "PALETTE",
    "Cells",
    "Dots",
    "Groups",
    "Legend",
    "Mark",
    "Paths",
    "Picture",
    "Ranks",
    "Ruler",
    "Side",
    "agreement",
    "bare_points",
    "can_colour",
    "driver_picture",
    "grid_marks",
    "groups_of",
    "has_a_way_round",
    "picture_of",
    "reads_better_turned",
    "suits_points",
]
