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
            is_typed = at > 1 and token.opens("{") and tokens[at - 1].opens("[")
            kind = tokens[at - 2 : at] if is_typed else ()
            yield Statement(name.text if name else "", token, kind, operator=":", value=[token])
        elif token.kind == "group":
            yield from stray_lists(token.items, name)
        if token.text == ";" or token.opens("{"):
            name = outer
