import re
import shutil
import subprocess

import pytest

from po2synth.hdl import Core

CORE = Core([3, -11, 53], channels=8, clocks_per_sample=20, tlast=True, reset_polarity="low")


@pytest.mark.parametrize("write", [Core.verilog, Core.vhdl])
def test_every_port_is_marked_for_block_designs(write):
    marks = re.findall(r'"(xilinx\.com:.*|ASSOCIATED.*|POLARITY.*)"', write(CORE, "lp"))
    assert marks == [
        "xilinx.com:signal:clock:1.0 clk CLK",
        "ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET rst_n",
        "xilinx.com:signal:reset:1.0 rst_n RST",
        "POLARITY ACTIVE_LOW",
        *(
            f"xilinx.com:interface:axis:1.0 {stream} {role}"
            for stream in ("s_axis", "m_axis")
            for role in ("TDATA", "TVALID", "TREADY", "TLAST")
        ),
    ]


def test_ghdl_synthesises_it_and_finds_the_ram(tmp_path):
    if not shutil.which("ghdl"):
        pytest.skip("ghdl is not installed")
    (tmp_path / "lp.vhd").write_text(CORE.vhdl("lp"))
    command = ["ghdl", "--synth", "--std=08", "lp.vhd", "-e", "lp"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert re.search(r'found RAM "\w+", width: 16 bits', run.stderr)
