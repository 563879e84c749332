"""The heatmaps of the whole result, as the page stores them."""

from typing import Any

import numpy as np

from umic_miner._views.blocks import BlockMatrix, blocks_of
from umic_miner._views.ranked import Ranked
from umic_miner._views.report.words import text_of

_NAMED_COLUMNS, _MOST_COLUMNS = 40, 400


def heatmaps_of(ranked: Ranked) -> tuple[list[dict[str, Any]], np.ndarray]:
    """One small enough to name every column and, if that cuts any, a larger one.

    With them come the positions of the rows in the first.
    """
    named = blocks_of(ranked, ranked.rank_by, _NAMED_COLUMNS)
    repeats_the_list = ranked.has_findings and len(named.column_names) == 1
    if not named.scores.size or repeats_the_list:
        return [], np.empty(0, np.intp)
    heatmaps = [_heatmap(named, labelled=True)]
    if named.cut:
        heatmaps.append(_heatmap(blocks_of(ranked, ranked.rank_by, _MOST_COLUMNS), labelled=False))
    return heatmaps, named.positions


def _heatmap(blocks: BlockMatrix, *, labelled: bool) -> dict[str, Any]:
    hundredths = (100 * blocks.scores).ravel()
    return {
        "rows": list(map(text_of, blocks.row_names)),
        "columns": list(map(text_of, blocks.column_names)),
        "hundredths": [round(score) if np.isfinite(score) else None for score in hundredths],
        "symmetric": blocks.symmetric,
        "limits": blocks.limits,
        "cut": blocks.cut,
        "labelled": labelled,
    }
