"""Saying at the start when a scan cannot fit, or will take long."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from umic_miner._data import check_row_limit
from umic_miner._engine import tuning
from umic_miner._engine.machine import usable_memory
from umic_miner._engine.plan import Plan
from umic_miner._kernels import AUTO, largest_budget
from umic_miner._measures import BYTES_PER_CELL, Size, passes, seconds_per_pair, with_needs
from umic_miner._messages import advice, counted, option, warn


class TooLarge(MemoryError):
    """A scan that cannot fit. A call with other options than `scan`'s words its own error."""

    def __init__(self, message: str, needed: float = 0, available: float = 0) -> None:
        super().__init__(message)
        self.needed, self.available = needed, available


class WorkingMemory(NamedTuple):
    """The bytes that scoring takes in one process, besides the sorted columns."""

    shared: int  # what the measures keep of each column
    per_thread: int
    most_threads: int  # that can be busy

    @classmethod
    def of(cls, measures: Sequence[str], size: Size, columns: int, threads: int) -> "WorkingMemory":
        visits = passes(measures)
        shared = columns * sum(visit.column_bytes(size) for visit in visits)
        return cls(shared, 64 * size.points + max(v.thread_bytes(size) for v in visits), threads)


def memory_beyond_columns(plan: Plan) -> WorkingMemory:
    """What a worker needs for a plan, once it has received it."""
    columns = len(plan.groups[0].columns.present)
    needs = [WorkingMemory.of(plan.measures, group.size, columns, 1) for group in plan.groups]
    shared = sum(need.shared for need in needs)
    return WorkingMemory(shared, max(need.per_thread for need in needs), plan.total)


def check_working_memory(measures: Sequence[str], size: Size, columns: int, threads: int) -> float:
    """Refuse a table whose scoring cannot fit; otherwise return the bytes that are left."""
    check_row_limit(size.points)
    shared, per_thread, _ = WorkingMemory.of(measures, size, columns, threads)
    needed = columns * (BYTES_PER_CELL + 16) * size.points + shared + threads * per_thread
    if needed > (memory := usable_memory()):
        uses_c = WorkingMemory.of(measures, size._replace(c=1), 0, 1).per_thread < per_thread
        smaller_c = f"a smaller {option('c')}, " if uses_c else ""
        raise TooLarge(
            f"Scoring {columns:,} columns of {size.points:,} rows on grids of up to "
            f"{size.budget:,} cells needs about {in_bytes(needed)} of memory, and there is "
            f"{in_bytes(memory)}. Use {option('alpha', 'auto')} or a smaller {option('alpha')}, "
            f"{smaller_c}fewer columns or rows, or a lower "
            f"{option('n_jobs')}.",
            needed,
            memory,
        )
    return memory - needed


def check_result_memory(plan: Plan, rows: int, memory: float) -> None:
    """Refuse a result that `memory` bytes cannot rank."""
    # Ranking holds the rows twice, and the result has its labels and a rank as well.
    columns = len(plan.measures) + 2 * bool(plan.tests) + (plan.unit == "triple")
    needed = rows * (2 * 8 * (columns + 2) + 48)
    if needed <= memory:
        return
    subject, keep = f"A result of {rows:,} {plan.unit}s needs", option("top_k")
    if plan.min_score is not None:
        subject = f"The {rows:,} {plan.unit}s that have reached {option('min_score')} so far need"
        keep += f" or a higher {option('min_score')}"
    otherwise = f"use {advice('scan_to_parquet', '-o FILE')} to write them all to disk"
    if plan.unit == "triple":
        otherwise = f"narrow the scan with {option('target')} or {option('columns')}"
    raise TooLarge(
        f"{subject} about {in_bytes(needed)} of memory, and {in_bytes(memory)} is left for it. "
        f"Pass {keep} to keep only the best rows, or {otherwise}.",
        needed,
        memory,
    )


def warn_if_long(plan: Plan, left: Sequence[int], cores: int) -> None:
    """Warn if the pairs that are left in each group will take long."""
    seconds = sum(pairs * plan.seconds(group) for group, pairs in enumerate(left))
    seconds += sum(test.shared_draws * test.seconds_per_draw for test in plan.tests)
    count = sum(left)
    if cores and count and (seconds := seconds / min(cores, count)) > tuning.LONG_SECONDS:
        at_most = plan.selective and not plan.expects_skips(0)
        about = "up to about" if at_most else "about"
        warn(
            f"Scoring {counted(count, plan.unit)} will take {about} {duration(seconds)} on "
            f"{counted(cores, 'core')}. To shorten it, use {'; or '.join(_shortcuts(plan))}."
        )


def _shortcuts(plan: Plan) -> Iterator[str]:
    """The ways to shorten a scan that it does not use already."""
    context, slow = plan.groups[0], with_needs(plan.measures)
    if any(test.seconds_per_pair > plan.seconds(0) / 2 for test in plan.tests[:1]):
        yield f"{option('pvalues', 'evidence')}, which needs no shuffles"
    elif "mic" in slow and not plan.selective:
        yield f"{option('top_k')}, which gives exactly the best rows"
    automatic = context.size._replace(budget=largest_budget(context.size.points, AUTO))
    now, then = (seconds_per_pair(plan.measures, size) for size in (context.size, automatic))
    if then < 0.7 * now:
        yield f"{option('alpha', 'auto')}, which changes the scores"
    if "mic" in slow:
        yield f"{option('measures', ['strength'])}, which is quicker than MIC"
    yield f"fewer {option('columns')}"


def in_bytes(count: float) -> str:
    """An amount of memory, in the unit that suits it."""
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.0f} MB"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{round(seconds, -1):.0f} seconds"
