"""Translates Amaranth's values into netlist expressions.

Amaranth widens every result so that it cannot overflow, and extends operands implicitly. In the
netlist each extension and each truncation is written out.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from amaranth.hdl import Const, ResetSignal, Signal, Value
from amaranth.hdl._ast import Concat, Operator, Slice, SwitchValue

from po2synth.hdl.emit.netlist import (
    Bits,
    ConstantBits,
    Expression,
    Join,
    LogicOperation,
    Repeat,
    choose,
    constant,
    invert,
    join,
    repeat,
)

_ARITHMETIC = {"+": "sum", "-": "difference", "*": "product"}
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_REDUCTIONS = {"b": "r|", "r|": "r|", "r&": "r&", "r^": "r^"}


class Translator:
    """Translates only the bits of a value that are read, so an adder is as wide as its use.

    `roots` are all the values that the circuit assigns. `leaf` gives the netlist's bits for a
    signal. `name(role, expression, signed)` puts an expression on a new net. That is needed only
    to take a slice of a result, or to share a result that several roots use.
    """

    def __init__(
        self,
        roots: Iterable[Value],
        leaf: Callable[[Value], Expression],
        name: Callable[[str, Expression, bool], Bits],
    ) -> None:
        self._leaf, self._name = leaf, name
        self._uses: Counter[int] = Counter()
        self._shared: dict[int, Expression] = {}
        for root in roots:
            self._count(root)

    def read(self, value: Value, start: int, stop: int) -> Expression:
        """Bits `start` to `stop` of `value`, which is extended as far as need be."""
        if start >= stop:
            return ConstantBits(0, 0)
        if isinstance(value, Const):
            return constant(value.value >> start, stop - start)
        shape = value.shape()
        if stop <= shape.width or self._is_plain_choice(value):
            return self._within(value, start, stop)
        if not shape.signed:
            zeros = ConstantBits(0, stop - max(start, shape.width))
            return join([self.read(value, start, shape.width), zeros])
        low = self.read(value, min(start, shape.width - 1), shape.width)
        low, sign = self._with_top_bit(low)
        if start >= shape.width:
            return repeat(sign, stop - start)
        return join([low, repeat(sign, stop - shape.width)])

    def is_read(self, signal: Signal) -> bool:
        return id(signal) in self._uses

    def _count(self, value: Value) -> None:
        """Count uses. Wiring is printed again at each use, so then its operands count again."""
        self._uses[id(value)] += 1
        if self._uses[id(value)] <= (1 if _is_costly(value) else 2):
            for operand in _operands(value):
                self._count(operand)

    def _is_shared(self, value: Value) -> bool:
        return self._uses[id(value)] > 1 and _is_costly(value)

    def _is_plain_choice(self, value: Value) -> bool:
        return isinstance(value, SwitchValue) and not self._is_shared(value)

    def _within(self, value: Value, start: int, stop: int) -> Expression:
        if isinstance(value, Signal | ResetSignal):
            return _cut(self._leaf(value), start, stop)
        if not self._is_shared(value):
            return self._computed(value, start, stop)
        if id(value) not in self._shared:
            whole = self._computed(value, 0, len(value))
            self._shared[id(value)] = self._named(whole, value.shape().signed)
        return _cut(self._shared[id(value)], start, stop)

    def _computed(self, value: Value, start: int, stop: int) -> Expression:
        if isinstance(value, Slice):
            return self.read(value.value, value.start + start, value.start + stop)
        if isinstance(value, Concat):
            parts = []
            for part in value.parts:
                width = len(part)
                parts.append(self.read(part, max(start, 0), min(stop, width)))
                start, stop = start - width, stop - width
            return join(parts)
        if isinstance(value, SwitchValue):
            return self._choice(value, start, stop)
        if isinstance(value, Operator):
            return self._operation(value, start, stop)
        raise NotImplementedError(f"The value {value!r} cannot be printed.")

    def _choice(self, value: SwitchValue, start: int, stop: int) -> Expression:
        if [patterns for patterns, _ in value.cases] != [("0" * len(value.test),), None]:
            raise NotImplementedError(f"The selection {value!r} cannot be printed. Use Mux.")
        condition = self._reduction("r|", value.test)
        otherwise, chosen = (self.read(arm, start, stop) for _, arm in value.cases)
        return choose(condition, chosen, otherwise)

    def _operation(self, value: Operator, start: int, stop: int) -> Expression:
        operator, operands = value.operator, value.operands
        if operator in ("u", "s") or (operator == "+" and len(operands) == 1):
            return self.read(operands[0], start, stop)
        if operator == "~":
            return invert(self.read(operands[0], start, stop))
        if operator in ("&", "|", "^"):
            return _bitwise(operator, *(self.read(each, start, stop) for each in operands))
        if operator in _REDUCTIONS:
            return self._reduction(_REDUCTIONS[operator], operands[0])
        if operator in _COMPARISONS:
            return self._comparison(operator, *operands)
        if operator not in _ARITHMETIC:
            raise NotImplementedError(f"The operator {operator} cannot be printed.")
        signed = value.shape().signed
        extended = tuple(self.read(each, 0, stop) for each in operands)
        result = LogicOperation(operator, extended, stop, signed and operator == "*")
        return _cut(self._named(result, signed), start, stop) if start else result

    def _reduction(self, operator: str, value: Value) -> Expression:
        bits = self.read(value, 0, len(value))
        if not bits.width:
            return ConstantBits(int(operator == "r&"), 1)
        return bits if bits.width == 1 else LogicOperation(operator, (bits,), 1)

    def _comparison(self, operator: str, left: Value, right: Value) -> Expression:
        shape = (left | right).shape()
        width = max(shape.width, 1)
        a, b = self.read(left, 0, width), self.read(right, 0, width)
        is_ordering = operator not in ("==", "!=")
        if width == 1 and isinstance(b, ConstantBits) and not is_ordering:
            return a if b.value == (operator == "==") else invert(a)
        return LogicOperation(operator, (a, b), 1, shape.signed and is_ordering)

    def _with_top_bit(self, value: Expression) -> tuple[Expression, Expression]:
        match value:
            case Join((*lower, upper)):
                upper, top = self._with_top_bit(upper)
                return join([*lower, upper]), top
            case Repeat():
                return value, value.bit
            case LogicOperation("~", (operand,)):
                operand, top = self._with_top_bit(operand)
                return invert(operand), invert(top)
        value = self._named(value, True)
        return value, _cut(value, value.width - 1, value.width)

    def _named(self, value: Expression, signed: bool) -> Expression:
        if isinstance(value, Bits | ConstantBits):
            return value
        operator = value.operator if isinstance(value, LogicOperation) else ""
        return self._name(_ARITHMETIC.get(operator, "value"), value, signed)


def _cut(value: Expression, start: int, stop: int) -> Expression:
    if isinstance(value, Bits):
        return Bits(value.net, value.start + start, stop - start)
    if isinstance(value, ConstantBits):
        return constant(value.value >> start, stop - start)
    return value  # an inverted reset, which has one bit


def _bitwise(operator: str, a: Expression, b: Expression) -> Expression:
    neutral = constant(-1 if operator == "&" else 0, a.width)
    if neutral in (a, b):
        return b if a == neutral else a
    return LogicOperation(operator, (a, b), a.width)


def _is_costly(value: Value) -> bool:
    """Whether it is an adder, a multiplier or a multiplexer, which must be printed once."""
    if isinstance(value, Operator):
        return value.operator in _ARITHMETIC
    return isinstance(value, SwitchValue)


def _operands(value: Value) -> Sequence[Value]:
    if isinstance(value, Slice):
        return [value.value]
    if isinstance(value, Concat):
        return value.parts  # type: ignore[no-any-return]
    if isinstance(value, SwitchValue):
        return [value.test, *(arm for _, arm in value.cases)]
    return value.operands if isinstance(value, Operator) else ()
