"""A column of text: numbers if it spells numbers, and categories otherwise."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from umic_miner._data import spelling
from umic_miner._data.encoded import Encoded, UnusableColumn, encode_floats, encode_objects
from umic_miner._messages import advice, listing, option

_DIGIT = re.compile(r"\d")
_LONG_INTEGER = re.compile(r"-?\d{16,308}")
_FEW_LABELS = 12
_MOST_NUMBERED_LABELS = 40  # A dog has 38 numbered chromosomes.


def encode_levels(codes: np.ndarray, levels: pd.Index, note: str = "") -> Encoded:
    """Unordered categories, from the result of `pd.factorize`."""
    return Encoded(np.where(codes < 0, np.nan, codes), "nominal", levels=levels, note=note)


def encode_text(codes: np.ndarray, levels: pd.Index, *, declared: bool = False) -> Encoded:
    """Encode cells of which some or all are text, from the result of `pd.factorize`.

    `declared` says that the user has given the column a categorical type.
    """
    texts = [_text_of(level) for level in levels]
    filled = np.array([text not in spelling.MISSING_MARKERS for text in texts], dtype=bool)
    if not filled.any():
        return Encoded(np.full(len(codes), np.nan))
    if not any(map(_DIGIT.search, texts)):
        return encode_levels(codes, levels)

    cells = spelling.narrowed(pa.array(texts, pa.string(), mask=~filled))
    counts = np.bincount(codes[codes >= 0], minlength=len(levels))
    half = counts[filled].sum() / 2
    with_point, with_comma = (spelling.are_numbers(cells, mark) for mark in ".,")
    decimal = "," if with_comma.sum() > with_point.sum() else "."
    numeric = with_comma if decimal == "," else with_point
    if numeric[filled].all():
        if decimal == "." and with_comma[filled].all():
            _refuse_ambiguous_commas(cells)
        if declared and (alike := spelling.merged_as_numbers(cells)):
            return encode_levels(codes, levels, f"read as categories, since {alike} are one number")
        return replace(_encode_numbers(codes, cells, decimal), note=_note_of_padding(cells))
    if counts[with_point | with_comma].sum() > half:
        words = filled & ~numeric
        numbers, others = (cells.filter(pa.array(chosen)) for chosen in (numeric, words))
        if not are_labels(numbers, others, int(counts[filled].sum()), declared=declared):
            raise UnusableColumn(
                f"it holds numbers as text, but {_examples(cells, words)} cannot be read as such; "
                f"correct those cells, or {_remedy_for_words(others)}"
            )
        note = f"read as categories, since {_examples(cells, words)} cannot be read as numbers"
        return encode_levels(codes, levels, note)
    _refuse_times(cells, counts, half)
    note = f"read as categories, although it holds numbers too: {_examples(cells, numeric)}"
    return encode_levels(codes, levels, note if numeric.any() else "")


def are_labels(numbers: pa.Array, words: pa.Array, rows: int, *, declared: bool = False) -> bool:
    """Whether the distinct numbers and words of a column are labels, rather than measurements.

    Labels are few, whole and repeated: 0, 1, 2 and 3+, or the chromosomes 1 to 22, X and Y.
    """
    if (spelling.are_numbers(words, ".") | spelling.are_numbers(words, ",")).any():
        return False  # The decimal marks are mixed.
    censored = spelling.matches(words, spelling.CENSORED).all()
    if declared and not censored:
        return True
    if not spelling.matches(numbers, r"^-?\d{1,9}(?:\.0)?$").all():
        return False
    values = np.unique(numbers.cast(pa.float64()))
    if rows < 2 * (len(values) + len(words)):
        return False
    counts_up = abs(values[0]) <= 1 and values[-1] <= 1.25 * len(values)
    if censored:
        return bool(counts_up and len(values) <= _FEW_LABELS // 2)
    return bool(len(values) <= (_MOST_NUMBERED_LABELS if counts_up else _FEW_LABELS))


def _note_of_padding(numbers: pa.Array) -> str:
    """A notice if codes that differ only in their leading zeros are read as one number."""
    if not spelling.matches(numbers, r"^0\d+$").any():
        return ""
    alike = spelling.merged_as_numbers(numbers)
    remedy = advice('; to keep them apart, use astype("category")', "")
    return alike and f"read as numbers, so {alike} are the same{remedy}"


def _remedy_for_words(words: pa.Array) -> str:
    blank = advice(
        'blank them with pd.to_numeric(errors="coerce")', f"list them in {option('missing')}"
    )
    if spelling.matches(words, spelling.CENSORED).all():
        return blank
    return blank + advice(', or make it labels with astype("category")', "")


def _text_of(level: object) -> str:
    # Arrow takes only valid Unicode, which neither bytes nor lone surrogates need be.
    raw = level if isinstance(level, bytes) else str(level).encode(errors="replace")
    return raw.decode(errors="replace").strip()


def _examples(cells: pa.Array, chosen: np.ndarray) -> str:
    return listing([repr(text[:40]) for text in cells.filter(pa.array(chosen)).to_pylist()], most=5)


def _refuse_ambiguous_commas(cells: pa.Array) -> None:
    with_comma = spelling.matches(cells, ",")
    if with_comma.any():
        raise UnusableColumn(
            f"the comma in {_examples(cells, with_comma)} may mark decimals or thousands; "
            'settle it with .str.replace(",", ".") or .str.replace(",", "")'
        )


def _refuse_times(cells: pa.Array, counts: np.ndarray, half: float) -> None:
    for pattern, what, remedy in (
        (spelling.DATE, "dates", "pd.to_datetime"),
        (spelling.CLOCK, "times", "pd.to_timedelta"),
    ):
        found = spelling.matches(cells, pattern)
        if counts[found].sum() > half:
            example = cells[int(found.argmax())].as_py()
            raise UnusableColumn(
                f"it holds {what} as text, such as {example!r}; convert it with {remedy}"
            )


def _encode_numbers(codes: np.ndarray, cells: pa.Array, decimal: str) -> Encoded:
    units = spelling.units_of(cells)
    bare = spelling.matches(cells.filter(units.is_null()), "[1-9]").any()
    if clash := spelling.clashing_units(units.unique().drop_null().to_pylist(), bool(bare)):
        raise UnusableColumn(f"its numbers mix units ({listing(clash)}); convert them to one")
    # The extra last entry is the one that code -1, a missing cell, picks.
    texts = [text or "nan" for text in spelling.plainly_spelled(cells, decimal).to_pylist()]
    texts.append("nan")
    floats = np.array([float(text) for text in texts])[codes]
    if not any(map(_LONG_INTEGER.fullmatch, texts)):
        return encode_floats(floats)
    numbers = [int(text) if _LONG_INTEGER.fullmatch(text) else float(text) for text in texts]
    return encode_objects([numbers[code] for code in codes], ~np.isnan(floats))
