"""The sections of the page. Each function gives what stands under one heading."""

import re
from xml.etree.ElementTree import Element

from po2synth.analysis import tables
from po2synth.analysis.summary import Analysis
from po2synth.base.digits import odd_part
from po2synth.filters.design import Design
from po2synth.hdl import description
from po2synth.hdl.core import Core
from po2synth.report.page.graph_drawing import MINUS, draw_graph, multiple_name
from po2synth.report.page.markup import definitions, remark, table, tag

_LONGEST_OPEN_TABLE = 128

_PORT_ROLES = {
    "s_axis_tvalid": "The input holds a sample.",
    "s_axis_tready": "The core can take it.",
    "m_axis_tvalid": "The output holds a sample.",
    "m_axis_tready": "The receiver can take it.",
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


def coefficients(analysis: Analysis, core: Core | None) -> list[Element]:
    source = analysis.source
    header, rows = tables.coefficient_table(source, analysis.symmetry)
    cells: list[list[Element | str]] = [[*row[:2], *map(_raised, row[2:])] for row in rows]
    parts = []
    if source.is_integer:
        total = f"the integer over 2^{source.fraction_bits}" if source.fraction_bits else "it"
        parts.append(remark(f"Each tap in canonical signed digits, which sum to {total}."))
    if core and core.architecture == "transposed":
        header += ("Product",)
        for row, tap in zip(cells, core.taps, strict=False):
            row.append(_product(tap))
    listing = table(header, cells, "coefficients" if source.is_integer else "reals")
    if len(rows) > _LONGEST_OPEN_TABLE:
        listing = tag("details", tag("summary", f"All {len(source.taps)} taps"), listing)
    return [*parts, listing]


def adder_graph(analysis: Analysis, core: Core) -> list[Element]:
    if core.architecture != "transposed":
        return [tag("p", f"The {core.architecture} architecture has no shared adder graph.")]
    graph = core.adder_graph
    if not len(graph):
        return [tag("p", "No shared adders: every tap is a power of two or zero, so a shift does.")]
    adders = f"{len(graph)} shared adders build" if len(graph) > 1 else "One shared adder builds"
    text = f"{adders} the odd multiples of the input x that the taps need, at depth {graph.depth}."
    if analysis.cost and len(graph) != analysis.cost.block_adders:
        text += (
            " This graph was chosen for the core's pipeline and options, so its count differs"
            f" from the {analysis.cost.block_adders} under Metrics."
        )
    return [tag("p", text), *draw_graph(graph, set(map(odd_part, core.taps)))]


def hardware(core: Core) -> list[Element]:
    facts = description.describe(core)
    roles = _PORT_ROLES | {"s_axis_tdata": facts.pop("Input"), "m_axis_tdata": facts.pop("Output")}
    ports = [
        ("clk", "in", "1", "Everything happens on its rising edge."),
        ("rst", "in", "1", "Synchronous and active high; clears every earlier sample."),
    ]
    for side, word, flow in (("s", core.input, ("in", "out")), ("m", core.output, ("out", "in"))):
        signals = [("tdata", flow[0], word.bits), ("tvalid", flow[0], 1), ("tready", flow[1], 1)]
        for signal, direction, bits in signals if core.ready else signals[:-1]:
            name = f"{side}_axis_{signal}"
            ports.append((name, direction, str(bits), roles[name]))
    return [
        definitions(facts.items()),
        table(("Port", "Direction", "Bits", "Meaning"), ports, "ports"),
    ]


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
