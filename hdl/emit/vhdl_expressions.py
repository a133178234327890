"""Expressions in VHDL's types: one bit is a `std_logic`, and more are `signed` or `unsigned`."""

from dataclasses import dataclass, field

from po2synth.hdl.emit.netlist import (
    Bits,
    Choice,
    Constant,
    Expression,
    Join,
    Net,
    Operation,
    Repeat,
    Row,
    join,
    repeat,
)

BIT, VECTOR, SIGNED, UNSIGNED = "std_logic", "std_logic_vector", "signed", "unsigned"

_LOGICAL = {"&": "and", "|": "or", "^": "xor"}
_ON_ONE_BIT = {"+": "xor", "-": "xor", "*": "and"}
_MATCHING = {"==": "?=", "!=": "?/=", "<": "?<", "<=": "?<=", ">": "?>", ">=": "?>="}


def type_of(net: Net) -> str:
    if net.width == 1:
        return BIT
    return VECTOR if net.direction else SIGNED if net.signed else UNSIGNED


def literal(value: Constant) -> str:
    if value.width == 1:
        return f"'{value.value}'"
    return (
        f'{value.width}d"{value.value}"'
        if value.value < 256
        else f'{value.width}x"{value.value:x}"'
    )


@dataclass
class Expressions:
    """`functions` gathers the helpers that the text calls, by their name and type."""

    functions: dict[tuple[str, str], None] = field(default_factory=dict)

    def text(self, value: Expression, wanted: str, *, typed: bool = False) -> str:
        """`typed` says that the context fixes the type, so a literal need not state it."""
        wanted = BIT if value.width == 1 else wanted
        own = _forced_type(value) or (_likely_type(value) if wanted == VECTOR else wanted)
        if own != wanted and not isinstance(value, Constant):
            return f"{wanted}({self.text(value, own)})"
        match value:
            case Constant():
                return literal(value) if typed else f"{wanted}'({literal(value)})"
            case Bits(net, start, width):
                bits = f"{start + width - 1} downto {start}" if width > 1 else start
                return net.name if value.is_whole else f"{net.name}({bits})"
            case Row(memory, address):
                self.functions["row_of", UNSIGNED] = None
                index = self.text(address, UNSIGNED)
                index = index if address.width > 1 else f"(0 => {index})"
                return f"{memory.name}(row_of({index}, {len(memory.rows)}))"
            case Repeat(bit, width):
                return f"{own}'({width - 1} downto 0 => {self.text(bit, BIT, typed=True)})"
            case Join(parts, width):
                if _forced_type(value):
                    return f"resize({self.text(join(parts[:-1]), own)}, {width})"
                if len(parts) > 2 and parts[-1] == Constant(0, 1):  # the rest may be a `resize`
                    parts = (join(parts[:-1]), parts[-1])
                text = " & ".join(self._operand(part, own, typed=True) for part in parts[::-1])
                return text if typed else f"{own}'({text})"
            case Choice(condition, chosen, otherwise):
                self.functions["choose", own] = None
                arms = f"{self.text(chosen, own)}, {self.text(otherwise, own)}"
                return f"choose({self.text(condition, BIT)}, {arms})"
            case Operation():
                return self._operation(value, own)

    def _operation(self, operation: Operation, own: str) -> str:
        operator, (left, *rest) = operation.operator, operation.operands
        if operator == "~":
            return f"not {self._operand(left, own)}"
        if operator[0] == "r":
            return f"{_LOGICAL[operator[1]]} {self._operand(left, _likely_type(left))}"
        if not rest:
            return self._operand(left, own) if own == BIT else f"0 - {self._operand(left, own)}"
        (right,) = rest
        word = (_LOGICAL | _MATCHING | (_ON_ONE_BIT if own == BIT else {})).get(operator, operator)
        if operator in ("==", "!="):
            own = _likely_type(left)
        elif operator in _MATCHING or operator == "*":
            own = SIGNED if operation.signed else UNSIGNED
            if operation.signed and left.width == 1:  # a set bit is then the lesser
                left, right = right, left
        chains = isinstance(left, Operation) and left.operator == operator and operator in "+-&|^"
        first = self.text(left, own) if chains else self._operand(left, own)
        takes_integer = right.width > 1 and not word.isalpha()
        integers = 1 << min(right.width - (own == SIGNED), 30)
        if isinstance(right, Constant) and takes_integer and right.value < integers:
            text = f"{first} {word} {right.value}"
        else:
            text = f"{first} {word} {self._operand(right, own)}"
        # Shortening a `signed` would keep its sign bit, and not just its low bits.
        return f"resize(unsigned({text}), {operation.width})" if word == "*" else text

    def _operand(self, value: Expression, wanted: str, *, typed: bool = False) -> str:
        if isinstance(value, Join) and not _forced_type(value):
            if typed:
                return self.text(value, wanted, typed=True)
            if any(part.width > 1 and not isinstance(part, Constant) for part in value.parts):
                return f"({self.text(value, wanted, typed=True)})"  # that part fixes the type
        text = self.text(value, wanted, typed=typed)
        is_converted = value.width > 1 and _forced_type(value)
        return f"({text})" if isinstance(value, Operation) and not is_converted else text


def _forced_type(value: Expression) -> str | None:
    """The type of what cannot be written in either."""
    if value.width == 1:
        return BIT
    match value:
        case Bits(net):
            return type_of(net)
        case Row() | Operation("*"):
            return UNSIGNED
        case Join((*lower, upper)) if value.width - upper.width > 1:
            if upper == Constant(0, upper.width) and upper.width > 1:
                return UNSIGNED
            if isinstance(lower[-1], Bits) and upper == repeat(lower[-1].top, upper.width):
                return SIGNED
    return None


def _likely_type(value: Expression) -> str:
    """The numeric type that needs the fewest conversions."""
    if forced := _forced_type(value):
        return UNSIGNED if forced == VECTOR else forced
    inner = value.parts if isinstance(value, Join) else getattr(value, "operands", ())
    return SIGNED if SIGNED in map(_likely_type, inner) else UNSIGNED
