"""`scan_triples`: the paper's generalisation to three variables."""

import dataclasses
import math
import os
from typing import TYPE_CHECKING

import pandas as pd

from umic_miner._api.options import (
    Alpha,
    Scoring,
    check_alpha,
    check_execution,
    check_min_rows,
    check_min_score,
    check_top_k,
)
from umic_miner._api.pipeline import Request, ranked_table
from umic_miner._api.selection import Selection, select
from umic_miner._data import Labels
from umic_miner._engine import CrossPairs, Triples, all_triples, target_triples
from umic_miner._io.writing import check_output
from umic_miner._measures import TRIPLE_SCORE
from umic_miner._messages import listing

if TYPE_CHECKING:
    from distributed import Client

_RECORDED = ("columns", "exclude", "target", "alpha", "min_rows", "top_k", "min_score")


def scan_triples(
    data: object,
    *,
    columns: Labels | None = None,
    exclude: Labels | None = None,
    target: Labels | None = None,
    alpha: Alpha = 0.6,
    min_rows: int = 10,
    top_k: int | None = None,
    min_score: float | None = None,
    n_jobs: int | None = None,
    executor: "Client | None" = None,
    progress: bool | None = None,
    output: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Score triples of columns, each on the rows where all three are present, and rank them.

    `umic3` is negative when two columns only together tell the third, and positive when all three
    share information. Triples are ranked by its magnitude; docs/paper.md defines it.

    Args:
        data: A table with one variable in each column, as for `scan`.
        columns: Use only these columns.
        exclude: Leave these columns out.
        target: A column, or several, to score with each pair of the rest.
        alpha: Grids have at most `n ** alpha` cells, but may always have 8. Otherwise as in `scan`.
        min_rows: Triples with fewer shared rows are left out.
        top_k: Return only this many rows: exactly the head of the full table.
        min_score: Return only rows whose `umic3` is at least this in magnitude.
        n_jobs: The number of threads; by default, one per usable core.
        executor: A `dask.distributed.Client`, to score on its cluster.
        progress: Whether to show a progress bar; by default, in a terminal or notebook.
        output: Also write the result to this .parquet, .csv or .tsv file.

    Returns:
        The columns `rank`, `x`, `y`, `z`, `n` and `umic3`. `attrs["umic_miner"]` has the options,
        the skipped columns and the triples left out.

    >>> import numpy as np
    >>> a, b = np.tile([0, 0, 1, 1], 25), np.tile([0, 1, 0, 1], 25)
    >>> scan_triples({"a": a, "b": b, "row": np.arange(100), "xor": a ^ b}, top_k=1)
       rank  x  y    z    n  umic3
    0     1  a  b  xor  100   -1.0
    """
    destination = None if output is None else check_output(output)
    scoring = Scoring(
        (TRIPLE_SCORE,),
        TRIPLE_SCORE,
        check_alpha(alpha),
        math.inf,
        check_min_rows(min_rows),
        check_top_k(top_k),
        check_min_score(min_score),
    )
    execution = check_execution(n_jobs, executor, progress)
    selection = select(
        data, columns=columns, exclude=exclude, target=target, scoring=scoring, needs_pairs=False
    )
    selection = dataclasses.replace(selection, space=_triples_of(selection))
    return ranked_table(Request(selection, scoring, execution, _RECORDED), destination)


def _triples_of(selection: Selection) -> Triples:
    if isinstance(selection.space, CrossPairs):
        space = target_triples(selection.space.xs, selection.space.ys)
        need = "two usable columns besides the target"
    else:
        space, need = all_triples(len(selection.columns)), "at least three usable columns"
    if not len(space):
        usable = listing([repr(label) for label in selection.labels]) or "none"
        raise ValueError(f"There is no triple to score: that needs {need}. Usable: {usable}.")
    return space
