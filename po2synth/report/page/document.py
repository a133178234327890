"""One self-contained HTML page for a design review."""

import dataclasses
import os
import shlex
from importlib import metadata, resources
from xml.etree.ElementTree import Element, tostring

from po2synth.analysis.summary import Analysis, analyze
from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.errors import InputError
from po2synth.base.paths import check_distinct
from po2synth.base.text import printable
from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl.core import Core
from po2synth.report.page import sections
from po2synth.report.page.core_graphs import graphs_of
from po2synth.report.page.markup import remark, tag
from po2synth.report.page.pictures import page_plots
from po2synth.report.plots.chart import chart_of
from po2synth.sources import Source
from po2synth.sources.cores import core_for, default_name
from po2synth.sources.loading import FilterLike, as_source
from po2synth.sources.source import command_words

# The browser itself then refuses any script, and any request.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(
    source: FilterLike,
    path: str | os.PathLike[str],
    *,
    core: Core | None = None,
    title: str | None = None,
) -> None:
    """Write one self-contained HTML page about a filter and its hardware.

    Parameters
    ----------
    source
        A design, a catalog name, a file's path or an array of taps.
    path
        The file to write, whole or not at all.
    core
        The hardware to describe, on the same taps; by default, that of `po2synth verilog` with no
        options. Real-valued taps have no hardware, and their page does without it.
    title
        The heading; by default, the source's name.

    Raises
    ------
    InputError
        If the source can't be read, `core` has other taps, or `path` is the source's own file.
    OSError
        If the file can't be written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from po2synth.report import write_report
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "half_band.html")
    ...     write_report([-1, 0, 9, 16, 9, 0, -1], page, title="Half-band")
    ...     "Half-band" in page.read_text(encoding="utf-8")
    True
    """
    source = as_source(source)
    check_distinct([source.origin], [("the report", path)])
    check_writable(path)
    if core is None and source.is_integer:
        core = core_for(source)
    if core and tuple(core.taps) != source.taps:
        raise InputError(f"The core's taps are not those of {source.name}. Make it from them.")
    recipe = _python_recipe(source, core) if core else ""
    write_atomically(path, render_page(source, core, title=title, verilog_recipe=recipe))


def render_page(
    source: Source, core: Core | None, *, title: str | None, verilog_recipe: str
) -> str:
    """`verilog_recipe` is what a reader runs to get this core's Verilog."""
    chart = chart_of(source, core.levels, core.tree) if core else chart_of(source)
    analysis, graphs = analyze(source), graphs_of(core) if core else []
    title = printable(source.name if title is None else title)
    gain_note = [remark(f"{chart.gain_note}.")] if chart.gain_note else []
    contents = {
        "Response": [*gain_note, page_plots(chart)],
        "Metrics": sections.metrics(analysis),
        "Coefficients": sections.coefficients(analysis, graphs),
        "Adder graph": sections.adder_graphs(analysis, core, graphs) if core else [],
        "Hardware": sections.hardware(core) if core else _why_no_hardware(analysis),
        "Reproduce": _recipes(source, verilog_recipe),
    }
    anchors = {name: name.lower().replace(" ", "-") for name, parts in contents.items() if parts}
    body = tag(
        "body",
        _header(title, analysis, core),
        tag("nav", *(tag("a", name, href=f"#{anchor}") for name, anchor in anchors.items())),
        *(tag("section", tag("h2", n), *contents[n], id=anchor) for n, anchor in anchors.items()),
        tag("footer", f"Written by po2synth {metadata.version('po2synth')}."),
    )
    page = tag("html", _head(title), body, lang="en")
    return f"<!DOCTYPE html>\n{tostring(page, encoding='unicode', method='html')}\n"


def _head(title: str) -> Element:
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{title}: filter report"),
        tag("link", rel="icon", href="data:,"),
        tag(
            "style", resources.files("po2synth.report.page").joinpath("page.css").read_text("utf-8")
        ),
    )


def _header(title: str, analysis: Analysis, core: Core | None) -> Element:
    source, design = analysis.source, analysis.source.design
    heading = tag("div", tag("h1", title), class_="heading")
    if design and design.limits:
        verdicts = {True: ("Meets all limits", "good"), False: ("Does NOT meet its limits", "bad")}
        verdict, kind = verdicts[design.meets_limits]
        heading.append(tag("p", verdict, class_=f"verdict {kind}"))
    notes = list(design.notes) if design else []
    if entry := CATALOG.get(source.origin.lower()):
        notes.append(f"Provenance: {entry.provenance}. {entry.note}")
    elif source.caveat:
        notes.append(source.caveat)
    figures = {
        "Lifting steps" if source.lifting else "Taps": str(len(source.lifting or source.taps))
    }
    if core and analysis.cost:
        figures |= {
            "Powers of two in a tap": f"\N{LESS-THAN OR EQUAL TO} {analysis.cost.terms}",
            "Adders": str(core.adders),
            "Cells, an estimate": f"\N{ALMOST EQUAL TO} {core.area.cells}",
            "Clocks per sample": str(core.clocks_per_beat),
            "Latency in clocks": str(core.latency),
            "Bits in and out": f"{core.input.width} \N{RIGHTWARDS ARROW} {core.output.width}",
        }
    tiles = (tag("li", tag("b", figure), label) for label, figure in figures.items())
    summary = [tag("ul", *tiles, class_="figures")] if core else []
    return tag("header", heading, *summary, *(remark(printable(note)) for note in notes))


def _why_no_hardware(analysis: Analysis) -> list[Element]:
    given = shlex.join(command_words(analysis.source))
    if analysis.symmetry == "none":  # the designers need linear phase
        command = f"po2synth report {given} --quantize 15 -o report.html"
    elif analysis.metrics:
        command = f"po2synth design {given} --bits 4 -o design.json"
    else:
        command = f"po2synth fir {given} --tolerance 0.001 -o design.json"
    text = "These taps are real-valued, and hardware needs integers. One way to get them:"
    return [tag("p", text), tag("pre", command)]


def _recipes(source: Source, verilog_recipe: str) -> list[Element]:
    parts, design = [], source.design
    if design and design.command:
        output = f" -o {shlex.quote(command_words(source)[0])}" if source.origin else ""
        parts.append(tag("p", f"The design, made by po2synth {printable(design.version)}:"))
        parts.append(tag("pre", design.command + output, id="design-recipe"))
    if verilog_recipe:
        parts += [tag("p", "The Verilog:"), tag("pre", verilog_recipe, id="verilog-recipe")]
    return parts


def _python_recipe(source: Source, core: Core) -> str:
    """A core from Python has no command line, so this states it in full."""
    options = "".join(
        f", {field.name}={list(map(tuple, value)) if field.name == 'lifting' else value!r}"
        for field in dataclasses.fields(core)
        if field.kw_only and (value := getattr(core, field.name)) != field.default
    )
    return (
        "from po2synth.hdl import Core\n\n"
        f"core = Core({[] if core.lifting else list(core.taps)}{options})\n"
        f"verilog = core.verilog({default_name(source, core)!r})"
    )
