"""The public calls and their options."""

from umic_miner._api.discover import discover
from umic_miner._api.explain import explain
from umic_miner._api.explanation import Explanation, Grid
from umic_miner._api.features import mic_score, strength_score, umic_score
from umic_miner._api.matrix import to_matrix
from umic_miner._api.options import (
    Alpha,
    Scoring,
    check_alpha,
    check_c,
    check_progress,
    check_whole,
)
from umic_miner._api.pair import as_plain_array, mic, score_quickly, umic
from umic_miner._api.pipeline import scores_in_order, visit_pair
from umic_miner._api.scan import scan, scan_to_parquet
from umic_miner._api.streaming import Summary
from umic_miner._api.triples import scan_triples

__all__ = [
    "Alpha",
    "Explanation",
    "Grid",
    "Scoring",
    "Summary",
    "as_plain_array",
    "check_alpha",
    "check_c",
    "check_progress",
    "check_whole",
    "discover",
    "explain",
    "mic",
    "mic_score",
    "scan",
    "scan_to_parquet",
    "scan_triples",
    "score_quickly",
    "scores_in_order",
    "strength_score",
    "to_matrix",
    "umic",
    "umic_score",
    "visit_pair",
]
