"""Expressions in VHDL's types: one bit is a `std_logic`, and more are `signed` or `unsigned`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from po2synth.hdl.emit.netlist import (
    Bits,
    ConstantBits,
    Expression,
    Join,
    LogicOperation,
    MemoryWord,
    Multiplexer,
    Net,
    Repeat,
    join,
    repeat,
)

BIT, VECTOR, SIGNED, UNSIGNED = "std_logic", "std_logic_vector", "signed", "unsigned"

_LOGICAL = {"&": "and", "|": "or", "^": "xor"}
_ON_ONE_BIT = {"+": "xor", "-": "xor", "*": "and"}
_REDUCTIONS = {"r&": "all_of", "r|": "any_of", "r^": "parity_of"}
# Each comparison as a function of vhdl_functions.py: its name, whether the operands are swapped,
# and whether the result is inverted.
_COMPARISONS = {
    "==": ("is_equal", False, False),
    "!=": ("is_equal", False, True),
    "<": ("is_less", False, False),
    ">=": ("is_less", False, True),
    ">": ("is_less", True, False),
    "<=": ("is_less", True, True),
}
_WIDEST_IN_BINARY = 4  # a wider constant reads better as a number
_INTEGER_BITS = 30


def type_of(net: Net) -> str:
    if net.width == 1:
        return BIT
    return VECTOR if net.direction else SIGNED if net.signed else UNSIGNED


def literal(value: ConstantBits) -> str:
    """A character or a string. VHDL-93 has hexadecimal strings of whole digits only."""
    if value.width == 1:
        return f"'{value.value}'"
    if value.width % 4 or value.width <= _WIDEST_IN_BINARY:
        return f'"{value.value:0{value.width}b}"'
    return f'x"{value.value:0{value.width // 4}x}"'


def _constant(value: ConstantBits, kind: str, typed: bool) -> str:
    number = value.value
    if kind == SIGNED and number >> value.width - 1:
        number -= 1 << value.width
    is_numeric = kind in (SIGNED, UNSIGNED) and abs(number) < 1 << _INTEGER_BITS
    if is_numeric and value.width > _WIDEST_IN_BINARY:
        return f"to_{kind}({number}, {value.width})"
    return literal(value) if typed else f"{kind}'({literal(value)})"


@dataclass
class Expressions:
    """Prints expressions. `renamed` gives the nets that go by another name than their own.

    `functions` gathers the helper functions that the text calls, by their name and type.
    """

    renamed: Mapping[Net, str]
    functions: dict[tuple[str, str], None] = field(default_factory=dict)

    def condition(self, bit: Expression) -> str:
        """One bit as a boolean, for `if` and `when`."""
        if isinstance(bit, LogicOperation) and bit.operator == "~":
            return f"{self._operand(bit.operands[0], BIT)} = '0'"
        return f"{self._operand(bit, BIT)} = '1'"

    def text(self, value: Expression, wanted: str, *, typed: bool = False) -> str:
        """`value` in the `wanted` type. If the context is `typed`, literals need no type mark."""
        wanted = BIT if value.width == 1 else wanted
        own = _forced_type(value) or (_likely_type(value) if wanted == VECTOR else wanted)
        if own != wanted and not isinstance(value, ConstantBits):
            return f"{wanted}({self.text(value, own)})"
        match value:
            case ConstantBits():
                return _constant(value, wanted, typed)
            case Bits(net, start, width):
                bits = f"{start + width - 1} downto {start}" if width > 1 else start
                name = self.renamed.get(net, net.name)
                return name if value.is_whole else f"{name}({bits})"
            case MemoryWord(memory, address):
                index = self.text(address, UNSIGNED)
                index = index if address.width > 1 else f"(0 => {index})"
                return f"{memory.name}({self._call('row_of', UNSIGNED, index, len(memory.rows))})"
            case Repeat(bit, width):
                return f"{own}'({width - 1} downto 0 => {self.text(bit, BIT, typed=True)})"
            case Join(parts, width):
                if _forced_type(value):
                    return f"resize({self.text(join(parts[:-1]), own)}, {width})"
                if len(parts) > 2 and parts[-1] == ConstantBits(0, 1):  # the rest may be a `resize`
                    parts = (join(parts[:-1]), parts[-1])
                text = " & ".join(self._operand(part, own, typed=True) for part in parts[::-1])
                return text if typed else f"{own}'({text})"
            case Multiplexer(condition, chosen, otherwise):
                arms = self.text(chosen, own), self.text(otherwise, own)
                return self._call("choose", own, self.text(condition, BIT), *arms)
            case LogicOperation():
                return self._operation(value, own)

    def _call(self, function: str, kind: str, *arguments: object) -> str:
        self.functions[function, kind] = None
        return f"{function}({', '.join(map(str, arguments))})"

    def _comparison(self, operation: LogicOperation) -> str:
        function, is_swapped, is_inverted = _COMPARISONS[operation.operator]
        left, right = operation.operands[::-1] if is_swapped else operation.operands
        if left.width == 1:
            if operation.signed:  # a set bit is then the lesser
                left, right = right, left
            a, b = self._operand(left, BIT), self._operand(right, BIT)
            text = f"({a} xnor {b})" if function == "is_equal" else f"((not {a}) and {b})"
        else:
            kind = SIGNED if operation.signed else UNSIGNED
            kind = _likely_type(left) if function == "is_equal" else kind
            text = self._call(function, kind, self.text(left, kind), self.text(right, kind))
        return f"not {text}" if is_inverted else text

    def _operation(self, operation: LogicOperation, own: str) -> str:
        operator, (left, *rest) = operation.operator, operation.operands
        if operator == "~":
            return f"not {self._operand(left, own)}"
        if operator in _COMPARISONS:
            return self._comparison(operation)
        if operator in _REDUCTIONS:
            kind = _likely_type(left)
            return self._call(_REDUCTIONS[operator], kind, self.text(left, kind))
        if not rest:
            return self._operand(left, own) if own == BIT else f"0 - {self._operand(left, own)}"
        (right,) = rest
        word = (_LOGICAL | (_ON_ONE_BIT if own == BIT else {})).get(operator, operator)
        if word == "*":
            own = SIGNED if operation.signed else UNSIGNED
        chains = (
            isinstance(left, LogicOperation) and left.operator == operator and operator in "+-&|^"
        )
        first = self.text(left, own) if chains else self._operand(left, own)
        takes_integer = right.width > 1 and not word.isalpha()
        integers = 1 << min(right.width - (own == SIGNED), _INTEGER_BITS)
        if isinstance(right, ConstantBits) and takes_integer and right.value < integers:
            text = f"{first} {word} {right.value}"
        else:
            text = f"{first} {word} {self._operand(right, own)}"
        # Shortening a `signed` would keep its sign bit, and not just its low bits.
        return f"resize(unsigned({text}), {operation.width})" if word == "*" else text

    def _operand(self, value: Expression, wanted: str, *, typed: bool = False) -> str:
        if isinstance(value, Join) and not _forced_type(value):
            if typed:
                return self.text(value, wanted, typed=True)
            if any(part.width > 1 and not isinstance(part, ConstantBits) for part in value.parts):
                return f"({self.text(value, wanted, typed=True)})"  # that part fixes the type
        text = self.text(value, wanted, typed=typed)
        is_converted = value.width > 1 and _forced_type(value)
        return f"({text})" if isinstance(value, LogicOperation) and not is_converted else text


def _forced_type(value: Expression) -> str | None:
    """The type that `value` must have, or None if it can be written as signed or as unsigned."""
    if value.width == 1:
        return BIT
    match value:
        case Bits(net):
            return type_of(net)
        case MemoryWord() | LogicOperation("*"):
            return UNSIGNED
        case Join((*lower, upper)) if value.width - upper.width > 1:
            if upper == ConstantBits(0, upper.width) and upper.width > 1:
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
