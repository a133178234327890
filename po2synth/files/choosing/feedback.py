"""Tells an IIR filter by the names of its coefficients, or by what its text says of it."""

import re
from collections.abc import Mapping, Sequence

from po2synth.files.text.numerals import is_linear_phase, looks_like_filter, rough_values
from po2synth.files.values.arrays import Cell, FinalRefusal, quoted

Vectors = Mapping[str, Sequence[Cell]]

_DENOMINATOR = re.compile(r"(.*[._])?(den(om(inator)?)?|sos(_?matrix)?)(_.*|\d+)?", re.I)
_LATER_A = re.compile(r"(.*?)(?<![a-z])a([_\[(]?[1-9][\])]?)")
_LETTER_A = re.compile(r"(?<![a-z])a(?![a-z])|^a(?=coef)")
_HEADING = re.compile(
    r"^[^\w\n]*+(?:(denominator|sos matrix|biquad[ _]?\d*)[^\w\n]*+$"
    r"|(restype\W++iir)\b|Filter[ \d]*+: *+ON +(PK|[LH]P|[LH]S)\w*+ +Fc\b)",
    re.IGNORECASE | re.MULTILINE,
)
_MATLAB_HEADER = re.compile(r"^[-/*%#; \t]++Discrete-Time IIR", re.IGNORECASE | re.MULTILINE)


def iir_refusal(evidence: str) -> FinalRefusal:
    return FinalRefusal(
        f"this is an IIR filter ({evidence}), and po2synth builds only FIR filters. "
        "Design an FIR filter for the same bands with `po2synth fir`."
    )


def refuse_iir_header(text: str) -> None:
    if _MATLAB_HEADER.search(text) and not re.search("Discrete-Time FIR", text, re.IGNORECASE):
        raise iir_refusal("its header says Discrete-Time IIR")


def refuse_iir_headings(text: str) -> None:
    """For a list or a table, whose words are headings and labels."""
    if match := _HEADING.search(text):
        raise iir_refusal(f"it says {quoted(match[0].strip())}")
    named = set(re.findall(r"\b([ab][012])[ \t]*+[=:,\t][ \t]*+[-+.\d]", text.lower()))
    is_real = re.search(r"\b[bB]0[ \t]*+(?:[=:]|[,\t][ \t]*+-?\d*\.)", text)
    if named >= {"b0", "b1", "a1"} and is_real:
        raise iir_refusal("it lists a biquad's b0, b1 and a1")


def denominators(vectors: Vectors) -> dict[str, bool]:
    """Each denominator's name, and whether it feeds anything back, as a lone 1 does not.

    That is `den`, second-order sections, an `a` beside a `b`, or `a1` beside `b0` and `b1`.
    """
    names = {name.lower() for name in vectors}
    found = {}
    for name, cells in vectors.items():
        stem, at, branch = name.lower().partition("@")
        partner = _LETTER_A.sub("b", stem)
        is_paired = partner != stem and partner + at + branch in names and not _is_fir(cells)
        if is_paired or _DENOMINATOR.fullmatch(stem):
            later = _LATER_A.fullmatch(name.lower())
            is_later = later and f"{later[1]}b{re.sub('[1-9]', '0', later[2])}" in names
            found[name] = any(rough_values(cells[0 if is_later else 1 :]))
    return found


def _is_fir(cells: Sequence[Cell]) -> bool:
    """Filter A beside filter B. A denominator begins with its unit, and only that of a running
    sum, whose values add up to zero, has linear phase.
    """
    if not looks_like_filter(cells):
        return False
    first, *rest = rough_values(cells)
    has_unit = first >= 1 and (int(min(first, 1e99)).bit_count() == 1 or first == max(first, *rest))
    return not has_unit or (is_linear_phase(cells) and first + sum(rest) != 0)
