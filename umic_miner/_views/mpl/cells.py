"""A clustered matrix, on one matplotlib axes."""

import math
from typing import TYPE_CHECKING, Any

from umic_miner import _measures
from umic_miner._data import CHANCE_COLUMNS
from umic_miner._measures import is_signed
from umic_miner._messages import import_extra
from umic_miner._views.blocks import BlockMatrix
from umic_miner._views.mpl.style import LITERAL, size_in_points
from umic_miner._views.names import told_apart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAME_WIDTH = 54
_FONT, _SMALLEST_FONT = 8.0, 5.0


def figure_size(blocks: BlockMatrix) -> tuple[float, float]:
    """Inches that give each name a line, up to the size of a poster."""

    def cells(names: list[str]) -> float:
        return min(max(0.14 * len(names), min(0.45 * len(names), 4.0)), 11.0)

    def labels(names: list[str]) -> float:
        return 0.065 * min(max(map(len, names), default=0), _NAME_WIDTH)

    width = cells(blocks.column_names) + labels(blocks.row_names) + 1.3
    return max(width, 4.5), max(cells(blocks.row_names) + labels(blocks.column_names) + 0.7, 3)


def draw_blocks(ax: "Axes", blocks: BlockMatrix, measure: str) -> None:
    name = "RdBu" if is_signed(measure) else "YlGnBu_r" if measure in CHANCE_COLUMNS else "YlGnBu"
    colours = import_extra("matplotlib", "plot").colormaps[name].with_extremes(bad="#dcdfe4")
    low, high = blocks.limits
    image = ax.imshow(
        blocks.scores, cmap=colours, vmin=low, vmax=high, aspect="auto", interpolation="nearest"
    )
    bar = ax.figure.colorbar(image, ax=ax, shrink=0.5, pad=0.02)
    bar.set_label(f"{_measures.title(measure)} (grey: no score)", fontsize=_FONT + 1, **LITERAL)
    bar.ax.tick_params(labelsize=_FONT)
    # The names take their share of the axes once the figure is laid out.
    width, height = (0.75 * side for side in size_in_points(ax))
    every = max(
        _name_cells(ax.xaxis, blocks.column_names, width, rotation=90),
        _name_cells(ax.yaxis, blocks.row_names, height),
    )
    notes = [blocks.cut, f"One name in {every} is shown" if every > 1 else ""]
    ax.set_title("\n".join(filter(None, notes)), fontsize=_FONT + 1, wrap=True)
    ax.tick_params(length=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)


def _name_cells(side: Any, names: list[str], points: float, **style: Any) -> int:
    """Label as many cells as can be read, and return the step between them."""
    every = math.ceil(len(names) * _SMALLEST_FONT / points)
    labels = told_apart(names[::every], _NAME_WIDTH)
    font = min(_FONT, points / len(labels))
    side.set_ticks(range(0, len(names), every), labels, fontsize=font, **style, **LITERAL)
    return every
