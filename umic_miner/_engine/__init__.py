"""Running a plan: spans of pairs, on threads or a cluster, into a sink."""

from umic_miner._engine import tuning
from umic_miner._engine.machine import usable_cores, usable_memory
from umic_miner._engine.plan import Plan
from umic_miner._engine.progress import compile_notice, progress_bar
from umic_miner._engine.ranking import QValues, Rows, Tally, no_rows, q_values_of
from umic_miner._engine.resources import TooLarge, check_working_memory, in_bytes, warn_if_long
from umic_miner._engine.run import Execution, Keeper, run_plan
from umic_miner._engine.sinks import InMemory, InOrder, Sink
from umic_miner._engine.spaces import (
    AllPairs,
    BestLag,
    CrossPairs,
    EachLag,
    Lagged,
    ListedPairs,
    PairSpace,
    Space,
    Triples,
    all_triples,
    at_lags,
    target_triples,
)
from umic_miner._engine.spans import Result, Span, run_spans
from umic_miner._engine.tasks import TOO_FEW_ROWS
from umic_miner._engine.threads import interruptibly, read_ahead

__all__ = [
    "TOO_FEW_ROWS",
    "AllPairs",
    "BestLag",
    "CrossPairs",
    "EachLag",
    "Execution",
    "InMemory",
    "InOrder",
    "Keeper",
    "Lagged",
    "ListedPairs",
    "PairSpace",
    "Plan",
    "QValues",
    "Result",
    "Rows",
    "Sink",
    "Space",
    "Span",
    "Tally",
    "TooLarge",
    "Triples",
    "all_triples",
    "at_lags",
    "check_working_memory",
    "compile_notice",
    "in_bytes",
    "interruptibly",
    "no_rows",
    "progress_bar",
    "q_values_of",
    "read_ahead",
    "run_plan",
    "run_spans",
    "target_triples",
    "tuning",
    "usable_cores",
    "usable_memory",
    "warn_if_long",
]
