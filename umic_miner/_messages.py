"""Wording shared by errors, warnings and notices."""

import contextlib
import difflib
import importlib
import json
import os
import re
import shlex
import sys
import unicodedata
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from types import EllipsisType, FrameType, ModuleType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep
_ON_COMMAND_LINE = ContextVar("on the command line", default=False)
_MOST_SIMILAR = 100  # names that a shortened one is compared with
_KEPT: ContextVar[list[tuple[str, str]] | None] = ContextVar("kept warnings", default=None)
_FLAGS = {"executor": "scheduler"}  # the others are named as their keywords are


def warn(message: str, topic: str = "warning") -> None:
    """Issue a UserWarning that points at the caller's line, however deep we are."""
    if (kept := _KEPT.get()) is not None:
        kept.append((topic, message))
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message), UserWarning, stacklevel=level)


@contextlib.contextmanager
def kept_warnings() -> Iterator[list[tuple[str, str]]]:
    """Keep this block's warnings, each with its topic, instead of issuing them."""
    kept: list[tuple[str, str]] = []
    token = _KEPT.set(kept)
    try:
        yield kept
    finally:
        _KEPT.reset(token)


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot drive a terminal."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") else char
        for char in text
    )


def counted(count: int, noun: str, plural: str = "") -> str:
    """Such as "1 twin" or "1,200 families"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listing(items: Sequence[str], most: int = 10) -> str:
    """Join items with commas, and count those beyond the first few."""
    shown = printable(", ".join(items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or nothing if none is near."""
    by_text = {str(candidate).casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).casefold(), by_text, n=1)
    return f" Did you mean {by_text[nearest[0]]!r}?" if nearest else ""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or name the extra that brings it."""
    try:
        # A folder that an uninstalled package left behind imports as an empty namespace.
        if getattr(importlib.import_module(module.partition(".")[0]), "__file__", None) is None:
            raise ImportError(module)
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.partition('.')[0]}, which the {extra!r} extra brings: "
            f'pip install "umic-miner[{extra}]"'
        ) from error


@contextlib.contextmanager
def on_command_line() -> Iterator[None]:
    """Make the messages of this block name flags instead of keywords."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def advice(in_python: str, in_shell: str) -> str:
    """The Python or the command-line wording of a remedy, whichever its reader needs."""
    return in_shell if _ON_COMMAND_LINE.get() else in_python


def option(name: str, *value: object) -> str:
    """An option as its reader would type it, with a value if one is given. `...` leaves it open.

    >>> option("top_k"), option("alpha", "auto"), option("missing", ...)
    ('top_k', 'alpha="auto"', 'missing=')
    >>> with on_command_line():
    ...     option("top_k"), option("measures", ["mic", "umic"]), option("header", False)
    ('--top-k', '--measures mic,umic', '--no-header')
    """
    if not _ON_COMMAND_LINE.get():
        return "=".join([name, *map(_as_python, value)])
    flag = _FLAGS.get(name, name.replace("_", "-"))
    match value:
        case [] | [True] | [EllipsisType()]:
            return f"--{flag}"
        case [False]:
            return f"--no-{flag}"
        case [list() | tuple() as items]:
            return f"--{flag} {shlex.quote(printable(','.join(map(str, items))))}"
    return f"--{flag} {shlex.quote(printable(str(value[0])))}"


def _as_python(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_as_python, value))}]"
    if isinstance(value, str):
        return printable(json.dumps(value, ensure_ascii=False))
    return "" if value is ... else repr(value)


def shortened(names: Iterable[str], width: int) -> dict[str, str]:
    """Each name cut to `width` characters, and still different from the others.

    Names that would read alike keep the words in which they differ, or at worst are numbered.

    >>> list(shortened(["Deaths, male, per 1,000", "Deaths, female, per 1,000"], 14).values())
    ['Deaths, m…,000', 'Deaths, f…,000']
    >>> list(shortened([f"Births in the {x} fifth by age" for x in ("top", "last")], 16).values())
    ['Births in t…top…', 'Births in…last…']
    """
    short = {name: _cut(name, width) for name in names}
    uses = Counter(short.values())
    clashing = [name for name, cut in short.items() if uses[cut] > 1 and cut != name]
    taken = set(short.values()) - {short[name] for name in clashing} | set(short)
    with_same_start = defaultdict(list)
    for name in clashing:
        with_same_start[name[: width // 2]].append(name)
    for name in clashing:
        words = _differing_words(name, with_same_start[name[: width // 2]][:_MOST_SIMILAR])
        head = name[: max(width - len(words), width // 4)].rstrip()
        label, number = _cut(head + words, width), 1
        while label in taken:
            number += 1
            label = f"{_cut(name, max(width - len(str(number)) - 1, 1))}#{number}"
        short[name] = label
        taken.add(label)
    return short


def _cut(name: str, width: int) -> str:
    if len(name) <= width:
        return name
    tail = width // 3
    return f"{name[: max(width - tail - 1, 0)]}…{name[len(name) - tail :]}"


def _differing_words(name: str, others: list[str]) -> str:
    """The word at which a name first differs from each of the others. The rest become "…"."""
    places = {len(os.path.commonprefix([name, other])) for other in others if other != name}  # noqa: RUF071
    words = re.finditer(r"[^\s_]{1,10}[\s_]*|[\s_]+", name)
    kept = (word[0] if places.intersection(range(*word.span())) else "…" for word in words)
    return re.sub(r"[\s_]*…+", "…", "…" + "".join(kept))
