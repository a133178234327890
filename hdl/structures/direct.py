"""The direct form: a delay line, pre-adders for taps of equal size, signed digits, then a tree."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Phases, Term
from po2synth.hdl.structures.slots import Tap


class DirectForm:
    """Builds sums of taps in the direct form.

    If it `shares_lines`, all the slots of an input beat read the same samples, so one delay line
    serves them all.
    """

    def __init__(self, builder: Builder, *, shares_lines: bool) -> None:
        self._builder, self._shares_lines = builder, shares_lines
        self._lines: dict[tuple[Term, Phases], list[Term]] = {}

    def sum(self, taps: Sequence[Tap], phase: int, signed: bool) -> Term:
        """The sum of `taps`, in a register that the slot of `phase` can read.

        After its pre-adders, a weight of n signed digits takes n adders, counting the one that adds
        it to the sum. The term returned may have a negative sign only if `signed` is true.
        """
        builder = self._builder
        own, *others = {tap.phase for tap in taps}
        if not others and own < phase and builder.schedule.channels == 1:
            phase = own  # a branch is summed in its own slot, and held
        groups: defaultdict[int, list[Tap]] = defaultdict(list)
        for tap in taps:
            groups[abs(tap.weight)].append(tap)
        folded = {}
        for magnitude, same in groups.items():
            samples = [self._sample(tap, phase).scaled(tap.weight // magnitude) for tap in same]
            folded[magnitude] = builder.total(f"folded{same[0].age}", samples), same[0].age
        total = self._weighted_sum(f"tree{phase}", folded)
        return builder.register(
            f"branch{phase}", total if signed else builder.positive(total), (phase,)
        )

    def _weighted_sum(self, name: str, folded: Mapping[int, tuple[Term, int]]) -> Term:
        """`folded` has, for each weight, the sum of its samples and the age of the first."""
        products = [
            self._builder.times(f"product{age}", samples, weight)
            for weight, (samples, age) in folded.items()
        ]
        return self._builder.total(name, products)

    def _sample(self, tap: Tap, phase: int) -> Term:
        """The point of the delay line that holds this tap's sample, in the slot of `phase`."""
        schedule = self._builder.schedule
        if schedule.channels > 1:
            # A line that channels share can be read only as it shifts, so it shifts in every slot.
            loads, length = (
                tuple(range(schedule.period)),
                tap.ago * schedule.period + phase - tap.phase,
            )
        else:
            beat_ends = schedule.run_phases[schedule.beat_of[tap.phase]][-1]
            load = beat_ends if self._shares_lines else tap.phase
            loads, length = (load,), tap.ago + (load < phase)
        line = self._lines.setdefault((tap.sample, loads), [tap.sample])
        while len(line) <= length:
            line.append(self._builder.delay(f"line{loads[-1]}_z{len(line)}", line[-1], loads))
        return line[length]
