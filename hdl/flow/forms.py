"""Symbolic values of wires: a weighted sum of the input words, plus a bounded error.

The analysis computes with these in place of numbers, so its results hold for every input. A wire
that carries 5 x[n] - 8 x[n-1], with its two low bits then dropped, has the weights {0: 5, -1: -8}
and an error from -3 to 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from po2synth.hdl.spec.ranges import ZERO, Range


class Form(NamedTuple):
    """A wire's value in one phase: the sum of weight * input[position], plus an error.

    Attributes
    ----------
    weights, offset
        `weights[k]` multiplies the input word at position `k + offset`. A delay changes only the
        offset, so it need not copy the weights.
    linear
        The range of the weighted sum. It has a meaning only if `order` is 0.
    error
        The range of all else in the value: rounding errors and constants.
    order
        The number of integrators that no comb has cancelled yet. Their impulse response never ends,
        so it is written as the weights divided by (1 - z)^order, where z is a delay of one period.
    """

    weights: dict[int, int]
    offset: int = 0
    linear: Range = ZERO
    error: Range = ZERO
    order: int = 0

    @property
    def row(self) -> dict[int, int]:
        """The weights by their true positions."""
        return {position + self.offset: weight for position, weight in self.weights.items()}

    @property
    def bounds(self) -> Range | None:
        """The range of the value; None if an integrator lets it grow without bound."""
        return None if self.order else self.linear + self.error

    def erring(self, error: Range) -> Form:
        """The same form, with `error` added to its own."""
        return self._replace(error=self.error + error)

    def scaled(self, factor: int) -> Form:
        if factor == 1:
            return self
        weights = {at: weight * factor for at, weight in self.weights.items()} if factor else {}
        return Form(weights, self.offset, self.linear * factor, self.error * factor, self.order)


class Algebra:
    """Adds and delays forms, and keeps track of their ranges.

    `ranges` has the range of each word of an input beat, and a period has `takes` beats.
    """

    def __init__(self, ranges: Sequence[Range], takes: int) -> None:
        self._ranges = ranges
        self._period = takes * len(ranges)

    def input(self, position: int) -> Form:
        """The form of the input word at `position`."""
        return Form({position: 1}, 0, self._ranges[position % len(self._ranges)])

    def earlier(self, form: Form, periods: int) -> Form:
        """The value that `form` had so many periods ago."""
        return form._replace(offset=form.offset - periods * self._period) if periods else form

    def sum(self, forms: Iterable[Form]) -> Form:
        total, *others = sorted(forms, key=lambda form: -len(form.weights)) or [Form({})]
        for form in others:
            while total.order < form.order:
                total = self._differenced(total)
            while form.order < total.order:
                form = self._differenced(form)
            total = self._plus(total, form)
        return self._reduced(total)

    def running_sums(self, forms: Sequence[Form]) -> list[Form]:
        """An integrator's output in each phase, from its input in each phase."""
        whole = self.earlier(self.sum(forms), 1)
        total = whole._replace(order=whole.order + 1)
        sums = []
        for form in forms:
            total = self.sum([total, form])
            sums.append(total)
        return sums

    def _plus(self, long: Form, short: Form) -> Form:
        """The sum of two forms of one order. It loops over the weights of `short` only."""
        weights, moved = long.weights.copy(), short.offset - long.offset
        linear = long.linear + short.linear
        for position, weight in short.weights.items():
            position += moved
            if (before := weights.pop(position, 0)) * weight < 0:
                # The two partly cancel, so their ranges do not simply add.
                bounds, lost = (
                    self._ranges[position % len(self._ranges)],
                    min(abs(before), abs(weight)),
                )
                slack = (bounds.max - bounds.min) * lost
                linear = Range(linear.min + slack, linear.max - slack)
            if before + weight:
                weights[position] = before + weight
        return Form(weights, long.offset, linear, long.error + short.error, long.order)

    def _differenced(self, form: Form) -> Form:
        """The same value, with weights and denominator both times 1 - z."""
        echo = self.earlier(form, 1).scaled(-1)._replace(error=ZERO)
        return self._plus(form, echo)._replace(order=form.order + 1)

    def _reduced(self, form: Form) -> Form:
        """Lowers the order while the weights are divisible by 1 - z, as they are after a comb."""
        while form.order and not sum(form.weights.values()):
            quotient: dict[int, int] = {}
            oldest = min(form.weights, default=0)
            for position in range(max(form.weights, default=0), oldest - 1, -1):
                later = quotient.get(position + self._period, 0)
                if weight := form.weights.get(position, 0) + later:
                    quotient[position] = weight
            if any(position < oldest + self._period for position in quotient):
                break
            ranges = (
                self._ranges[at % len(self._ranges)] * weight for at, weight in quotient.items()
            )
            form = Form(quotient, form.offset, sum(ranges, ZERO), form.error, form.order - 1)
        return form
