"""`--sim` and `--synth`: checks of the files that a project keeps."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from po2synth.hdl.contract.reader import decoded
from po2synth.hdl.core import Core
from po2synth.hdl.synth.silicon import Silicon, synthesize
from po2synth.project.outputs import HdlText, Output, VerilogText, VhdlText
from po2synth.sim.bench.report import Report
from po2synth.sim.runner import simulate

Say = Callable[[str], None]


def simulated(
    name: str, core: Core, outputs: Sequence[Output], folder: Path, say: Say, **how: Any
) -> tuple[Report, ...]:
    """A report for each Verilog and VHDL file, or for fresh Verilog if the core has neither."""
    reports = []
    for output in (each for each in outputs if isinstance(each, HdlText)):
        say(f"Simulating {output.path}")
        if isinstance(output, VhdlText):
            reports.append(simulate(core, vhdl=folder / output.path, samples=how["samples"]))
        else:
            reports.append(simulate(core, verilog=folder / output.path, **how))
    if not reports:
        say(f"Simulating {name}")
    return tuple(reports) or (simulate(core, name=name, **how),)


def synthesized(
    name: str, core: Core, outputs: Sequence[Output], folder: Path, say: Say, **how: Any
) -> Silicon:
    """Synthesises the core, from its Verilog file if the project has one.

    Another version may have written that file, so freshly generated text could differ from it.
    """
    for output in (each for each in outputs if isinstance(each, VerilogText)):
        keywords = {each.name: getattr(core, each.name) for each in dataclasses.fields(core)}
        core = _KeptCore(**keywords, module=name, text=decoded((folder / output.path).read_bytes()))
        break
    if core.part:  # an FPGA has no use for a library of standard cells
        how["liberty"] = None
    return synthesize(core, target=core.target, progress=lambda step: say(f"{name}: {step}"), **how)


@dataclass(frozen=True)
class _KeptCore(Core):
    module: str = field(kw_only=True)
    text: str = field(kw_only=True)

    def verilog(self, name: str, *, command: str | None = None) -> str:
        return re.sub(rf"^module {self.module}\b", f"module {name}", self.text, flags=re.MULTILINE)
