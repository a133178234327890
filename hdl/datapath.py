"""A netlist of adders and registers, in which every wire knows its range and its clock cycle.

The architectures describe their arithmetic here, free of Amaranth, so that a core's latency and
cost are known without elaborating it. `lowering.py` turns the result into hardware.

Work moves through the netlist in *slots*: one sample at the full rate, with the phase it belongs
to. A wire's `stage` is how many clocks after the input register it carries a slot's value.
"""

from __future__ import annotations

import heapq
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from po2synth.base.digits import csd_terms
from po2synth.hdl.spec.choices import Overflow, Rounding
from po2synth.hdl.spec.scaling import rounded_span
from po2synth.hdl.spec.span import ZERO, Span


@dataclass(frozen=True, eq=False)
class Wire:
    """`depth` counts the adders (or like delays) between the last register and this wire.

    Wires of one stage with the same `sign_origin` have the same sign bit.
    """

    name: str
    span: Span
    driver: Driver = field(repr=False)
    stage: int
    depth: int
    sign_origin: int


@dataclass(frozen=True)
class Term:
    """`sign * (wire << shift)`, which lies in `span`.

    Signs and shifts cost nothing: they are carried along until an adder absorbs them.
    """

    wire: Wire
    span: Span
    shift: int = 0
    sign: int = 1

    def scaled(self, sign: int, shift: int = 0) -> Term:
        return Term(self.wire, self.span * (sign << shift), self.shift + shift, self.sign * sign)

    def within(self, span: Span) -> Term:
        """The same value where it is known to be narrower."""
        return replace(self, span=span)

    @property
    def wire_span(self) -> Span:
        return (self.span * self.sign) >> self.shift


@dataclass(frozen=True)
class Input:
    """The slot's sample."""


@dataclass(frozen=True)
class Sum:
    """`((left << left_shift) +- (right << right_shift)) >> zeros`. No `left` negates `right`."""

    left: Wire | None
    left_shift: int
    right: Wire
    right_shift: int
    subtract: bool
    zeros: int = 0

    @property
    def keeps_sign(self) -> bool:
        """Whether both operands have one sign bit, which is then the result's."""
        if self.left is None or self.subtract:
            return False
        return self.left.sign_origin == self.right.sign_origin


@dataclass(frozen=True)
class Product:
    source: Wire
    constant: int


@dataclass(frozen=True)
class Register:
    """Loads in the slots of `phase`, or on every clock if None. Only state needs a reset."""

    source: Wire
    phase: int | None = None
    is_state: bool = False


@dataclass(frozen=True)
class Select:
    """The choice that the slot's phase indexes. None stands for zero."""

    choices: tuple[Term | None, ...]


@dataclass(frozen=True)
class Round:
    source: Wire
    bits: int
    rounding: Rounding


@dataclass(frozen=True)
class Limit:
    source: Term
    width: int
    overflow: Overflow


Driver = Input | Sum | Product | Register | Select | Round | Limit


class Datapath:
    """Builds the netlist, with a register after every `adders_per_stage` adders (None: never)."""

    def __init__(self, sample_span: Span, *, adders_per_stage: int | None) -> None:
        self.adders_per_stage = adders_per_stage
        self.wires: list[Wire] = []
        self.outputs: tuple[Term, ...] = ()
        self._registers: dict[Register, Wire] = {}
        self.sample = Term(self._wire("x", sample_span, Input(), 0, 0), sample_span)

    @property
    def adders(self) -> int:
        return sum(isinstance(wire.driver, Sum) for wire in self.wires)

    @property
    def stages(self) -> int:
        return self.outputs[0].wire.stage

    def add(
        self,
        name: str,
        a: Term,
        b: Term,
        *,
        span: Span | None = None,
        sign: int = 1,
        zeros: int = 0,
    ) -> Term:
        """`(a + b) / 2**zeros`, a whole number. Give its `span` if a and b are not independent.

        Of two terms with opposite signs either can be subtracted; the result then has `sign`.
        """
        a, b = self._operands([a, b])
        if a.sign != b.sign and a.sign != sign:
            a, b = b, a
        common = min(a.shift, b.shift)
        dropped = max(zeros - common, 0)
        driver = Sum(a.wire, a.shift - common, b.wire, b.shift - common, a.sign != b.sign, dropped)
        total = Term(a.wire, span or a.span + b.span, max(common - zeros, 0), a.sign)
        return replace(total, wire=self._logic(name, total.wire_span, driver, [a, b]))

    def add_all(self, name: str, terms: Iterable[Term]) -> Term:
        """A tree over independent terms that joins the earliest, then the narrowest, first."""
        order = count()

        def entry(term: Term) -> tuple[int, int, int, int, Term]:
            return term.wire.stage, term.wire.depth, term.span.width, next(order), term

        heap = sorted(map(entry, terms))
        for index in range(len(heap) - 1):
            a, b = heapq.heappop(heap)[-1], heapq.heappop(heap)[-1]
            heapq.heappush(heap, entry(self.add(f"{name}_{index}", a, b)))
        return heap[0][-1]

    def shift_add(self, name: str, term: Term, constant: int) -> Term:
        """`term * constant` from its signed digits, with one adder fewer than it has."""
        digits = csd_terms(constant)
        if len(digits) == 1:
            return term.scaled(*digits[0])
        upper = sum(sign << shift for sign, shift in digits[: len(digits) // 2])
        a = self.shift_add(f"{name}_hi", term, upper)
        b = self.shift_add(f"{name}_lo", term, constant - upper)
        return self.add(name, a, b, span=term.span * constant)

    def multiply(self, name: str, term: Term, constant: int) -> Term:
        """`term * constant` written with `*`, which leaves the method to the synthesis tool."""
        wire = self._logic(name, term.wire_span * constant, Product(term.wire, constant), [term])
        return replace(term, wire=wire, span=term.span * constant)

    def positive(self, term: Term) -> Term:
        """The same value with no sign left to absorb. This is the only place that negates."""
        if term.sign > 0:
            return term
        (term,) = self._operands([term])
        driver = Sum(None, 0, term.wire, 0, subtract=True)
        wire = self._logic(f"minus_{term.wire.name}", term.wire_span * -1, driver, [term])
        return replace(term, wire=wire, sign=1)

    def select(self, name: str, choices: Sequence[Term | None]) -> Term:
        """Each slot's own choice, from terms with no sign left."""
        terms = self._operands([choice for choice in choices if choice])
        shift = min(term.shift for term in terms)
        span = ZERO
        for term in terms:
            span |= term.span
        aligned = (Term(term.wire, term.span >> shift, term.shift - shift) for term in terms)
        driver = Select(tuple(choice and next(aligned) for choice in choices))
        return Term(self._logic(name, span >> shift, driver, terms), span, shift)

    def round(self, name: str, term: Term, bits: int, rounding: Rounding) -> Term:
        """`term / 2**bits`, rounded, for a term with no sign left."""
        if bits <= term.shift:
            return replace(term, span=term.span >> bits, shift=term.shift - bits)
        depth = int(rounding != "truncate")
        if depth:
            (term,) = self._operands([term])
        source, span = term.wire, rounded_span(term.span, bits, rounding)
        driver = Round(source, bits - term.shift, rounding)
        return Term(self._wire(name, span, driver, source.stage, source.depth + depth), span)

    def limit(self, name: str, term: Term, width: int, overflow: Overflow) -> Term:
        """`term` in `width` bits, for a term with no sign left."""
        if term.span.width <= width:
            return term
        depth = int(overflow == "saturate")
        if depth:
            (term,) = self._operands([term])
        source, span = term.wire, Span.of_width(width)
        driver = Limit(term, width, overflow)
        return Term(self._wire(name, span, driver, source.stage, source.depth + depth), span)

    def previous(self, name: str, term: Term, phase: int) -> Term:
        """The value that `term` had in the last slot of `phase`; zero after a reset."""
        register = Register(term.wire, phase, is_state=True)
        return self._register(name, term, register, term.wire.stage)

    def hold(self, name: str, term: Term, phase: int) -> Term:
        """`term` a clock later, kept until the next slot of `phase`."""
        return self._register(name, term, Register(term.wire, phase), term.wire.stage + 1)

    def registered(self, terms: Sequence[Term]) -> list[Term]:
        """The terms in one stage, each straight from a register."""
        stage = max(term.wire.stage + (term.wire.depth > 0) for term in terms)
        return [self.delayed(term, stage) for term in terms]

    def delayed(self, term: Term, stage: int) -> Term:
        """The same value, no earlier than `stage`."""
        name = re.sub(r"_s\d+$", "", term.wire.name)
        while (source := term.wire).stage < stage:
            whole = Term(source, source.span)
            later = source.stage + 1
            register = self._register(f"{name}_s{later}", whole, Register(source), later)
            term = replace(term, wire=register.wire)
        return term

    def _operands(self, terms: Sequence[Term]) -> list[Term]:
        """The terms in the first stage that has them all and time for one more adder."""
        stage = max(term.wire.stage + (term.wire.depth == self.adders_per_stage) for term in terms)
        return [self.delayed(term, stage) for term in terms]

    def _register(self, name: str, term: Term, register: Register, stage: int) -> Term:
        if register not in self._registers:
            self._registers[register] = self._wire(name, term.wire_span, register, stage, 0)
        return replace(term, wire=self._registers[register])

    def _logic(self, name: str, span: Span, driver: Driver, operands: Sequence[Term]) -> Wire:
        depth = 1 + max(term.wire.depth for term in operands)
        return self._wire(name, span, driver, operands[0].wire.stage, depth)

    def _wire(self, name: str, span: Span, driver: Driver, stage: int, depth: int) -> Wire:
        sign_origin = len(self.wires)
        if isinstance(driver, Sum) and driver.keeps_sign:
            sign_origin = driver.right.sign_origin
        elif isinstance(driver, Register) and driver.phase is None:
            sign_origin = driver.source.sign_origin
        self.wires.append(Wire(name, span, driver, stage, depth, sign_origin))
        return self.wires[-1]
