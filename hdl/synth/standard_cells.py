"""Takes a core's Verilog to gates with Yosys, and times them with OpenSTA. There is no layout."""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from po2synth.base.errors import ToolError
from po2synth.base.tools import excerpt
from po2synth.hdl.synth.signal_names import SignalNames, path_of
from po2synth.hdl.synth.workbench import TOP, Workbench
from po2synth.hdl.targets.family import AsicTools

TIMER = "sta"
"""OpenSTA's program."""

_LIBRARY = "cells.lib"
_PERIOD = 1000  # in nanoseconds. Any will do: the delay is this less the slack.
# Inputs arrive at the clock edge, and outputs are needed by the next.
_TIMING_SCRIPT = f"""\
read_liberty {_LIBRARY}
read_verilog mapped.v
link_design {TOP}
set_cmd_units -time ns
create_clock -name clk -period {_PERIOD} [get_ports clk]
foreach port [all_inputs] {{
  if {{[get_full_name $port] != "clk"}} {{ set_input_delay 0 -clock clk $port }}
}}
set_output_delay 0 -clock clk [all_outputs]
report_checks -path_delay max -digits 3
exit
"""


class GateCount(NamedTuple):
    cells: dict[str, int]
    transistors: int
    flip_flops: int


class CriticalPath(NamedTuple):
    delay_ns: float
    signals: tuple[str, ...]


class StandardCellFlow:
    """Call `synthesize` first, and `map_to` before `critical_path`."""

    def __init__(self, bench: Workbench, tools: AsicTools) -> None:
        self._bench, self._tools = bench, tools

    def synthesize(self, verilog: str) -> GateCount:
        """The module `TOP` in NANDs, NORs, inverters and plain D flip-flops."""
        self._bench.write("core.v", verilog)
        self._bench.yosys(
            "read_verilog core.v",
            f"{self._tools.synthesis} -top {TOP}",
            "dfflegalize -cell $_DFF_P_ 01",  # enables and resets become gates
            "write_rtlil gates.il",
            f"abc -g cmos2 -script +{self._tools.mapping}",
            "opt_clean",
            "tee -q -o gates.json stat -json -tech cmos",
        )
        design = self._bench.read_json("gates.json")["design"]
        cells = _real_cells(design["num_cells_by_type"])
        transistors = int(str(design["estimated_num_transistors"]).rstrip("+"))
        return GateCount(cells, transistors, cells.get("$_DFF_P_", 0))

    def map_to(self, liberty: Path) -> tuple[dict[str, int], float]:
        """The library's cells by type, and their area in the library's unit."""
        shutil.copyfile(liberty, self._bench.folder / _LIBRARY)  # YoWASP sees only this folder
        self._bench.write("driver.txt", f"set_driving_cell {self._inverter()}\nset_load 0\n")
        script = f"+{self._tools.mapping};{self._tools.buffering}"
        self._bench.yosys(
            "read_rtlil gates.il",
            f"dfflibmap -liberty {_LIBRARY}",
            f"abc -liberty {_LIBRARY} -constr driver.txt -script {script}",
            "opt_clean",
            f"tee -q -o mapped.txt stat -liberty {_LIBRARY}",
            "tee -q -o mapped_cells.json stat -json",
            f"read_liberty -lib -ignore_miss_func {_LIBRARY}",  # for the directions of the pins
            "rename -enumerate -pattern G_%",
            "write_json mapped.json",
            "splitnets",
            "opt_clean -purge",
            "write_verilog -noattr -noexpr -simple-lhs mapped.v",
        )
        report = (self._bench.folder / "mapped.txt").read_text(encoding="utf-8")
        area = re.search(r"Chip area for .*: *([\d.]+)", report)
        cells = self._bench.read_json("mapped_cells.json")["design"]["num_cells_by_type"]
        return _real_cells(cells), float(area[1]) if area else 0.0

    def _inverter(self) -> str:
        """The library's smallest. ABC buffers a flip-flop's output only if told what drives it."""
        self._bench.write("inverter.v", "module i(input a, output y); assign y = !a; endmodule\n")
        self._bench.yosys(
            "read_verilog inverter.v",
            "hierarchy -top i",
            "techmap",
            f"abc -liberty {_LIBRARY} -script +strash;map,-a",
            "tee -q -o inverter.json stat -json",
        )
        return str(
            next(iter(self._bench.read_json("inverter.json")["design"]["num_cells_by_type"]))
        )

    def critical_path(self) -> CriticalPath:
        """The slowest path, with its set-up time. Wires and the clock tree take no time."""
        self._bench.write("timing.tcl", _TIMING_SCRIPT)
        report = self._bench.run(TIMER, "-no_init", "-no_splash", "-exit", "timing.tcl")
        if not (slack := re.search(r"(-?[\d.]+) +slack", report)):
            raise ToolError(f"OpenSTA found no timed path:\n{excerpt(report)}")
        names = SignalNames(self._bench.read_json("mapped.json")["modules"][TOP])
        launched = report.partition("data arrival time")[0]
        instances = dict.fromkeys(re.findall(r"[v^] (G_\d+)/", launched))
        signals = path_of([*map(names.of_cell, instances)] or [None])
        return CriticalPath(round(_PERIOD - float(slack[1]), 3), signals)


def _real_cells(cells: dict[str, int]) -> dict[str, int]:
    return {kind: count for kind, count in cells.items() if kind != "$scopeinfo"}
