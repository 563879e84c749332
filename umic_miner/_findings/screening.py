"""Choosing the pairs to score in a table that is too wide to score them all."""

import numpy as np

from umic_miner._engine import AllPairs, ListedPairs
from umic_miner._findings import thresholds
from umic_miner._findings.records import Note
from umic_miner._findings.scored import Scored
from umic_miner._findings.variables import Variables
from umic_miner._measures import Size, seconds_per_pair
from umic_miner._messages import option
from umic_miner._model import (
    TILE,
    BestPairs,
    TileBest,
    best_of_tile,
    poorly_screened,
    screening_features,
    tiles,
)


def is_too_wide(scored: Scored) -> bool:
    """Whether scoring every pair would take too long.

    It goes by an estimate and not by a clock, so that every machine gives the same findings.
    """
    columns, each = len(scored.columns), seconds_per_pair(["evidence"], Size(scored.rows, 0, 0, 0))
    is_long = len(AllPairs(columns)) * each > thresholds.EXHAUSTIVE_SECONDS
    return is_long and columns > thresholds.ORDERED_COLUMNS


def promising_links(scored: Scored, variables: Variables) -> tuple[ListedPairs, Note]:
    """Each column's most promising pairs and the best of all, and the note that says so."""
    features = screening_features(variables.basis)[:, : len(variables.columns)]
    count = features.shape[1]
    best = BestPairs(count)
    scored.for_each(
        _screen_tile,
        features,
        len(tiles(count)),
        lambda _, tile: best.add(tile),
        seconds=TILE**2 * (5e-8 + 5e-10 * variables.basis.rows),
        unit="tiles",
    )
    categories = np.flatnonzero(poorly_screened(variables.basis)[:count])
    whole = np.meshgrid(categories[: thresholds.UNSCREENED_CATEGORIES], np.arange(count))
    ends = variables.columns[np.hstack([best.pairs(), np.reshape(whole, (2, -1))])]
    keys = np.unique((ends.min(axis=0) * count + ends.max(axis=0))[ends[0] != ends[1]])
    space = ListedPairs(*np.divmod(keys, count))
    message = (
        f"A quick screen chose {len(space):,} of the {len(AllPairs(count)):,} pairs to score, "
        f"with each column's best. Fainter pairs are missing; the q-values allow for all. To "
        f"score every pair, name fewer columns in {option('columns', ...)}, or use scan."
    )
    return space, Note(None, "screened", message)


def _screen_tile(features: np.ndarray, number: int) -> TileBest:
    return best_of_tile(features, *tiles(features.shape[1])[number])
