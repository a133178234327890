"""Reads a core that the user keeps, in either language."""

import codecs
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from po2synth.base.errors import HardwareError
from po2synth.base.paths import STANDARD_STREAM
from po2synth.hdl.emit.primitives import ADDER_SUFFIX
from po2synth.sim.simulators import setup


@dataclass(frozen=True)
class Syntax:
    """`unit` is its word for a module, and `file` the name that simulators know the text by."""

    name: str
    unit: str
    file: str
    declaration: re.Pattern[str]
    comment_or_string: re.Pattern[str]
    ignores_case: bool

    def units(self, text: str) -> list[str]:
        """Those that could be the top one. A core's three-input adder cannot."""
        found = self.declaration.findall(self.comment_or_string.sub(" ", text))
        helpers = {unit + ADDER_SUFFIX for unit in found}
        return [unit for unit in found if unit not in helpers]

    def read(self, path: str | os.PathLike[str], name: str | None) -> tuple[str, bytes]:
        """The top unit's name, and the file's text."""
        given = sys.stdin.buffer.read() if path == STANDARD_STREAM else Path(path).read_bytes()
        text = _without_byte_order_mark(given)
        units = self.units(text.decode(errors="replace"))
        if not units:
            raise HardwareError(
                f"{path} has no {self.name} {self.unit}. "
                f"Write one with `po2synth {self.name.lower()}`."
            )
        spelled = str.lower if self.ignores_case else str
        chosen = [unit for unit in units if name is None or spelled(unit) == spelled(name)]
        if chosen and (name or len(units) == 1):
            return spelled(chosen[0]), text
        lacking = f"no {self.unit} {name}" if name else f"more than one {self.unit}"
        raise HardwareError(f"{path} has {lacking}. Choose with --name among: {', '.join(units)}.")


VERILOG = Syntax(
    "Verilog",
    "module",
    setup.VERILOG,
    re.compile(r"\bmodule\s+([A-Za-z_]\w*)"),
    re.compile(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.DOTALL),
    ignores_case=False,
)
VHDL = Syntax(
    "VHDL",
    "entity",
    setup.VHDL,
    re.compile(r"\bentity\s+([A-Za-z]\w*)\s+is\b", re.IGNORECASE),
    re.compile(r'--[^\n]*|/\*.*?\*/|"[^"\n]*"', re.DOTALL),
    ignores_case=True,
)


def _without_byte_order_mark(text: bytes) -> bytes:
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # PowerShell's `>`
        return text.decode("utf-16", errors="replace").encode()
    return text.removeprefix(codecs.BOM_UTF8)
