"""The arithmetic of sizes and indices, such as `2 * W - 1`. No tap is made this way."""

from collections.abc import Callable

from po2synth.files.code.tokens import Tokens

_LONGEST = 16
_LARGEST = 1 << 31
_LOOSEST_FIRST = (("+", "-"), ("*", "/"), ("**",))


def arithmetic(tokens: Tokens, operand: Callable[[Tokens], int | None]) -> int | None:
    """None unless each `operand` is known, and every language would get the same result."""
    if not 0 < len(tokens) <= _LONGEST:
        return None
    between = [at for at in range(1, len(tokens)) if tokens[at - 1].kind != "mark"]
    for operators in _LOOSEST_FIRST:
        if at := max((at for at in between if tokens[at].text in operators), default=0):
            left, right = arithmetic(tokens[:at], operand), arithmetic(tokens[at + 1 :], operand)
            value = None if left is None or right is None else _apply(left, tokens[at].text, right)
            break
    else:
        value = operand(tokens)
    return value if value is not None and abs(value) < _LARGEST else None


def _apply(left: int, operator: str, right: int) -> int | None:
    if operator == "/":
        return left // right if left >= 0 and right > 0 else None
    if operator == "**":
        return int(left**right) if left >= 0 and 0 <= right < 32 else None
    return {"+": left + right, "-": left - right, "*": left * right}[operator]
