"""Errors and warnings as single lines on standard error, with flags in place of keywords."""

import re
import sys

from umic_miner._messages import printable

_COMPOUND = "skip_rows|date_order|min_rows|rank_by|top_k|min_score|n_jobs"
_KEYWORDS = (
    f"{_COMPOUND}|transpose|header|sheet|encoding|separator|decimal|missing|"
    "columns|target|other|pairs|by|measures|alpha|c|pvalues|seed|progress|output|checkpoint"
)
_VALUE = r"""True|False|None|-?\d+(?:\.\d+)?|"[^"]*"|'[^']*'|\[[^]]*\]"""
_MENTIONS = (
    # Quoted text is matched only to be passed over: it comes from the user's data.
    r"(?P<quoted>(?<!\w)'[^']*')",
    rf"(?<![\w/\\.-])(?:{_KEYWORDS})=(?:{_VALUE})?",
    rf"(?<![\w/\\.-])(?:{_COMPOUND})(?![\w/\\]|\.\w)",
    # Many keywords are ordinary words too, and count only where they are the subject.
    rf"^(?:{_KEYWORDS})(?= (?:must|names|is|has|and) )",
    rf"\b(?:{_KEYWORDS})(?= cannot be combined)",
)
_PHRASES = {
    "pass data.T, or use read_table(path, transpose=True)": "pass transpose=True",
    'blank them with pd.to_numeric(errors="coerce")': "list them in missing=",
    "use scan_to_parquet": "use -o FILE",
    "n_jobs and executor": "n_jobs and --scheduler",
    "raise alpha": "raise alpha=",
}


def tell(kind: str, message: str) -> None:
    print(f"umic-miner: {kind}: {printable(message)}", file=sys.stderr)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    tell("notice", with_flags(str(message)))


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError) and not error.args:
        return "out of memory. Keep fewer pairs with --top-k, or fewer columns with --columns."
    if isinstance(error, KeyError | ValueError | TypeError | OSError | ImportError | MemoryError):
        # The text of a KeyError would be in quotes.
        return with_flags(str(error.args[0]) if len(error.args) == 1 else str(error))
    return f"unexpected {error!r}. Run with PYTHONDEVMODE=1 to see where it arose."


def with_flags(message: str) -> str:
    """Respell the library's advice: `date_order="dmy"` becomes `--date-order dmy`."""
    for in_python, here in _PHRASES.items():
        message = message.replace(in_python, here)
    return re.sub("|".join(_MENTIONS), _as_flag, message)


def _as_flag(mention: re.Match[str]) -> str:
    if mention["quoted"]:
        return mention[0]
    keyword, _, value = mention[0].partition("=")
    name = keyword.replace("_", "-")
    if value in ("", "True"):
        return f"--{name}"
    if value == "False":
        return f"--no-{name}"
    words = re.sub(r"""["'\[\] ]""", "", value)
    return f"--{name} {words if re.search('[A-Za-z0-9]', words) else value}"
