"""Checks a core against its model on one of the simulators."""

import codecs
import os
import re
import tempfile
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.errors import HardwareError, ToolError
from po2synth.base.tools import Deadline
from po2synth.hdl.core import Core
from po2synth.hdl.emit.identifiers import check_module_name
from po2synth.hdl.validation import check_choice
from po2synth.sim.bench.report import Report
from po2synth.sim.bench.transfer import Scenario
from po2synth.sim.choices import Simulator
from po2synth.sim.simulators import amaranth_sim, icarus, verilator
from po2synth.sim.simulators.job import SOURCE, WAVEFORM, Job
from po2synth.sim.stimulus.scenarios import contract_of, standard_scenarios

PathLike = str | os.PathLike[str]

_COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.DOTALL)


def simulate(
    core: Core,
    *,
    simulator: Simulator | None = None,
    verilog: PathLike | None = None,
    name: str | None = None,
    samples: int = 4000,
    seed: int = 0,
    waveform: PathLike | None = None,
    timeout: float = 600,
    progress: Callable[[str], None] = lambda step: None,
) -> Report:
    """Put the core's Verilog through every scenario, and compare it with the model.

    Parameters
    ----------
    simulator
        By default Verilator, or with a warning the first of the others that is at hand.
    verilog
        A file to check in place of freshly generated Verilog.
    name
        The module's name; needed only if that file has several.
    samples, seed
        The length and the seed of the noise.
    waveform
        Where to write a VCD file.
    timeout
        Seconds for building and running, after which `ToolError` is raised.
    progress
        Told of each step.
    """
    deadline = Deadline(timeout)
    return run_scenarios(
        core,
        standard_scenarios(core, samples=samples, seed=seed),
        simulator=choose_simulator(simulator),
        verilog=verilog,
        name=name,
        waveform=waveform,
        deadline=deadline,
        progress=progress,
    )


def choose_simulator(simulator: Simulator | None) -> Simulator:
    if simulator is not None:
        check_choice("simulator", simulator, Simulator)
        return simulator
    if verilator.find_verilator():
        return "verilator"
    if icarus.is_installed():
        warnings.warn("Verilator is not installed, so Icarus Verilog runs instead.", stacklevel=3)
        return "icarus"
    warnings.warn(
        "Neither Verilator nor Icarus Verilog is installed, so Amaranth's simulator runs instead. "
        "It checks the design, but not the Verilog written from it.",
        stacklevel=3,
    )
    return "amaranth"


def run_scenarios(
    core: Core,
    scenarios: Sequence[Scenario],
    *,
    simulator: Simulator,
    deadline: Deadline,
    progress: Callable[[str], None],
    verilog: PathLike | None = None,
    name: str | None = None,
    waveform: PathLike | None = None,
) -> Report:
    if waveform is not None:
        check_writable(waveform)
    module, text = _design(core, simulator, verilog, name)
    with tempfile.TemporaryDirectory(prefix="po2synth-") as scratch:
        folder, trace = Path(scratch).absolute(), waveform is not None
        (folder / SOURCE).write_bytes(text)
        job = Job(module, contract_of(core), scenarios, folder, trace, deadline, progress)
        try:
            if simulator == "amaranth":
                checks = amaranth_sim.run(job, core)
            else:
                checks = (verilator if simulator == "verilator" else icarus).run(job)
        except ToolError as error:
            # The tools know the user's file only by the name of its copy.
            raise ToolError(str(error).replace(SOURCE, os.fspath(verilog or SOURCE))) from None
        if waveform is not None and (folder / WAVEFORM).exists():
            write_atomically(waveform, (folder / WAVEFORM).read_bytes())
    return Report(module, simulator, tuple(checks))


def _design(
    core: Core, simulator: Simulator, verilog: PathLike | None, name: str | None
) -> tuple[str, bytes]:
    """The top module's name, and the Verilog."""
    if name is not None:
        check_module_name(name)
    if verilog is None:
        name = name or "core"
        return name, b"" if simulator == "amaranth" else core.verilog(name).encode()
    if simulator == "amaranth":
        raise HardwareError(
            "Amaranth's simulator cannot read a Verilog file. Use Verilator or Icarus Verilog."
        )
    text = _without_byte_order_mark(Path(verilog).read_bytes())
    return _top_module(text.decode(errors="replace"), os.fspath(verilog), name), text


def _without_byte_order_mark(text: bytes) -> bytes:
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # PowerShell's `>`
        return text.decode("utf-16", errors="replace").encode()
    return text.removeprefix(codecs.BOM_UTF8)


def _top_module(text: str, path: str, name: str | None) -> str:
    modules: list[str] = re.findall(r"\bmodule\s+([A-Za-z_]\w*)", _COMMENT_OR_STRING.sub(" ", text))
    if not modules:
        raise HardwareError(f"{path} has no Verilog module. Write one with `po2synth verilog`.")
    if name in modules or (name is None and len(modules) == 1):
        return name or modules[0]
    lacking = f"no module {name}" if name else "several modules"
    raise HardwareError(f"{path} has {lacking}. Choose with --name among: {', '.join(modules)}.")
