"""The transposed form: every product of a sample at once, then a chain of adders per output."""

from collections.abc import Sequence
from itertools import groupby

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Term
from po2synth.hdl.structures.multiples import Multiples
from po2synth.hdl.structures.operation import Context
from po2synth.hdl.structures.slots import Tap

# The most registers that a product may wait in, to share a three-input adder with the next tap's.
# Two are enough for a half-band filter, in which every other tap is zero.
_LONGEST_WAIT = 2


class TransposedForm:
    """Builds sums of taps in the transposed form, on one shared multiplier block.

    For three taps:

        x --> multiplier block --+---------------+---------------+
                                 | c2 x          | c1 x          | c0 x
                                 +--> [z^-1] -->(+)--> [z^-1] -->(+)--> y
    """

    def __init__(self, builder: Builder, taps: Sequence[Tap], context: Context) -> None:
        self._builder = builder
        self._multiples = Multiples(builder, taps, context)
        # With several channels, each product that waits would need a whole queue.
        self._pairs_taps = (
            context.spec.pipelining.inputs_per_adder == 3 and builder.schedule.channels == 1
        )

    def sum(self, taps: Sequence[Tap], phase: int, signed: bool) -> Term:
        """The sum of `taps`, newest first, in a register that the slot of `phase` can read.

        The term returned may have a negative sign only if `signed` is true.
        """
        builder = self._builder
        moments = [list(same) for _, same in groupby(reversed(taps), key=lambda tap: tap.age)]
        products = [self._multiples.sum(same) for same in moments]
        total, last = products[0], moments[0][0]
        if not signed and all(product.sign < 0 for product in products):
            total = builder.positive(total)  # the far end is the narrowest place to negate
        waiting = [(total, last)]
        newer = [same[0] for same in moments[1:]]
        for place, (tap, product) in enumerate(zip(newer, products[1:], strict=True), 1):
            # A three-input adder takes two taps: the older one's product waits beside the sum.
            # Counting pairs from the output leaves any lone tap at the far end, which is narrowest.
            is_first_of_pair = self._pairs_taps and (len(newer) - place) % 2
            if is_first_of_pair and tap.ago - newer[place].ago <= _LONGEST_WAIT:
                waiting.append((product, tap))
                continue
            waited = [self._carried(*each, tap.ago, tap.phase) for each in waiting]
            total, last = builder.total(f"sum{tap.age}", [*waited, product]), tap
            waiting = [(total, last)]
        # The output register can itself hold the sum until `phase`, but only for one channel, and
        # only within a period, as it has no reset.
        if builder.schedule.channels > 1 or last.phase > phase:
            return builder.register(
                f"branch{phase}", self._carried(total, last, 0, phase), (phase,)
            )
        total = builder.delay(f"partial{last.age}", total, (last.phase,), last.ago)
        return builder.register(f"branch{last.phase}", total, (last.phase,))

    def _carried(self, total: Term, source: Tap, ago: int, phase: int) -> Term:
        """Delays a partial sum from the slot of `source` to that of `phase`, `ago` periods back."""
        builder, name = self._builder, f"partial{source.age}"
        periods = source.ago - ago
        if source.phase != phase:
            # Channels wait in a queue, which must move on in the slots that read it too.
            loads = {source.phase, phase} if builder.schedule.channels > 1 else {source.phase}
            total = builder.delay(name, total, tuple(sorted(loads)))
            periods -= source.phase > phase
            name += "_later"
        return builder.delay(name, total, (phase,), periods)
