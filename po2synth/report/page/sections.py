"""The sections of the page. Each function gives what stands under one heading."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from po2synth.analysis import tables
from po2synth.analysis.summary import Analysis
from po2synth.base.digits import odd_part
from po2synth.filters.design import Design
from po2synth.filters.estimate import AreaEstimate
from po2synth.hdl import description
from po2synth.hdl.core import Core
from po2synth.report.page.core_graphs import CoreGraph
from po2synth.report.page.graph_drawing import MINUS, draw_graph, multiple_name
from po2synth.report.page.markup import definitions, remark, table, tag

_LONGEST_OPEN_TABLE = 128
_MOST_OPEN_MEMORIES = 12

_PORT_ROLES = {
    "clk": "Everything happens on its rising edge.",
    "rst": "Synchronous and active high; clears every earlier sample.",
    "rst_n": "Synchronous and active low; clears every earlier sample.",
    "s_axis_tvalid": "The input holds a sample.",
    "s_axis_tready": "The core can take it.",
    "m_axis_tvalid": "The output holds a sample.",
    "m_axis_tready": "The receiver can take it.",
    "s_axis_tlast": "This beat ends a packet.",
    "m_axis_tlast": "This beat ends a packet.",
    "s_axis_tuser": "Bits that travel with this beat.",
    "m_axis_tuser": "Those of this output's newest input.",
}


def metrics(analysis: Analysis) -> list[Element]:
    design, parts = analysis.source.design, []
    if design and design.limits:
        parts = _limits(design)
    elif analysis.metrics:
        header, rows = tables.metrics_table(analysis.metrics.by_name())
        parts.append(table((*header[:-1], "In decibels"), rows, "metrics"))
        divided = f", with the taps divided by {analysis.metrics_gain:.8g}"
        parts.append(
            remark(f"Measured as a QMF prototype{divided * (analysis.metrics_gain != 1)}.")
        )
    return [*parts, definitions(tables.facts(analysis))]


def coefficients(analysis: Analysis, graphs: Sequence[CoreGraph]) -> list[Element]:
    source = analysis.source
    header, rows = tables.coefficient_table(source, analysis.symmetry)
    cells: list[list[Element | str]] = [[*row[:2], *map(_raised, row[2:])] for row in rows]
    parts = []
    if source.is_integer:
        is_scaled = source.fraction_bits and not source.stages
        total = f"the integer over 2^{source.fraction_bits}" if is_scaled else "it"
        total = "the integer over its step's power of two" if source.lifting else total
        parts.append(remark(f"Each tap in canonical signed digits, which sum to {total}."))
    if (
        len(graphs) == 1
        and not (source.stages or source.lifting)
        and _builds(graphs[0], source.integer_taps())
    ):
        header += ("Product",)
        for row, tap in zip(cells, source.integer_taps(), strict=False):
            row.append(_product(tap))
    listing = table(header, cells, "coefficients" if source.is_integer else "reals")
    if len(rows) > _LONGEST_OPEN_TABLE:
        listing = tag("details", tag("summary", "All taps"), listing)
    return [*parts, listing]


def adder_graphs(analysis: Analysis, core: Core, graphs: Sequence[CoreGraph]) -> list[Element]:
    if not graphs:
        return [tag("p", _why_no_graph(core))]
    parts = []
    for number, (section, graph, tapped) in enumerate(graphs):
        count = f"{len(graph)} shared adders build" if len(graph) > 1 else "One shared adder builds"
        text = f"{count} the odd multiples of the input x that the taps need"
        text += f", at depth {graph.depth}."
        if len(core.datapath.sections) > 1:
            parts.append(tag("h3", section.capitalize()))
        drawing = draw_graph(graph, tapped)
        parts += [tag("p", text), *(_renamed(drawing[1:], number) if number else drawing)]
    if analysis.cost and analysis.cost.block_adders != sum(len(each.graph) for each in graphs):
        text = "The adders were chosen for the core's pipeline and options, so their count differs"
        parts.append(remark(f"{text} from the {analysis.cost.block_adders} under Metrics."))
    return parts


def hardware(core: Core) -> list[Element]:
    facts = description.describe(core)
    facts["Area"] = AreaEstimate.of(core).in_full
    roles = _PORT_ROLES | {"s_axis_tdata": facts.pop("Input"), "m_axis_tdata": facts.pop("Output")}
    ports = [
        (port.name, "in" if port.is_input else "out", str(port.bits), roles.get(port.name, ""))
        for port in core.ports
    ]
    parts = [
        definitions(facts.items()),
        table(("Port", "Direction", "Bits", "Meaning"), ports, "ports"),
    ]
    if memories := [(m.name, str(m.depth), str(m.width), m.style) for m in core.memories]:
        listing = table(("Memory", "Words", "Bits", "Style"), memories, "memories")
        is_long = len(memories) > _MOST_OPEN_MEMORIES
        parts.append(tag("details", tag("summary", "Memories"), listing) if is_long else listing)
    return parts


def _builds(graph: CoreGraph, taps: Sequence[int]) -> bool:
    return {odd_part(tap) for tap in taps if tap} <= {1, *graph.graph.fundamentals}


def _why_no_graph(core: Core) -> str:
    if core.datapath.is_time_shared:
        return "No shared adder graph: a time-shared core sums the taps' terms, clock by clock."
    if not core.has_adder_graph:
        return f"The {core.architecture} architecture has no shared adder graph."
    if core.input_format == "pdm":
        return "No shared adders: a product with a one-bit sample is a choice of two constants."
    return "No shared adders: every tap is a power of two or zero, so a shift does."


def _renamed(drawing: list[Element], number: int) -> list[Element]:
    """Two graphs may build the same multiple, and their links must not cross over."""
    for element in (each for part in drawing for each in part.iter()):
        for key in {"id", "href"} & element.attrib.keys():
            element.attrib[key] += f"-{number}"
    return drawing


def _limits(design: Design) -> list[Element]:
    header, rows = tables.limits_table(design)
    titles = [*header[:-2], "Verdict", "In decibels"]
    cells: list[list[Element | str]] = [[*row[:-2], _verdict(row[-2]), row[-1]] for row in rows]
    if (requirement := design.requirement) and requirement.bands:
        titles.append("Band")
        for row, name in zip(cells, design.metrics, strict=True):
            span = requirement.spans.get(name)
            row.append(_edges(*span, requirement.options.sample_rate) if span else "")
    note = [] if "Limit" in header else [remark("The reference's metrics are the limits.")]
    return [table(titles, cells, "metrics"), *note]


def _edges(low: float, high: float, sample_rate: float | None) -> str:
    nyquist, unit = (sample_rate / 2, "Hz") if sample_rate else (1, "pi")
    return f"{low * nyquist:.9g} to {high * nyquist:.9g} {unit}"


def _verdict(text: str) -> Element:
    return tag("span", text, class_="good" if text == "ok" else "bad")


def _raised(digits: str) -> Element:
    """Sets the exponents of "+2^-1 -2^-4" as superscripts."""
    pieces = re.split(r"\^(\S+)", digits.replace("-", MINUS))
    return tag("span", *(tag("sup", text) if i % 2 else text for i, text in enumerate(pieces)))


def _product(tap: int) -> Element | str:
    """The tap times x, as a shift of one of the graph's multiples."""
    if not tap:
        return ""
    odd = odd_part(tap)
    text = MINUS * (tap < 0) + multiple_name(odd, (abs(tap) // odd).bit_length() - 1)
    return text if odd == 1 else tag("a", text, href=f"#x{odd}")
