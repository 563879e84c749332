"""A guess at which pairs are strong: the information between their columns' quarters.

Each quarter of a column is a set of rows, a bit for each, so a cell counts 64 rows at a time.
"""

import numpy as np

from umic_miner._kernels.jit import inline, kernel, signed, unsigned
from umic_miner._kernels.pairs import Columns
from umic_miner._kernels.ties import twice_mid_rank

QUARTERS = 4


def empty_sets(columns: int, points: int) -> np.ndarray:
    return np.zeros((columns, -(-points // 64), QUARTERS), np.uint64)


@kernel
def fill_sets(columns: Columns, sets: np.ndarray) -> None:
    """Put each row in a quarter; tied rows go where the middle one would."""
    for column in range(len(sets)):
        points, starts = columns.present[column], columns.starts[column]
        for position in range(points):
            group, row = columns.group[column, position], signed(columns.rows[column, position])
            quarter = twice_mid_rank(starts, signed(group)) * QUARTERS // (2 * points)
            sets[column, row // 64, quarter] |= unsigned(1) << unsigned(row % 64)


@kernel
def quarter_information(
    sets: np.ndarray,
    xs: np.ndarray,
    ys: np.ndarray,
    terms: np.ndarray,
    bits: np.ndarray,
    shared: np.ndarray,
) -> None:
    """Each pair's mutual information, and its shared rows. `terms[m]` is m log m."""
    for pair in range(len(xs)):
        x, y = sets[xs[pair]], sets[ys[pair]]
        total, margin = 0.0, (unsigned(0), unsigned(0), unsigned(0), unsigned(0))
        for quarter in range(QUARTERS):
            a = b = c = d = unsigned(0)
            for word in range(unsigned(len(x))):
                rows = x[word, quarter]
                a, b = a + _ones(rows & y[word, 0]), b + _ones(rows & y[word, 1])
                c, d = c + _ones(rows & y[word, 2]), d + _ones(rows & y[word, 3])
            total += _gathered(terms, a, b, c, d)
            margin = (margin[0] + a, margin[1] + b, margin[2] + c, margin[3] + d)
        a, b, c, d = margin
        shared[pair] = a + b + c + d
        bits[pair] = (total - _gathered(terms, a, b, c, d)) / max(shared[pair], 1)


@inline
def _gathered(terms: np.ndarray, a: int, b: int, c: int, d: int) -> float:
    """Minus the cost of four counts."""
    return (terms[a] + terms[b]) + (terms[c] + terms[d]) - terms[a + b + c + d]


@inline
def _ones(word: int) -> int:
    """The bits that are set. The compiler knows this idiom, and uses the CPU's own instruction."""
    pairs = unsigned(0x3333_3333_3333_3333)
    word -= (word >> unsigned(1)) & unsigned(0x5555_5555_5555_5555)
    word = (word & pairs) + ((word >> unsigned(2)) & pairs)
    word = (word + (word >> unsigned(4))) & unsigned(0x0F0F_0F0F_0F0F_0F0F)
    return (word * unsigned(0x0101_0101_0101_0101)) >> unsigned(56)
