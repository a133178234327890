"""Bytes to text, and typeset text and complex numbers to plain."""

import codecs
import re

from po2synth.base.errors import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}m")
_FENCE = re.compile(r"^[ \t]*(```|~~~)[\w+#]*[ \t]*$", re.MULTILINE)
_FIXED_SPACE = re.compile("[\u00a0\u2009\u202f]")
_GROUPED_BY_SPACES = re.compile(r"(?<![\d.,])\d{1,3}(?:[\u00a0\u2009\u202f]\d{3}){1,6}(?!\d)")

# Not NFKC, which would turn a superscript exponent into ordinary digits.
_PLAIN = str.maketrans(
    {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", "-")
    | dict.fromkeys("\u00a0\u202f\u3000\v\f" + "".join(map(chr, range(0x2000, 0x200B))), " ")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u0085\u2028\u2029", "\n")
    | {"\u2026": "..."}
)
_REAL = r"(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d++)?[fF]?"
_ZERO = (
    r"(?:0++(?:\.0*+)?|\.0++)(?:[eE][-+]?\d++)?[fF]?(?:[ijJ]|im|[ \t]?\*[ \t]?(?:[Ii]|1?[ij]))\b"
)
_PLUS_ZERO = rf"[ \t]{{0,40}}+(?:\+-?|-)[ \t]{{0,40}}+{_ZERO}"
_START = r"(?<![\w.])(?<![\d.][eE][-+])"
_COMPLEX = re.compile(
    rf"(?<![\w)\]])\([ \t]?([-+]?{_REAL}){_PLUS_ZERO}\)|{_START}({_REAL}){_PLUS_ZERO}"
    rf"|{_START}{_ZERO}"
)


class NotText(InputError):
    """The bytes are no text in the encoding that they seem, or are said, to have."""


def decode(data: bytes, encoding: str | None) -> str:
    """The text, with newline for every line end and without a Markdown fence around it."""
    text = _decode(data, encoding).lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with ^Z
    text = _TERMINAL_COLOUR.sub("", text)
    text = re.sub(r"\r\n?", "\n", text)
    if control := _CONTROL.search(text):
        sample = text[: control.start() + 999]
        if len(re.findall(r"[^ -~\n\t]", sample)) > len(sample) / 20:
            raise NotText("it has control characters.")
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} has the control character {control[0]!r}. Delete it.")
    return _FENCE.sub("", text)


def _decode(data: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    try:
        return data.decode(known or "utf-8")
    except UnicodeError:
        if known:
            refusal = InputError if marked or encoding else NotText
            raise refusal(f"it is not {known} text. Save it again, or name --encoding.") from None
    # Digits, and the dash that passes for a minus, are the same in all Windows-125x code pages.
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _unmarked_utf16(data: bytes) -> str | None:
    for name, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None


def plain(text: str) -> str:
    """ASCII in place of typographic minus signs, spaces, quotes and full-width characters."""
    if text.isascii():
        return text
    grouped = _GROUPED_BY_SPACES.sub(lambda number: _FIXED_SPACE.sub("'", number[0]), text)
    # Fixed spaces group thousands only if they do nothing else, such as part a row's numbers.
    if not _FIXED_SPACE.search(grouped) and len(re.findall(r"[\d']+", grouped)) > 1:
        text = grouped
    return text.translate(_PLAIN)


def only_lines(text: str, lines: range) -> str:
    """The other lines are left empty, so that these keep their numbers."""
    kept = text.split("\n")[lines.start - 1 : lines.stop - 1]
    return "\n" * (lines.start - 1) * bool(kept) + "\n".join(kept)


def blanked(match: re.Match[str]) -> str:
    """A replacement for a comment that keeps the line numbers."""
    return " " + "\n" * match[0].count("\n")


def with_parts_closed_up(text: str) -> str:
    """MATLAB's `1 + 2i` as one word."""
    return re.sub(rf"(?<=\d) ([-+]) (?={_REAL}[ij]\b)", r"\1", text)


def without_zero_imaginary(text: str) -> str:
    """`-21` for `(-21+0j)`, `-21.+0.j` or `-21 + 0i`. What is truly complex stays so."""
    return _COMPLEX.sub(lambda number: number[1] or number[2] or "0", text)
