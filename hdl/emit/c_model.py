"""Prints a core's signal-flow graph as one C header, which gives its outputs bit for bit."""

import re
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from string import Template

from po2synth.base.errors import HardwareError
from po2synth.hdl.emit.c_sections import CSyntax, SectionInC, bits_needed
from po2synth.hdl.emit.identifiers import module_name
from po2synth.hdl.emit.layout import comments, folded, indented
from po2synth.hdl.figures import HasEstimates
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.header import header, with_checksum
from po2synth.hdl.spec.ports import Word

_WORD_SIZES = (32, 64, 128)
_NEEDS_INT128 = """
#ifndef __SIZEOF_INT128__
#error "This core's sums need __int128. Use GCC or Clang for a 64-bit machine, or fewer bits."
#endif
"""


def c_model(core: HasEstimates, name: str, *, command: str | None = None) -> str:
    """Every identifier at file scope starts with `name`. The header cites `command`."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise HardwareError(
            f"The name {name!r} cannot start C identifiers: it needs a letter, then letters, "
            f"digits and _. Try {module_name('fir', name)!r} instead."
        )
    datapath, spec = core.datapath, core.datapath.spec
    c = CSyntax(name, _word_size(datapath))
    names = [f"section{index}" for index in range(len(datapath.sections))]
    onward = [*(f"{each}_take" for each in names[1:]), "give"]
    sections = [SectionInC(*each, c) for each in zip(datapath.sections, names, onward, strict=True)]
    template = files("po2synth.hdl.emit").joinpath("c_model.h").read_text(encoding="utf-8")
    text = Template(template).substitute(
        header="\n".join(comments("//", header(core, name, command))),
        name=name,
        NAME=name.upper(),
        requirement=_NEEDS_INT128 if c.bits > 64 else "",
        word_type=_typedef(c.bits, signed=False),
        input_type=_typedef(spec.input.width, signed=spec.input.format == "signed"),
        output_type=_typedef(min(spec.output.width, c.bits), signed=True),
        input_words=len(spec.input.fields),
        output_words=len(spec.output.fields),
        most_beats=max(Counter(datapath.timing.causes).values()),
        lanes=datapath.copies,
        lane_inputs=len(spec.input.fields) // datapath.copies,
        lane_outputs=len(spec.output.fields) // datapath.copies,
        decoded=_decoded(spec.input, c),
        shift=spec.scaling.shift,
        kept_bits=c.bits - spec.scaling.shift,
        sign_bit=c.bits - 1,
        state="\n".join(indented(line for section in sections for line in _state(section))),
        sections="\n".join(folded(line for each in sections[::-1] for line in _code(each))),
    )
    return with_checksum(text)


def _word_size(datapath: Datapath) -> int:
    sections, spec = datapath.sections, datapath.spec
    needed = max(spec.input.width + 1, spec.scaling.shift + 2, *map(bits_needed, sections))
    if needed > _WORD_SIZES[-1]:
        raise HardwareError(
            f"This core has values of {needed - 1} bits, and a C model holds at most "
            f"{_WORD_SIZES[-1] - 1}. Narrow the input or the taps, or use Core.compute."
        )
    return next(size for size in _WORD_SIZES if size >= needed)


def _typedef(width: int, *, signed: bool) -> str:
    if width > 64:
        return f"__extension__ typedef {'' if signed else 'unsigned '}__int128"
    size = next(size for size in (8, 16, 32, 64) if size >= width)
    return f"typedef {'' if signed else 'u'}int{size}_t"


def _decoded(word: Word, c: CSyntax) -> str:
    """What the word `given` stands for. As in the core, bits above its width are ignored."""
    if word.format == "signed":
        return c.call("wire", "given", 0, word.width)
    bits = c.call("unsigned", "given", 0, word.width)
    if word.format == "pdm":
        return f"2 * {bits} - 1"
    return bits if word.format == "unsigned" else f"{bits} - {c.number(1 << word.width - 1)}"


def _state(section: SectionInC) -> list[str]:
    return ["struct {", *indented(section.state()), f"}} {section.name};"]


def _code(section: SectionInC) -> Iterator[str]:
    yield from comments("//", [f"=== {section.section.title}"])
    yield from [*section.functions(), ""]
