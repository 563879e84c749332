"""From checked options and chosen columns to the job that tasks share."""

from umic_miner._columns.prepare import sort_columns
from umic_miner._measures.context import Context, size_of
from umic_miner._options import Scoring
from umic_miner._schedule.limits import check_result_memory, check_working_memory
from umic_miner._schedule.tasks import Job
from umic_miner._selection import Selection


def build_job(selection: Selection, scoring: Scoring, threads: int, *, held_in_memory: bool) -> Job:
    """Sort the columns, unless the work or a result that is to be held cannot fit."""
    size = size_of(selection.columns, scoring.alpha, scoring.c)
    threads = min(threads, len(selection.space) * len(selection.group_rows))
    memory = check_working_memory(scoring.measures, size, len(selection.columns), threads)
    # How many rows reach a min_score cannot be known before they are scored.
    if scoring.top_k is not None or (held_in_memory and scoring.min_score is None):
        rows = min(len(selection.space), scoring.top_k or len(selection.space))
        check_result_memory(rows * len(selection.group_rows), len(scoring.measures), memory)
    groups = [
        Context(sort_columns(selection.columns, rows), scoring.alpha, scoring.c, scoring.seed)
        for rows in selection.group_rows
    ]
    return Job(
        groups,
        selection.space,
        scoring.measures,
        scoring.rank_by,
        scoring.top_k,
        scoring.min_score,
        scoring.min_rows,
    )
