"""The model of a column given others. It takes arrays, and knows nothing of labels or sentences.

Arrays of features have the shape (features, rows).
"""

from umic_miner._model.basis import MOST_LEVELS, Basis
from umic_miner._model.drivers import FOLDS, SELECTIONS, TargetModel, TargetScale, explain_target
from umic_miner._model.effects import adjusted_means, share_from_others
from umic_miner._model.network import best_of_all, search_order, with_hidden_candidates
from umic_miner._model.partial import (
    NO_COLUMN,
    Remainders,
    remainder_in_cells,
    remainders,
    residual,
)
from umic_miner._model.regression import Link
from umic_miner._model.savings import Choice
from umic_miner._model.screen import (
    TILE,
    BestPairs,
    TileBest,
    best_of_tile,
    poorly_screened,
    screening_features,
    tiles,
)
from umic_miner._model.terms import Predictors, most_paired_columns

__all__ = [
    "FOLDS",
    "MOST_LEVELS",
    "NO_COLUMN",
    "SELECTIONS",
    "TILE",
    "Basis",
    "BestPairs",
    "Choice",
    "Link",
    "Predictors",
    "Remainders",
    "TargetModel",
    "TargetScale",
    "TileBest",
    "adjusted_means",
    "best_of_all",
    "best_of_tile",
    "explain_target",
    "most_paired_columns",
    "poorly_screened",
    "remainder_in_cells",
    "remainders",
    "residual",
    "screening_features",
    "search_order",
    "share_from_others",
    "tiles",
    "with_hidden_candidates",
]
