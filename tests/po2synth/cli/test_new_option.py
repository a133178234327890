"""A hardware option needs its declaration and its effect. Everything else follows from them."""

import json
import subprocess
import sys

# As if the field stood in hdl/spec/options.py: it is added before anything else is imported.
PROGRAM = """
import dataclasses, json, pathlib
from click.testing import CliRunner
from po2synth.base.options import Whole, option
from po2synth.hdl.spec import options

@dataclasses.dataclass(frozen=True, kw_only=True)
class CoreOptions(options.CoreOptions):
    guard_bits: int = option(0, Whole(0, 8), "Spare bits on top.", topic="Novelties")

options.CoreOptions = CoreOptions

from po2synth.cli.main import main
from po2synth.hdl import Core
from po2synth.sweep import runner
from po2synth.sweep.hardware import core_settings

def run(line):
    return CliRunner().invoke(main, line).output

swept = []
runner.run_sweep = lambda source, hardware, **_: swept.extend(core_settings(hardware))
run("sweep 16c --guard-bits 1:3")
run("report g722 --guard-bits 2 -o r.html")
commands = ("verilog", "vhdl", "sim", "synth", "report", "sweep")
print(json.dumps({
    "help": {name: run(f"{name} --help-all") for name in commands},
    "keyword": Core([1, 2], guard_bits=3).guard_bits,
    "header": run("verilog g722 --guard-bits 2"),
    "report": pathlib.Path("r.html").read_text(),
    "refusal": run("verilog g722 --guard-bits 9"),
    "swept": [setting.keywords for setting in swept],
}))
"""


def test_a_declared_option_reaches_every_command(tmp_path):
    program = [sys.executable, "-c", PROGRAM]
    seen = json.loads(subprocess.check_output(program, cwd=tmp_path))
    for name, text in seen["help"].items():
        assert text.partition("Novelties:")[2].split()[:1] == ["--guard-bits"], name
    assert seen["keyword"] == 3
    recorded = "po2synth verilog g722 --name fir_g722 --guard-bits 2"
    assert recorded in seen["header"] and recorded in seen["report"]
    assert "from 0 to 8, not 9" in seen["refusal"]
    assert seen["swept"] == [{"guard_bits": bits} for bits in (1, 2, 3)]
