"""Bounds for any number of rows, from walks along the row axis that count a few strips.

A walk counts the points before each of eight cuts of the column axis, in eight one-byte counters.
The cuts of the last walk make eight equal strips; those of the others subdivide them. Running
sums overflow their counters, but words add modulo 2**64, so a difference is right wherever it fits.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from umic_miner._kernels.bounds.codes import counters, m_log_m, move_cut
from umic_miner._kernels.jit import inline, signed, step, unsigned

STRIPS = 8  # to a walk
WALKS = 8
EIGHTHS, SIXTEENTHS = WALKS - 1, WALKS // 2 - 1  # the walks that complete those
_FULL_COUNTER = 255
_PAIR_UNIT = 16  # to a bit
_EXCESS_UNIT = 1024
_LONGEST_ROW = 100  # points in the table of excesses
# The cut between two columns lies in one of five stretches, bounded by every other eighth. Each has
# a centre: a share of the points from which its two ends diverge about equally.
_CENTRES = (0.05, 0.245, 0.5, 0.755, 0.95)


class StripTables(NamedTuple):
    """Both are rounded up, so that no bound falls."""

    terms: np.ndarray  # two counters -> the sum of their m log m
    excess: np.ndarray  # a row's size, a cut, the row's points before it -> see `_excess`


@functools.cache
def strip_tables() -> StripTables:
    terms = m_log_m(np.arange(_FULL_COUNTER + 1))
    size = np.arange(_LONGEST_ROW + 1)[:, None]
    left = np.minimum(size.T, size)
    excess = np.stack([_excess(terms, size, left, cut) for cut in range(4)], axis=1)
    pairs = np.ceil(np.add.outer(terms, terms) * _PAIR_UNIT)
    return StripTables(pairs.astype(np.uint16).ravel(), excess.ravel())


@register_jitable(_nrt=False)
def _excess(terms: np.ndarray, size: Any, left: Any, cut: int) -> Any:
    """What a row, `left` of whose points lie before a cut, adds to the stretches on either side.

    That is its size times the divergence of its share from the stretch's centre. The low half of
    the word is for the stretch that the cut closes, and the high half for the one that it opens.
    """
    right, before, after = size - left, _CENTRES[cut], _CENTRES[cut + 1]
    gathered = terms[left] + terms[right] - terms[size]
    above = gathered - left * math.log2(before) - right * math.log2(1 - before)
    below = gathered - left * math.log2(after) - right * math.log2(1 - after)
    # No cut opens the first stretch or closes the last: there, every share is 0 or 1.
    at_the_end = -size * math.log2(1 - _CENTRES[0])
    closing = np.maximum(above * (left > size * before), at_the_end * (cut == 0))
    opening = np.maximum(below * (left < size * after), at_the_end * (cut == 3))
    low, high = unsigned(closing * _EXCESS_UNIT + 1), unsigned(opening * _EXCESS_UNIT + 1)
    return low | high << unsigned(32)


@inline
def code_strips(points: int, walk: int, cuts: np.ndarray, codes: np.ndarray) -> None:
    """Move `codes`, which now change at `cuts`, so that they count the strips of one walk."""
    for strip in range(STRIPS):
        cut = (strip * WALKS + walk + 1) * points // (STRIPS * WALKS)
        move_cut(codes, cuts, strip, cut, unsigned(1) << unsigned(8 * strip))


@step
def running_sums(partner: np.ndarray, codes: np.ndarray, sums: np.ndarray) -> None:
    """sums[t] = the sum of the first t points' codes."""
    word = unsigned(0)
    for position in range(unsigned(len(partner))):
        word += codes[partner[position]]
        sums[position + unsigned(1)] = word


@inline
def strips_cost(points: int, strips: int, terms: np.ndarray) -> float:
    """The entropy of equal strips, times the points."""
    size, longer = divmod(points, strips)
    return terms[points] - longer * terms[size + 1] - (strips - longer) * terms[size]


@inline
def cost_within_rows(
    sums: np.ndarray, walks: int, ends: np.ndarray, tables: StripTables, terms: np.ndarray
) -> float:
    """A lower bound on the entropy of so many walks' strips given the rows, times the points."""
    cost, cells, start, stride = 0.0, unsigned(0), unsigned(0), WALKS // walks
    for row in range(unsigned(len(ends))):
        end = unsigned(ends[row])
        cost += terms[end - start]
        if end - start > unsigned(_FULL_COUNTER):
            cost -= _long_row_terms(sums, stride, signed(start), signed(end), terms)
        else:
            before = (sums[EIGHTHS, end] - sums[EIGHTHS, start]) << unsigned(8)
            for index in range(walks):
                walk = unsigned((index + 1) * stride - 1)
                word = sums[walk, end] - sums[walk, start]
                cells += _terms(word - before, tables.terms)
                before = word
        start = end
    return cost - signed(cells) / _PAIR_UNIT


@inline
def _terms(word: int, pairs: np.ndarray) -> int:
    low = pairs[counters(word, 0, 16)] + pairs[counters(word, 16, 16)]
    return low + pairs[counters(word, 32, 16)] + pairs[counters(word, 48, 16)]


@step
def _long_row_terms(
    sums: np.ndarray, stride: int, start: int, end: int, terms: np.ndarray
) -> float:
    last_even, last_odd = widened(sums[EIGHTHS], start, end)
    total, even_before, odd_before = 0.0, last_odd << unsigned(16), last_even
    for walk in range(stride - 1, WALKS, stride):
        even, odd = widened(sums[walk], start, end)
        for bit in range(0, 64, 16):
            total += terms[counters(even - even_before, bit, 16)]
            total += terms[counters(odd - odd_before, bit, 16)]
        even_before, odd_before = even, odd
    return total


@inline
def widened(sums: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """The counts of a row of any length: the even counters and the odd, in 16 bits each."""
    even, odd, alternate = unsigned(0), unsigned(0), unsigned(0x00FF_00FF_00FF_00FF)
    while start < end:
        word = sums[unsigned(min(start + _FULL_COUNTER, end))] - sums[unsigned(start)]
        even, odd = even + (word & alternate), odd + ((word >> unsigned(8)) & alternate)
        start += _FULL_COUNTER
    return even, odd


@step
def two_column_bits(
    eighths: np.ndarray, ends: np.ndarray, excess: np.ndarray, terms: np.ndarray
) -> float:
    """An upper bound on the information of any two columns with these rows, times the points."""
    first = second = third = fourth = start = unsigned(0)
    width = unsigned(_LONGEST_ROW + 1)
    for row in range(unsigned(len(ends))):
        end = unsigned(ends[row])
        size = end - start
        if size < width:
            word, entry = eighths[end] - eighths[start], size * unsigned(4) * width
            first += excess[entry + counters(word, 0, 8)]
            second += excess[entry + width + counters(word, 16, 8)]
            third += excess[entry + unsigned(2) * width + counters(word, 32, 8)]
            fourth += excess[entry + unsigned(3) * width + counters(word, 48, 8)]
        else:
            word, _ = widened(eighths, signed(start), signed(end))
            first += _excess(terms, signed(size), signed(counters(word, 0, 16)), signed(0))
            second += _excess(terms, signed(size), signed(counters(word, 16, 16)), signed(1))
            third += _excess(terms, signed(size), signed(counters(word, 32, 16)), signed(2))
            fourth += _excess(terms, signed(size), signed(counters(word, 48, 16)), signed(3))
        start = end
    inner = max(_stretch(first, second), _stretch(second, third), _stretch(third, fourth))
    return max(_stretch(unsigned(0), first), inner, _stretch(fourth, unsigned(0))) / _EXCESS_UNIT


@inline
def _stretch(opening: int, closing: int) -> int:
    """A stretch's bound, from the rows under its centre at its start, or over it at its end."""
    return signed(counters(opening, 32, 32) + counters(closing, 0, 32))
