"""Lists of numbers that nothing is assigned: an argument, a member's initialiser, a result."""

from collections.abc import Container, Iterator

from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import Token, Tokens, is_numbers, split
from po2synth.files.text.labels import mentions_taps


def stray_lists(tokens: Tokens, taken: Container[Token], outer: str = "") -> Iterator[Statement]:
    """Each goes by a name before it that speaks of taps, else by a constant's or the callee's."""
    name = outer
    for at, token in enumerate(tokens):
        following = "".join(each.text for each in tokens[at + 1 : at + 2])
        is_label = following == "(" or (token.text.isupper() and following in (":", "="))
        is_settled = mentions_taps(name) or name.isupper()
        if token.kind == "name" and (mentions_taps(token.text) or (is_label and not is_settled)):
            name = token.text[:64]
        elif token.kind == "group" and token not in taken:
            if token.opens("[{") and is_numbers(token.items) and len(split(token.items, ",")) > 2:
                tick = [mark for mark in tokens[max(at - 1, 0) : at] if mark.text == "'"]
                yield Statement(name or f"line{token.line}", token, (), (), ":", [*tick, token])
            else:
                yield from stray_lists(token.items, taken, name)
        if token.text == ";" or token.opens("{"):
            name = outer
