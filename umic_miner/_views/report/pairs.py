"""The pairs that the page holds, within its budget of bytes."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from umic_miner._findings import records, sentences
from umic_miner._io.writing import as_written
from umic_miner._views.drawing import Style
from umic_miner._views.ranked import Ranked
from umic_miner._views.report.packing import Packer
from umic_miner._views.report.page import bytes_in_page
from umic_miner._views.report.words import text_of
from umic_miner._views.source import ScannedTables

_MOST_SPARES, _SPARE_BYTES = 6000, 900_000
_MOST_SPARE_PICTURES, _SPARE_POINTS = 1000, 50_000_000  # these bound the time
_DOTS, _SPARE_DOTS, _BYTES_PER_DOT = (2000, 1000, 500, 250, 100), 250, 30
_USUAL_PICTURE, _LARGEST_PICTURE = 4000, 100_000  # in bytes, unless names are extremely long
# Spare pairs are taken in turns. These are the latest turns of a direct link and a heatmap's cell.
_DIRECT_TURN, _SHOWN_TURN = 2, 6
_RETOLD = 8  # how many of a representative's findings are repeated for each of its twins
_OPPOSITE = {"rising": "falling", "falling": "rising"}


class _Candidate(NamedTuple):
    position: int  # in the table
    twin: int | None = None  # a row of `twins`, if the finding is told again of that column


class _Pair(NamedTuple):
    origin: _Candidate
    row: dict[str, Any]
    record: records.Relationship | None  # of a finding
    entry: dict[str, Any]  # as the page stores it


class Held:
    """The rows that the page lists, then *spares*, which a search or a picked column brings up.

    `pairs` has their entries in the table's order, and then those that are retold of twins.
    """

    def __init__(
        self, ranked: Ranked, source: ScannedTables, listed: np.ndarray, in_heatmap: np.ndarray
    ) -> None:
        self._ranked, self._source, self._listed = ranked, source, len(listed)
        twins = None if ranked.found is None else ranked.found.twins
        self._twins = [] if twins is None else twins.to_dict("records")
        candidates = [*map(_Candidate, listed.tolist()), *self._spares(listed, in_heatmap)]
        rows = ranked.rows(np.array([one.position for one in candidates], np.intp))
        self._held: list[_Pair] = []
        size = points = 0
        for place, (candidate, row) in enumerate(zip(candidates, rows, strict=True)):
            pair = self._pair(candidate, row)
            entry = pair.entry
            if candidate.twin is not None and not entry["n"]:  # its gaps are not its twin's
                continue
            if place < len(listed):
                entry["listed"] = True
            else:
                size += bytes_in_page(entry)
                points += entry["n"] or len(source.frame)
                if size > _SPARE_BYTES or points > _SPARE_POINTS:
                    break
            self._held.append(pair)
        held = sorted(
            self._held, key=lambda one: (one.origin.twin is not None, one.origin.position)
        )
        self.pairs = [one.entry for one in held]
        own = [one.origin.position for one in held if one.origin.twin is None]
        self.index_of = {position: index for index, position in enumerate(own)}

    def pictures_to_try(self, *, spares: bool) -> int:
        return min(self._listed + (_MOST_SPARE_PICTURES if spares else 0), len(self._held))

    def draw(
        self,
        count: int,
        packer: Packer,
        room: int,
        advance: Callable[[int], object],
        *,
        must_fit: bool,
    ) -> None:
        """Give the first `count` pairs their pictures. With `must_fit`, stay within `room`."""
        ranked = self._ranked
        for_spares = min(room / 2, _USUAL_PICTURE * (count - self._listed))
        for done, (_, row, record, entry) in enumerate(self._held[:count]):
            listed, left = done < self._listed, room - packer.size
            if must_fit and left < _LARGEST_PICTURE:
                advance(count - done)
                break
            dots = _SPARE_DOTS
            if listed:
                # The first pictures get more than an even share, which the later seldom need.
                allowance = 3 * (left - for_spares) / (self._listed - done)
                dots = next((one for one in _DOTS if one * _BYTES_PER_DOT <= allowance), _DOTS[-1])
            style = Style(True, ranked.grids if listed else (), "auto", ranked.alpha, ranked.c)
            drawing = self._source.drawing(row, style, record)
            entry["picture"] = packer.pack(drawing, dots)
            entry["n"] = entry["n"] or drawing.points.n
            advance(1)

    def _spares(self, listed: np.ndarray, in_heatmap: np.ndarray) -> list[_Candidate]:
        """The spare pairs, in *turns*: every column's first row, then its second, and so on."""
        ranked = self._ranked
        ends = ranked.numbered[0].ravel()
        turns = pd.Series(ends).groupby(ends).cumcount().to_numpy().reshape(-1, 2).min(axis=1)
        turns[in_heatmap] = turns[in_heatmap].clip(max=_SHOWN_TURN)
        if ranked.has_findings:
            turns[ranked.direct] = turns[ranked.direct].clip(max=_DIRECT_TURN)
        order = turns.argsort(kind="stable")[: _MOST_SPARES + len(listed)]
        order = order[~np.isin(order, listed)].tolist()
        queue = [(int(turns[at]), _Candidate(at)) for at in order] + list(self._of_twins())
        return [one for _, one in sorted(queue, key=lambda one: one[0])[:_MOST_SPARES]]

    def _of_twins(self) -> Iterator[tuple[int, _Candidate]]:
        """The first rows of each twin's representative, with their turns."""
        if not self._twins:
            return
        codes, labels = self._ranked.numbered
        code_of = {as_written(label): code for code, label in enumerate(labels)}
        places = pd.Series(codes.ravel()).groupby(codes.ravel()).indices
        for number, twin in enumerate(self._twins):
            own = places.get(code_of.get(as_written(twin["representative"])), [])
            for turn, place in enumerate(own[:_RETOLD]):
                yield turn, _Candidate(int(place) // 2, number)

    def _pair(self, candidate: _Candidate, row: dict[str, Any]) -> _Pair:
        ranked, position = self._ranked, candidate.position
        if candidate.twin is not None:
            row = _retold(row, self._twins[candidate.twin])
        entry = {
            "id": str(position + 1),
            "rank": int(row.get("rank", position + 1)),
            "x": as_written(row["x"]),
            "y": as_written(row["y"]),
            "n": int(row.get("n", 0)),
            "scores": [_rounded(row.get(name)) for name in ranked.measures],
        }
        if ranked.grouped:
            entry["group"] = text_of(row["group"])
        if "lag" in row:
            entry["lag"] = int(row["lag"])
        if not ranked.has_findings:
            return _Pair(candidate, row, None, entry)
        record = self._source.relationship(row)
        if candidate.twin is not None:
            twin = as_written(self._twins[candidate.twin]["column"])
            entry |= {"id": f"{position + 1}-{candidate.twin + 1}", "twin": twin, "n": record.rows}
        return _Pair(candidate, row, record, entry | _told(record))


def _told(record: records.Relationship) -> dict[str, Any]:
    return {
        "sentence": text_of(sentences.relationship_sentence(record)),
        "share": _rounded(record.strength if record.share is None else record.share),
        "pattern": str(record.pattern),
        "indirect": not record.is_direct,
    }


def _retold(row: dict[str, Any], twin: dict[Hashable, Any]) -> dict[str, Any]:
    """A finding of a representative, with its twin in its place and none of its scores."""
    side = "x" if as_written(row["x"]) == as_written(twin["representative"]) else "y"
    kept = ("rank", "x", "y", "lag", "via", "given", "reverses")
    # Without a pattern, the shape is worked out anew. Version 0.2 recorded no sign.
    patterns = {1: row["pattern"], -1: _OPPOSITE.get(row["pattern"])}
    own = {side: twin["column"], "pattern": patterns.get(twin.get("sign", 0))}
    return {name: row[name] for name in kept if name in row} | own


def _rounded(score: Any) -> float | None:
    return float(f"{score:.6g}") if pd.notna(score) and np.isfinite(score) else None
