"""Puts one core's mutants before `sim`'s bench and the exported one."""

import subprocess
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mutating.equivalence import is_equivalent
from mutating.piped import piped
from po2synth.sim import export_testbench
from po2synth.sim.stimulus.answers import contract_of
from po2synth.sim.stimulus.scenarios import standard_scenarios

_QUICK_RESETS = 40


class Verdict(NamedTuple):
    """`equivalent` is None where the prover gave up, which counts as an escape."""

    equivalent: bool | None
    caught: bool
    caught_by_export: bool

    @property
    def escaped(self):
        return not (self.equivalent or (self.caught and self.caught_by_export))


class Trial:
    """Both benches must pass the core as it is.

    `samples` is as for `sim`. A slow core gets fewer than its default, which helps a fault hide.
    """

    def __init__(self, core, folder, samples=None):
        samples = samples or max(4000 // core.clocks_per_beat, 500)
        self.folder, self.contract, self.original = folder, contract_of(core), core.verilog("dut")
        self.scenarios = standard_scenarios(core, samples=samples, seed=0)
        resets = next(each for each in self.scenarios if each.name == "resets")
        self.quick = [*self.scenarios[:2], replace(resets, bursts=resets.bursts[:_QUICK_RESETS])]
        export_testbench(core, folder, name="dut", samples=samples)
        if self._caught(self.original, self.scenarios) or self._caught_by_export(self.original):
            raise RuntimeError("A core fails with no fault in it.")

    def judge(self, mutant):
        """The start of `sim` catches most, and an easy proof costs less than the rest of it."""
        text = mutant.verilog
        prove = partial(is_equivalent, self.original, text, self.contract, self.folder)
        if not self._caught(text, self.quick):
            if prove(attempts=1, seconds=1):
                return Verdict(True, False, False)
            if not self._caught(text, self.scenarios):
                same = prove()
                return Verdict(same, False, not same and self._caught_by_export(text))
        return Verdict(False, True, self._caught_by_export(text))

    def _caught(self, verilog, scenarios):
        with piped(verilog, self.contract, self.folder) as run:
            return any(run(scenario).failure for scenario in scenarios)

    def _caught_by_export(self, verilog):
        (self.folder / "dut.v").write_text(verilog)
        subprocess.run(["iverilog", "-o", "tb", "dut.v", "dut_tb.v"], cwd=self.folder, check=True)
        return "PASS" not in subprocess.check_output(["vvp", "tb"], cwd=self.folder, text=True)
