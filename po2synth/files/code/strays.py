"""Lists of numbers that nothing is assigned: an argument, a member's initialiser, a result."""

from collections.abc import Iterator

from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import Token, Tokens, is_numbers, split
from po2synth.files.text.labels import mentions_taps


def stray_lists(tokens: Tokens, outer: Token | None = None) -> Iterator[Statement]:
    """Each goes by the last name before it that speaks of taps, or else by the callee's."""
    name = outer
    for at, token in enumerate(tokens):
        is_called = any(following.opens("(") for following in tokens[at + 1 : at + 2])
        if token.kind == "name" and (
            mentions_taps(token.text) or (is_called and not (name and mentions_taps(name.text)))
        ):
            name = token
        elif token.opens("[{") and is_numbers(token.items) and len(split(token.items, ",")) > 2:
            label = name.text[:64] if name else f"line{token.line}"
            tick = [mark for mark in tokens[max(at - 1, 0) : at] if mark.text == "'"]
            yield Statement(label, token, operator=":", value=[*tick, token])
        elif token.kind == "group":
            yield from stray_lists(token.items, name)
        if token.text == ";" or token.opens("{"):
            name = outer
