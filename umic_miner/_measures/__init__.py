"""The measures: what each needs, its kernel and its columns."""

from umic_miner._measures import mic, mic_bounds, mic_screen, r2_screen
from umic_miner._measures.characteristic import Matrices
from umic_miner._measures.context import (
    AT_ONCE,
    BYTES_PER_CELL,
    Context,
    Pairs,
    Scores,
    Size,
    Steps,
    crowded_columns,
    levels_on_grids,
    size_of,
    sort_columns,
    stable_order,
    stop_flag,
)
from umic_miner._measures.matrices import matrices_of, matrices_of_one, summaries
from umic_miner._measures.registry import (
    DECIMALS,
    MEASURES,
    TRIPLE_SCORE,
    is_signed,
    passes,
    rounded,
    score,
    seconds_per_pair,
    sort_key,
    title,
    with_needs,
)
from umic_miner._measures.shifts import ShiftTest
from umic_miner._measures.significance import (
    STATISTICS,
    PermutationTest,
    Test,
    new_test,
    p_values_of_evidence,
)
from umic_miner._measures.single import MOST_POINTS, Workspace, is_quick, summaries_of
from umic_miner._measures.tail import rounded_up
from umic_miner._measures.triples import umic3
from umic_miner._measures.winners import Winner, mic_winner, umic_winner

__all__ = [
    "AT_ONCE",
    "BYTES_PER_CELL",
    "DECIMALS",
    "MEASURES",
    "MOST_POINTS",
    "STATISTICS",
    "TRIPLE_SCORE",
    "Context",
    "Matrices",
    "Pairs",
    "PermutationTest",
    "Scores",
    "ShiftTest",
    "Size",
    "Steps",
    "Test",
    "Winner",
    "Workspace",
    "crowded_columns",
    "is_quick",
    "is_signed",
    "levels_on_grids",
    "matrices_of",
    "matrices_of_one",
    "mic",
    "mic_bounds",
    "mic_screen",
    "mic_winner",
    "new_test",
    "p_values_of_evidence",
    "passes",
    "r2_screen",
    "rounded",
    "rounded_up",
    "score",
    "seconds_per_pair",
    "size_of",
    "sort_columns",
    "sort_key",
    "stable_order",
    "stop_flag",
    "summaries",
    "summaries_of",
    "title",
    "umic3",
    "umic_winner",
    "with_needs",
]
