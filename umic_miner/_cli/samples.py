"""Small calls that between them run every kernel. They share few, so they compile side by side."""

import numpy as np
import pandas as pd

import umic_miner as um
from umic_miner import minepy
from umic_miner._measures import MEASURES, mic

_SECOND_OPINIONS = ["dcor", "eta", "maxcorr", "mi_knn", "mi_kde", "corgc"]


def _numbers(rows: int, columns: int) -> pd.DataFrame:
    """The first three columns are related."""
    values = np.random.default_rng(0).normal(size=(rows, columns))
    values[:, 1:3] += 2 * values[:, :1]
    return pd.DataFrame(values).add_prefix("x")


def _mixed() -> pd.DataFrame:
    table = _numbers(300, 6)
    return table.assign(
        gaps=table.x1.where(table.x4 < 1) ** 2,
        grade=table.x2.round(),
        flag=table.x0 + table.x3 > 1,
        word=np.array(["low", "middle", "high"])[np.digitize(table.x0 + table.x5, [-1, 1])],
    )


def _discover() -> None:
    for target in (None, "x0", "flag", "word"):
        um.discover(_mixed(), target=target)


def _long_tables() -> None:
    um.scan(_numbers(mic.ALWAYS_LONG, 2), measures="mic", alpha=0.4)


def _default_scan() -> None:
    um.scan(_mixed())
    um.scan(_numbers(20, 3))
    um.scan(_numbers(1000, 210), measures="pearson")


def _second_opinions() -> None:
    um.scan(_mixed(), measures=_SECOND_OPINIONS)


def _cutoffs() -> None:
    um.scan(_numbers(200, 100), measures="mic", top_k=2, min_score=0.8, n_jobs=1)
    um.scan(_numbers(mic.LONG_FROM, 2), measures="mic", min_score=0.3)


def _single_pairs() -> None:
    table = _numbers(100, 3)
    um.explain(table.x0, table.x1)
    um.mic(table.x0, table.x1)
    mine = minepy.MINE()
    mine.compute_score(table.x0, table.x1)
    mine.mic()


def _cutoffs_on_r2() -> None:
    um.scan(_numbers(100, 20), measures="r2", min_score=0.5)


def _significance_and_triples() -> None:
    for rows, columns in ((100, 3), (2000, 50)):
        um.scan(_numbers(rows, columns), measures="pearson", pvalues=True)
    um.scan_triples(_numbers(100, 3))


def _every_measure() -> None:
    um.scan(_mixed().iloc[:100, -5:], measures=list(MEASURES))


# The slowest to compile come first, so that the cores finish together.
SAMPLES = (
    _discover,
    _default_scan,
    _long_tables,
    _second_opinions,
    _cutoffs,
    _significance_and_triples,
    _cutoffs_on_r2,
    _single_pairs,
    _every_measure,
)
