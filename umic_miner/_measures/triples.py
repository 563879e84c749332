"""`umic3`, for many triples at once."""

import math

import numpy as np

from umic_miner._kernels.umic import cuts_length
from umic_miner._kernels.umic import triples as kernels
from umic_miner._measures.context import Context, Scores, Size, check_running


def seconds(size: Size) -> float:
    budget = max(size.budget, kernels.LEAST_BUDGET)
    sweeps = 0.5 * budget
    return 1e-9 * (500 + (20 + 3 * sweeps) * size.points + budget**2 * math.log2(budget) ** 2 / 4)


def scratch_bytes(size: Size) -> int:
    budget = max(size.budget, kernels.LEAST_BUDGET)
    cells = budget * (budget // 8 + 3 * kernels.MOST_OVERDRAFT) + 3 * cuts_length(budget // 4)
    return 77 * (size.points + 1) + 4 * cells


def umic3(context: Context, triples: np.ndarray, min_rows: int, stop: np.ndarray) -> Scores:
    """For an array of (triples, 3) columns: the score, `n`, and a `status` that says why not."""
    count, (points, budget, _, _) = len(triples), context.size
    outcome = kernels.Outcome(np.empty(count, np.uint8), np.empty(count, np.int64), np.zeros(count))
    min_rows = min(min_rows, points + 1)  # any larger number means the same, and may not fit
    space = kernels.new_volumes(points, budget, context.alpha, min_rows, context.entropy, stop)
    kernels.umic3(context.columns, triples, space, outcome)
    check_running(stop)
    return {"umic3": outcome.scores, "n": outcome.n, "status": outcome.status}
