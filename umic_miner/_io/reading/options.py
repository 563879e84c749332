"""What the caller of `read_table` said about a file."""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, fields
from numbers import Integral

from umic_miner._data import DATE_ORDERS, MISSING_MARKERS
from umic_miner._messages import advice, option, suggestion


@dataclass(frozen=True)
class Options:
    """The options of `read_table`. None leaves one to be worked out."""

    transpose: bool = False
    header: bool | None = None
    skip_rows: int | None = None
    drop_rows: int | None = None
    drop: tuple[str, ...] | None = None
    comment: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    missing: tuple[str, ...] | None = None
    # Not an option: how many columns after the names a format declares to be annotations.
    annotations: int | None = None

    def __post_init__(self) -> None:
        separator, count = self.separator, "a whole number, 0 or more"
        one_character = isinstance(separator, str) and len(separator) == 1
        checks = {
            "transpose": (isinstance(self.transpose, bool), "True or False"),
            "header": (
                isinstance(self.header, bool),
                f"True or False (see also {option('skip_rows', ...)})",
            ),
            "skip_rows": (isinstance(self.skip_rows, Integral) and self.skip_rows >= 0, count),
            "drop_rows": (isinstance(self.drop_rows, Integral) and self.drop_rows >= 0, count),
            "comment": (
                isinstance(self.comment, str) and self.comment == self.comment.lstrip(),
                'the text that starts a comment line, such as "#"',
            ),
            "sheet": (isinstance(self.sheet, str), "the name of a sheet"),
            "encoding": (isinstance(self.encoding, str), "the name of an encoding"),
            "separator": (one_character and separator not in ('"', "\r", "\n"), "one character"),
            "decimal": (self.decimal in (".", ","), '"." or ","'),
            "date_order": (self.date_order in DATE_ORDERS, '"dmy", "mdy" or "ymd"'),
        }
        for name, (is_valid, wanted) in checks.items():
            if not is_valid and getattr(self, name) is not None:
                raise ValueError(f"{option(name)} must be {wanted}; got {getattr(self, name)!r}.")

    @property
    def markers(self) -> Collection[str]:
        """The texts that mean a missing value."""
        return MISSING_MARKERS if self.missing is None else self.missing

    def refuse_others(self, taken: Collection[str], file_format: str) -> None:
        """Refuse an option that would have no effect on this format."""
        for field in fields(self):
            if field.name not in taken and getattr(self, field.name) is not field.default:
                raise ValueError(
                    f"{option(field.name, ...)} does not apply to {file_format} files. "
                    "Leave it out."
                )

    def check_drop(self, names: Collection[Hashable]) -> None:
        """Refuse a name in `drop` that is not among these."""
        known = set(map(str, names)) if self.drop else set()
        for name in self.drop or ():
            if name not in known:
                raise ValueError(
                    f"{option('drop')} names {name!r}, which is not a column."
                    + suggestion(name, names)
                )


def missing_option(markers: list[str]) -> str:
    """`missing` with these markers, as its reader would type it."""
    flags = " ".join(option("missing", marker) for marker in markers)
    return advice(option("missing", markers if len(markers) > 1 else markers[0]), flags)


def as_texts(given: object) -> tuple[str, ...] | None:
    """One name or marker, or several, as trimmed text."""
    if given is None:
        return None
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(str(each).strip() for each in several))
