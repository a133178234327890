import json
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.runner import get_runner

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core


@pytest.mark.parametrize(
    "options",
    [{}, {"block": "analysis"}, {"block": "synthesis"}, {"decimate": 3}, {"interpolate": 3}],
)
def test_cocotbext_axi_drives_the_block(needs_icarus, tmp_path, monkeypatch, options):
    core = Core(CATALOG["g722"].coefficients, input_width=14, **options)
    samples = np.random.default_rng(2).integers(-(2**13), 2**13, 240)
    expected = core.compute(samples.reshape(-1, 2) if core.block == "synthesis" else samples)
    job = {"send": samples.astype("<i2").tobytes().hex(), "bytes_due": 4 * expected.size}
    (tmp_path / "job.json").write_text(json.dumps(job))
    (tmp_path / "dut.v").write_text(core.verilog("dut"))

    monkeypatch.syspath_prepend(Path(__file__).parent)
    runner = get_runner("icarus")
    where = {"hdl_toplevel": "dut", "build_dir": tmp_path}
    runner.build(sources=[tmp_path / "dut.v"], timescale=("1ns", "1ps"), **where)
    runner.test("axi_client", seed=1, extra_env={"COCOTB_REWRITE_ASSERTION_FILES": ""}, **where)

    assert np.fromfile(tmp_path / "received", "<i4").tolist() == expected.ravel().tolist()
