"""An estimate of a graph's area, from the bits of its adders, registers and control."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from po2synth.hdl.flow import roms, storage
from po2synth.hdl.flow.adders import bits_read, layout_of, three_input_layout
from po2synth.hdl.flow.memory import Parts, price_of
from po2synth.hdl.flow.nodes import (
    Accumulate,
    Delay,
    HistoryRead,
    Integrate,
    Limit,
    PartialProduct,
    Product,
    Register,
    Round,
    Select,
    Sum,
)
from po2synth.hdl.flow.section import Section
from po2synth.hdl.flow.skew import skew_parts
from po2synth.hdl.targets.family import TargetFamily


@dataclass(frozen=True)
class Area:
    """`cells` are what `synth` counts: logic cells on iCE40, and LUTs elsewhere.

    `price` is one figure by which to compare cores: the cells, with each block RAM counted as the
    cells that a part has for every one of its RAMs.
    """

    cells: int
    flip_flops: int
    rams: int
    price: int = field(default=0, compare=False, repr=False)

    @classmethod
    def of(cls, parts: Parts, family: TargetFamily, ram_price: float = 0) -> Area:
        cells, price = (round(price_of(parts, family, each)) for each in (0, ram_price))
        flip_flops = parts["flip-flop"] + parts["packed flip-flop"] + parts["counter"]
        return cls(cells, flip_flops, parts["block RAM"], price)


def parts_of(section: Section, family: TargetFamily, lanes: int = 1) -> Parts:
    """Counts a section's parts: a datapath for each of `lanes`, and the control that they share."""
    parts: Parts = Counter()
    inverted: dict[int, int] = {}
    in_ram = {index for line in storage.shared_lines(section, family) for index in line.nodes}
    for index, node in enumerate(section.nodes):
        _count_node(parts, section, index, family)
        if index in in_ram:
            parts["gate"] += node.bits  # it reads as zero until it is written
        elif isinstance(node, Register | Delay | Integrate):
            _count_registers(parts, section, index)
        if isinstance(node, Sum):
            for term, wanted in layout_of(section, node).operands(node.complemented):
                source = section.nodes[term.node]
                if wanted != source.inverted and not getattr(source, "is_bipolar", False):
                    bits = bits_read(section, node, term)
                    inverted[term.node] = max(inverted.get(term.node, 0), bits)
        elif isinstance(node, Round | Accumulate | Integrate):
            source = section.nodes[at := node.operands[0].node]
            inverted[at] = max(inverted.get(at, 0), source.bits * source.inverted)
    parts["inverter"] += sum(inverted.values())
    parts.update(skew_parts(section))
    _count_digits(parts, section, family)
    for memory in storage.sample_memories(section, family):
        parts.update(memory.parts(family))
    parts = Counter({part: count * lanes for part, count in parts.items()})
    _count_control(parts, section, family)
    return parts


def _count_node(parts: Parts, section: Section, index: int, family: TargetFamily) -> None:
    node = section.nodes[index]
    source = section.nodes[node.operands[0].node] if node.operands else node
    match node:
        case Sum(merged=True, primitive=True):
            pass
        case Sum(primitive=True) if layout := three_input_layout(section, node):
            parts["three-input adder bit"] += max(layout.top - layout.low - layout.passed, 0)
        case Sum():
            _count_sum(parts, section, node, index in section.keeps_sign, family)
        case Integrate():
            parts.update({"adder bit": node.bits, "adder": 1, "packed flip-flop": node.bits})
        case Accumulate():
            finished = max(max(node.powers) + node.unit - node.low, 0)
            parts.update({"adder bit": node.adder_bits, "adder": 1, "gate": node.adder_bits})
            parts.update({"packed flip-flop": node.adder_bits, "flip-flop": finished})
        case HistoryRead():
            words = len(storage.words_of(section, node))
            parts["recalled bit"] += node.bits * bool(node.negate or words < 2)
            parts["multiplexer"] += node.bits * max(words - 1, 0)
        case Select():
            parts["multiplexer"] += node.bits * (len(node.operands) - 1)
            parts["gate"] += node.bits * (None in node.choices)
        case Round() if node.added:
            lowest = max(node.cut, node.low - 1 if node.rounding == "half-even" else 0)
            parts.update({"increment bit": node.top - lowest, "adder": 1})
            parts["gate"] += (node.rounding == "half-even") * (node.low - source.low + 3) // 3
        case Limit(overflow="saturate"):
            parts["saturation bit"] += node.bits + max(source.top - node.top, 0) // 2
        case PartialProduct():
            parts["partial product bit"] += node.bits
        case Product(is_bipolar=False):
            is_fixed = len(node.factors) == 1
            rows = max(map(int.bit_count if is_fixed else int.bit_length, node.factors))
            parts["fixed " * is_fixed + "multiplier bit"] += source.bits * (rows - 1)
            parts["adder bit"] += node.bits


def _count_sum(
    parts: Parts, section: Section, node: Sum, keeps_sign: bool, family: TargetFamily
) -> None:
    """Counts the parts of one two-input adder.

    A narrow sum is built in LUTs, with no carry chain. In a wider one, the "lone" bits above the
    top of an unsigned operand add only a carry, and may need no LUTs.
    """
    layout, top = layout_of(section, node), node.top + node.right_shift
    bits = max(top - layout.low - layout.passed - keeps_sign, 0)
    if bits <= family.widest_sum_in_luts:
        parts["narrow adder"] += bits * bits  # each bit depends on all below it
        return
    sources = ((section.nodes[term.node], term.shift) for term in node.operands)
    ends = [source.top + shift for source, shift in sources if not source.signed]
    lone = min(top - min([top, *ends]), bits) * (not layout.subtracts)
    parts.update({"adder bit": bits - lone, "lone adder bit": lone, "adder": 1})


def _count_digits(parts: Parts, section: Section, family: TargetFamily) -> None:
    if not (digits := section.digits):
        return
    newest = len(storage.digit_ages(section)) * section.schedule.period * digits[0].width
    parts.update({"digit gate": newest, "packed flip-flop": newest})
    parts["flipped bit"] += len(digits) * bool(digits[0].offset)
    if (line := storage.digit_line(section, family)) and line.style == "registers":
        parts["flip-flop"] += line.depth * line.width
    elif line:
        parts["digit gate"] += line.width


def _count_registers(parts: Parts, section: Section, index: int) -> None:
    node = section.nodes[index]
    words = 1 if isinstance(node, Register) else storage.line_depth(section, node)
    packed = _packed_bits(section, index) if words and not isinstance(node, Integrate) else 0
    parts.update({"flip-flop": words * node.bits - packed, "packed flip-flop": packed})
    # These take gates only on an ASIC.
    is_state = isinstance(node, Integrate) or (isinstance(node, Delay) and node.is_state)
    is_enabled = not isinstance(node, Register) or node.phases is not None
    stored = (words + isinstance(node, Integrate)) * node.bits
    parts.update({"enabled bit": stored * is_enabled, "cleared bit": stored * is_state})


def _packed_bits(section: Section, index: int) -> int:
    """How many of a register's flip-flops share a cell with the LUT that drives them.

    They can do so only if nothing else reads that LUT.
    """
    node = section.nodes[index]
    at = node.operands[0].node
    while isinstance(source := section.nodes[at], Round | Limit) and _is_wiring(source):
        at = source.operands[0].node
    is_logic = isinstance(source, Sum | Select | HistoryRead | Round | Limit | Product)
    if len(section.readers[at]) > 1 or not is_logic:
        return 0
    if not isinstance(source, Sum):
        return node.bits
    layout = layout_of(section, source)
    lowest = max(layout.low + layout.passed - source.right_shift, node.low)
    return max(node.top - lowest - (at in section.keeps_sign), 0)


def _is_wiring(node: Round | Limit) -> bool:
    return node.overflow == "wrap" if isinstance(node, Limit) else not node.added


def _count_control(parts: Parts, section: Section, family: TargetFamily) -> None:
    schedule = section.schedule
    phase_bits = _bits(schedule.period)
    parts.update({"section": 1, "flip-flop": section.stages, "counter": phase_bits})
    parts["counter"] += schedule.pause.bit_length()
    if schedule.batched or len(schedule.segments) > 1:
        parts["counter"] += _bits(schedule.channels)
    if schedule.batched:
        parts["counter"] += _bits(schedule.channels) + _bits(schedule.takes) + 2
    timed = (node for node in section.nodes if isinstance(node, Register | Delay) and node.phases)
    comparisons = len({(node.stage - node.clocks, node.phases) for node in timed})
    if schedule.is_serial:
        is_announced = schedule.segment_ends in roms.mark_columns(section)
        comparisons += 1 if is_announced else len(schedule.segments)
        parts["flip-flop"] += section.stages
    else:
        parts["flip-flop"] += phase_bits * (section.stages - 1 - section.counting_stage)
    parts["enable"] += comparisons * (1 + phase_bits // 4)
    _count_addresses(parts, section, family)
    _count_roms(parts, section, family)


def _count_roms(parts: Parts, section: Section, family: TargetFamily) -> None:
    plan = roms.rom_plan(section, family)
    for memory, planes in plan.roms:
        if memory.style == "block":
            parts.update(memory.parts(family))
        for plane in planes if memory.style == "logic" else ():
            parts.update(roms.logic_parts(plane, family))
    for period in plan.periods - {section.schedule.period}:
        parts["counter"] += _bits(period) * (period.bit_count() > 1)
    for ramp in plan.ramps:
        parts.update(dict.fromkeys(["table bit", "packed flip-flop"], len(roms.planes_of(ramp))))
    # A value comes out in stage 1, and takes a register for each later stage that it must reach.
    waits: Counter[roms.Plane] = Counter()
    for node in section.nodes:
        stage = node.stage - isinstance(node, Accumulate)
        for key, column in roms.columns_of(section, node).items():
            if column in plan.short and key not in ("step", "idle"):
                for plane in filter(roms.varies, roms.planes_of(plan.short[column])):
                    waits[plane] = max(waits[plane], stage - 1)
    parts["flip-flop"] += waits.total()


def _count_addresses(parts: Parts, section: Section, family: TargetFamily) -> None:
    rings = [line.memory.depth for line in storage.shared_lines(section, family)]
    if (line := storage.digit_line(section, family)) and line.style != "registers":
        rings.append(line.depth)
    parts["counter"] += sum(_bits(depth) + 2 for depth in rings)
    if engines := sum(isinstance(node, HistoryRead) for node in section.nodes):
        bits = storage.history_depth(section).bit_length()
        pointers = 1 + section.schedule.batched + 2 * storage.counts_from_newest(section)
        parts.update({"counter": bits * pointers, "flip-flop": 2 * engines + 3})
        parts.update({"adder bit": engines * bits, "adder": engines})


def _bits(count: int) -> int:
    return (count - 1).bit_length()
