"""From checked options and chosen columns to the job that tasks share."""

import dataclasses

from umic_miner._columns.prepare import sort_columns
from umic_miner._measures.context import Context, size_of
from umic_miner._measures.significance import new_test
from umic_miner._options import Scoring
from umic_miner._schedule.limits import check_result_memory, check_working_memory, warn_if_long
from umic_miner._schedule.nulls import with_shared_null
from umic_miner._schedule.plan import group_seconds
from umic_miner._schedule.tasks import Job
from umic_miner._selection import Selection


def build_job(selection: Selection, scoring: Scoring, threads: int, *, held_in_memory: bool) -> Job:
    """Sort the columns, unless the work or a result that is to be held cannot fit."""
    pairs, groups = len(selection.space), len(selection.group_rows)
    tested = [scoring.pvalues] if scoring.pvalues in ("mic", "umic") else []
    size = size_of(selection.columns, scoring.alpha, scoring.c)
    memory = check_working_memory(
        [*scoring.measures, *tested], size, len(selection.columns), min(threads, pairs * groups)
    )
    # How many rows reach a min_score cannot be known before they are scored.
    if scoring.top_k is not None or (held_in_memory and scoring.min_score is None):
        score_columns = len(scoring.measures) + 2 * bool(scoring.pvalues)
        check_result_memory(min(pairs, scoring.top_k or pairs) * groups, score_columns, memory)
    contexts = [
        Context(sort_columns(selection.columns, rows), scoring.alpha, scoring.c, scoring.seed)
        for rows in selection.group_rows
    ]
    statistic = scoring.pvalues
    return Job(
        contexts,
        [new_test(context, statistic, pairs, groups) for context in contexts] if statistic else [],
        selection.space,
        scoring.measures,
        scoring.rank_by,
        scoring.top_k,
        scoring.min_score,
        scoring.min_rows,
    )


def announce(job: Job, workers: int) -> None:
    """Warn if the job will take long."""
    seconds = len(job.space) * sum(group_seconds(job, group) for group in range(len(job.groups)))
    seconds += sum(test.shared_draws * test.seconds_per_draw for test in job.tests)
    warn_if_long(job.total, seconds, workers, pruned=job.selective)


def with_shared_nulls(job: Job, threads: int, progress: bool | None) -> Job:
    """The job, ready for its tasks."""
    tests = [with_shared_null(test, threads, progress) for test in job.tests]
    return dataclasses.replace(job, tests=tests)
