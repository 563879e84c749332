"""Finding the data behind the rows of a result, as it was scored."""

import contextlib
import functools
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._data import Encoded, aligned_tables, split_groups
from umic_miner._data.transforms import ScoredPair, recorded_transform
from umic_miner._findings import as_scored, relationship_of, response_is_x, sentences
from umic_miner._io.writing import as_written
from umic_miner._messages import option, printable, suggestion, warn
from umic_miner._views.drawing import Drawing, Style, drawing_of
from umic_miner._views.pictures import reads_better_turned
from umic_miner._views.points import Points, encoded_to_draw, points_of
from umic_miner._views.ranked import Ranked
from umic_miner._views.scale import Variable, variable_of

_SAME_SCORE = 1e-6
_CACHED_CELLS = 20_000_000


class Source:
    """The scanned tables. Labels are matched as text, which is how files hold them."""

    def __init__(self, data: object, other: object | None, ranked: Ranked) -> None:
        if ranked.options.get("other") and other is None:
            raise ValueError(
                f"These pairs come from two tables; pass the second one as {option('other', ...)}."
            )
        self._ranked = ranked
        with _quietly():
            scored = as_scored(data, ranked.table) if ranked.has_findings else data
            self.frame, second = aligned_tables(scored, other)
            self._xs = _Columns(self.frame, "data")
            self._ys = self._xs if second is None else _Columns(second, "other")
            self._groups = self._find_groups() if ranked.grouped else {}
            self._transform = recorded_transform(self.frame, ranked.options)
        self._warned = False

    def drawing(self, row: Mapping[str, Any], style: Style) -> Drawing:
        """A row of the result, with the target, or else what is explained, on the vertical side."""
        points = self._points(row)
        turned = self._ranked.has_target or (style.suited and reads_better_turned(points))
        if turned is None:
            turned = response_is_x(row, points.x.column, points.y.column)
        drawing = drawing_of(points, style, turned=turned)
        self._compare(row, drawing)
        return drawing

    def sentence(self, row: Mapping[str, Any]) -> str:
        """What a row of findings says, in words and numbers."""
        scored, raw = (self._xs.encoded(row["x"]), self._ys.encoded(row["y"])), None
        if self._transform is not None:
            raw = scored if self._transform.adjusts else None
            scored = self._transformed(row)[:2]
        record = relationship_of(row, scored, raw, target=self._ranked.has_target)
        return printable(sentences.relationship_sentence(record))

    def row_names(self, rows: np.ndarray) -> list[str]:
        """What the table's owner calls these rows."""
        labels = self._row_labels.take(rows)
        levels = (labels.get_level_values(level) for level in range(labels.nlevels))
        return [", ".join(parts) for parts in zip(*map(_spelled, levels), strict=True)]

    @functools.cached_property
    def _row_labels(self) -> pd.Index:
        """The index or, if that only counts the rows, their times or a skipped column of names."""
        frame, options = self.frame, self._ranked.options
        if frame.index.name is not None or frame.index.dtype.kind not in "iu":
            return frame.index
        if options.get("time") in self._xs.positions:
            keys = [*(options.get("series") or []), options["time"]]
            return pd.MultiIndex.from_arrays([self._xs.column(key) for key in keys])
        for label in self._ranked.record.get("skipped", {}):
            names = self._xs.column(label) if label in self._xs.positions else None
            if names is not None and pd.api.types.is_string_dtype(names) and names.is_unique:
                return pd.Index(names)
        return frame.index

    def _points(self, row: Mapping[str, Any]) -> Points:
        x, y = row["x"], row["y"]
        among = self._rows_of(row["group"]) if self._ranked.grouped else slice(None)
        if self._transform is None:
            variables = self._xs.variable(x), self._ys.variable(y)
            return points_of(variables, (str(x), str(y)), among=among)
        pair = self._transformed(row)
        variables = variable_of(pair.x), variable_of(pair.y)
        points = points_of(variables, (str(x), str(y)), (pair.x_phrase, pair.y_phrase), among)
        return points._replace(rows=np.stack([pair.x_rows, pair.y_rows])[:, points.entries])

    def _transformed(self, row: Mapping[str, Any]) -> ScoredPair:
        assert self._transform is not None
        x, y = self._xs.encoded(row["x"]), self._ys.encoded(row["y"])
        with _quietly():
            return self._transform.pair(x, y, row.get("lag", 0))

    def _find_groups(self) -> dict[str, np.ndarray | slice]:
        by = self._ranked.options.get("by")
        if not by:
            raise ValueError(
                "The table has groups, but no record of the columns that formed them. Use the "
                "result of scan itself, or its Parquet file; a CSV file loses that record."
            )
        groups, rows = split_groups(self.frame, [self._xs.position(name) for name in by])
        assert groups is not None
        return dict(zip(map(as_written, groups), rows, strict=True))

    def _rows_of(self, group: Hashable) -> np.ndarray | slice:
        if as_written(group) not in self._groups:
            raise ValueError(f"data has no group {group!r}; pass the table that was scanned.")
        return self._groups[as_written(group)]

    def _compare(self, row: Mapping[str, Any], drawing: Drawing) -> None:
        if self._warned:
            return
        scores = {"n": drawing.points.n} | {
            name: grid.score for name, grid in drawing.grids.items()
        }
        if "spearman" in row:
            scores["spearman"] = drawing.points.spearman()
        if any(abs(row.get(name, score) - score) > _SAME_SCORE for name, score in scores.items()):
            self._warned = True
            warn(
                f"The data does not reproduce the table's row for {row['x']!r} and {row['y']!r}, "
                "so the pictures may not match the scores. Pass the data that was scanned, and a "
                "result that still has its attrs."
            )


class _Columns:
    """One table's columns, each read and sorted once while memory allows."""

    def __init__(self, frame: pd.DataFrame, argument: str) -> None:
        self._frame, self._argument = frame, argument
        labels: Iterable[Hashable] = frame.columns
        self.positions = {as_written(label): index for index, label in enumerate(labels)}
        cached = functools.lru_cache(max(_CACHED_CELLS // max(len(frame), 1), 2), typed=True)
        self.encoded, self.variable = cached(self._encoded), cached(self._variable)

    def position(self, label: Hashable) -> int:
        if as_written(label) not in self.positions:
            raise ValueError(
                f"{self._argument} has no column {label!r}; pass the table that was scanned."
                + suggestion(label, self._frame.columns)
            )
        return self.positions[as_written(label)]

    def column(self, label: Hashable) -> pd.Series:
        return self._frame.iloc[:, self.position(label)]

    def _encoded(self, label: Hashable) -> Encoded:
        return encoded_to_draw(self.column(label))

    def _variable(self, label: Hashable) -> Variable:
        return variable_of(self.encoded(label))


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """The scan has given its warnings about the table already."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield


def _spelled(labels: pd.Index) -> list[str]:
    """A number alone would not say what it counts."""
    if labels.dtype.kind in "iuf":
        name = "Row" if labels.name is None else labels.name
        return [f"{name} {label}".removesuffix(".0") for label in labels.tolist()]
    if labels.dtype.kind == "M":
        labels = labels.astype(str)  # which leaves out the time if all are at midnight
    return [str(label) for label in labels]
