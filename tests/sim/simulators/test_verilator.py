import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from po2synth import design_fir
from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core, ToolError
from po2synth.sim import simulate
from po2synth.sim.simulators import cache, verilator

pytestmark = pytest.mark.usefixtures("needs_verilator")

G722 = CATALOG["g722"].coefficients
NARROW = {"output_width": 12, "output_shift": 15}
SMALL = Core([3, -7, 12])


@pytest.mark.parametrize(
    "options",
    [
        # Every block meets each architecture and each rounding mode.
        {"rounding": "half-even", **NARROW},
        {"rounding": "half-up", "architecture": "direct", "overflow": "wrap", **NARROW},
        {"rounding": "truncate", "architecture": "multiplier", "ready": False, **NARROW},
        {"block": "analysis", "rounding": "half-up", "pipeline": "full", **NARROW},
        {"block": "analysis", "rounding": "truncate", "architecture": "direct", **NARROW},
        {"block": "analysis", "architecture": "multiplier", "target_gain": 0.7},
        {"block": "synthesis", "rounding": "truncate", "pipeline": "none", **NARROW},
        {"block": "synthesis", "architecture": "direct", "ready": False, **NARROW},
        {"block": "synthesis", "rounding": "half-up", "architecture": "multiplier", **NARROW},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
def test_bit_exact_under_stalls_and_resets(options):
    report = simulate(Core(G722, **options), samples=800)
    assert report.simulator == "verilator"
    assert report.failures == ()
    assert report.samples > 200


@pytest.mark.parametrize(
    "options", [{"decimate": 3, "input_width": 64}, {"interpolate": 3, "input_width": 11}]
)
def test_a_designed_rate_changer_is_bit_exact(options):
    design = design_fir(passband=[(0, 0.1)], stopband=[(0.5, 1)], ripple=(0.05, 0.05))
    assert simulate(Core(design.coefficients, **options), simulator="verilator", samples=800).passed


def test_a_coefficient_that_is_off_by_one_fails(tmp_path):
    (tmp_path / "kept.v").write_text(Core([3, -7, 13]).verilog("kept"))
    report = simulate(SMALL, verilog=tmp_path / "kept.v", samples=100)
    assert not report.passed
    assert report.failures[0].failure == "sample 2 is 13, expected 12"


def test_runs_share_a_cache_and_mind_no_spaces(tmp_path, monkeypatch):
    simulate(SMALL, samples=1)
    home = tmp_path / "a folder, with spaces"
    (home / "sim").mkdir(parents=True)
    for runtime_object in cache.cache_folder().glob("*.o"):
        shutil.copy(runtime_object, home / "sim")
    monkeypatch.chdir(home)
    monkeypatch.setenv("PO2SYNTH_CACHE_DIR", str(home))
    monkeypatch.setattr(tempfile, "tempdir", str(home))

    def run(waveform):
        steps = []
        assert simulate(SMALL, samples=1, waveform=waveform, progress=steps.append).passed
        return "Building with Verilator" in steps

    with ThreadPoolExecutor(2) as pool:
        assert any(list(pool.map(run, ["first one.vcd", "second.vcd"])))
    assert not run("third.vcd")
    assert "m_axis_tdata" in (home / "first one.vcd").read_text()
    assert sorted(os.listdir(home)) == ["first one.vcd", "second.vcd", "sim", "third.vcd"]


def test_a_missing_compiler_is_one_clear_error(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    with pytest.raises(ToolError, match=r"needs a C\+\+ compiler.*--simulator amaranth"):
        simulate(SMALL)


@pytest.mark.parametrize(("version", "taken"), [("5.006", False), ("5.036", True), ("6.002", True)])
def test_a_system_verilator_is_used_only_if_new_enough(tmp_path, monkeypatch, version, taken):
    program = tmp_path / "verilator"
    program.write_text(f"#!/bin/sh\necho 'Verilator {version} 2025-01-01'\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert (getattr(verilator.find_verilator(), "program", None) == program) is taken
