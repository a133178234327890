"""Checks a core against its model on one of the simulators."""

import os
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.errors import HardwareError, ToolError
from po2synth.base.tools import Deadline
from po2synth.hdl.core import Core
from po2synth.hdl.emit.identifiers import check_module_name
from po2synth.hdl.emit.primitives import models_for
from po2synth.hdl.spec.validation import check_choice
from po2synth.sim.bench.checker import check_scenario
from po2synth.sim.bench.plan import plan_of
from po2synth.sim.bench.report import Check, Report
from po2synth.sim.bench.scenario import Scenario
from po2synth.sim.choices import Bench, Simulator
from po2synth.sim.kept import KeptFile
from po2synth.sim.simulators import amaranth_sim, ghdl, icarus, verilator
from po2synth.sim.simulators.setup import WAVEFORM, Recording, SimulationSetup
from po2synth.sim.simulators.source import VERILOG, VHDL, Syntax
from po2synth.sim.stimulus.answers import contract_of
from po2synth.sim.stimulus.lossless_pair import LosslessPair
from po2synth.sim.stimulus.scenarios import standard_scenarios

PathLike = str | os.PathLike[str]

PREPARING = "Preparing the simulation"

_RUN = {"verilator": verilator.run, "icarus": icarus.run, "ghdl": ghdl.run}


def simulate(
    core: Core | None = None,
    *,
    simulator: Simulator | None = None,
    verilog: PathLike | None = None,
    vhdl: PathLike | None = None,
    name: str | None = None,
    samples: int = 4000,
    seed: int = 0,
    waveform: PathLike | None = None,
    timeout: float | Deadline = 600,
    progress: Callable[[str], None] = lambda step: None,
    bench: Bench | None = None,
) -> Report:
    """Put the core's Verilog through every scenario, and compare it with the model.

    Parameters
    ----------
    core
        What the text must do. It may be left out for a file that po2synth wrote, which is then
        judged by its own header.
    simulator
        By default Verilator, or with a warning the first of the others that is at hand.
        "ghdl" checks the core's VHDL instead, and is the default for a `vhdl` file.
    verilog, vhdl
        A file to check in place of freshly generated text. If po2synth wrote it, its header is
        compared with `core` first, and each difference in outputs or ports is a failed check. A
        file from another version is held to the latency, rate and error bound that it states.
    name
        The module's name; needed only if that file has several.
    samples, seed
        The length and the seed of the noise.
    waveform
        Where to write a VCD file.
    timeout
        Seconds for all of the work: the stimulus, the model, building and running.
    progress
        Called with a line of text at each step, and every few seconds during a long run.
    bench
        What drives the simulator. By default that is "cocotb", and for a long run on Verilator
        "compiled", which makes the same checks without waking Python.

    Returns
    -------
    Report
        The checks, and whether they `passed`.

    Raises
    ------
    HardwareError
        For a file or a choice of simulator that can't be used.
    ToolError
        If the simulator is missing, fails or runs out of time.

    Examples
    --------
    >>> from po2synth.hdl import Core
    >>> from po2synth.sim import simulate
    >>> report = simulate(Core([3, -7, 12]), simulator="amaranth", samples=100)
    >>> report.passed, report.checks[0].name
    (True, 'impulse')
    """
    deadline, simulator = Deadline.of(timeout), _simulator_for(simulator, verilog, vhdl)
    check_bench(bench, simulator, waveform)
    path = verilog if vhdl is None else vhdl
    with deadline.limiting(PREPARING):
        kept = None if path is None else KeptFile.read(path, _syntax(simulator), name)
        if kept is not None:
            model, header, differences = kept.judged(core)
            if differences:
                return Report(kept.module, simulator, tuple(differences), header=header)
        elif core is not None:
            model, header = core, None
        else:
            raise HardwareError("Give a core to simulate, or a file that po2synth wrote.")
        scenarios = standard_scenarios(model, samples=samples, seed=seed)
        pair = LosslessPair.of(model)
        scenarios += pair.scenarios(model, samples, seed) if pair else []
        simulation = Simulation(model, scenarios, simulator, kept, name)
    report = simulation.run(deadline, progress, bench, waveform)
    if pair and report.passed and not kept:
        other = pair.other_than(model)
        with deadline.limiting(PREPARING):
            second = Simulation(other, pair.scenarios(other, samples, seed), simulator)
        part = second.run(deadline, lambda step: progress(f"The other bank: {step}"), bench)
        report = replace(report, checks=report.checks + part.checks)
    if kept and header and not report.passed:
        with deadline.limiting("Explaining the failure"):
            kept.explain_failure(header, model)
    return replace(report, header=header, bit_exact=not simulation.contract.allows_neighbours)


def check_bench(
    bench: Bench | None, simulator: Simulator, waveform: PathLike | None = None
) -> None:
    if bench is None:
        return
    check_choice("bench", bench, Bench)
    if simulator == "amaranth" or (bench == "compiled" and simulator != "verilator"):
        raise HardwareError(f"--bench {bench} does not run on {simulator}. Leave out one of them.")
    if bench == "compiled" and waveform is not None:
        raise HardwareError("--bench compiled writes no waveform. Use --bench cocotb.")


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


class Simulation:
    """A core's text and the plans of its scenarios, ready to be run."""

    def __init__(
        self,
        core: Core,
        scenarios: Sequence[Scenario],
        simulator: Simulator,
        kept: KeptFile | None = None,
        name: str | None = None,
    ) -> None:
        self.core, self.scenarios, self.simulator, self.kept = core, scenarios, simulator, kept
        self.contract = contract_of(core)
        self.module, self.text = _design(core, simulator, kept, name)
        self.plans = [plan_of(self.contract, scenario) for scenario in scenarios]

    def run(
        self,
        deadline: Deadline,
        progress: Callable[[str], None] = lambda step: None,
        bench: Bench | None = None,
        waveform: PathLike | None = None,
    ) -> Report:
        """One check for each scenario. One that the simulator never finished has failed."""
        if waveform is not None:
            check_writable(waveform)
        with tempfile.TemporaryDirectory(prefix="po2synth-") as scratch:
            folder, traced = Path(scratch).absolute(), waveform is not None
            recording = self._record(
                SimulationSetup(
                    self.module,
                    self.contract,
                    self.plans,
                    folder,
                    traced,
                    bench,
                    deadline,
                    progress,
                )
            )
            if waveform is not None and (folder / WAVEFORM).exists():
                write_atomically(waveform, (folder / WAVEFORM).read_bytes())
        with deadline.limiting("Comparing the outputs"):
            checks = [
                check_scenario(self.contract, scenario, traces)
                for scenario, traces in zip(self.scenarios, recording.traces, strict=False)
            ]
        checks += [Check(each.name, recording.failure) for each in self.scenarios[len(checks) :]]
        return Report(self.module, self.simulator, tuple(checks), recording.build)

    def _record(self, setup: SimulationSetup) -> Recording:
        if self.simulator == "amaranth":
            return amaranth_sim.run(setup, self.core)
        source = _syntax(self.simulator).file
        models = models_for(self.text.decode(errors="replace"), Path(source).suffix)
        (setup.folder / source).write_bytes(self.text + models.encode())
        try:
            return _RUN[self.simulator](setup)
        except ToolError as error:
            # The tools know the user's file only by the name of its copy.
            shown = self.kept.path if self.kept else source
            raise ToolError(str(error).replace(source, shown)) from None


def _design(
    core: Core, simulator: Simulator, kept: KeptFile | None, name: str | None
) -> tuple[str, bytes]:
    """The top module's name, and its text."""
    if kept is not None:
        return kept.module, kept.text
    name = "core" if name is None else name
    if simulator == "amaranth":
        check_module_name(name)
        return name, b""
    if simulator == "ghdl":
        return name.lower(), core.vhdl(name).encode()
    return name, core.verilog(name).encode()


def _syntax(simulator: Simulator) -> Syntax:
    return VHDL if simulator == "ghdl" else VERILOG


def _simulator_for(
    simulator: Simulator | None, verilog: PathLike | None, vhdl: PathLike | None
) -> Simulator:
    if verilog is not None and vhdl is not None:
        raise HardwareError("One simulation checks one file. Give the Verilog or the VHDL.")
    chosen = choose_simulator(simulator or ("ghdl" if vhdl is not None else None))
    if vhdl is not None and chosen != "ghdl":
        raise HardwareError(f"The simulator {chosen} cannot read a VHDL file. Use ghdl.")
    if verilog is not None and chosen not in ("verilator", "icarus"):
        raise HardwareError(
            f"The simulator {chosen} cannot read a Verilog file. Use verilator or icarus."
        )
    return chosen
