"""Long names in little room."""

import re

from umic_miner._messages import printable, shortened

_WORD = re.compile(r"[^\s_]*[\s_]*")


def told_apart(names: list[str], width: int) -> list[str]:
    """The names in about `width` letters each, and still different from each other."""
    short = shortened(map(printable, names), width)
    return [short[printable(name)] for name in names]


def wrapped(name: str, width: int, most_lines: int) -> str:
    """Break a name after spaces and underscores; the last line keeps the name's end."""
    rest = printable(name)
    lines: list[str] = []
    while len(rest) > width and len(lines) < most_lines - 1:
        breaks = [word.end() for word in _WORD.finditer(rest) if width // 3 <= word.end() <= width]
        end = max(breaks, default=width)
        lines.append(rest[:end].rstrip())
        rest = rest[end:]
    return "\n".join([*lines, *told_apart([rest], width)])
