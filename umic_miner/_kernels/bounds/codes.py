"""Counting many things with one addition: a 64-bit word holds several narrow counters.

A point's *code* has a one in each counter that counts it. It depends on the point's position alone,
and changes only at a few cuts. So moving those cuts turns one pair's codes into the next pair's.
"""

from typing import Any

import numpy as np

from umic_miner._kernels.jit import inline, unsigned


@inline
def move_cut(codes: np.ndarray, cuts: np.ndarray, index: int, target: int, change: Any) -> None:
    """Move `cuts[index]`, before which every code is higher by `change`, modulo 2**64."""
    source, cuts[index] = cuts[index], target
    while source < target:
        codes[unsigned(source)] += change
        source += 1
    while source > target:
        source -= 1
        codes[unsigned(source)] -= change


@inline
def counters(word: int, first_bit: int, bits: int) -> int:
    """Some neighbouring counters of a word, as an index."""
    return (word >> unsigned(first_bit)) & unsigned((1 << bits) - 1)


def m_log_m(counts: np.ndarray) -> np.ndarray:
    """m log m, in bits, of each count."""
    return counts * np.log2(np.maximum(counts, 1))
