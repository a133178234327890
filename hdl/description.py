"""What a user must know about a core, in words: for the Verilog's header and for the terminal."""

import math
from collections import Counter

from po2synth.hdl.blueprint import Blueprint
from po2synth.hdl.flow.nodes import Accumulate, HistoryRead, Integrate, Sum
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.choices import CELL_NAMES
from po2synth.hdl.spec.ports import Word

_ARCHITECTURES = {
    "transposed": "transposed form on a shared adder graph",
    "direct": "direct form with pre-adders and signed digits",
    "multiplier": "transposed form with multipliers",
}
_FORMATS = {
    "signed": "two's complement",
    "unsigned": "unsigned",
    "offset-binary": "offset binary",
    "pdm": "0 for -1 and 1 for +1",
}
_MOST_FIELDS_LISTED = 4


def describe(core: Blueprint) -> dict[str, str]:
    """One line for each fact, by its label."""
    facts = {
        "Block": _kind(core),
        "Function": core.function.formula,
        "Architecture": f"{_structures(core)}, pipeline {core.pipeline}",
        "Adders": _adders(core),
        "Memories": _memories(core),
        "Area": _area(core),
        "Input": _word(core.input, "s_axis_tdata"),
        "Output": _word(core.output, "m_axis_tdata"),
        "Side bands": _side_bands(core),
        "Scaling": _scaling(core),
        "Error": _error(core),
        "Gain": _gain(core),
        "Latency": f"{core.latency} clocks",
        "Rate": _rate(core),
    }
    return {label: text for label, text in facts.items() if text}


def _kind(core: Blueprint) -> str:
    counts = {"channels in turn": core.channels, "lanes": core.lanes}
    extras = [f"{count} {what}" for what, count in counts.items() if count > 1]
    return ", ".join([core.function.title, *extras])


def _area(core: Blueprint) -> str:
    area = core.area
    rams = f" and {area.rams} block RAM{'s' if area.rams > 1 else ''}" if area.rams else ""
    return f"about {area.cells} {CELL_NAMES[core.target]}{rams} (an estimate)"


def _structures(core: Blueprint) -> str:
    sections = core.datapath.sections
    summing = [each for each in sections if each.adders] or sections[:1]
    return "; then ".join(dict.fromkeys(_structure(core, section) for section in summing))


def _structure(core: Blueprint, section: Section) -> str:
    kinds = Counter(map(type, section.nodes))
    if kinds[Integrate]:
        return f"integrators and combs of order {kinds[Integrate]}"
    if section.digits:
        return f"time-shared, a {section.digits[0].width}-bit digit of every sample a clock"
    if not kinds[Accumulate]:
        return _ARCHITECTURES[core.architecture]
    work = "multiplication" if core.architecture == "multiplier" else "signed-digit term"
    return f"time-shared, {kinds[HistoryRead]} {work}{'s' * (kinds[HistoryRead] > 1)} a clock"


def _adders(core: Blueprint) -> str:
    sections = core.datapath.sections
    shared = sum(isinstance(node, Sum) and node.shared for each in sections for node in each.nodes)
    if core.is_plain and core.architecture == "transposed" and core.input_format != "pdm":
        depth = core.adder_graph.depth
        return f"{core.adders}, of which {shared * core.lanes} in the shared graph of depth {depth}"
    return f"{core.adders}" + f", of which {shared * core.lanes} in shared graphs" * bool(shared)


def _memories(core: Blueprint) -> str:
    shapes = Counter(
        f"{each.depth} x {each.width} {'ROM' if each.name.endswith('_rom') else 'RAM'}"
        for each in core.memories
    )
    if len(shapes) > _MOST_FIELDS_LISTED:
        bits = sum(each.depth * each.width for each in core.memories)
        return f"{shapes.total()}, of {bits} bits in all"
    return ", ".join(f"{count} of {shape}" for shape, count in shapes.items()) or "none"


def _word(word: Word, port: str) -> str:
    places = [
        f"{name} in {port}[{(index + 1) * word.field_bits - 1}:{index * word.field_bits}]"
        for index, name in enumerate(word.fields)
    ]
    if len(places) > _MOST_FIELDS_LISTED:
        places[2:-1] = ["and so on"]
    extended = ", sign-extended" if word.field_bits > word.width and word.format == "signed" else ""
    bits = f"{word.width} bit{'s' * (word.width > 1)}"
    return f"{bits}, {_FORMATS[word.format]}{extended}: {', '.join(places)}"


def _side_bands(core: Blueprint) -> str:
    last = "tlast, which a change of rate delays but never loses" * core.tlast
    user = f"{core.tuser_width} bits of tuser from an output's newest input" * bool(
        core.tuser_width
    )
    return "; ".join(filter(None, (last, user)))


def _scaling(core: Blueprint) -> str:
    scaling = core.scaling
    steps = []
    if scaling.multiplier != 1:
        steps.append(f"times {scaling.multiplier}")
    if scaling.shift:
        steps.append(f"divided by 2^{scaling.shift} with rounding {scaling.rounding}")
    if core.can_overflow:
        steps.append(f"{scaling.overflow}s on overflow")
    else:
        steps.append("cannot overflow" if scaling.shift else "full precision")
    return ", ".join(steps)


def _error(core: Blueprint) -> str:
    if core.rounding != "faithful":
        return ""
    bound = math.ceil(core.datapath.error_bound * 1000) / 1000
    return (
        f"{f'at most {bound:g} of a' if bound < 1 else 'less than one'} step, proven for all inputs"
    )


def _gain(core: Blueprint) -> str:
    text = f"{core.gain:.9g} ({20 * math.log10(core.gain):+.4f} dB) in the pass-band"
    if core.target_gain is not None:
        text += f", within a relative {core.gain_tolerance:g} of {core.target_gain:g}"
    return text


def _rate(core: Blueprint) -> str:
    clocks, allowed = core.clocks_per_beat, core.clock_budget
    beat = "input" if core.samples_per_clock == 1 else f"beat of {core.samples_per_clock} samples"
    rate = f"one {beat} a clock" if clocks == 1 else f"at most one {beat} in {clocks} clocks"
    spare = f" ({allowed} clocks per sample allowed)" * (allowed > clocks)
    return f"{rate}{spare}, {'with' if core.ready else 'without'} back-pressure"
