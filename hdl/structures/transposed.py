"""The transposed form: every product of a sample at once, then a chain of adders per output."""

from collections.abc import Sequence
from itertools import groupby

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Term
from po2synth.hdl.structures.multiples import Multiples
from po2synth.hdl.structures.operation import Context
from po2synth.hdl.structures.slots import Tap


class TransposedForm:
    def __init__(self, builder: Builder, taps: Sequence[Tap], context: Context) -> None:
        self._builder = builder
        self._multiples = Multiples(builder, taps, context)

    def sum(self, taps: Sequence[Tap], phase: int, signed: bool) -> Term:
        """The sum of `taps`, newest first, in a register that the slot of `phase` can read.

        Unless it may be `signed`, it has no sign left to absorb.
        """
        builder = self._builder
        moments = [list(same) for _, same in groupby(reversed(taps), key=lambda tap: tap.age)]
        products = [self._multiples.sum(same) for same in moments]
        total, last = products[0], moments[0][0]
        if not signed and all(product.sign < 0 for product in products):
            total = builder.positive(total)  # the far end is the narrowest place to negate
        for (tap, *_), product in zip(moments[1:], products[1:], strict=True):
            waited = self._carried(total, last, tap.ago, tap.phase)
            total, last = builder.total(f"sum{tap.age}", [waited, product]), tap
        # The last register can do the waiting, but has one channel's room and no reset.
        if builder.schedule.channels > 1 or last.phase > phase:
            return builder.register(
                f"branch{phase}", self._carried(total, last, 0, phase), (phase,)
            )
        total = builder.delay(f"partial{last.age}", total, (last.phase,), last.ago)
        return builder.register(f"branch{last.phase}", total, (last.phase,))

    def _carried(self, total: Term, source: Tap, ago: int, phase: int) -> Term:
        """A partial sum made in the slot of `source`, for a later slot."""
        builder, name = self._builder, f"partial{source.age}"
        periods = source.ago - ago
        if source.phase != phase:
            # Channels wait in a queue, which must move on in the slots that read it too.
            loads = {source.phase, phase} if builder.schedule.channels > 1 else {source.phase}
            total = builder.delay(name, total, tuple(sorted(loads)))
            periods -= source.phase > phase
            name += "_later"
        return builder.delay(name, total, (phase,), periods)
