"""A wire's value for all inputs at once: weights on the input words, plus a bounded error."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from po2synth.hdl.spec.ranges import ZERO, Range


class Form(NamedTuple):
    """The weights are on positions less `offset`, so that a delay copies nothing.

    After integrators the response never ends. It is then the weights over (1 - z)^`order`,
    z being a delay of one period. `linear` is the range of the weighted sum if the order is 0.
    """

    weights: dict[int, int]
    offset: int = 0
    linear: Range = ZERO
    error: Range = ZERO
    order: int = 0

    @property
    def row(self) -> dict[int, int]:
        return {position + self.offset: weight for position, weight in self.weights.items()}

    @property
    def bounds(self) -> Range | None:
        return None if self.order else self.linear + self.error

    def erring(self, error: Range) -> Form:
        return self._replace(error=self.error + error)

    def scaled(self, factor: int) -> Form:
        if factor == 1:
            return self
        weights = {at: weight * factor for at, weight in self.weights.items()} if factor else {}
        return Form(weights, self.offset, self.linear * factor, self.error * factor, self.order)


class Algebra:
    """Sums and delays of forms, for a period of `takes` beats whose words lie in `ranges`."""

    def __init__(self, ranges: Sequence[Range], takes: int) -> None:
        self._ranges = ranges
        self._period = takes * len(ranges)

    def input(self, position: int) -> Form:
        return Form({position: 1}, 0, self._ranges[position % len(self._ranges)])

    def earlier(self, form: Form, periods: int) -> Form:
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
        """For each phase, the sum of all slots so far."""
        whole = self.earlier(self.sum(forms), 1)
        total = whole._replace(order=whole.order + 1)
        sums = []
        for form in forms:
            total = self.sum([total, form])
            sums.append(total)
        return sums

    def _plus(self, long: Form, short: Form) -> Form:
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
        """Cancel each factor 1 - z that the weights have."""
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
