"""Tells what names or numbers the taps from the taps themselves."""

import re
from collections.abc import Sequence

from po2synth.files.text.numerals import rough_value
from po2synth.files.text.signed_digits import is_signed_digits
from po2synth.files.values.arrays import Cell

SCALING_NAME = re.compile(r"(.*?)(frac(?:t|tion|tional)?_?(?:bits|length)|scale)", re.IGNORECASE)

_TAP_NAME = re.compile(r"(.*[._])?(coef+(icient)?s?|taps|num(erator)?)", re.I)
_TAP_WORD = re.compile(r"taps?|fir|filt(er)?|kernel|impulse|lpf|hpf|bpf|(low|high)pass")
_OTHER_WORD = re.compile(
    r"stim(ulus|uli)?|test|input|samples?|expected|golden|sine?|cos(ine)?|twiddles?|crc|pins?"
    r"|s?seg(ments?)?|font|leds?|state|opcode|instr\w*"
)
_CHANGING = re.compile(
    r"(f|fft)?conv(olve)?|flip\w*|rev(erse\w*)?|mirror\w*|\w*fft|cumsum|diff|norm\w*|poly|kron"
    r"|rep(eat|mat)?|tile|pad|\w*(cat|stack)|concat\w*|(sinc?|cos|exp|log|abs|sqrt|pow)f?|db"
    r"|neg|sort\w*"
)
_MISSING = re.compile(r"nan|inf(inity)?|n/?a|n\.a\.|null|none|nil|true|false|err:\d+|tbd", re.I)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?([-/.])\d\d?\2\d{4})([ T]\d.*)?|\d\d?:\d\d(:\d\d)?")
_BIT_PATTERN = re.compile(r"[+-]?(0x|\d*'s?h)[0-9a-f_]+|\d[0-9a-f]+", re.I)


def is_label(cell: Cell, radix: int | None = None) -> bool:
    """Whether a cell is words, as against a number, a damaged number or a mark for none."""
    text = cell.text
    if not isinstance(cell.value, str) or _MISSING.fullmatch(text) or text.startswith("#"):
        return False
    if is_signed_digits(text):
        return False
    if _BIT_PATTERN.fullmatch(text) or (radix == 16 and re.fullmatch("[0-9a-fA-F]+", text)):
        return False
    if re.fullmatch(r"[^ -~]{1,3}.?\d[\d.,eE+-]*|[Ol][.,]\d+", text):  # a garbled minus or digit
        return False
    return bool(re.match(r"[\[(_]*[^\W\d_]|.*[^\W\d_]{3}", text) or _DATE.fullmatch(text))


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether these number the taps: from 0, from 1, or around the centre."""
    values = [rough_value(cell) for cell in cells]
    starts = (0, 1, -(len(cells) // 2))
    return any(values == list(range(start, start + len(cells))) for start in starts)


def names_taps(name: str) -> bool:
    return bool(_TAP_NAME.fullmatch(name))


def names_scaling(name: str) -> bool:
    return bool(SCALING_NAME.fullmatch(name))


def words_in(name: str) -> list[str]:
    """`fir`, `low` and `taps` of `FIR_lowTaps32`."""
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]


def names_filter(name: str) -> bool:
    """Named as taps, or by the letter that the textbooks use."""
    return hints_at_taps(name) or name.lower().rpartition(".")[2] in ("b", "h")


def mentions_taps(name: str) -> bool:
    """`setTaps` or `load_coefs`, but not `design_fir`, whose list may be band edges."""
    return "coef" in name.lower() or "taps" in words_in(name)


def names_sections(name: str) -> bool:
    words = set(words_in(name))
    return "fir" not in words and not words.isdisjoint(("biquad", "biquads", "iir", "sos"))


def changes_values(function: str) -> bool:
    """Whether a function's name says that its result is no multiple of its argument."""
    return any(map(_CHANGING.fullmatch, words_in(function))) and not function.startswith("conv_")


def names_other_data(name: str) -> bool:
    return not hints_at_taps(name) and any(map(_OTHER_WORD.fullmatch, words_in(name)))


def hints_at_taps(name: str) -> bool:
    """Looser than `names_taps`: also `kTaps`, `lpf_table` or `firCoeffs32`."""
    words = words_in(name.partition("@")[0])
    return names_taps(name) or "coef" in name.lower() or any(map(_TAP_WORD.fullmatch, words))
