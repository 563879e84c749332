"""Telling a number that stands for a gap, such as -9999, from a real extreme."""

import re
from collections.abc import Collection, Hashable, Mapping
from typing import TypeVar

import numpy as np

Name = TypeVar("Name", bound=Hashable)

# The usual codes for a gap: runs of one digit, as in 99, 998, 888 and 999.9, and the limits of
# loggers and of integer types.
_USUAL_CODE = re.compile(r"9+[0-8]?|[67]999|6{3,}|7{2,}|8{2,}|255|3276[78]|65535|214748364[78]")
_MOST_CODES = 4  # at each end; surveys tell "refused" from "not asked" and "does not know"
# A value that is no usual code must lie this many ranges of the other values away from them.
_FAR = 4
# The same if the other values are few enough to be doses. Tenfold doses leave a gap of nine ranges.
_FARTHER = 10

_CELLS_AT_ONCE = 2**16


def find_gap_codes(columns: Mapping[Name, np.ndarray]) -> dict[Name, list[float]]:
    """The gap codes of each column that has any, from numeric arrays of one length.

    A code that is evident in one column needs less evidence in the others.
    """
    names, arrays = list(columns), list(columns.values())
    if not arrays or not len(arrays[0]):
        return {}
    step = max(_CELLS_AT_ONCE // len(arrays[0]), 1)
    parts = [_ends(np.array(arrays[at : at + step], float)) for at in range(0, len(arrays), step)]
    ends, suspect = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    suspects = (
        arrays[at] for at in np.flatnonzero(suspect) if _stands_out(arrays[at], ends[:, at])
    )
    known = {code for values in suspects for code in gap_codes(values)}
    if not known:
        return {}
    holders = np.flatnonzero(np.isin(ends, list(known)).any(axis=0))
    return {names[at]: codes for at in holders if (codes := gap_codes(arrays[at], known))}


def _ends(block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends of each column of a (columns, rows) block, and whether one is repeated and not 0."""
    ends = np.array([np.fmin.reduce(block, axis=1), np.fmax.reduce(block, axis=1)])
    repeated = np.count_nonzero(block == ends[:, :, None], axis=2) > 1
    return ends, (repeated & (ends != 0)).any(axis=0)


def gap_codes(values: np.ndarray, known: Collection[float] = ()) -> list[float]:
    """The values of a column that seem to stand for a gap: repeated, and far outside the rest."""
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    distinct = distinct.astype(float)
    # Far codes hide nearer ones, and codes at one end hide those at the other.
    codes: list[float] = []
    for sign in (-1, 1, -1, 1):
        outward, repeats = distinct[::sign], counts[::sign]
        for cut in range(max(len(outward) - _MOST_CODES, 2), len(outward)):
            if _are_codes(outward[cut:], repeats[cut:], outward[:cut], repeats[:cut], known):
                codes += outward[cut:].tolist()
                distinct, counts = outward[:cut][::sign], repeats[:cut][::sign]
                break
    return sorted(codes)


def _stands_out(values: np.ndarray, ends: np.ndarray) -> bool:
    """Whether a column's least and greatest values may be codes. It spares most columns a sort."""
    least, greatest = ends.tolist()
    if _looks_like_code(least) or _looks_like_code(greatest):
        return True
    sample = values[:: len(values) // 256 + 1]
    inner = sample[(least < sample) & (sample < greatest)]
    return not len(inner) or greatest - least > _FAR * (float(inner.max()) - float(inner.min()))


def _are_codes(
    outer: np.ndarray,
    repeats: np.ndarray,
    rest: np.ndarray,
    counts: np.ndarray,
    known: Collection[float],
) -> bool:
    """Whether the values at one end are codes. Both they and the rest are sorted outwards."""
    codes, edge, other_edge = outer.tolist(), float(rest[-1]), float(rest[0])
    gap, span = abs(codes[0] - edge), abs(edge - other_edge)
    wrong_sign = codes[0] < 0 <= min(edge, other_edge)
    if 0 in codes or not (gap >= 0.75 * span or wrong_sign):
        return False
    # Neighbouring codes, such as 98 and 99, count together.
    times = int(repeats[[abs(code - codes[0]) < 4 for code in codes]].sum())
    others = int(counts.sum())
    if all(code in known for code in codes):
        times = max(times, 3)
    if times < 2:
        return False
    if not all(map(_looks_like_code, codes)):
        if abs(codes[0]) >= 1e20 and gap > 1e6 * span:  # a fill value, as in netCDF
            return True
        far = _FARTHER if len(rest) < 20 else _FAR * max(_least_gap(rest, counts), 1)
        return (
            len(codes) == 1 and times >= 3 and len(rest) >= 10 and gap > min(far, _FARTHER) * span
        )
    if wrong_sign and len(rest) >= 5 and others >= 10:
        # A scale that merely starts below zero takes steps of the usual size.
        step = abs(float(rest[-min(len(rest), 6)]) - edge) / (min(len(rest), 6) - 1)
        if times >= 3 and gap > 4 * step and (codes[0] <= -7 or gap >= span / 4):
            return True
    is_short = 0 < codes[0] < 99.5 or -7 < codes[0] < 0
    if gap <= 2 or others < (20 if is_short else 5) or times < (3 if is_short else 2):
        return False
    # The answers on a scale are numbered one by one; 0, 1, 4, 9 and 1, 3, 9 are quantities.
    if is_short and len(rest) < 10 and span != len(rest) - 1 and gap <= _FARTHER * span:
        return False
    return gap >= _least_gap(rest, counts) * span


def _least_gap(rest: np.ndarray, counts: np.ndarray) -> float:
    """How many ranges of the rest a value must lie beyond them, not to be taken for their tail."""
    total = counts.sum()
    if total >= 20 and counts[-1] >= max(4, total / 20):  # a scale, which ends abruptly
        return 0.75
    first, median, last = rest[[0, np.searchsorted(counts.cumsum(), total / 2), -1]].tolist()
    if abs(last - median) > 3 * abs(median - first):  # a long tail, which may be capped
        return 2 if total >= 100 else 8
    return 1 if total >= 30 else 4


def _looks_like_code(value: float) -> bool:
    digits = spell_code(abs(value)).replace(".", "")
    if value < 0 and value.is_integer() and len(set(digits.rstrip("0"))) == 1:
        return True
    return abs(value) >= 9 and bool(_USUAL_CODE.fullmatch(digits))


def spell_code(code: float) -> str:
    """A gap code as it was typed, even if it has been through float32."""
    if code.is_integer() and abs(code) < 1e15:
        return str(int(code))
    is_single = abs(code) < 1e38 and float(np.float32(code)) == code
    return str(np.float32(code)) if is_single else repr(code)
