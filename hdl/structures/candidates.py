"""The structures that could build an operation. The assembler builds them, and keeps the best."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from po2synth.base.digits import odd_part, term_count
from po2synth.hdl.flow.memory import cheapest_ram, price_of
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Transfer
from po2synth.hdl.structures.cic import cic
from po2synth.hdl.structures.dense import dense, dense_symmetric, mirror_sign
from po2synth.hdl.structures.digit_serial import digit_serial, digit_serial_plans
from po2synth.hdl.structures.operation import Operation, SectionPlan, Structure
from po2synth.hdl.structures.parallel import parallel
from po2synth.hdl.structures.serial import serial
from po2synth.hdl.structures.shift_register import can_shift_out, shift_register
from po2synth.hdl.targets.family import TargetFamily

_CELLS_FOR_A_DIGIT = 3  # an adder of one-bit digits has a sum, a carry and a register
# For each bit of a sample, an engine has at least these rows of cells, and these history RAMs.
_ENGINE_SIZES = {serial: (3, 1), dense: (4, 1), dense_symmetric: (6, 2)}
_ROM_BITS_IN_A_CELL = 64  # no ROM is denser, in a LUT or in a block RAM at its usual price


@dataclass(frozen=True)
class CandidateStructure:
    """One way to build an operation: a row of sections, each with its structure."""

    plans: Sequence[SectionPlan]

    @property
    def name(self) -> tuple[object, ...]:
        """What tells it from the other candidates for the same operation."""
        return tuple((way, each.title, bool(each.after)) for way, each in self.plans)

    @property
    def is_parallel(self) -> bool:
        return all(structure is parallel for structure, _ in self.plans)

    @property
    def main(self) -> int:
        """Which section weighs the samples. Any others only move words, or add them in pairs."""
        return next((at for at, (way, _) in enumerate(self.plans) if way is not parallel), 0)

    def least_price(self, bits: int, copies: int, family: TargetFamily, ram_price: float) -> float:
        """A lower bound for samples of so many bits, which spares building a hopeless graph."""
        (structure, operation), cell = self.plans[self.main], family.prices["adder bit"]
        adders = sum(max(len(row) - 1, 0) for _, each in self.plans for row in each.transfer.rows)
        if self.is_parallel:
            # Faithful rounding can narrow an adder, so each is taken as half a sample wide.
            return adders * bits / 2 * cell * copies
        if structure is digit_serial:
            return adders * _CELLS_FOR_A_DIGIT * cell * copies
        if structure not in _ENGINE_SIZES:
            return 0
        rows, histories = _ENGINE_SIZES[structure]
        depth = operation.transfer.memory * operation.channels
        history = cheapest_ram("history", depth, bits, family, ram_price).parts(family)
        one_copy = rows * bits * cell + histories * price_of(history, family, ram_price)
        rom = _least_rom_bits(structure, operation) / histories / _ROM_BITS_IN_A_CELL
        return one_copy * copies + min(rom * cell, ram_price * rom / _ROM_BITS_IN_A_CELL)


def _least_rom_bits(structure: Structure, operation: Operation) -> int:
    """A term has its sign and its sample's address. A dense engine has each weight's bits."""
    weights = [weight for row in operation.transfer.rows for weight in row.values()]
    if structure is serial:
        return sum(map(term_count, weights)) * operation.transfer.memory.bit_length()
    return sum(odd_part(weight).bit_length() for weight in weights)


def candidates(operation: Operation, spec: Specification) -> Iterator[CandidateStructure]:
    """The last always keeps up, if the operation's input comes at even intervals."""
    if operation.sums:
        yield CandidateStructure([(cic, operation)])
    if operation.needs_engine:
        yield from shared_engines(operation, spec)
        return
    if can_shift_out(operation):
        yield CandidateStructure([(shift_register, operation)])
    if not (spec.is_plain or operation.regroups):
        yield from shared_engines(operation, spec)
        yield from _digit_serial(operation, spec)
    yield CandidateStructure([(parallel, operation)])


def released_candidates(operation: Operation, spec: Specification) -> Iterator[CandidateStructure]:
    """Those that the releases up to 0.1.0 had, in the order that they tried them."""
    for candidate in candidates(operation, spec):
        structure, _ = candidate.plans[candidate.main]
        was_tried = (spec.asked_clocks or 1) > 1 if structure is digit_serial else True
        if was_tried and structure in (cic, serial, digit_serial, parallel):
            yield candidate


def shared_engines(operation: Operation, spec: Specification) -> Iterator[CandidateStructure]:
    """The structures that read their samples from memory. A bank's butterfly may stay outside."""
    forms: list[tuple[list[SectionPlan], Operation]] = [([], operation.unmixed)]
    if operation.after:
        forms.append(([], operation))
    if operation.before:
        butterfly = Transfer.of_mix(operation.words_in, operation.before)
        first = Operation(f"{operation.title}'s butterfly", butterfly)
        forms.append(([(parallel, first)], replace(operation, before=None)))
    for before, filters in forms:
        yield CandidateStructure([*before, (serial, filters)])
        if spec.architecture != "multiplier":
            yield CandidateStructure([*before, (dense, filters)])
            if mirror_sign(filters.transfer):
                yield CandidateStructure([*before, (dense_symmetric, filters)])


def _digit_serial(operation: Operation, spec: Specification) -> Iterator[CandidateStructure]:
    """It has more adders than a design counts, so it is tried only where clocks are to spare."""
    has_clocks = spec.clock_budget > 1 or spec.pipeline == "auto"
    if (
        has_clocks
        and spec.architecture != "multiplier"
        and (plans := digit_serial_plans(operation))
    ):
        yield CandidateStructure(plans)
