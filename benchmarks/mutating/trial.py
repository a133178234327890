"""Puts one core's mutants before `sim`'s bench and the exported one."""

import subprocess
from typing import NamedTuple

from mutating.equivalence import is_equivalent
from mutating.piped import piped
from po2synth.sim import export_testbench
from po2synth.sim.stimulus.answers import contract_of
from po2synth.sim.stimulus.scenarios import standard_scenarios


class Verdict(NamedTuple):
    """`equivalent` is None where the prover gave up, which counts as an escape."""

    equivalent: bool | None
    caught: bool
    caught_by_export: bool

    @property
    def escaped(self):
        return not (self.equivalent or (self.caught and self.caught_by_export))


class Trial:
    """The benches have the defaults of `sim`. They must pass the core as it is."""

    def __init__(self, core, folder):
        self.folder, self.contract, self.original = folder, contract_of(core), core.verilog("dut")
        self.scenarios = standard_scenarios(core, samples=4000, seed=0)
        self.scenarios.insert(1, self.scenarios.pop())  # the resets, which catch the most
        export_testbench(core, folder, name="dut")
        if self._caught(self.original) or self._caught_by_export(self.original):
            raise RuntimeError("A core fails with no fault in it.")

    def judge(self, mutant):
        """Only what survives `sim` is worth a proof."""
        if self._caught(mutant.verilog):
            return Verdict(False, True, self._caught_by_export(mutant.verilog))
        same = is_equivalent(self.original, mutant.verilog, self.contract, self.folder)
        return Verdict(same, False, not same and self._caught_by_export(mutant.verilog))

    def _caught(self, verilog):
        with piped(verilog, self.contract, self.folder) as run:
            return any(run(scenario).failure for scenario in self.scenarios)

    def _caught_by_export(self, verilog):
        (self.folder / "dut.v").write_text(verilog)
        subprocess.run(["iverilog", "-o", "tb", "dut.v", "dut_tb.v"], cwd=self.folder, check=True)
        return "PASS" not in subprocess.check_output(["vvp", "tb"], cwd=self.folder, text=True)
