"""Finding the data behind the rows of a result, as it was scored."""

import contextlib
import functools
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from umic_miner._data import Encoded, aligned_tables, as_frame, split_groups
from umic_miner._data.transforms import ScoredPair, recorded_transform
from umic_miner._findings import as_scored, records, relationship_of, response_is_x
from umic_miner._io.writing import as_written
from umic_miner._messages import option, suggestion, warn
from umic_miner._views.drawing import Drawing, Style, drawing_of
from umic_miner._views.pictures import (
    COLOURS,
    Groups,
    Picture,
    agreement,
    can_colour,
    driver_picture,
    groups_of,
    has_a_way_round,
    reads_better_turned,
)
from umic_miner._views.points import Points, encoded_to_draw, points_of
from umic_miner._views.ranked import Ranked
from umic_miner._views.scale import Variable, variable_of

_SAME_SCORE = 1e-6
_CACHED_CELLS = 20_000_000


class ScannedTables:
    """The scanned tables. Labels are matched as text, which is how files hold them."""

    def __init__(self, data: object, other: object | None, ranked: Ranked) -> None:
        if ranked.options.get("other") and other is None:
            raise ValueError(
                f"These pairs come from two tables; pass the second one as {option('other', ...)}."
            )
        self._ranked, self._data = ranked, data
        with _quietly():
            scored = as_scored(data, ranked.table) if ranked.has_findings else data
            self.frame, second = aligned_tables(scored, other)
            self._xs = _ColumnCache(self.frame, "data")
            self._ys = self._xs if second is None else _ColumnCache(second, "other")
            self._groups = self._find_groups() if ranked.grouped else {}
            self._transform = recorded_transform(self.frame, ranked.options)
        self._warned = False

    def drawing(
        self, row: Mapping[str, Any], style: Style, record: records.Relationship | None = None
    ) -> Drawing:
        """A row of the result, with the target, or else what is explained, on the vertical side.

        A finding comes with the `record` that its sentence tells.
        """
        points = self._points(row)
        turned = self._ranked.has_target or (style.suited and reads_better_turned(points))
        if record and not self._ranked.has_target and (has_a_way_round(record) or turned is None):
            turned = as_written(record.response) == as_written(row["x"])
        elif turned is None:
            turned = response_is_x(row, points.x.column, points.y.column)
        groups, cautions = None, []
        # The result does not record the lags at which the given columns were taken.
        if record and record.reverses and "lag" not in row and style.suited:
            groups = self._reversing(points, record.given)
        if groups and agreement(points, groups) >= 0:
            cautions.append("These groups are too broad to show the reversal.")
        if record and self._is_adjusted:
            cautions += _cautions(record, points)
        drawing = drawing_of(points, style, turned=turned, record=record, groups=groups)
        self._compare(row, drawing)
        key = " ".join([*cautions, drawing.picture.key]).strip()
        return drawing._replace(picture=drawing.picture._replace(key=key))

    def difference_drawing(self, row: Mapping[str, Any], style: Style) -> Drawing:
        """A row of `differences`, coloured by group. Groups alone call for no adjustment."""
        is_raw = not (self._ranked.controls or self._ranked.options.get("time"))
        points = self._points(row, raw=is_raw)
        labels, rows_of_groups = self._own_groups
        names = [", ".join(map(str, one)) if isinstance(one, tuple) else str(one) for one in labels]
        # The group that differs, and then the largest.
        order = sorted(
            range(len(names)), key=lambda at: (labels[at] != row["group"], -len(rows_of_groups[at]))
        )[:COLOURS]
        codes = np.full(len(self.frame), -1)
        for colour, at in enumerate(sorted(order)):
            codes[rows_of_groups[at]] = colour
        shown = [names[at] for at in sorted(order)]
        groups = Groups(", ".join(self._ranked.by), shown, codes[points.entries])
        turned = self._ranked.has_target or bool(reads_better_turned(points))
        return drawing_of(
            points, style, turned=turned, groups=groups if can_colour(points) else None
        )

    def driver_picture(self, target: records.Explained, driver: records.Driver) -> Picture | None:
        kind = self._xs.encoded(target.target).kind if target.has_units else "number"
        return driver_picture(target, driver, kind)

    def relationship(self, row: Mapping[str, Any]) -> records.Relationship:
        """The record of a row of findings, from which its sentence and its picture are made."""
        scored, raw = (self._xs.encoded(row["x"]), self._ys.encoded(row["y"])), None
        if self._transform is not None:
            raw = scored if self._is_adjusted else None
            scored = self._transformed(row)[:2]
        return relationship_of(row, scored, raw, target=self._ranked.has_target)

    def row_names(self, rows: np.ndarray) -> list[str]:
        """What the table's owner calls these rows."""
        labels = self._row_labels.take(rows)
        levels = (labels.get_level_values(level) for level in range(labels.nlevels))
        return [", ".join(parts) for parts in zip(*map(_spelled, levels), strict=True)]

    @property
    def _is_adjusted(self) -> bool:
        return self._transform is not None and self._transform.adjusts

    @functools.cached_property
    def _own_groups(self) -> tuple[list[Hashable], list[Any]]:
        """The groups of `discover` and their rows, by the values that the table itself has."""
        keys = [self._xs.position(name) for name in self._ranked.by]
        with _quietly():
            labels, rows = split_groups(as_frame(self._data), keys)
        assert labels is not None
        return labels.tolist(), rows

    def _reversing(self, points: Points, given: Iterable[Hashable]) -> Groups | None:
        """The groups of that given column within which the reversal shows best."""
        if not can_colour(points):
            return None
        # A CSV file holds several names as one text.
        present = [label for label in given if as_written(label) in self._xs.positions]
        choices = (groups_of(str(label), self._xs.variable(label), points) for label in present)
        return min(filter(None, choices), key=functools.partial(agreement, points), default=None)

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

    def _points(self, row: Mapping[str, Any], *, raw: bool = False) -> Points:
        x, y = row["x"], row["y"]
        among = self._rows_of(row["group"]) if self._ranked.grouped else slice(None)
        if self._transform is None or raw:
            variables = self._xs.variable(x), self._ys.variable(y)
            return points_of(variables, (str(x), str(y)), among=among)
        pair = self._transformed(row)
        variables = variable_of(pair.x), variable_of(pair.y)
        remarks = [pair.x_phrase, pair.y_phrase]
        for side, column in enumerate(pair[:2]):
            if self._is_adjusted and column.kind == "nominal":
                remarks[side] = remarks[side].replace(self._transform.phrase, "not adjusted", 1)
        points = points_of(variables, (str(x), str(y)), (remarks[0], remarks[1]), among)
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


def _cautions(record: records.Relationship, points: Points) -> Iterator[str]:
    """What the reader of an adjusted pair's picture must know."""
    if points.x.unordered and points.y.unordered:
        yield "Raw counts: categories are not adjusted."
    detail = record.detail
    if isinstance(detail, records.Leaning | records.Contrast) and detail.event is not None:
        yield f"Higher {record.response} means {detail.event}."
    if isinstance(detail, records.Leaning) and detail.value is not None:
        yield f"Higher {record.driver} means {detail.value}."


class _ColumnCache:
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
