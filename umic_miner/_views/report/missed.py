"""What correlation would have missed: scores against the stronger of Pearson's and Spearman's."""

from typing import Any

import numpy as np

from umic_miner import _measures
from umic_miner._findings import sentences
from umic_miner._views.ranked import Ranked

# By how much each score must exceed the squared correlation. Unrelated columns of a few hundred
# rows come close to MIC's figure, and have no strength.
_LEAST_GAPS = dict.fromkeys(("mic", "mic_e", "mic_adjusted", "umic", "umic_rank"), 0.3)
_LEAST_GAPS |= dict.fromkeys(("r2", "strength"), 0.05)
_NOTICED = 0.5  # a correlation that nobody would pass over
_MOST_MISSED = 8
_ENOUGH_ROWS = 50
_CLOUD_CELLS = (200, 120)


class Missed:
    """`positions` are those of the rows whose score most exceeds their squared correlation."""

    def __init__(self, ranked: Ranked) -> None:
        self._ranked = ranked
        self._kinds = [name for name in ("pearson", "spearman") if name in ranked.measures]
        scores = [name for name in (ranked.rank_by, *_LEAST_GAPS) if name in ranked.measures]
        self._measure = next((name for name in scores if name in _LEAST_GAPS), "")
        self.correlations = np.full(len(ranked.table), np.nan)
        for values in map(ranked.scores, self._kinds if self._measure else ()):
            weaker = np.isnan(values) | (np.abs(values) <= np.abs(self.correlations))
            self.correlations = np.where(weaker, self.correlations, values)
        self.positions = self._furthest() if self._measure else np.empty(0, np.intp)

    def cloud(self) -> dict[str, Any] | None:
        """All the pairs, counted in cells, so that their number does not set the page's size."""
        if np.isnan(self.correlations).all():
            return None
        scores = self._ranked.scores(self._measure)
        known = np.isfinite(self.correlations) & np.isfinite(scores)
        counts, _, _ = np.histogram2d(
            self.correlations[known], scores[known].clip(0, 1), _CLOUD_CELLS, [(-1, 1), (0, 1)]
        )
        names = " or ".join(map(_measures.title, self._kinds))
        stronger = ", whichever is stronger" if len(self._kinds) > 1 else ""
        return {
            "measure": self._ranked.measures.index(self._measure),
            "correlation": f"{names} correlation{stronger}",
            "note": self._note(int(known.sum())),
            "pairs": int(known.sum()),
            "shape": _CLOUD_CELLS,
            "cells": np.column_stack([*counts.nonzero(), counts[counts > 0]]).astype(int).tolist(),
        }

    def _furthest(self) -> np.ndarray:
        ranked = self._ranked
        scores, accounted = ranked.scores(self._measure), self.correlations**2
        gaps = scores - accounted
        unnoticed = (accounted < _NOTICED**2) & (accounted < scores / 2)
        enough_rows = np.asarray(ranked.table.get("n", 0)) >= self._least_rows()
        wide = np.flatnonzero(
            (gaps >= _LEAST_GAPS[self._measure]) & unnoticed & enough_rows & ranked.direct
        )
        return wide[np.argsort(-gaps[wide], kind="stable")[:_MOST_MISSED]]

    def _least_rows(self) -> int:
        """In a table with gaps, the widest differences are flukes on few rows. 0 rules none out."""
        table = self._ranked.table
        if "n" not in table or table.empty:
            return 0
        least = min(_ENOUGH_ROWS, int(table["n"].max()) // 2)
        return least if table["n"].min() < least else 0

    def _note(self, pairs: int) -> str:
        least, without = self._least_rows(), len(self._ranked.table) - pairs
        which = "direct pair" if self._ranked.has_findings else "pair"
        rows = f" of at least {least} rows" if least else ""
        said = [
            "Correlation, the usual measure, sees only steady rises and falls.",
            f"Here it is set against {_measures.title(self._measure)}, which sees other shapes "
            f"too, for {sentences.counted(pairs, 'pair')}.",
            "Steady rises and falls lie near the dashed curve, and other shapes above it.",
            f"Of the {which}s{rows} with a weak correlation, the furthest are numbered."
            if len(self.positions)
            else f"No {which}{rows} with a weak correlation stands out.",
        ]
        if without:
            said.append(
                f"Correlation cannot score {without:,} more at all, such as those with categories."
            )
        return " ".join(said)
