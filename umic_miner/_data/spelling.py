"""How people spell numbers, dates and missing values in text. Patterns are in RE2 syntax."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_MISSING_WORDS = ("na", "n/a", "n.a.", "n.a", "nan", "null", "none", "nil", "missing", "nat")
_SPREADSHEET_ERRORS = ("#N/A", "#NA", "#N/A N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NULL!")
MISSING_MARKERS = frozenset(
    [spell(word) for word in _MISSING_WORDS for spell in (str.lower, str.upper, str.title)]
    + [*_SPREADSHEET_ERRORS, "#NAME?", "#NV", "NaN", "-nan", "-NaN", "NaT", "<NA>", "(null)"]
    + ["", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", ".", "..", "...", ":", "?", r"\N"]
)

_GAP = r"[ \x{a0}\x{202f}\x{2009}]"
_MINUS = r"\-\x{2212}\x{2013}"
_UNIT = r"(?:[%‰]|(?:US|[ACR])?\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr|zł|Kč)"

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_MONTH += r"(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_YEAR = r"(?:\d{4}|\d\d)"
_DAY_SPELLINGS = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?",
    rf"\d\d?[-/]\d\d?[-/]{_YEAR}",
    r"\d\d?\. ?\d\d?\. ?\d{4}",
    r"\d\d\.\d\d\.\d\d",
    rf"{_DAY}[-/ ]?{_MONTH},?[-/ ]?{_YEAR}",
    rf"{_MONTH}[-/ ]{_DAY},?[-/ ]{_YEAR}",
)
_MONTH_SPELLINGS = rf"(?:1[6-9]|20)\d\d-(?:0[1-9]|1[0-2])|{_MONTH}(?:[- ]\d{{4}}|-\d\d)"
_AFTER_HOUR = (
    r":(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    rf"{_GAP}?(?P<half>[ap]m)?"
)
# It may stand in brackets, or be followed by its name as Java writes it: +01:00[Europe/Paris].
_ZONE = r"Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?"
DATE = (
    r"(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<day>{'|'.join(_DAY_SPELLINGS)}|{_MONTH_SPELLINGS})"
    rf"(?:(?:T|,? +)(?P<hour>[01]?\d|2[0-4]){_AFTER_HOUR}"
    rf"(?: ?[(\[]?(?P<zone>{_ZONE})[)\]]?(?:\[[\w/+-]+\])?)?)?$"
)
# A number that is only known to lie beyond a limit of detection.
CENSORED = rf"^(?:[<>]=?|[≤≥]){_GAP}?[{_MINUS}]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?$"
CLOCK = rf"(?i)^(?:(?P<days>-?\d{{1,5}}) days?,? \+?)?(?P<hour>\d{{1,5}}){_AFTER_HOUR}$"
# The full-width forms of ASCII and of the yen sign, as East Asian keyboards type them.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20, 0xFFE5: 0xA5}


def matches(cells: pa.Array, pattern: str) -> np.ndarray:
    """Which cells match. Nulls do not."""
    found = pc.match_substring_regex(cells, pattern).fill_null(False)
    return found.to_numpy(zero_copy_only=False)


def are_numbers(cells: pa.Array, decimal: str) -> np.ndarray:
    """Which trimmed cells spell a number, given the decimal mark."""
    mark, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = [rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+" for group in (other, _GAP, r"['\x{2019}]")]
    lakhs = [r"[1-9]\d?(?:,\d\d)+,\d{3}"] if decimal == "." else []
    whole = "|".join([r"\d+", *grouped, *lakhs])
    digits = rf"(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:[eE][+{_MINUS}]?\d+)?"
    before, after, sign = rf"{_UNIT}{_GAP}*", rf"{_GAP}*{_UNIT}", rf"[+{_MINUS}]"
    amount = rf"(?:{before}{digits}|{digits}(?:{after})?)"
    forms = (
        rf"{sign}?(?:{amount}|(?i:inf|infinity))",
        rf"{before}{sign}{digits}",
        rf"\({amount}\)|{before}\({digits}\)|{digits}-",  # As accountants write negatives.
    )
    return matches(cells, f"^(?:{'|'.join(forms)})$")


def narrowed(cells: pa.Array) -> pa.Array:
    """The cells, with ASCII for the full-width characters of numbers, dates and times."""
    if pc.all(pc.string_is_ascii(cells)).as_py():
        return cells
    wide = matches(cells, r"[\x{ff0b}-\x{ff19}]")
    if not wide.any():
        return cells
    texts = cells.filter(pa.array(wide))
    narrow = pa.array([text.translate(_NARROW) for text in texts.to_pylist()], cells.type)
    # A full-width comma sets off thousands or the items of a list, never decimals.
    is_value = are_numbers(narrow, ".") | matches(narrow, DATE) | matches(narrow, CLOCK)
    return pc.replace_with_mask(
        cells, pa.array(wide), pc.if_else(pa.array(is_value), narrow, texts)
    )


def are_plain_numbers(texts: pa.Array) -> bool:
    """Whether all the texts are numbers as a program prints them. Codes such as 007 are not."""
    return bool(matches(texts, r"^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]\d{1,3})?$").all())


def merged_as_numbers(texts: pa.Array) -> str:
    """Two texts that are one number, as 1.1 and 1.10 are, worded for a notice.

    Nothing if there are none, or if not all the texts are bare numbers.
    """
    distinct = texts.drop_null().unique()
    if not matches(distinct, r"^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?$").all():
        return ""
    first_spelling: dict[Decimal, str] = {}
    for text in distinct.to_pylist():
        if (first := first_spelling.setdefault(Decimal(text), text)) != text:
            return f"{first!r} and {text!r}"
    return ""


def units_of(numbers: pa.Array) -> pa.Array:
    """The percent or currency sign of each number, or null."""
    return pc.struct_field(pc.extract_regex(numbers, f"(?P<unit>{_UNIT})"), [0])


def clashing_units(units: list[str], some_are_bare: bool) -> list[str]:
    """The units of a column if they disagree. Among percentages, a bare 0.5 may mean 50%."""
    if units == ["%"] and some_are_bare:
        return ["%", "no sign"]
    return units if len(units) > 1 else []


def plainly_spelled(numbers: pa.Array, decimal: str) -> pa.Array:
    """The cells that `are_numbers`, as a programming language would spell them."""
    steps = (
        (rf"{_UNIT}|{_GAP}|['\x{{2019}})+{',' if decimal == '.' else '.'}]", ""),
        (rf"[{_MINUS}(]", "-"),
        (r"^(.*)-$", r"-\1"),
    )
    for pattern, replacement in steps:
        numbers = pc.replace_substring_regex(numbers, pattern, replacement)
    return pc.replace_substring(numbers, ",", ".")
