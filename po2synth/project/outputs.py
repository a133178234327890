"""Each kind of file that a project writes: its content, and whether a kept one is up to date.

No list of what was built is kept anywhere. Each file says what it was made from, in its header or
in a stamp at its end, so a fresh checkout can be checked as it is.
"""

import hashlib
import json
import re
import shlex
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from po2synth.base.errors import HardwareError, InputError
from po2synth.base.text import shell_command
from po2synth.files.writer import format_for
from po2synth.hdl.contract.reader import decoded, generated_modules, read_header
from po2synth.hdl.contract.stated import Header
from po2synth.hdl.core import Core
from po2synth.hdl.emit.identifiers import Language, check_module_name
from po2synth.hdl.header import checksum_of, keywords_of
from po2synth.hdl.spec.options import CoreOptions
from po2synth.sources import Source
from po2synth.sources.cores import command_for
from po2synth.sources.export import exported_text

_STAMP = re.compile(rb"\r?\n<!-- po2synth build: request (\w+), checksum (\w+) -->\s*")


class Stale(NamedTuple):
    """Why a file is out of date. `is_edited` means that it has hand edits, which a build loses."""

    reason: str
    is_edited: bool = False


EDITED = Stale("it was edited by hand", is_edited=True)


@dataclass(frozen=True)
class Subject:
    """What an output is made from. A filter's outputs have no `core`.

    `options` are the core's as they were asked for. `implicit` names those of them that are only
    the project file's own defaults.
    """

    name: str
    source: Source
    core: Core | None = None
    options: CoreOptions | None = None
    implicit: frozenset[str] = frozenset()

    def command(self, verb: str) -> list[str]:
        return command_for(self.source, self.name, self.options or CoreOptions(), verb)


@dataclass(frozen=True)
class Output(ABC):
    """A file that the project writes. `path` is as the project file gives it."""

    path: str

    @abstractmethod
    def render(self, subject: Subject) -> bytes: ...

    @abstractmethod
    def is_ours(self, content: bytes) -> bool:
        """Whether po2synth wrote this file, however long ago."""

    @abstractmethod
    def staleness(self, content: bytes, subject: Subject) -> Stale | None:
        """Why a file that `is_ours` is out of date, or None. Builds no core and runs no search."""

    def header(self, content: bytes) -> Header | None:
        """The core's header, if this kind of file has one and it can be read."""
        return None

    def check_name(self, name: str) -> None:  # noqa: B027  (most kinds take any name)
        """Raise `HardwareError` if a core can't have this name here."""


class _CoreText(Output):
    """A file that starts with the core's header."""

    def is_ours(self, content: bytes) -> bool:
        return bool(generated_modules(decoded(content)))

    def header(self, content: bytes) -> Header | None:
        text = decoded(content)
        try:
            return next((read_header(text, name) for name in generated_modules(text)), None)
        except HardwareError:
            return None

    def staleness(self, content: bytes, subject: Subject) -> Stale | None:
        header, core = self.header(content), subject.core
        assert core
        if not header or header.checksum not in (None, checksum_of(decoded(content))):
            return EDITED
        if header.module != subject.name:
            return Stale(f"it is the core {header.module}")
        try:
            # A default that differs between versions does not make the file out of date.
            unasked = () if header.is_this_version else subject.implicit - header.keywords.keys()
            reasons = header.changes_of_request(core, ignored=unasked)
        except HardwareError as error:
            return Stale(f"its header states no core that can be built: {error}")
        return Stale("; ".join(reasons)) if reasons else None


class HdlText(_CoreText):
    language: ClassVar[Language]

    def render(self, subject: Subject) -> bytes:
        assert subject.core
        verb = self.language.lower()
        command = shell_command(subject.command(verb))
        return _encoded(getattr(subject.core, verb)(subject.name, command=command))

    def check_name(self, name: str) -> None:
        check_module_name(name, self.language)


class VerilogText(HdlText):
    language = "Verilog"


class VhdlText(HdlText):
    language = "VHDL"


class _CModelText(_CoreText):
    def render(self, subject: Subject) -> bytes:
        assert subject.core
        command = shell_command([*subject.command("export"), "--format", "c-model"])
        return _encoded(subject.core.c_model(subject.name, command=command))


class _Stamped(Output):
    """A file that is slow to make and has no header. Its last line is a stamp."""

    @abstractmethod
    def body(self, subject: Subject) -> bytes: ...

    def render(self, subject: Subject) -> bytes:
        body = self.body(subject)
        stamp = (
            f"\n<!-- po2synth build: request {_request(subject)}, checksum {_digest(body)} -->\n"
        )
        return body + stamp.encode()

    def is_ours(self, content: bytes) -> bool:
        return bool(_STAMP.search(content))

    def staleness(self, content: bytes, subject: Subject) -> Stale | None:
        if not (stamp := _STAMP.search(content)):
            return Stale("another command wrote it, and does not say from what")
        if stamp[2].decode() != _digest(content[: stamp.start()] + content[stamp.end() :]):
            return EDITED
        what = "filter or core" if subject.core else "filter"
        return None if stamp[1].decode() == _request(subject) else Stale(f"its {what} has changed")


class _ReportPage(_Stamped):
    def body(self, subject: Subject) -> bytes:
        from po2synth.report.page.document import render_page

        recipe = shlex.join([*subject.command("verilog"), "-o", f"{subject.name}.v"])
        page = render_page(subject.source, subject.core, title=subject.name, verilog_recipe=recipe)
        return _encoded(page)

    def is_ours(self, content: bytes) -> bool:
        return super().is_ours(content) or b"<footer>Written by po2synth " in content


class _PlotImage(_Stamped):
    """Viewers of PNG ignore what follows the image, so it takes the same stamp as SVG."""

    def body(self, subject: Subject) -> bytes:
        from po2synth.report.plots.figures import image_bytes
        from po2synth.report.plots.sheet import plot, plot_format

        return image_bytes(plot(subject.source, title=subject.name), plot_format(self.path))


class _TapList(Output):
    """The taps for another tool. It is quick to write, so the text itself is compared."""

    def render(self, subject: Subject) -> bytes:
        return _encoded(exported_text(subject.source, format_for(self.path, None), subject.name))

    def is_ours(self, content: bytes) -> bool:
        marks = (
            b"(written by po2synth)",
            b"index,coefficient,fraction_bits,scale",
            b"step,updates,fraction_bits,first,index,coefficient",
        )
        return any(mark in content[:1000] for mark in marks)

    def staleness(self, content: bytes, subject: Subject) -> Stale | None:
        is_current = content.split() == self.render(subject).split()
        return None if is_current else Stale("it does not hold the filter's taps")


_OF_CORES: dict[str, type[Output]] = {
    ".v": VerilogText,
    ".sv": VerilogText,
    ".vhd": VhdlText,
    ".vhdl": VhdlText,
    ".h": _CModelText,
    ".html": _ReportPage,
}


def core_output(path: str) -> Output:
    if (kind := _OF_CORES.get(Path(path).suffix.lower())) is None:
        raise InputError(
            f"Can't tell what to write to {path}. End its name with one of {', '.join(_OF_CORES)}."
        )
    return kind(path)


def filter_output(path: str) -> Output:
    if Path(path).suffix.lower() in (".png", ".svg"):
        return _PlotImage(path)
    try:
        format_for(path, None)
    except InputError:
        raise InputError(
            f"Can't tell what to write to {path}. A filter writes its design (.json), a plot "
            "(.png, .svg) or its taps (.coe, .mif, .csv, .h, .m, .sv, .vhd). Verilog is a core's."
        ) from None
    return _TapList(path)


def _request(subject: Subject) -> str:
    source, design = subject.source, subject.source.design
    filter = source.taps, source.stages or source.lifting, source.fraction_bits, source.scale
    core = keywords_of(subject.core) if subject.core else None
    facts = subject.name, filter, design and design.command, core
    return _digest(json.dumps(facts, sort_keys=True).encode())


def _digest(content: bytes) -> str:
    """A hash of the content that ignores line endings, since Git may change them."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
