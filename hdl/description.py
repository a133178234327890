"""What a user must know about a core, in words: for the header of its text and for the terminal."""

import math
from collections import Counter

from po2synth.hdl.figures import HasEstimates
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.flow.nodes import Accumulate, HistoryRead, Integrate, PartialProduct, Sum
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.ports import Word
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.multiples import main_adder_graph

_ARCHITECTURES = {
    "transposed": "transposed form on a shared adder graph",
    "direct": "direct form with pre-adders and signed digits",
    "shared-direct": "direct form with shared subexpressions",
    "multiplier": "transposed form with multipliers",
}
_FORMATS = {
    "signed": "two's complement",
    "unsigned": "unsigned",
    "offset-binary": "offset binary",
    "pdm": "0 for -1 and 1 for +1",
}
_MOST_FIELDS_LISTED = 4


def describe(core: HasEstimates) -> dict[str, str]:
    """One line for each fact, by its label."""
    path, spec = core.datapath, core.datapath.spec
    facts = {
        "Block": _kind(spec),
        "Function": spec.function.formula,
        "Architecture": f"{_structures(path)}, pipeline {_pipeline(spec)}",
        "Adders": _adders(path),
        "Memories": _memories(path),
        "Area": _area(path),
        "Device": device_use(core),
        "Fmax": _fmax(core),
        "Input": _word(spec.input, "s_axis_tdata"),
        "Output": _word(spec.output, "m_axis_tdata"),
        "Side bands": _side_bands(spec),
        "Scaling": _scaling(spec),
        "Error": _error(path),
        "Gain": _gain(spec),
        "Delay": _delay(spec),
        **spec.function.facts(spec.input, spec.output),
        "Latency": f"{path.timing.latency} clocks",
        "Rate": _rate(path),
    }
    return {label: text for label, text in facts.items() if text}


def device_use(core: HasEstimates) -> str:
    """The share of its device that a core takes by the estimate; nothing if it names none."""
    area, spec = core.datapath.area, core.datapath.spec
    if not (spec.device and spec.part):
        return ""
    return spec.part.shares_in_words(area.cells, area.flip_flops, area.rams)


def _pipeline(spec: Specification) -> str:
    return f"auto ({spec.pipelining})" if spec.pipeline == "auto" else spec.pipeline


def _fmax(core: HasEstimates) -> str:
    spec = core.datapath.spec
    if not (spec.device or spec.required_fmax):
        return ""
    chip = spec.part.title if spec.part else spec.family.title
    kind = "an estimate" if spec.family.delays.is_fitted else "a rough estimate, never measured"
    return f"about {core.fmax_mhz:.0f} MHz on {chip} ({kind})"


def _kind(spec: Specification) -> str:
    counts = {"channels in turn": spec.channels, "lanes": spec.lanes}
    extras = [f"{count} {what}" for what, count in counts.items() if count > 1]
    return ", ".join([spec.function.title, *extras])


def _area(path: Datapath) -> str:
    area = path.area
    rams = f" and {area.rams} block RAM{'s' if area.rams > 1 else ''}" if area.rams else ""
    return f"about {area.cells} {path.spec.family.cell_name}{rams} (an estimate)"


def _structures(path: Datapath) -> str:
    sections = path.sections
    summing = [each for each in sections if each.adders] or sections[:1]
    text = "; then ".join(dict.fromkeys(_structure(path.spec, section) for section in summing))
    return f"{text}; the lanes take turns" if path.copies < path.spec.lanes else text


def _structure(spec: Specification, section: Section) -> str:
    kinds = Counter(map(type, section.nodes))
    if kinds[Integrate]:
        return f"integrators and combs of order {kinds[Integrate]}"
    if section.digits:
        return f"time-shared, a {section.digits[0].width}-bit digit of every sample a clock"
    if parts := kinds[PartialProduct]:
        digits = f"{parts} radix-4 digit{'s' if parts > 1 else ''}"
        return f"time-shared on a dense engine, {digits} of the taps a clock"
    if not kinds[Accumulate]:
        return _ARCHITECTURES[spec.form]
    work = "multiplication" if spec.architecture == "multiplier" else "signed-digit term"
    return f"time-shared, {kinds[HistoryRead]} {work}{'s' * (kinds[HistoryRead] > 1)} a clock"


def _adders(path: Datapath) -> str:
    spec, nodes = path.spec, [node for section in path.sections for node in section.nodes]
    total = path.adders * path.copies
    shared = sum(isinstance(node, Sum) and node.shared for node in nodes) * path.copies
    merged = sum(isinstance(node, Sum) and node.merged for node in nodes) * path.copies
    if merged and spec.uses_primitives:
        return f"{total}, of which {2 * merged} are paired in three-input adders"
    if spec.is_plain and spec.form == "transposed" and spec.input_format != "pdm":
        depth = main_adder_graph(spec).depth
        return f"{total}, of which {shared} in the shared graph of depth {depth}"
    return f"{total}, of which {shared} in shared graphs" if shared else f"{total}"


def _memories(path: Datapath) -> str:
    shapes = Counter(
        f"{each.depth} x {each.width} {'ROM' if each.name.endswith('_rom') else 'RAM'}"
        for each in path.memories
    )
    if len(shapes) > _MOST_FIELDS_LISTED:
        bits = sum(each.depth * each.width for each in path.memories)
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


def _side_bands(spec: Specification) -> str:
    last = "tlast, which a change of rate delays but never loses" * spec.tlast
    user = f"{spec.tuser_width} bits of tuser from an output's newest input" * bool(
        spec.tuser_width
    )
    return "; ".join(filter(None, (last, user)))


def _scaling(spec: Specification) -> str:
    scaling = spec.scaling
    steps = []
    if scaling.multiplier != 1:
        steps.append(f"times {scaling.multiplier}")
    if scaling.shift:
        steps.append(f"divided by 2^{scaling.shift} with rounding {scaling.rounding}")
    if spec.can_overflow:
        steps.append(f"{scaling.overflow}s on overflow")
    else:
        steps.append("cannot overflow" if scaling.shift else "full precision")
    return ", ".join(steps)


def _error(path: Datapath) -> str:
    if path.spec.rounding != "faithful":
        return ""
    bound = math.ceil(path.error_bound * 1000) / 1000
    return f"{f'at most {bound:g}' if bound < 1 else 'less than one'} LSB, proven for all inputs"


def _gain(spec: Specification) -> str:
    text = f"{spec.gain:.9g} ({20 * math.log10(spec.gain):+.4f} dB) in the pass-band"
    if spec.target_gain is not None:
        text += f", within a relative {spec.gain_tolerance:g} of {spec.target_gain:g}"
    return text


def _delay(spec: Specification) -> str:
    if (delay := spec.function.delay) is None:
        return ""
    is_bank = len(spec.function.input_fields) + len(spec.function.output_fields) > 2
    return f"{delay:g} " + (
        "samples, through analysis and synthesis" if is_bank else "input samples"
    )


def _rate(path: Datapath) -> str:
    spec = path.spec
    clocks, allowed = path.timing.interval, spec.clock_budget
    beat = "input" if spec.samples_per_clock == 1 else f"beat of {spec.samples_per_clock} samples"
    rate = f"one {beat} a clock" if clocks == 1 else f"at most one {beat} in {clocks} clocks"
    spare = f" ({allowed} clocks per sample allowed)" * (allowed > clocks)
    return f"{rate}{spare}, {'with' if spec.ready else 'without'} back-pressure"
