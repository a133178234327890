"""The structures that could build an operation. The assembler builds them, and keeps the best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Transfer
from po2synth.hdl.structures.cic import cic
from po2synth.hdl.structures.digit_serial import digit_serial, digit_serial_plans
from po2synth.hdl.structures.operation import Operation, SectionPlan
from po2synth.hdl.structures.parallel import parallel
from po2synth.hdl.structures.serial import serial

_CELLS_FOR_A_DIGIT = 3  # an adder of one-bit digits has a sum, a carry and a register


@dataclass(frozen=True)
class Candidate:
    """One way to build an operation: a row of sections, each with its structure."""

    plans: Sequence[SectionPlan]

    @property
    def is_parallel(self) -> bool:
        return all(structure is parallel for structure, _ in self.plans)

    @property
    def main(self) -> int:
        """Which section weighs the samples. Any others only move words, or add them in pairs."""
        return next((at for at, (way, _) in enumerate(self.plans) if way is not parallel), 0)

    def least_cells(self, bits: int) -> float:
        """A lower bound for samples of so many bits, which spares building a hopeless graph.

        Faithful rounding can narrow an adder, so each is taken as half a sample wide.
        """
        adders = sum(max(len(row) - 1, 0) for _, each in self.plans for row in each.transfer.rows)
        if self.is_parallel:
            return adders * bits / 2
        return adders * _CELLS_FOR_A_DIGIT * (self.plans[self.main][0] is digit_serial)


def candidates(operation: Operation, spec: Specification) -> Iterator[Candidate]:
    """Those that are quickest to build come first. The last always keeps up."""
    if operation.sums:
        yield Candidate([(cic, operation)])
    if not (spec.is_plain or operation.regroups):
        yield Candidate([(serial, operation.unmixed)])
        if operation.after:
            yield Candidate([(serial, operation)])
        if operation.before:
            butterfly = Transfer.of_mix(operation.words_in, operation.before)
            first = Operation(f"{operation.title}'s butterfly", butterfly)
            yield Candidate([(parallel, first), (serial, replace(operation, before=None))])
    # Digit-serial adders are small but many, which only a user who asks for time-sharing expects.
    allows_digits = (spec.asked_clocks or 1) > 1 and spec.architecture != "multiplier"
    if allows_digits and not operation.regroups and (plans := digit_serial_plans(operation)):
        yield Candidate(plans)
    yield Candidate([(parallel, operation)])
