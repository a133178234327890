"""Finds a bracketed list among the words that only give it a type."""

import re
from typing import NamedTuple

from po2synth.files.code.declarations import plain_word
from po2synth.files.code.tokens import Token, Tokens, position, spelling, split

_CONTAINERS = re.compile(
    r"(as)?array|tensor|list|tuple|vector|to_array|freeze|from|single|double|complex"
    r"|(u?int|float)\d\d?(array)?"
)
_CONSTRUCTORS = re.compile(r"c|seq|of|aslist|make_array|\w*(array|list)of")
_HARMLESS_TAIL = re.compile(
    r"\.?'|\.T|as\w+|\.(to_vec|into|tolist|copy|flatten|ravel)\(\)|\.astype\([\w.'\"]+\)|"
)
_HARMLESS_ARGUMENT = re.compile(r"(dtype=)?['\"]?[<>a-z][\w.]*['\"]?|shape=\([\d,]*\)")


class Literal(NamedTuple):
    """`type` holds the words around the `group` that give its type. A formula is not `is_whole`."""

    group: Token
    type: Tokens
    is_whole: bool = True


def find_literal(tokens: Tokens) -> Literal | None:
    """The list that the tokens begin with, past such as `new int[]`, `[7]int32` or `np.array(`."""
    at = next((at for at, token in enumerate(tokens[:12]) if _ends_head(tokens, at)), None)
    if at is None:
        return None
    head, group, tail = tokens[:at], tokens[at], tokens[at + 1 :]
    if any(token.kind not in ("name", "group") and token.text not in "&'!" for token in head):
        return None
    is_whole = len(tail) < 9 and bool(_HARMLESS_TAIL.fullmatch(spelling(tail).replace(" ", "")))
    kind = [*head, *(word for token in tail for word in token.items[:1])]
    name = next((plain_word(token) for token in reversed(head) if token.kind == "name"), "")
    is_call = name and head[-1].text not in ("'", "!", "&") and not group.opens("{")
    is_container = _CONTAINERS.fullmatch(name) or spelling(head) == "Box::new"
    may_wrap = group.opens("(") and (not is_call or is_container)
    if may_wrap and (inner := _wrapped(group, is_call=bool(is_call))):
        return Literal(inner.group, [*kind, *inner.type], is_whole and inner.is_whole)
    is_list = position(group.items, ",", "=>") is not None or not group.is_closed
    if group.opens("(") and not (is_list and (not is_call or _CONSTRUCTORS.fullmatch(name))):
        return None
    if group.opens("[") and is_call and not re.fullmatch(r"(int|float)\d+", name):
        return None
    return Literal(group, kind, is_whole)


def _ends_head(tokens: Tokens, at: int) -> bool:
    """Whether this group is the list, and not the `[7]` or `(int[])` of its type."""
    rest = [token.text if token.kind != "name" else "a" for token in tokens[at + 1 : at + 6]]
    return tokens[at].opens("[{(") and not re.match(r"\[*a?'?\{", "".join(rest))


def _wrapped(group: Token, is_call: bool) -> Literal | None:
    first, *others = [argument for argument in split(group.items, ",") if argument] or [[]]
    if is_call and others and [token.kind for token in first] == ["string"]:  # array("h", [...])
        first, *others = others
    inner = find_literal(first) if is_call or not others else None
    if inner is None:
        return None
    words = [spelling(argument).replace(" ", "") for argument in others]
    is_whole = inner.is_whole and group.is_closed and all(map(_HARMLESS_ARGUMENT.fullmatch, words))
    return Literal(inner.group, [*inner.type, *(argument[-1] for argument in others)], is_whole)
