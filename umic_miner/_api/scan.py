"""`scan`, the main call, and `scan_to_parquet`, its form for results that outgrow memory."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from umic_miner._api.options import (
    DEFAULT_MEASURES,
    Alpha,
    check_adjustment,
    check_execution,
    check_scoring,
)
from umic_miner._api.pipeline import Request, ranked_table
from umic_miner._api.selection import PairList, select
from umic_miner._api.streaming import Summary, stream_to_file
from umic_miner._data import Labels
from umic_miner._engine.checkpoint import check_checkpoint
from umic_miner._io.writing import check_output

if TYPE_CHECKING:
    from distributed import Client


def scan(
    data: object,
    *,
    columns: Labels | None = None,
    exclude: Labels | None = None,
    target: Labels | None = None,
    other: object | None = None,
    pairs: PairList | None = None,
    by: Labels | None = None,
    time: Hashable | None = None,
    series: Labels | None = None,
    lags: int | Iterable[int] | None = None,
    prewhiten: bool = True,
    control: Labels | None = None,
    measures: str | Iterable[str] = DEFAULT_MEASURES,
    alpha: Alpha = 0.6,
    c: float | None = 15,
    min_rows: int = 10,
    pvalues: bool | Literal["tic_e", "mic", "umic", "evidence"] = False,
    seed: int = 0,
    rank_by: str | None = None,
    top_k: int | None = None,
    min_score: float | None = None,
    n_jobs: int | None = None,
    executor: "Client | None" = None,
    progress: bool | None = None,
    output: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Score pairs of columns, each on the rows where both are present, and rank them.

    Args:
        data: A DataFrame, 2-D NumPy array, Arrow table, Polars frame or dict of arrays, with
            one variable in each column. It is never changed.
        columns: Use only these columns.
        exclude: Leave these columns out.
        target: A column, or several, to score against each of the rest.
        other: A second table. Every column of `data` is scored against every column of it,
            with rows aligned on the index.
        pairs: Score only these pairs of column names, in the orientation given.
        by: A column, or several, whose groups of rows are scanned and ranked separately.
        time: The column, or the name of the index, whose dates or numbers order the rows. Each
            column is then scored on what its trend, seasons and own past do not predict.
        series: A column, or several, that tells separate runs, stations or people apart.
        lags: A number k tries the lags from -k to k periods, and keeps each pair's best. A list
            gives a row for each of its lags. At a positive `lag`, x comes first.
        prewhiten: False scores the series as they are, and tests them against circular shifts.
        control: A column, or several, to allow for: each value is scored by where it stands among
            rows that are alike in these. docs/time-and-control.md has the methods and limits.
        measures: The score columns of the result; docs/scores.md describes each.
        alpha: Grids have at most `n ** alpha` cells. From 4 up it is that number itself, and
            "auto" picks an exponent that falls as `n` grows.
        c: MIC considers at most `c` candidate cuts per column of a grid. None considers all.
        min_rows: Pairs with fewer shared rows are left out.
        pvalues: Add `p_value`, from a permutation test, and `q_value`, its Benjamini-Hochberg
            adjustment over all pairs scored. True tests `tic_e` with alpha=9 and c=5.
        seed: Seeds the permutations behind p-values and `mic_adjusted`, and the breaking of ties
            under `time` and `control`.
        rank_by: The measure to sort by, highest first; by default, the first measure.
        top_k: Return only this many rows (per group): exactly the head of the full table.
        min_score: Return only rows whose `rank_by` (its magnitude, if signed) is at least this.
        n_jobs: The number of threads; by default, one per usable core.
        executor: A `dask.distributed.Client`, to score on its cluster; see docs/scaling.md.
        progress: Whether to show a progress bar; by default, in a terminal or notebook.
        output: Also write the result to this .parquet, .csv or .tsv file.

    Returns:
        The columns `rank`, `x`, `y`, `n` and the measures; also `group` if `by` is given, and
        `lag` if `lags` is. `attrs["umic_miner"]` has the options, the skipped columns and the pairs
        left out.

    >>> import numpy as np
    >>> x = np.linspace(-1, 1, 100)
    >>> table = {"x": x, "parabola": x**2, "noise": np.random.default_rng(0).random(100)}
    >>> scan(table, measures=["mic", "pearson"], top_k=1)
       rank  x         y    n  mic  pearson
    0     1  x  parabola  100  1.0      0.0
    """
    destination = None if output is None else check_output(output)
    return ranked_table(_checked_request(locals()), destination)


def scan_to_parquet(
    data: object,
    path: str | os.PathLike[str],
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    columns: Labels | None = None,
    exclude: Labels | None = None,
    target: Labels | None = None,
    other: object | None = None,
    pairs: PairList | None = None,
    by: Labels | None = None,
    time: Hashable | None = None,
    series: Labels | None = None,
    lags: int | Iterable[int] | None = None,
    prewhiten: bool = True,
    control: Labels | None = None,
    measures: str | Iterable[str] = DEFAULT_MEASURES,
    alpha: Alpha = 0.6,
    c: float | None = 15,
    min_rows: int = 10,
    pvalues: bool | Literal["tic_e", "mic", "umic", "evidence"] = False,
    seed: int = 0,
    rank_by: str | None = None,
    top_k: int | None = None,
    min_score: float | None = None,
    n_jobs: int | None = None,
    executor: "Client | None" = None,
    progress: bool | None = None,
) -> Summary:
    """Write the table of `scan(data, output=path)` without ever holding it in memory.

    Rows wait on disk until all are scored: beside the output, or in the checkpoint.
    docs/scaling.md has the costs. The options not listed here are those of `scan`.

    Args:
        data: The table, as for `scan`.
        path: The .parquet file to write; .csv and .tsv work too. It appears whole or not at all.
        checkpoint: A folder in which finished work is saved every few seconds. The same call
            continues from there after any interruption, and removes its files when it succeeds.

    Returns:
        A summary with the file's `path`, its number of `rows`, and the number of pairs that were
        `resumed` from the checkpoint.

    >>> import tempfile
    >>> table = {"x": range(20), "square": [x**2 for x in range(20)], "odd": [0, 1] * 10}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     scan_to_parquet(table, f"{folder}/pairs.parquet", measures=["mic"]).rows
    3
    """
    output = check_output(path)
    kept_in = None if checkpoint is None else check_checkpoint(checkpoint, output)
    return stream_to_file(_checked_request(locals()), output, kept_in)


def _checked_request(arguments: Mapping[str, Any]) -> Request:
    """Check the arguments that the two scans share, given by name, and select their pairs."""

    def named(*names: str) -> dict[str, Any]:
        return {name: arguments[name] for name in names}

    scoring = check_scoring(
        **named("measures", "alpha", "c", "min_rows", "pvalues", "seed"),
        **named("rank_by", "top_k", "min_score"),
    )
    execution = check_execution(**named("n_jobs", "executor", "progress"))
    adjustment = check_adjustment(**named("time", "series", "lags", "prewhiten", "control"))
    selection = select(
        **named("data", "columns", "exclude", "target", "other", "pairs", "by"),
        adjustment=adjustment,
        scoring=scoring,
    )
    return Request(selection, scoring, execution)
