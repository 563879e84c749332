"""A result of `scan` or `discover` as it reaches a view: filtered, re-sorted or from a file."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._api import check_alpha, check_c
from umic_miner._data import (
    CHANCE_COLUMNS,
    check_has_measure,
    check_result,
    record_of,
    score_columns,
)
from umic_miner._findings import STRENGTHS, Findings, story_of
from umic_miner._measures import is_signed


class Ranked:
    """The table, and what its `attrs` record. Without them, the defaults of `scan` are assumed."""

    def __init__(self, result: pd.DataFrame | Findings) -> None:
        self.found = result if isinstance(result, Findings) else None
        self.story = None if self.found is None else story_of(self.found)
        pairs = result.pairs if isinstance(result, Findings) else result
        check_result(pairs)
        if "z" in pairs.columns:
            raise ValueError("The table ranks triples, and only pairs can be drawn; use scan.")
        self.table = pairs
        self.record = record_of(pairs)
        self.options: dict[str, Any] = self.record.get("options", {})
        self.alpha = check_alpha(self.options.get("alpha", 0.6))
        self.c = check_c(self.options.get("c", 15))
        self.grouped = "group" in pairs.columns
        self.has_findings = {"pattern", "via", "strength"} <= set(pairs.columns)
        self.measures = [name for name in score_columns(pairs) if name not in ("via", "given")]
        if not self.measures:
            raise ValueError("The table has no column of scores; keep at least one, such as mic.")

    @property
    def rank_by(self) -> str:
        recorded = self.options.get("rank_by")
        if self.has_findings:  # version 0.2 ranked them by strength
            recorded = "r2" if "adds" in self.measures else "strength"
        return recorded if recorded in self.measures else self.measures[0]

    @property
    def has_target(self) -> bool:
        """Whether every x is a target."""
        return bool(self.options.get("target"))

    @property
    def by(self) -> list[str]:
        """The columns whose groups `discover` compared. Its options list them as controls."""
        return self.record.get("tidied", {}).get("groups", [])

    @property
    def controls(self) -> list[str]:
        return [name for name in self.options.get("control") or [] if name not in self.by]

    @property
    def two_sided(self) -> bool:
        """Whether x and y come from different sets of columns."""
        return self.has_target or bool(self.options.get("other"))

    @property
    def grids(self) -> list[str]:
        """The measures whose grids explain this table, the most relevant first."""
        if self.rank_by in (*STRENGTHS, "r2", "r2_x", "r2_y"):
            return []
        present = [name for name in ("mic", "umic") if name in self.measures]
        return sorted(present, key=lambda name: name != self.rank_by) or ["mic"]

    @functools.cached_property
    def direct(self) -> np.ndarray:
        """For each row, whether no third column was found to account for it."""
        if not self.has_findings:
            return np.ones(len(self.table), bool)
        return self.table["via"].isna().to_numpy()

    @functools.cached_property
    def numbered(self) -> tuple[np.ndarray, pd.Index]:
        """The numbers of each row's x and y, and the labels that they number."""
        both = pd.concat([self.table["x"], self.table["y"]], ignore_index=True)
        codes, labels = both.factorize(use_na_sentinel=False)
        return codes.reshape(2, -1).T, labels

    def scores(self, measure: str) -> np.ndarray:
        check_has_measure(measure, self.measures)
        return self.table[measure].to_numpy(dtype=float, na_value=np.nan)

    def first(self, count: int) -> np.ndarray:
        """The positions of the first rows, taken from each group in turn."""
        if not self.grouped:
            return np.arange(min(count, len(self.table)))
        codes, _ = self.table["group"].factorize()
        turns = pd.Series(codes).groupby(codes).cumcount().to_numpy()
        return np.sort(turns.argsort(kind="stable")[:count])

    def rows(self, positions: np.ndarray) -> list[dict[str, Any]]:
        columns = {name: column.iloc[positions].tolist() for name, column in self.table.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def closeness(measure: str, scores: np.ndarray) -> np.ndarray:
    """Scores on a scale where more means more strongly related."""
    if measure in CHANCE_COLUMNS:
        return 1 - scores
    return np.abs(scores) if is_signed(measure) else scores
