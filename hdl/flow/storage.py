"""Where a section keeps its samples: in delay lines, or in a history with random access."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from po2synth.hdl.flow.memory import Memory, cheapest_ram, price_of
from po2synth.hdl.flow.nodes import Delay, HistoryRead, Integrate, Node
from po2synth.hdl.flow.section import Section
from po2synth.hdl.targets.family import TargetFamily

# Where flip-flops take no cells, only their number limits a shift register. These lengths keep
# them to a few for each LUT of the adders beside them. They are rules of thumb.
_LONGEST_IN_REGISTERS = 8
_CHANNELS_OF_DIGITS_IN_REGISTERS = 2
_RING_CELLS = 12  # an estimate, for the address counter and the flag of a delay line in RAM


class SharedLine(NamedTuple):
    """Delay lines that have one depth and move together, side by side in one RAM."""

    memory: Memory
    nodes: list[int]


def line_depth(section: Section, node: Node) -> int:
    """The words in a node's delay line.

    An integrator's own register holds one channel's sum, so its line holds only those of the other
    channels.
    """
    channels = section.schedule.channels
    if isinstance(node, Delay):
        return node.length * channels
    return channels - 1 if isinstance(node, Integrate) else 0


def is_in_registers(section: Section, node: Node) -> bool:
    """Whether its delay line, if it has one, is too short ever to go in RAM."""
    return line_depth(section, node) <= _LONGEST_IN_REGISTERS


def shared_lines(section: Section, family: TargetFamily) -> list[SharedLine]:
    """The delay lines that are in RAM. The others are shift registers."""
    groups: defaultdict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, node in enumerate(section.nodes):
        if not is_in_registers(section, node):
            depth = line_depth(section, node)
            groups[depth, node.stage - node.clocks, getattr(node, "phases", None)].append(index)
    lines = []
    for nodes in groups.values():
        first, width = section.nodes[nodes[0]], sum(section.nodes[at].bits for at in nodes)
        memory = _line(f"{first.name}_line", line_depth(section, first), width, section, family)
        if memory.style != "registers":
            lines.append(SharedLine(memory, nodes))
    return lines


def _line(name: str, depth: int, width: int, section: Section, family: TargetFamily) -> Memory:
    """Chooses between registers and RAM for a delay line.

    Registers need no address. RAM needs one, and a gate for each bit to read as zero after a reset.
    """
    if family.memories.lut_shapes:
        return cheapest_ram(name, depth, width, family, section.ram_price)
    if family.memories.block_shapes:
        block = Memory(name, depth, width, "block")
        in_ram = price_of(block.parts(family), family, section.ram_price) + width + _RING_CELLS
        if in_ram < depth * width * family.prices["flip-flop"]:
            return block
    return Memory(name, depth, width, "registers")


def digit_ages(section: Section) -> dict[int, int]:
    """For each word of a beat whose digits are read, the age in beats of its oldest use."""
    places = sorted(divmod(digit.position, len(section.input_words)) for digit in section.digits)
    return {word: -beat for beat, word in reversed(places)}


def digit_line(section: Section, family: TargetFamily) -> Memory | None:
    """The one delay line that holds the digits of all earlier beats, side by side."""
    if not (ages := sum(digit_ages(section).values())):
        return None
    channels = section.schedule.channels
    depth, width = section.schedule.period * channels, ages * section.digits[0].width
    if not family.flip_flops_take_cells and channels <= _CHANNELS_OF_DIGITS_IN_REGISTERS:
        return Memory("digit_line", depth, width, "registers")
    return _line("digit_line", depth, width, section, family)


def history_depth(section: Section) -> int:
    """The depth of the history RAM, a power of two.

    It holds every beat back to the oldest that is read, and those that arrive while that one is
    still needed.
    """
    schedule = section.schedule
    reads = [node for node in section.nodes if isinstance(node, HistoryRead)]
    oldest = max((max(_ages(section, node)) for node in reads), default=0)
    coming = schedule.longest_wait * schedule.channels if schedule.batched else 1
    kept = (oldest // schedule.burst + 1) * schedule.burst
    return 1 << (kept * schedule.channels + coming + 1).bit_length()


def words_of(section: Section, node: HistoryRead) -> list[int]:
    """The words of an input beat that this node reads."""
    return sorted({at % len(section.input_words) for at in node.positions if at is not None})


def history_memory(section: Section, node: HistoryRead, family: TargetFamily) -> Memory:
    width = sum(section.input_words[word].bits for word in words_of(section, node))
    depth = history_depth(section)
    return cheapest_ram(f"{node.name}_history", depth, width, family, section.ram_price)


def side_memory(section: Section, width: int, family: TargetFamily) -> Memory:
    """Where `tlast` and `tuser` wait for a batch."""
    return cheapest_ram("side_history", history_depth(section), width, family, section.ram_price)


def counts_from_newest(section: Section) -> bool:
    """Whether addresses count from the channel's newest beat, and not from the next to come."""
    return section.schedule.batched and section.schedule.channels > 1


def history_steps(section: Section, node: HistoryRead) -> tuple[int, ...]:
    """For each phase, the read address as an offset from the origin, modulo the depth.

    The origin is the write address or, if `counts_from_newest`, the address of the channel's newest
    beat.
    """
    first = history_depth(section) - (not counts_from_newest(section))
    burst, channels = section.schedule.burst, section.schedule.channels
    ages = (divmod(age, burst) for age in _ages(section, node))
    return tuple(first - turns * burst * channels - beats for turns, beats in ages)


def sample_memories(section: Section, family: TargetFamily) -> list[Memory]:
    """The RAMs of one lane."""
    reads = (node for node in section.nodes if isinstance(node, HistoryRead))
    memories = [history_memory(section, node, family) for node in reads]
    memories += [line.memory for line in shared_lines(section, family)]
    digits = digit_line(section, family)
    return [*memories, digits] if digits and digits.style != "registers" else memories


def _ages(section: Section, node: HistoryRead) -> list[int]:
    """For each phase, how many of the channel's beats have come since the one that it reads.

    An idle slot may read anything. It goes on from the slots before it, so that addresses which
    count up or down keep doing so.
    """
    words, ages = len(section.input_words), list[int]()
    for at, newest in zip(node.positions, section.schedule.beat_of, strict=True):
        ages.append(-1 if at is None else newest - at // words)
    oldest = max(0, *ages)
    for phase, age in enumerate(ages):
        if age < 0:
            onward = 2 * ages[phase - 1] - ages[phase - 2] if phase > 1 else 0
            ages[phase] = onward if 0 <= onward <= oldest else 0
    return ages
