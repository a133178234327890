import pytest

from po2synth.sim.simulators import ghdl, icarus, verilator


@pytest.fixture
def needs_icarus():
    if not icarus.is_installed():
        pytest.skip("Icarus Verilog is not installed")


@pytest.fixture
def needs_ghdl():
    if not ghdl.is_installed():
        pytest.skip("GHDL is not installed")


@pytest.fixture
def needs_verilator():
    if verilator.find_verilator() is None:
        pytest.skip("Verilator is not installed")


@pytest.fixture
def edited(tmp_path):
    """Saves a core's Verilog with one fault put in."""

    def save(core, old, new):
        text = core.verilog("dut")
        assert old in text
        (tmp_path / "dut.v").write_text(text.replace(old, new))
        return tmp_path / "dut.v"

    return save
