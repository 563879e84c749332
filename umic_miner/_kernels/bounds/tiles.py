"""Screening every pair between two lists of complete columns, 64 pairs to an instruction.

A call bounds half of each pair's searches: those for few rows that divide the column in the lane,
and those for many that divide the walked one. A call with the lists swapped bounds the rest.
"""

from typing import NamedTuple

import numpy as np

from umic_miner._kernels.bounds import few_rows, vectors
from umic_miner._kernels.bounds.cuts import RowCuts, list_start
from umic_miner._kernels.bounds.few_rows import BLOCK
from umic_miner._kernels.bounds.many_rows import STRIPS, strips_cost
from umic_miner._kernels.bounds.patterns import UNIT
from umic_miner._kernels.bounds.vectors import FULL, LANES, LOG_UNIT, PAST, WIDTH
from umic_miner._kernels.jit import aligned_zeros, inline, kernel, signed, step, unsigned
from umic_miner._kernels.pairs import Columns

MOST_CUTS = PAST - 1  # of a column, so that its labels fit


class Screen(NamedTuple):
    """Which bound each search gets, and what it may reach. All but `bands` go by the rows."""

    blocks: np.ndarray  # the points in a block of the walk, or 0
    strips: np.ndarray  # or else 8 or 16 strips of the column in the lane, or 0
    rooms: np.ndarray  # [rows, rows achieved]: the most bits that blocks or strips may show
    strays: np.ndarray  # [rows, eighth]: for two columns, the most points outside their bands
    bands: np.ndarray  # [a row's points]: see `add_strays`


class TileSpace(NamedTuple):
    terms: np.ndarray  # m log m
    priced: np.ndarray  # by a block's pattern
    ranks: np.ndarray  # [position] -> how many of a column's cuts are not beyond it
    labels: np.ndarray  # [row, lane]
    row_bars: np.ndarray  # [entry of a cut list, lane]
    strip_bars: np.ndarray  # [0] halves each eighth, and [1] ends it
    limits: np.ndarray  # [rows, lane]: what the cells' terms may reach
    walk: np.ndarray
    running: np.ndarray  # at those two kinds of cut
    middles: np.ndarray
    counts: np.ndarray
    strays: np.ndarray
    patterns: np.ndarray
    costs: np.ndarray
    sums: np.ndarray


def new_space(terms: np.ndarray, screen: Screen) -> TileSpace:
    points, most = len(terms) - 1, int(np.flatnonzero(screen.blocks)[-1])
    walk = aligned_zeros(np.int8, (points + BLOCK) * LANES)
    walk[:] = PAST
    return TileSpace(
        terms=terms,
        priced=few_rows.block_tables().patterns,
        ranks=np.empty(points + 1, np.int8),
        labels=aligned_zeros(np.int8, points, LANES),
        row_bars=aligned_zeros(np.int8, (most + 1) * (most + 2) // 2 * LANES),
        strip_bars=aligned_zeros(np.int8, 2, WIDTH),
        limits=aligned_zeros(np.float64, most + 1, LANES),
        walk=walk,
        running=aligned_zeros(np.uint8, 2, (points + 1) * WIDTH),
        middles=aligned_zeros(np.uint8, WIDTH),
        counts=aligned_zeros(np.uint8, (max(most, STRIPS) + 1) * LANES),
        strays=aligned_zeros(np.uint8, WIDTH),
        patterns=aligned_zeros(np.uint16, LANES),
        costs=aligned_zeros(np.int32, LANES),
        sums=aligned_zeros(np.float32, LANES),
    )


@kernel
def screen_half(
    columns: Columns,
    cuts: RowCuts,
    screen: Screen,
    space: TileSpace,
    walked: np.ndarray,
    others: np.ndarray,
    stop: np.ndarray,
    alive: np.ndarray,
) -> None:
    """Set alive[i, j] if a search of walked[i] with others[j] might beat the floor.

    `alive` has room for a whole number of LANES.
    """
    for first in range(0, len(others), LANES):
        for lane in range(min(LANES, len(others) - first)):
            column = others[first + lane]
            _load(columns.rows[column], cuts.lists[cuts.list_of[column]], lane, screen, space)
        for index in range(len(walked)):
            if stop[0]:
                return
            column, marks = walked[index], alive[index, first : first + LANES]
            vectors.gather(space.labels, columns.rows[column], space.walk)
            _try_few_rows(screen, space, marks)
            _try_many_rows(cuts.lists[cuts.list_of[column]], screen, space, marks)


@step
def _load(
    rows: np.ndarray, cut_list: np.ndarray, lane: int, screen: Screen, space: TileSpace
) -> None:
    """Put a column in a lane: its labels, its bars, and the limits that its rows set."""
    points, ranks = len(rows), space.ranks
    for position in range(points + 1):
        ranks[position] = 0
    for cut in range(1, 2 * STRIPS):
        ranks[cut * points // (2 * STRIPS)] = 1
    for most in range(2, len(space.limits)):
        for row in range(most if screen.blocks[most] else 0):
            ranks[cut_list[list_start(most) + 1 + row]] = 1
    rank = 0
    for position in range(unsigned(points)):
        rank += ranks[position]
        ranks[position] = space.labels[rows[position], lane] = rank
    ranks[points] = PAST

    for cut in range(2 * STRIPS):
        bar = ranks[(cut + 1) * points // (2 * STRIPS)]
        space.strip_bars[cut % 2, cut // 2 * LANES + lane] = bar
    for most in range(2, len(space.limits)):
        first, uncut, start = list_start(most), space.terms[points], 0
        for entry in range(first + 1, first + 1 + most):
            space.row_bars[entry * LANES + lane] = ranks[cut_list[entry]]
            uncut, start = uncut - space.terms[cut_list[entry] - start], signed(cut_list[entry])
        space.limits[most, lane] = screen.rooms[most, cut_list[first]] - uncut


@step
def _try_few_rows(screen: Screen, space: TileSpace, alive: np.ndarray) -> None:
    points, terms = len(space.labels), space.terms
    _clear(space.costs)
    half = space.row_bars[(list_start(signed(2)) + 1) * LANES :]
    vectors.priced_costs(space.walk, points, half, space.priced, space.patterns, space.costs)
    for lane in range(LANES):
        alive[lane] |= -space.costs[lane] / UNIT > space.limits[2, lane]
    for most in range(3, len(space.limits)):
        size, first = screen.blocks[most], list_start(most) + 1
        if size:
            _clear(space.sums)
            bars = space.row_bars[first * LANES : (first + most - 1) * LANES]
            vectors.terms_in_blocks(space.walk, points, bars, size, space.counts, space.sums)
            blocks = points // size * terms[size] + terms[points % size]
            for lane in range(LANES):
                alive[lane] |= space.sums[lane] / LOG_UNIT - blocks > space.limits[most, lane]


@step
def _try_many_rows(
    cut_list: np.ndarray, screen: Screen, space: TileSpace, alive: np.ndarray
) -> None:
    points, terms, middles = len(space.labels), space.terms, space.middles
    opening, closing = space.counts, space.counts[LANES:]  # the first LANES counts stay zero
    vectors.running_counts(space.walk, points, space.strip_bars[1], space.running[1])
    halved = False
    for most in range(3, len(screen.strips)):
        first, strips, start, rows_terms = list_start(most), screen.strips[most], 0, 0.0
        if strips > STRIPS and not halved:
            vectors.running_counts(space.walk, points, space.strip_bars[0], space.running[0])
            halved = True
        _clear(space.sums)
        _clear(space.strays)
        for row in range(cut_list[first]):
            # A row that would overflow a byte is split, which only raises the bounds.
            while start < cut_list[first + 1 + row]:
                end = min(signed(cut_list[first + 1 + row]), start + FULL)
                vectors.count_row(space.running[1], start, end, closing)
                vectors.add_strays(opening, closing, screen.bands[end - start], space.strays)
                if strips == STRIPS:
                    vectors.add_terms(opening, closing, space.sums)
                elif strips:
                    vectors.count_row(space.running[0], start, end, middles)
                    vectors.add_terms(opening, middles, space.sums)
                    vectors.add_terms(middles, closing, space.sums)
                rows_terms, start = rows_terms + terms[end - start], end
        for strip in range(STRIPS):
            most_strays, strays = screen.strays[most, strip], space.strays[strip * LANES :]
            for lane in range(LANES):
                alive[lane] |= strays[lane] > most_strays
        if strips:
            limit = (
                screen.rooms[most, cut_list[first]]
                + rows_terms
                - strips_cost(points, strips, terms)
            )
            for lane in range(LANES):
                alive[lane] |= space.sums[lane] / LOG_UNIT > limit


@inline
def _clear(values: np.ndarray) -> None:
    for index in range(len(values)):
        values[index] = 0
