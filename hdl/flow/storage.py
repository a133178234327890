"""The memories of a section: delay lines, the history of its input, and the table of its slots."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from po2synth.hdl.flow.nodes import (
    Accumulate,
    Constant,
    Delay,
    Digit,
    HistoryRead,
    Integrate,
    Node,
    Phases,
    Product,
    Register,
)
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.choices import Target
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.targets.catalog import FAMILIES
from po2synth.hdl.targets.family import MemoryStyle

Column = tuple[int, ...]
"""A value for each phase."""

_LONGEST_IN_REGISTERS = 8
_DIGITS_IN_REGISTERS = 3  # where the only RAM is block RAM
_CHANNELS_OF_DIGITS_IN_REGISTERS = 2
_DEEPEST_IN_LUTS = 64
_FEWEST_BITS_IN_A_BLOCK = 64
_MOST_PHASES_COMPARED = 8


@dataclass(frozen=True)
class Memory:
    name: str
    depth: int
    width: int
    style: MemoryStyle

    @classmethod
    def for_samples(cls, name: str, depth: int, width: int, target: Target) -> Memory:
        rules = FAMILIES[target].memories
        if not rules.lut_shapes:
            is_small = depth * width < _FEWEST_BITS_IN_A_BLOCK or not rules.block_shapes
            return cls(name, depth, width, "registers" if is_small else "block")
        return cls(name, depth, width, "block" if depth > _DEEPEST_IN_LUTS else "distributed")


def line_depth(section: Section, node: Node) -> int:
    """The words in a node's delay line. An integrator's register holds one channel's itself."""
    channels = section.schedule.channels
    if isinstance(node, Delay):
        return node.length * channels
    return channels - 1 if isinstance(node, Integrate) else 0


def line_memory(section: Section, node: Node, target: Target) -> Memory | None:
    depth = line_depth(section, node)
    if depth <= _LONGEST_IN_REGISTERS:
        return None
    return Memory.for_samples(f"{node.name}_line", depth, node.bits, target)


def digit_ages(section: Section) -> dict[int, int]:
    """For each input word whose digits are read, how many beats back."""
    places = sorted(divmod(digit.position, len(section.input_words)) for digit in section.digits)
    return {word: -beat for beat, word in reversed(places)}


def digit_line(section: Section, target: Target) -> Memory | None:
    """The one line in which the digits of all earlier beats go round, side by side."""
    if not (ages := sum(digit_ages(section).values())):
        return None
    channels = section.schedule.channels
    depth = section.schedule.period * channels
    width = ages * section.digits[0].width
    return Memory("digit_line", depth, width, _digit_style(depth, channels, target))


def _digit_style(depth: int, channels: int, target: Target) -> MemoryStyle:
    """More digits make the line deeper and narrower, which must never make it take more cells."""
    rules = FAMILIES[target].memories
    if not rules.lut_shapes:
        return "block" if rules.block_shapes and depth > _DIGITS_IN_REGISTERS else "registers"
    if channels <= _CHANNELS_OF_DIGITS_IN_REGISTERS:
        return "registers"
    shallowest, _ = min(rules.lut_shapes)
    return "distributed" if depth <= shallowest else "block"


def history_depth(section: Section) -> int:
    """A power of two, with room for the beats that come while the oldest is still wanted."""
    schedule = section.schedule
    history_reads = [node for node in section.nodes if isinstance(node, HistoryRead)]
    oldest = max((max(_ages(section, node)) for node in history_reads), default=0)
    coming = schedule.takes * schedule.channels if schedule.batched else 1
    return 1 << ((oldest + 1) * schedule.channels + coming + 1).bit_length()


def words_of(section: Section, node: HistoryRead) -> list[int]:
    return sorted({at % len(section.input_words) for at in node.positions if at is not None})


def history_memory(section: Section, node: HistoryRead, target: Target) -> Memory:
    width = sum(section.input_words[word].bits for word in words_of(section, node))
    return Memory.for_samples(f"{node.name}_history", history_depth(section), width, target)


def counts_from_newest(section: Section) -> bool:
    """Whether addresses count from the channel's newest beat, and not from the next to come."""
    return section.schedule.batched and section.schedule.channels > 1


def columns_of(section: Section, node: Node) -> dict[str, Column]:
    """What a node looks up in each slot."""
    phases = range(section.schedule.period)
    match node:
        case HistoryRead(positions=positions):
            depth, words = history_depth(section), words_of(section, node)
            back = (
                age * section.schedule.channels + (not counts_from_newest(section))
                for age in _ages(section, node)
            )
            return {
                "step": tuple(depth - each for each in back),
                "word": tuple(
                    0 if at is None else words.index(at % len(section.input_words))
                    for at in positions
                ),
                "idle": tuple(int(at is None) for at in positions),
                "negate": tuple(int(phase in node.negate) for phase in phases),
            }
        case Digit(offset=offset) if offset:
            return {"flip": tuple(int(phase == phases[-1]) for phase in phases)}
        case Accumulate(powers=powers):
            firsts = set(node.firsts)
            return {
                "first": tuple(int(phase in firsts) for phase in phases),
                "shift": tuple(int(powers[phase] != powers[phase - 1]) for phase in phases),
                "carry": tuple(int(phase in node.carries) for phase in phases),
            }
        case Constant(values=values):
            return {"value": tuple(value >> node.low for value in values)}
        case Product():
            return {"factor": tuple(map(node.factor, phases))}
    return {}


def marked_phases(section: Section) -> list[Phases]:
    """The sets of phases that the control must tell from the others."""
    schedule = section.schedule
    loads = (node.phases for node in section.nodes if isinstance(node, Register) and node.phases)
    return list(dict.fromkeys([schedule.run_ends, schedule.segment_ends, schedule.emits, *loads]))


def mark_columns(section: Section) -> dict[Phases, Column]:
    """A large set is cheaper to look up than to compare with. A row comes a clock late, so the
    slot before announces each of its phases, which therefore cannot start a segment."""
    schedule = section.schedule
    return {
        phases: tuple(int(phase + 1 in marked) for phase in range(schedule.period))
        for phases in marked_phases(section)
        if len(marked := set(phases)) > _MOST_PHASES_COMPARED and marked.isdisjoint(schedule.starts)
    }


def table_columns(section: Section) -> list[Column]:
    """The columns of the section's one table: those that vary, each once."""
    columns = [each for node in section.nodes for each in columns_of(section, node).values()]
    columns += mark_columns(section).values()
    return [column for column in dict.fromkeys(columns) if len(set(column)) > 1]


def column_bits(column: Iterable[int]) -> int:
    bounds = Range(min(column), max(column))
    return bounds.width - (bounds.min >= 0)


def table_memory(section: Section, target: Target) -> Memory | None:
    width, depth = sum(map(column_bits, table_columns(section))), section.schedule.period
    is_deep = depth > FAMILIES[target].memories.deepest_rom_in_logic
    style: MemoryStyle = "block" if is_deep else "logic"
    return Memory("schedule_rom", depth, width, style) if width else None


def sample_memories(section: Section, target: Target) -> list[Memory]:
    """Those of one lane."""
    memories = (
        history_memory(section, node, target)
        if isinstance(node, HistoryRead)
        else line_memory(section, node, target)
        for node in section.nodes
    )
    line = digit_line(section, target)
    return [*filter(None, memories), *([line] if line and line.style != "registers" else [])]


def _ages(section: Section, node: HistoryRead) -> list[int]:
    """For each phase, how many of the channel's beats have come since the one that it reads."""
    places = zip(node.positions, section.schedule.beat_of, strict=True)
    return [0 if at is None else newest - at // len(section.input_words) for at, newest in places]


def side_memory(section: Section, width: int, target: Target) -> Memory:
    """Where `tlast` and `tuser` wait for a batch."""
    return Memory.for_samples("side_history", history_depth(section), width, target)
