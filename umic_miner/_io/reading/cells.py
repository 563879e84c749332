"""Every cell of a file as text, and what each could mean.

Cells are judged all at once, in one flat array. Column by column, a file with 20,000 columns
would spend most of its time compiling patterns.
"""

import re
from collections.abc import Collection
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from umic_miner._data import spelling

_NUMERIC_MARKER = re.compile(r"(-?[0-9]+)(?:[.,]([0-9]*?)0*)?")
_LONG_NUMBER = r"-?(?:[0-9]+(?:\.[0-9]*)?[eE][-+]?[0-9]+|[0-9]{16,}(?:\.0*)?)"
_QUANTITY = r"^[-+]?\d[\d.,]*(?: [\pL°][\pL/²³]{0,7}|[kcmµn]?[gmlLs]|°[CF]?|lbs?|h|min)$"


class TextCells:
    """Trimmed text, with one flag or number for each cell in each array."""

    def __init__(self, text: pa.Array, markers: Collection[str], native: np.ndarray | None) -> None:
        self.text = text = spelling.narrowed(text)
        self.blank = _flags(pc.equal(text, ""))
        self.missing = self.blank | self.among(markers) | marked_by_value(text, markers)
        # The cells that a workbook stores as numbers. Their decimal mark is never in doubt.
        self.native = np.zeros(len(text), dtype=bool) if native is None else native
        self.with_point, self.with_comma = (Numbers(self, mark) for mark in ".,")
        self.number = self.with_point.fits | self.with_comma.fits
        self.word = ~(self.number | self.missing)

    def strings(self, at: np.ndarray) -> list[str]:
        return self.text.take(at).to_pylist()

    def among(self, texts: Collection[str]) -> np.ndarray:
        return _flags(pc.is_in(self.text, pa.array(list(texts), self.text.type)))

    @cached_property
    def has_comma(self) -> np.ndarray:
        return _flags(pc.match_substring(self.text, ","))

    @cached_property
    def has_point(self) -> np.ndarray:
        return _flags(pc.match_substring(self.text, ".")) & ~self.native

    @cached_property
    def date(self) -> np.ndarray:
        return self._words_matching(spelling.DATE)

    @cached_property
    def clock(self) -> np.ndarray:
        return self._words_matching(spelling.CLOCK)

    @cached_property
    def truth(self) -> np.ndarray:
        return self._words_matching("(?i)^(?:true|false)$")

    @cached_property
    def quantity(self) -> np.ndarray:
        """Numbers followed by a unit, such as 12.5 kg."""
        return self._words_matching(_QUANTITY)

    @cached_property
    def censored(self) -> np.ndarray:
        """Cells such as <5."""
        return self._words_matching(spelling.CENSORED)

    @cached_property
    def value(self) -> np.ndarray:
        """Cells that are far more likely to be data than names."""
        return self.number | self.date | self.clock

    def _words_matching(self, pattern: str) -> np.ndarray:
        found = np.zeros(len(self.text), dtype=bool)
        found[self.word] = spelling.matches(self.text.filter(pa.array(self.word)), pattern)
        return found


class Numbers:
    """The cells read as numbers, given one decimal mark."""

    def __init__(self, cells: TextCells, decimal: str) -> None:
        self.decimal = decimal
        self._text = cells.text
        if decimal == "," and cells.native.any():
            with_commas = pc.replace_substring(cells.text, ".", ",")
            self._text = pc.if_else(pa.array(cells.native), with_commas, cells.text)
        self.fits = spelling.are_numbers(self._text, decimal) & ~cells.missing

    @cached_property
    def plain(self) -> pa.Array:
        """The numbers as a programming language would spell them, and null for other cells."""
        numbers = pc.if_else(pa.array(self.fits), self._text, pa.scalar(None, self._text.type))
        if self.decimal == ",":
            numbers = pc.replace_substring(pc.replace_substring(numbers, ".", ""), ",", ".")
        decorated = pa.array(self.decorated)
        respelled = spelling.plainly_spelled(numbers.filter(decorated), ".")
        return pc.replace_with_mask(numbers, decorated, respelled)

    @cached_property
    def floats(self) -> np.ndarray:
        """The values, correctly rounded, so that a float written in full comes back as it was."""
        return self.plain.cast(pa.float64()).to_numpy(zero_copy_only=False)

    @cached_property
    def whole(self) -> np.ndarray:
        return _flags(pc.ascii_is_decimal(pc.ascii_ltrim(self.plain, "-")).fill_null(False))

    @cached_property
    def units(self) -> tuple[np.ndarray, list[str]]:
        """Each cell's place in a list of percent and currency signs, or -1."""
        found = spelling.units_of(self._text.filter(pa.array(self.decorated))).dictionary_encode()
        codes = np.full(len(self._text), -1, dtype=np.int8)
        codes[self.decorated] = found.indices.fill_null(-1).to_numpy()
        return codes, found.dictionary.to_pylist()

    @cached_property
    def decorated(self) -> np.ndarray:
        """Numbers with more than digits, a minus, a decimal mark and an exponent."""
        digits = r"\d." if self.decimal == "." else r"\d.,"
        return self.fits & ~spelling.matches(self._text, rf"^-?[{digits}]+(?:[eE][-+]?\d+)?$")


def marked_by_value(text: pa.Array, markers: Collection[str]) -> np.ndarray | bool:
    """Which cells equal a numeric marker: -999 also stands for -999,00, and 1e+20 for 1.0E20."""
    numbers = filter(None, map(_NUMERIC_MARKER.fullmatch, markers))
    patterns = [
        f"{whole}[.,]{fraction}0*" if fraction else f"{whole}(?:[.,]0*)?"
        for whole, fraction in (number.groups() for number in numbers)
    ]
    found = bool(patterns) and spelling.matches(text, f"^(?:{'|'.join(patterns)})$")
    if fills := [float(marker) for marker in markers if re.fullmatch(_LONG_NUMBER, marker)]:
        long = pc.if_else(pa.array(spelling.matches(text, f"^(?:{_LONG_NUMBER})$")), text, None)
        found = found | np.isin(long.cast(pa.float64()).to_numpy(False), fills)
    return found


def _flags(array: pa.Array) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)
