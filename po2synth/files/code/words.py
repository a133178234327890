"""One word that is written in parts, as hardware extends a sign: `"11" & x"FFEB"`."""

from collections.abc import Sequence

from po2synth.files.code.numbers import Numeral
from po2synth.files.code.tokens import Token, Tokens, spelling, split


def word_parts(tokens: Tokens, language: str) -> list[list[Token]]:
    """The two halves of a concatenation, if that is all the tokens are."""
    if language == "Verilog" and len(tokens) == 1 and tokens[0].opens("{"):
        parts = split(tokens[0].items, ",")
    else:
        parts = split(tokens, "&") if language == "VHDL" else []
    return parts if len(parts) == 2 else []


def joined(parts: Sequence[Numeral]) -> Numeral | None:
    """None for parts of one length, which are as likely to be a tap each."""
    sizes = [part.size for part in parts if part.size and isinstance(part.value, int)]
    if len(set(sizes)) < len(parts):
        return None
    word = 0
    for part, size in zip(parts, sizes, strict=True):
        word = word << size | int(part.value) % (1 << size)
    return Numeral(f"{word:x}", 16, sum(sizes))


def filling(tokens: Tokens) -> Numeral | None:
    """VHDL's `(others => '0')` and `(others => '1')`."""
    if len(tokens) != 1 or len(tokens[0].items) != 3:
        return None
    fillings = {"(others=>'0')": Numeral("0"), "(others=>'1')": Numeral("1", is_negated=True)}
    return fillings.get(spelling(tokens).replace(" ", "").lower())
