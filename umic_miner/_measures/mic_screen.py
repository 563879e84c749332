"""Screening tiles of pairs against one floor on MIC: which bound each search gets, and its limit.

The screen is four times quicker than `mic_bounds`, and looser. The pairs that it leaves go there.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from umic_miner._kernels.bounds import (
    BLOCK,
    CLOSE_ERROR,
    FULL,
    LANES,
    PRICE,
    ROUGH_ERROR,
    STRIDE,
    STRIPS,
    m_log_m,
    tiles,
)
from umic_miner._measures import mic_bounds
from umic_miner._measures.context import Context, Size, check_running

TILE_XS, FEWEST_XS = LANES, LANES // 2
_MOST_POINTS = 8000
_FLOAT_ERROR = 0.002  # bits a point, in float32 sums over that many points
_CHANCE = 0.8  # about the bits that each further cell of a grid finds in noise
_ROUGH_LOSS = 0.03  # bits a point that rough logarithms usually give away
_AMPLE = 0.25  # the share of the floor that a bound should leave for weakly related pairs
_BAND = 0.3  # the share of the floor that rows within their bands may reach


def seconds(size: Size) -> float:
    """The time of a pair, with its share of those that the screen leaves."""
    return mic_bounds.seconds(size) / 2


def serves(context: Context, floor: float) -> bool:
    """Whether the screen should rule out most of this table's unrelated pairs."""
    points, budget = context.size[:2]
    return (
        points <= _MOST_POINTS
        and floor > mic_bounds.noise_level(context.size)
        and screen_for(points, budget, _step_below(floor)) is not None
        and _plain_columns(context).mean() > 0.5
    )


def survivors(
    context: Context, xs: np.ndarray, ys: np.ndarray, floor: float, min_rows: int, stop: np.ndarray
) -> np.ndarray:
    """[i, j] is False only if xs[i] and ys[j] share all rows, vary, and cannot beat the floor."""
    screen = screen_for(context.size.points, context.size.budget, _step_below(floor))
    assert screen is not None
    plain = _plain_columns(context) & (context.size.points >= min_rows)
    found = marked(context, xs[plain[xs]], ys[plain[ys]], screen, stop)
    if found.shape == (len(xs), len(ys)):
        return found
    alive = np.ones((len(xs), len(ys)), bool)
    alive[np.ix_(plain[xs], plain[ys])] = found
    return alive


def marked(
    context: Context, xs: np.ndarray, ys: np.ndarray, screen: tiles.Screen, stop: np.ndarray
) -> np.ndarray:
    """Which pairs of these complete columns the screen cannot rule out."""
    space = tiles.new_space(m_log_m(np.arange(context.size.points + 1)), screen)

    def half(walked: np.ndarray, others: np.ndarray) -> np.ndarray:
        alive = np.zeros((len(walked), -(-len(others) // LANES) * LANES), bool)
        cuts, lists = (
            mic_bounds.row_cuts(context),
            (walked.astype(np.int64), others.astype(np.int64)),
        )
        tiles.screen_half(context.columns, cuts, screen, space, *lists, stop, alive)
        check_running(stop)
        return alive[:, : len(others)]

    return half(xs, ys) | half(ys, xs).T


def _plain_columns(context: Context) -> np.ndarray:
    """The complete columns that have an order, and no value that fills most of them."""

    def find() -> np.ndarray:
        columns, points = context.columns, context.size.points
        mostly_tied = columns.group[:, 0] == columns.group[:, points // 2]
        mostly_tied |= columns.group[:, points // 2] == columns.group[:, -1]
        return (columns.present == points) & ~columns.nominal & ~mostly_tied

    return context.keep("plain columns", find)


def _step_below(floor: float) -> float:
    """The floor, rounded down so that it seldom changes and its screen can be reused."""
    return math.floor(min(floor, 1) * 1024) / 1024


@functools.lru_cache(maxsize=4)
def screen_for(points: int, budget: int, floor: float) -> tiles.Screen | None:
    """The screen for a floor; None if it could not rule out noise."""
    searches, bar = budget // 2 + 1, (floor - _FLOAT_ERROR) * points
    blocks, strips = np.zeros((2, searches), np.int64)
    rooms = np.full((searches, searches), np.inf)
    blocks[2], rooms[2] = BLOCK, bar - PRICE * (budget // 2 - 1)
    for rows in range(3, budget // 3 + 1):
        choice, *slower = _choices(points, bar, rows, budget // rows)
        for other in slower:
            if choice.spare < _AMPLE * bar and other.spare > 2 * max(choice.spare, 0):
                choice = other
        if choice.spare < 0:
            return None
        blocks[rows], strips[rows], rooms[rows, : rows + 1] = choice[:3]
    if 2 * STRIPS + (np.flatnonzero(blocks) - 1).sum() > tiles.MOST_CUTS:
        return None
    _, bands, slopes = bands_within(_BAND * floor)
    strays = np.clip((bar - _BAND * floor * points) / slopes, 0, FULL - 1).astype(np.uint8)
    return tiles.Screen(blocks, strips, rooms, np.tile(strays, (searches, 1)), bands)


class _BoundChoice(NamedTuple):
    """A bound on a search's grids of three or more columns."""

    block: int
    strips: int
    rooms: np.ndarray
    spare: float  # the bits that noise should leave of its room


def _choices(points: int, bar: float, rows: int, columns: int) -> list[_BoundChoice]:
    """Eighths, sixteenths and blocks: the quickest first."""
    choices, chance = [], _CHANCE * (rows - 1)
    for strips in (STRIPS, 2 * STRIPS):
        rooms = _rooms(bar, -(-points // strips), rows, columns)
        spare = rooms[rows] - chance * (strips - 1) - _ROUGH_LOSS * points
        choices.append(_BoundChoice(0, strips, rooms - ROUGH_ERROR * points, spare))
    # Shorter blocks leave less for a grid's cuts to find, but each gathers bits by chance.
    best = math.sqrt(chance * points / (columns - 1))
    block = min(max(round(best / STRIDE), 1), FULL // STRIDE) * STRIDE
    rooms = _rooms(bar, block, rows, columns) - CLOSE_ERROR * points
    return [*choices, _BoundChoice(block, 0, rooms, rooms[rows] - chance * (points / block - 1))]


def _rooms(bar: float, size: int, rows: int, columns: int) -> np.ndarray:
    """By the rows achieved: the bits that strips may hold, if no 3 to `columns` columns can win."""
    achieved = np.arange(rows + 1).clip(1)
    fewest = bar * np.log2(achieved.clip(max=3)) - 2 * size
    return np.minimum(fewest, bar * np.log2(achieved.clip(max=columns)) - (columns - 1) * size)


def bands_within(level: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each eighth's centre, the band of counts that diverge from it by `level`, and a slope.

    Each point by which a count strays beyond its band adds no more bits than the slope.
    """
    outermost = 1 - 2 ** (-0.999 * level)  # so that a share of 0 is within the band
    centres = (np.arange(STRIPS) + 0.5) / STRIPS
    centres[0], centres[-1] = min(centres[0], outermost), max(centres[-1], 1 - outermost)
    shares = np.linspace(0, 1, 1025)[:, None]
    divergence = sum(
        seen * np.log2(seen.clip(1e-300) / due)
        for seen, due in ((shares, centres), (1 - shares, 1 - centres))
    )
    within = np.where(divergence <= level, shares, np.nan)
    lower, upper = np.nanmin(within, axis=0), np.nanmax(within, axis=0)
    below = (-np.log2(1 - centres) - level) / lower.clip(1e-3 / 2)
    above = (-np.log2(centres) - level) / (1 - upper).clip(1e-3 / 2)
    sizes = np.arange(FULL + 1)[:, None]
    edges = np.hstack([np.ceil(sizes * lower), np.floor(sizes * upper)]).astype(np.uint8)
    return centres, edges.repeat(LANES, axis=1), np.maximum(below, above)
