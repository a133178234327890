"""A core that the user keeps in a file: what its header says, and what it is judged by."""

import os
import warnings
from dataclasses import dataclass

from po2synth.base.errors import HardwareError
from po2synth.hdl.contract.reader import decoded, generated_modules, read_header
from po2synth.hdl.contract.stated import Header
from po2synth.hdl.core import Core
from po2synth.sim.bench.report import HEADER_CHECK, Check
from po2synth.sim.simulators.source import Syntax
from po2synth.sim.stimulus.stated_core import StatedCore


@dataclass(frozen=True)
class KeptFile:
    """`module` is the unit to simulate, and `text` the whole file."""

    path: str
    module: str
    text: bytes
    syntax: Syntax

    @classmethod
    def read(cls, path: str | os.PathLike[str], syntax: Syntax, name: str | None) -> "KeptFile":
        return cls(os.fspath(path), *syntax.read(path, name), syntax)

    def judged(self, asked: Core | None) -> tuple[Core, Header | None, list[Check]]:
        """The model to compare the file with, its header, and a failure for each difference.

        With no core `asked` for, the header alone says what the file must do.
        """
        try:
            if (header := self._header()) is None:
                if asked is None:
                    raise HardwareError("it has no header from po2synth")
                return asked, None, []
            core = asked or header.core
            differences = header.differences(core) if asked else []
        except HardwareError as error:
            fault = f"{self.path} can't be judged by its header: {str(error).rstrip('.')}."
            if asked is None:
                raise HardwareError(f"{fault} Give its SOURCE and its options.") from error
            warnings.warn(f"{fault} It is simulated as a file written by hand.", stacklevel=3)
            return asked, None, []
        if differences:
            return (
                core,
                header,
                [Check(HEADER_CHECK + each.subject, each.text) for each in differences],
            )
        return (core if header.is_this_version else StatedCore.of(core, header.figures)), header, []

    def explain_failure(self, header: Header, asked: Core) -> None:
        """Other options for the structure give another latency, and a faithful core other bits."""
        if header.is_this_version and (others := header.structural_differences(asked)):
            texts = "; ".join(others)
            warnings.warn(f"{self.path} was built with other options: {texts}.", stacklevel=3)

    def _header(self) -> Header | None:
        text = decoded(self.text)
        names = generated_modules(text)
        spelled = str.lower if self.syntax.ignores_case else str
        own = [name for name in names if spelled(name) == self.module]
        is_renamed = len(names) == len(self.syntax.units(text)) == 1
        return read_header(text, (own or names)[0]) if own or is_renamed else None
