"""Screening tiles of pairs against one floor on `r2`, which neither `r2_x` nor `r2_y` exceeds."""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels import Columns
from umic_miner._kernels import r2 as kernels
from umic_miner._measures.context import Context, Size, check_running, distinct_values

TILE_XS = 2 * kernels.LANES  # with categories, a tile's last set of lanes is partly empty
FEWEST_XS = 4  # with fewer, empty lanes cost as much as the screen saves
_BAND = 16 * kernels.LANES  # ys at a time; it bounds a task's memory
_MOST_LEVELS = 32  # each takes a lane, and more would cost as much as the exact score
_FLOAT_ERROR = 1e-6  # far above that of the bound's few steps in float64, and of the exact score


class _StandIns(NamedTuple):
    """The responses of all the columns. The other arrays have an entry for each column."""

    responses: kernels.Responses
    firsts: np.ndarray  # its first response; one more entry closes the last column
    rounding: np.ndarray  # the distance from its response to its scaled ranks
    unit: np.ndarray  # that scale; 0 for two values or for levels, which gaps cannot distort


def seconds(size: Size) -> float:
    """The time of a pair, with its share of those that the screen leaves."""
    return 1e-9 * (100 + 0.2 * size.points)


def noise_level(size: Size) -> float:
    """A floor that about one unrelated pair in a hundred reaches."""
    return 8 / size.points


def serves(context: Context, floor: float) -> bool:
    """Whether the screen can rule out any pair. Most unrelated pairs score exactly 0."""
    return floor > _FLOAT_ERROR and context.size.points <= kernels.MOST_POINTS


def survivors(
    context: Context, xs: np.ndarray, ys: np.ndarray, floor: float, min_rows: int, stop: np.ndarray
) -> np.ndarray:
    """[i, j] is False only if xs[i] and ys[j] can be scored, and cannot reach the floor."""
    stand_ins = context.keep("r2 stand-ins", lambda: _stand_ins(context.columns))
    space = kernels.new_table(context.size.points), kernels.new_sums(), stop

    def half(walked: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The margin by which each other column misses the floor, and each walked one's error.

        A pair is ruled out if, in both directions, the margin exceeds the stand-in's error.
        """
        counts = np.diff(stand_ins.firsts)[others]
        offsets = counts.cumsum() - counts
        chosen = np.arange(counts.sum()) + np.repeat(stand_ins.firsts[others] - offsets, counts)
        room, drift = np.empty((2, len(walked), len(chosen)))
        tile = context.columns, walked.astype(np.int64), stand_ins.responses, chosen
        kernels.bound_shares(*tile, floor - _FLOAT_ERROR, min_rows, *space, room, drift)
        check_running(stop)
        if len(chosen) > len(others):
            room, drift = np.add.reduceat(room, offsets, axis=1), drift[:, offsets]
        return room, stand_ins.rounding[walked, None] + stand_ins.unit[walked, None] * drift

    alive = np.empty((len(xs), len(ys)), bool)
    for first in range(0, len(ys), _BAND):
        band = slice(first, first + _BAND)
        (y_room, x_slack), (x_room, y_slack) = half(xs, ys[band]), half(ys[band], xs)
        alive[:, band] = ~((y_room > y_slack.T) & (x_slack < x_room.T))  # NaN rules nothing out
    return alive


def _stand_ins(columns: Columns) -> _StandIns:
    distinct, top = distinct_values(columns), kernels.TOP
    by_levels = columns.nominal & (distinct > 2) & (distinct <= _MOST_LEVELS)
    firsts = np.concatenate([[0], np.where(by_levels, distinct, 1).cumsum()])
    values = np.zeros((firsts[-1], columns.values.shape[1]), np.uint8)
    kind, (rounding, unit) = np.full(len(values), kernels.INDICATOR), np.zeros((2, len(distinct)))
    for column, (first, groups) in enumerate(zip(firsts[:-1], distinct, strict=True)):
        present = columns.present[column]
        rows, group = columns.rows[column, :present], columns.group[column, :present]
        if by_levels[column]:
            values[first : first + groups, rows] = 1
            values[first + group, rows] = top
        elif groups == 2:
            values[first, rows], kind[first] = np.where(group, top, 1), kernels.FLAG
        elif groups > 2 and not columns.nominal[column]:
            starts = columns.starts[column, : groups + 1]
            ranks = (starts[:-1] + starts[1:]) / 2
            unit[column] = (top - 1) / (ranks[-1] - ranks[0])
            exact = (1 + unit[column] * (ranks - ranks[0]))[group]
            whole = np.rint(exact)
            values[first, rows], kind[first] = whole, kernels.RANKS
            rounding[column] = np.sqrt(np.square(exact - whole).sum())
        # Any other column is left as all gaps, so none of its pairs is ruled out.
    count, total = np.count_nonzero(values, axis=1), values.sum(axis=1, dtype=np.int64)
    squares = np.einsum("ij,ij->i", values, values, dtype=np.int64)
    return _StandIns(kernels.Responses(values, kind, count, total, squares), firsts, rounding, unit)
