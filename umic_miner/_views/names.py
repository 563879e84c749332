"""Long names in little room."""

import itertools
import re
from collections import defaultdict

from umic_miner._messages import printable

_WORD = re.compile(r"[^\s_]*[\s_]*")


def shortened(name: str, width: int) -> str:
    """Drop the middle, because names that start alike usually differ at the end."""
    name = printable(name)
    if len(name) <= width:
        return name
    tail = (width - 1) * 2 // 5
    return f"{name[: width - 1 - tail].rstrip()}…{name[len(name) - tail :].lstrip()}"


def told_apart(names: list[str], width: int) -> list[str]:
    """Shorten names. Those that would then read alike show where they start to differ."""
    labels, alike = [shortened(name, width) for name in names], defaultdict(list)
    for index, label in enumerate(labels):
        alike[label].append(index)
    head = width // 3
    for indices in alike.values():
        full = [printable(names[index]) for index in indices]
        letters = itertools.takewhile(_all_same, zip(*full, strict=False))
        shared = "".join(first for first, *_ in letters)
        if len(set(full)) > 1 and len(shared) > head:
            start = max(shared.rfind(" ") + 1, shared.rfind("_") + 1, len(shared) - 8, head)
            for index, name in zip(indices, full, strict=True):
                labels[index] = (
                    f"{name[:head].rstrip()}…{shortened(name[start:], width - head - 1)}"
                )
    return labels


def _all_same(letters: tuple[str, ...]) -> bool:
    return len(set(letters)) == 1


def wrapped(name: str, width: int, most_lines: int) -> str:
    """Break a name after spaces and underscores; the last line keeps the name's end."""
    rest = printable(name)
    lines: list[str] = []
    while len(rest) > width and len(lines) < most_lines - 1:
        breaks = [word.end() for word in _WORD.finditer(rest) if width // 3 <= word.end() <= width]
        end = max(breaks, default=width)
        lines.append(rest[:end].rstrip())
        rest = rest[end:]
    return "\n".join([*lines, shortened(rest, width)])
