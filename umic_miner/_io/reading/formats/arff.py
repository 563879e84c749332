"""ARFF, the format of Weka and OpenML: declared attributes, then dense or sparse rows."""

import datetime
import itertools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import pandas as pd
import pyarrow as pa

from umic_miner._data import spelling
from umic_miner._io.reading.columns import build_frame
from umic_miner._io.reading.counting import check_counts
from umic_miner._io.reading.decoding import decode
from umic_miner._io.reading.grid import Record
from umic_miner._io.reading.layout import lay_out_records
from umic_miner._io.reading.options import Options
from umic_miner._io.reading.source import Source
from umic_miner._messages import option

SIGNATURE = r"(?i)(?:[ \t]*(?:%.*)?\n)*[ \t]*@relation\s"

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)")
_DATE = re.compile(rf"(?i)date\s+({_QUOTED}|[^%]*[^%\s])")
# Weka ends a value at a comma or a space. Other programs leave spaces in values unquoted.
_WORD = re.compile(rf"{_QUOTED}|[^,\s]+")
_PHRASE = re.compile(rf"{_QUOTED}|[^,\s](?:[^,\t]*[^,\s])?")
_WEIGHT = re.compile(r"\{[^{}]*\}\s*$")
# The letters of Java's SimpleDateFormat, as strptime has them.
_DATE_FIELDS = {
    **{"yy": "%y", "y+": "%Y", "MM?": "%m", "MMM": "%b", "M+": "%B", "d+": "%d", "D+": "%j"},
    **{"H+": "%H", "h+": "%I", "m+": "%M", "s+": "%S", "SSS": "%f", "a+": "%p"},
    **{"E{1,3}": "%a", "E+": "%A", "Z+|X+": "%z"},
}


@dataclass(frozen=True)
class _Attribute:
    name: str
    # Those of a nominal attribute.
    labels: list[str] | None
    is_text: bool
    # As the file spells it.
    date_pattern: str | None


def read(source: Source, options: Options, notes: list[str]) -> pd.DataFrame:
    check_counts(source, replace(options, separator=","))
    text = decode(source.content(), options.encoding, notes)
    markers = ("%", options.comment or "%")
    numbered = enumerate(map(str.strip, re.split("\r\n?|\n", text)), start=1)
    lines = ((number, line) for number, line in numbered if line and not line.startswith(markers))
    attributes = _attributes(lines)
    # A sparse row leaves out zeros, and the first label of a nominal attribute.
    absent = [each.labels[0] if each.labels else "0" for each in attributes]
    rows: Iterator[Record] = (_row(number, line, absent) for number, line in lines)
    options = replace(
        options, decimal=options.decimal or ".", missing=("?", *(options.missing or ()))
    )
    if options.date_order is None:
        rows = _with_iso_dates(rows, attributes, ("", *options.markers))
    layout = lay_out_records([each.name for each in attributes], rows, options, notes)
    if options.transpose:
        return build_frame(layout, options, notes)
    nominal = {each.name for each in attributes if each.labels is not None}
    texts = nominal | {each.name for each in attributes if each.is_text}
    frame = build_frame(layout, options, notes, as_text=texts)
    for name in nominal.intersection(frame.columns):
        frame[name] = _nominal(frame[name])
    return frame


def _attributes(lines: Iterator[tuple[int, str]]) -> list[_Attribute]:
    """What the lines up to @data declare."""
    attributes: list[_Attribute] = []
    for _, line in lines:
        if line.lower().startswith("@data"):
            return attributes
        if declared := _ATTRIBUTE.match(line):
            name, kind, labels = _unquoted(declared[1]), declared[2], None
            if kind.startswith("{"):
                listed = kind[1:].rpartition("}")[0]
                label = _WORD if _before(",", listed) == listed else _PHRASE
                labels = list(map(_unquoted, label.findall(listed)))
            elif kind.lower().startswith("relational"):
                raise ValueError(f"its attribute {name!r} holds tables. Flatten it first.")
            date = _DATE.match(kind)
            pattern = _unquoted(date[1]) if date else None
            is_text = kind.lower().startswith("string")
            attributes.append(_Attribute(name, labels, is_text, pattern))
    raise ValueError("it is an ARFF file with no @data line. Fetch or save it again.")


def _nominal(column: pd.Series) -> pd.Series:
    """Labels that are numbers as categories, so that they are not scored as measurements."""
    categories = column.astype("category")
    labels = pa.array(categories.cat.categories.tolist(), pa.string())
    if not len(labels) or not spelling.are_numbers(labels, ".").all():
        return column
    numbers = pd.to_numeric(categories.cat.categories, errors="coerce")
    if numbers.hasnans or not numbers.is_unique:
        return categories
    return categories.cat.rename_categories(numbers).cat.reorder_categories(numbers.sort_values())


def _row(number: int, line: str, absent: list[str]) -> Record:
    if not line.startswith("{"):
        line = _WEIGHT.sub("", _before("%", line))
        values = _PHRASE.findall(line)
        if len(values) != len(absent) and len(words := _WORD.findall(line)) == len(absent):
            values = words
        if len(values) != len(absent):
            raise ValueError(
                f"line {number} has {len(values)} values for {len(absent)} attributes. Correct it."
            )
        return number, list(map(_unquoted, values))
    values = absent.copy()
    words = _WORD.findall(_before("}", line[1:]))
    for place, value in itertools.zip_longest(words[::2], words[1::2]):
        if value is None or not place.isdecimal() or int(place) >= len(values):
            raise ValueError(
                f"line {number} has {place!r}, which is not an attribute's number and its value. "
                "Correct it."
            )
        values[int(place)] = _unquoted(value)
    return number, values


def _before(mark: str, line: str) -> str:
    """A line up to the first such mark that is not quoted."""
    found = re.finditer(f"{_QUOTED}|{mark}", line) if mark in line else ()
    return line[: next((each.start() for each in found if each[0] == mark), None)]


def _unquoted(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return re.sub(r"\\(['\"\\%])", r"\1", text[1:-1])
    return text


def _with_iso_dates(
    rows: Iterator[Record], attributes: list[_Attribute], gaps: Collection[str]
) -> Iterator[Record]:
    """The rows, with the dates that have a declared pattern spelled so as to mean one thing."""
    formats = {
        place: spelled
        for place, each in enumerate(attributes)
        if each.date_pattern and (spelled := _strptime_format(each.date_pattern))
    }
    for number, values in rows:
        for place, spelled in formats.items():
            if values[place] in gaps:
                continue
            try:
                values[place] = datetime.datetime.strptime(values[place], spelled).isoformat()
            except ValueError:
                raise ValueError(
                    f"line {number} has {values[place]!r}, which does not fit the date pattern "
                    f"{attributes[place].date_pattern!r}. Correct it, or set the pattern aside "
                    f"with {option('date_order', ...)}."
                ) from None
        yield number, values


def _strptime_format(pattern: str) -> str | None:
    """A date pattern of Java's for strptime, or None if it has no year or an unknown letter."""
    parts = []
    for found in re.finditer(r"'([^']*)'|([A-Za-z])\2*|.", pattern):
        if not found[2]:
            parts.append((found[1] or found[0][0]).replace("%", "%%"))
            continue
        fields = [field for run, field in _DATE_FIELDS.items() if re.fullmatch(run, found[0])]
        if not fields or fields[0] in parts:
            return None
        parts.append(fields[0])
    return "".join(parts) if {"%y", "%Y"} & set(parts) else None
