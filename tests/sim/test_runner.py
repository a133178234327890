import os
from xml.etree import ElementTree

import pytest
from cocotb_tools import config

from po2synth.hdl import Core, HardwareError, ToolError
from po2synth.sim import Check, Report, simulate
from po2synth.sim.simulators import cocotb_run, icarus, verilator

CORE = Core([3, -7, 12])


@pytest.mark.parametrize("simulator", ["icarus", "amaranth"])
def test_a_waveform_is_written(needs_icarus, tmp_path, simulator):
    assert simulate(CORE, simulator=simulator, samples=1, waveform=tmp_path / "w.vcd").passed
    assert "partial1" in (tmp_path / "w.vcd").read_text()


def test_a_simulation_that_ran_no_test_fails(needs_icarus, monkeypatch):
    environment = cocotb_run._environment("core") | {"COCOTB_TEST_FILTER": "matches_nothing"}
    monkeypatch.setattr(cocotb_run, "_environment", lambda module: environment)
    report = simulate(CORE, simulator="icarus", samples=1)
    assert not report.passed
    assert all(check.failure.startswith("did not run") for check in report.checks)
    assert not Report("core", "icarus", ()).passed


def test_the_users_own_cocotb_settings_are_ignored(needs_icarus, monkeypatch):
    monkeypatch.setenv("COCOTB_TEST_FILTER", "their_test")
    assert simulate(CORE, simulator="icarus", samples=1).passed


def test_without_verilator_the_next_simulator_runs_and_says_so(needs_icarus, monkeypatch):
    monkeypatch.setattr(verilator, "find_verilator", lambda: None)
    with pytest.warns(UserWarning, match="Icarus Verilog runs instead"):
        assert simulate(CORE, samples=1).simulator == "icarus"
    monkeypatch.setattr(icarus, "is_installed", lambda: False)
    with pytest.warns(UserWarning, match="not the Verilog"):
        assert simulate(CORE, samples=1).simulator == "amaranth"
    for simulator in ("verilator", "icarus"):
        with pytest.raises(ToolError, match="is not installed"):
            simulate(CORE, simulator=simulator)


def test_a_hung_simulator_meets_the_time_out(needs_icarus, edited):
    spinning = edited(CORE, "endmodule", "reg spin = 0; initial while (1) spin = !spin; endmodule")
    with pytest.raises(ToolError, match="time-out of 1 s"):
        simulate(CORE, simulator="icarus", verilog=spinning, timeout=1)


def test_amaranths_simulator_meets_the_time_out():
    with pytest.raises(ToolError, match="time-out"):
        simulate(CORE, simulator="amaranth", timeout=1e-6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_kept_file_may_be_saved_any_way(needs_icarus, tmp_path, encoding):
    text = f"// module of José\n{CORE.verilog('kept')}"
    (tmp_path / "kept.v").write_text(text, encoding=encoding, newline="\r\n")
    assert simulate(CORE, simulator="icarus", verilog=tmp_path / "kept.v", samples=1).passed


@pytest.mark.parametrize(
    ("text", "options", "error", "message"),
    [
        ("", {}, HardwareError, "no Verilog module"),
        ("module a; endmodule module b; endmodule", {}, HardwareError, "--name among: a, b"),
        ("module a; endmodule", {"name": "b"}, HardwareError, "no module b"),
        ("module a; endmodule", {"simulator": "amaranth"}, HardwareError, "cannot read"),
        ("module a;\n wire wire;", {}, ToolError, r"kept\.v:2"),
    ],
)
def test_an_unusable_kept_file_is_explained(needs_icarus, tmp_path, text, options, error, message):
    (tmp_path / "kept.v").write_text(text)
    with pytest.raises(error, match=message):
        simulate(CORE, **{"simulator": "icarus", "verilog": tmp_path / "kept.v"} | options)


def test_junit_xml_holds_any_message():
    report = Report("core", "icarus", (Check("good", None), Check("bad", '<"\x1b&')))
    suite = ElementTree.fromstring(report.junit_xml()).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite.find("testcase[@name='bad']/failure").get("message") == '<"?&'


def test_cocotbs_libraries_are_on_the_path_for_windows():
    assert cocotb_run._environment("core")["PATH"].split(os.pathsep)[-1] == str(config.libs_dir)
