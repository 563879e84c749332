"""From bytes to text."""

import codecs
import re

from umic_miner._messages import import_extra, option

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The "surrogateescape" handler turns each byte that is not UTF-8 into one of these.
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_AS_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_FOREIGN_WORD = re.compile(r"[^\x00-@]{0,30}[^\x00-\x7f][^\x00-@]{0,30}")
# Text that seldom appears in Western languages, but does if another code page is read as cp1252.
_NOT_WESTERN = re.compile("[^\x00-\x7f]{4}|[£¥³¹¿¾¼±¶][a-z]|\ufffd")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)]
_CODE_PAGES += ["gb18030", "euc_jp", "koi8_r", "mac_roman"]
_SAMPLE = 2**20


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file. Where the encoding has to be guessed, `notes` says so."""
    encoding = encoding or _evident_encoding(content)
    _check_is_text(content, encoding)
    text = _decode_as(content, encoding) if encoding else content.decode(errors="surrogateescape")
    if not text.isascii() and _STRAY.search(text):
        text = _decode_legacy(content, text, notes)
    # Joined files have byte-order marks in the middle, and fixed-width exports pad with NUL.
    return text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")


def _check_is_text(content: bytes, encoding: str | None) -> None:
    """Refuse binary data as such, before its encoding can be blamed."""
    try:
        sample = content[:8192].decode(encoding or "utf-8", "replace")
    except LookupError:
        return
    padding, undecoded = sample.count("\0"), sample.count("\ufffd")
    odd = len(_CONTROL.findall(sample)) + (undecoded if padding > len(sample) / 10 else 0)
    if odd > (len(sample) - padding) / 50:
        raise ValueError(
            "it is binary data, not a CSV file, a workbook or any other format that is read. "
            "Export the table as CSV or Parquet."
        )


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 leave every second byte zero.
    even, odd = (content[start:4096:2].count(0) for start in (0, 1))
    if max(even, odd) > min(len(content), 4096) / 5 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        raise ValueError(
            f"the encoding {encoding!r} is unknown. "
            f"Pass a name such as {option('encoding', 'cp1252')}."
        ) from None
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(
            f"line {line} is not valid {encoding}. "
            f"Name the right code page with {option('encoding', ...)}."
        ) from None


def _decode_legacy(content: bytes, escaped: str, notes: list[str]) -> str:
    text, encoding = escaped.translate(_STRAY_AS_WESTERN), "cp1252"
    foreign = re.sub("[\x00-\x7f]+", "", escaped)[:_SAMPLE]
    mostly_utf8 = len(_STRAY.findall(foreign)) <= len(foreign) / 2
    if not mostly_utf8 and _NOT_WESTERN.search(text):
        encoding = _detect(content)
        text = _decode_as(content, encoding)
    example = _FOREIGN_WORD.findall(text[:_SAMPLE])[:3]
    notes.append(
        f"it is not {'all ' if mostly_utf8 else ''}UTF-8, so {encoding} was assumed"
        + (f", which gives {', '.join(map(repr, example))}" if example else "")
        + f". If that is wrong, name the code page with {option('encoding', ...)}."
    )
    return text


def _detect(content: bytes) -> str:
    problem = f"it is not UTF-8. Name its code page, as in {option('encoding', 'cp1251')}."
    try:
        detector = import_extra("charset_normalizer", "encodings")
    except ImportError as error:
        raise ValueError(f"{problem} Or have it detected. {error}") from None
    # Numbers say nothing about the code page, and would drown the words that do.
    cells = (found[0] for found in re.finditer(rb"[^\t\n\r,;]+", content))
    words = dict.fromkeys(cell for cell in cells if not cell.isascii())
    best = detector.from_bytes(b" ".join(words)[:_SAMPLE], cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise ValueError(problem)
    return best.encoding
