"""Turns a datapath's netlist into Amaranth statements."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, signed

from po2synth.hdl.control import Control
from po2synth.hdl.datapath import (
    Datapath,
    Input,
    Limit,
    Product,
    Register,
    Round,
    Select,
    Sum,
    Term,
    Wire,
)
from po2synth.hdl.spec.span import Span


def lower(m: Module, path: Datapath, control: Control) -> list[Value]:
    """Add the datapath to `m`, and return its outputs."""
    lowering = _Lowering(m, control)
    for wire in path.wires:
        lowering.add(wire)
    return [lowering.value(term) for term in path.outputs]


class _Lowering:
    def __init__(self, m: Module, control: Control) -> None:
        self.m = m
        self.control = control
        self.signals: dict[Wire, Value] = {}

    def value(self, term: Term) -> Value:
        return self.signals[term.wire].shift_left(term.shift)

    def add(self, wire: Wire) -> None:
        driver, shape = wire.driver, signed(wire.span.width)
        if isinstance(driver, Input):
            signal = self.control.sample
        elif isinstance(driver, Register):
            signal = Signal(shape, name=wire.name, reset_less=not driver.is_state)
            enable = self.control.enable(driver.source.stage, driver.phase)
            self.control.load(signal, self.signals[driver.source], enable)
        else:
            signal = Signal(shape, name=wire.name)
            self.m.d.comb += signal.eq(self._logic(driver, wire.stage))
        self.signals[wire] = signal

    def _logic(self, driver: Sum | Product | Select | Round | Limit, stage: int) -> Value:
        match driver:
            case Sum():
                left = self.signals[driver.left] if driver.left else Const(0, signed(1))
                return _sum(left, self.signals[driver.right], driver).shift_right(driver.zeros)
            case Product():
                return self.signals[driver.source] * driver.constant
            case Select():
                choices = [self.value(term) if term else Const(0) for term in driver.choices]
                return _select(choices, self.control.phase(stage))
            case Round():
                return _round(self.signals[driver.source], driver)
            case Limit():
                return _limit(self.value(driver.source), driver)


def _sum(left: Value, right: Value, adder: Sum) -> Value:
    """The bits below a shifted operand pass by the adder, unless they have to be negated."""
    if adder.left_shift and adder.subtract:
        return left.shift_left(adder.left_shift) - right
    if adder.left_shift:
        left, right = right, left
    shift = adder.left_shift + adder.right_shift
    upper = left.shift_right(shift)
    if adder.keeps_sign:
        # Adding the sign bit to itself would waste a cell, and can hang nextpnr on iCE40.
        bits = max(len(upper), len(right)) - 1
        total = Cat(_sign_extended(upper, bits) + _sign_extended(right, bits), right[-1])
    else:
        total = upper - right if adder.subtract else upper + right
    return Cat(_sign_extended(left, shift), total).as_signed()


def _sign_extended(value: Value, width: int) -> Value:
    """The low `width` bits of a signed value."""
    return Cat(value[:width], value[-1].replicate(max(width - len(value), 0)))


def _select(choices: Sequence[Value], index: Value) -> Value:
    if len(choices) == 1:
        return choices[0]
    bit = (len(choices) - 1).bit_length() - 1
    return Mux(index[bit], _select(choices[1 << bit :], index), _select(choices[: 1 << bit], index))


def _round(value: Value, how: Round) -> Value:
    floor = value.shift_right(how.bits)
    if how.rounding == "truncate":
        return floor
    dropped = _sign_extended(value, how.bits)
    up = dropped[-1]
    if how.rounding == "half-even":
        up &= Cat(dropped[:-1], floor[0]).any()
    return floor + Cat(up, Const(0, 1)).as_signed()


def _limit(value: Value, how: Limit) -> Value:
    wrapped = value[: how.width].as_signed()
    if how.overflow == "wrap":
        return wrapped
    span = Span.of_width(how.width)
    sign_bits = value[how.width - 1 :]
    return Mux(sign_bits.all() | ~sign_bits.any(), wrapped, Mux(value[-1], span.least, span.most))
