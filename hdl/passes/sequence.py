"""The passes that every section goes through, in order.

A structure says what is added to what. The passes then decide registers, widths and polarities.
Each returns a graph with the same outputs, except `drop_low_bits`, whose error is bounded.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from po2synth.hdl.flow.analysis import analyse
from po2synth.hdl.flow.check import Stream
from po2synth.hdl.flow.section import Section
from po2synth.hdl.passes.carry_split import with_split_carries
from po2synth.hdl.passes.duplication import with_inverted_duplicates
from po2synth.hdl.passes.merging import with_merged_sums
from po2synth.hdl.passes.narrow import narrowed
from po2synth.hdl.passes.pipeline import pipelined
from po2synth.hdl.passes.polarity import with_free_inversions
from po2synth.hdl.passes.rounding_bias import centred, without_idle_last_stage
from po2synth.hdl.passes.sizing import sized
from po2synth.hdl.spec.specification import Specification


@dataclass(frozen=True)
class ErrorAllowance:
    """How wide an interval the error of each output word may fill, under faithful rounding.

    `widths` repeats if the section has more words. If it `is_total`, the error that arrives from
    earlier sections counts against it.
    """

    widths: Sequence[float]
    is_total: bool


@dataclass(frozen=True)
class PassContext:
    """Where a section stands in its core. `allowance` is None if it must be exact."""

    spec: Specification
    input: Stream
    is_at_port: bool
    rounds_output: bool
    allowance: ErrorAllowance | None


def insert_registers(section: Section, context: PassContext) -> Section:
    return pipelined(section, context.spec.pipelining, at_port=context.is_at_port)


def drop_low_bits(section: Section, context: PassContext) -> Section:
    if (allowance := context.allowance) is None:
        return section
    budgets = list(allowance.widths) * (len(section.outputs) // len(allowance.widths))
    if allowance.is_total:
        inherited = analyse(section).transfer.ranges(context.input.errors)
        budgets = [own - (e.max - e.min) for own, e in zip(budgets, inherited, strict=True)]
    return narrowed(section, budgets) if min(budgets) > 0 else section


def centre_error(section: Section, context: PassContext) -> Section:
    if context.allowance is None or not context.rounds_output:
        return section
    analysis = analyse(section)
    section = centred(section, analysis, context.input.errors_after(analysis))
    return without_idle_last_stage(section) if context.spec.pipeline == "auto" else section


def size_wires(section: Section, context: PassContext) -> Section:
    return sized(section)


def spare_inverters(section: Section, context: PassContext) -> Section:
    if context.spec.family.subtract_for_free:
        return section
    return with_inverted_duplicates(with_free_inversions(section))


def split_carries(section: Section, context: PassContext) -> Section:
    longest = context.spec.pipelining.carry_bits
    return with_split_carries(section, longest, context.spec.family) if longest else section


def merge_sums(section: Section, context: PassContext) -> Section:
    spec = context.spec
    if not spec.family.adds_three_inputs or spec.pipelining.carry_bits:
        return section
    # Without primitives, Yosys builds an engine's sums smaller from two carry chains.
    is_engine = section.schedule.is_serial and not spec.uses_primitives
    return section if is_engine else with_merged_sums(section, primitive=spec.uses_primitives)


PASSES: Sequence[Callable[[Section, PassContext], Section]] = (
    insert_registers,
    drop_low_bits,
    centre_error,
    size_wires,
    spare_inverters,
    merge_sums,
    split_carries,
)


def after_passes(section: Section, context: PassContext) -> Section:
    for each in PASSES:
        section = each(section, context)
    return section
