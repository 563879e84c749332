"""Checking the options that the public calls share."""

import math
import sys
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from umic_miner._data import CHANCE_COLUMNS, Labels
from umic_miner._data.transforms import Adjustment, Lags
from umic_miner._engine import Execution, usable_cores
from umic_miner._kernels import AUTO
from umic_miner._measures import MEASURES, STATISTICS, passes
from umic_miner._messages import option, suggestion

Alpha = float | Literal["auto"]

DEFAULT_MEASURES = ("mic", "umic", "pearson", "spearman", "nonlinearity")


@dataclass(frozen=True)
class Scoring:
    """Which scores a scan computes and which rows it returns, checked."""

    measures: tuple[str, ...]
    rank_by: str
    alpha: float
    c: float
    min_rows: int
    top_k: int | None = None
    min_score: float | None = None
    pvalues: str | None = None  # the statistic to test
    seed: int = 0

    @property
    def any_levels(self) -> bool:
        """Whether a category is worth keeping even if it has more levels than a grid has bins."""
        tested = passes([self.pvalues] if self.pvalues else [])
        return any(one.any_levels for one in passes(self.measures)) and all(
            one.any_levels for one in tested
        )

    def record(self) -> dict[str, Any]:
        """The options as a user would write them, in JSON's types.

        A checkpoint's identity is a digest of this. So a new option must be left out while it has
        its default, or earlier checkpoints would be refused.
        """
        return {
            "measures": list(self.measures),
            "rank_by": self.rank_by,
            "top_k": self.top_k,
            "min_score": self.min_score,
            "min_rows": self.min_rows,
            "alpha": "auto" if self.alpha == AUTO else self.alpha,
            "c": None if math.isinf(self.c) else self.c,
            "pvalues": self.pvalues or False,
            "seed": self.seed,
        }


def check_adjustment(
    *,
    time: Hashable | None,
    series: Labels | None,
    lags: int | Iterable[int] | None,
    prewhiten: bool,
    control: Labels | None,
) -> Adjustment | None:
    """None if the columns are to be scored as they are."""
    if not isinstance(prewhiten, bool | np.bool_):
        raise TypeError(f"{option('prewhiten')} must be True or False; got {prewhiten!r}.")
    if time is not None:
        return Adjustment(time, series, _check_lags(lags), bool(prewhiten), control)
    if series is not None:
        needs_time = option("series")
    elif lags is not None:
        needs_time = option("lags")
    elif not prewhiten:
        needs_time = option("prewhiten", False)
    else:
        return None if control is None else Adjustment(control=control)
    raise ValueError(
        f"{needs_time} needs the order of the rows; name the column of dates or numbers that "
        f"gives it with {option('time', ...)}."
    )


def _check_lags(lags: object) -> Lags | None:
    if lags is None:
        return None
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        return check_whole("lags", lags, least=0, otherwise=", or a list of lags")
    listed = list(lags)
    if not listed:
        raise ValueError(f"{option('lags')} is empty; list at least one lag, or leave it out.")
    for lag in listed:
        if isinstance(lag, bool) or not isinstance(lag, Integral):
            raise (ValueError if isinstance(lag, float) else TypeError)(
                f"{option('lags')} must list whole numbers of periods; one entry is {lag!r}."
            )
    return tuple(sorted(set(map(int, listed))))


def check_scoring(
    *,
    measures: str | Iterable[str],
    rank_by: str | None,
    top_k: int | None,
    min_score: float | None,
    min_rows: int,
    alpha: Alpha,
    c: float | None,
    pvalues: bool | str,
    seed: int,
) -> Scoring:
    names = check_measures(measures)
    if rank_by is not None:
        names.append(check_measure(rank_by))
    if not names:
        raise ValueError(f"{option('measures')} is empty; name at least one, such as 'mic'.")
    return Scoring(
        measures=tuple(dict.fromkeys(names)),
        rank_by=names[0] if rank_by is None else rank_by,
        top_k=check_top_k(top_k),
        min_score=check_min_score(min_score),
        min_rows=check_min_rows(min_rows),
        alpha=check_alpha(alpha),
        c=check_c(c),
        pvalues=check_pvalues(pvalues),
        seed=check_whole("seed", seed, least=0),
    )


def check_measures(measures: str | Iterable[str]) -> list[str]:
    """One name or several, as a list."""
    if isinstance(measures, str) or not isinstance(measures, Iterable):
        measures = [measures]
    return [check_measure(name) for name in measures]


def check_measure(name: object) -> str:
    if isinstance(name, str) and name in CHANCE_COLUMNS:
        raise ValueError(
            f"{name} is not a measure; pass {option('pvalues', True)}, and sort the result by it."
        )
    if not isinstance(name, str) or name not in MEASURES:
        raise ValueError(
            f"Unknown measure {name!r}.{suggestion(name, MEASURES)} "
            f"The measures are {', '.join(sorted(MEASURES))}."
        )
    return name


def check_alpha(alpha: object) -> float:
    if isinstance(alpha, str) and alpha == "auto":
        return AUTO
    allowed = 'an exponent above 0 and at most 1, a number of cells from 4 up, or "auto"'
    if isinstance(alpha, str):
        raise ValueError(_must_be("alpha", allowed, alpha))
    return check_number(
        "alpha", alpha, allowed, lambda value: 0 < value <= 1 or 4 <= value < math.inf
    )


def check_c(c: object) -> float:
    allowed = "a number above 0, or None for the heuristic-free search"
    return math.inf if c is None else check_number("c", c, allowed, lambda value: value > 0)


def check_pvalues(pvalues: object) -> str | None:
    if isinstance(pvalues, bool | np.bool_):
        return STATISTICS[0] if pvalues else None
    if not isinstance(pvalues, str) or pvalues not in STATISTICS:
        allowed = f"True, False or the statistic to test ({', '.join(STATISTICS)})"
        raise ValueError(_must_be("pvalues", allowed, pvalues) + suggestion(pvalues, STATISTICS))
    return pvalues


def check_top_k(top_k: object) -> int | None:
    return None if top_k is None else check_whole("top_k", top_k, least=1)


def check_min_rows(min_rows: object) -> int:
    return check_whole("min_rows", min_rows, least=1)


def check_min_score(min_score: object) -> float | None:
    if min_score is None:
        return None
    return check_number("min_score", min_score, "a finite number", math.isfinite)


def check_n_jobs(n_jobs: object) -> int:
    if n_jobs is None or (isinstance(n_jobs, Integral) and n_jobs == -1):
        return usable_cores()
    return check_whole("n_jobs", n_jobs, least=1, otherwise=", or None for all cores")


def check_progress(progress: object) -> bool | None:
    if progress is not None and not isinstance(progress, bool | np.bool_):
        raise TypeError(f"progress must be True, False or None; got {progress!r}.")
    return None if progress is None else bool(progress)


def check_execution(n_jobs: object, executor: Any, progress: object) -> Execution:
    threads = check_n_jobs(n_jobs)
    if executor is not None:
        _check_client(executor, n_jobs)
    return Execution(threads, executor, check_progress(progress))


def _check_client(executor: Any, n_jobs: object) -> None:
    # Dask is slow to import, and is already imported if this is one of its clients.
    distributed = sys.modules.get("distributed")
    if distributed is None or not isinstance(executor, distributed.Client):
        raise TypeError(
            f"executor must be a dask.distributed.Client, or None for this machine's threads; got "
            f"{type(executor).__name__}. For a cluster or its address, pass Client(cluster); the "
            'package comes with pip install "umic-miner[dask]".'
        )
    if n_jobs is not None:
        raise ValueError(
            f"{option('n_jobs')} and {option('executor')} cannot be combined: the cluster's "
            f"workers set the number of threads. Leave out {option('n_jobs')}."
        )
    if executor.asynchronous:
        raise ValueError("executor is an asynchronous client; pass one made without that option.")
    if executor.status != "running":
        raise ValueError(f"executor is a client that is {executor.status}; connect a new one.")


def check_whole(name: str, value: object, *, least: int, otherwise: str = "") -> int:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if whole and isinstance(value, Integral) and int(value) >= least:
        return int(value)
    message = _must_be(name, f"a whole number from {least} up{otherwise}", value)
    raise (ValueError if whole or isinstance(value, float) else TypeError)(message)


def check_number(name: str, value: object, allowed: str, fits: Callable[[float], bool]) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(_must_be(name, allowed, value))
    if not fits(float(value)):
        raise ValueError(_must_be(name, allowed, value))
    return float(value)


def _must_be(name: str, allowed: str, value: object) -> str:
    return f"{option(name)} must be {allowed}; got {value!r}."
