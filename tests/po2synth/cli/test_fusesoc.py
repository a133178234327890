"""The generator alone. tests/examples runs it under FuseSoC."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from po2synth.cli.fusesoc import main

yaml = pytest.importorskip("yaml", reason="the fusesoc extra is not installed")


@pytest.fixture
def generate(tmp_path, monkeypatch):
    (tmp_path / "my project").mkdir()
    (tmp_path / "my project" / "-taps.txt").write_text("3 -7 -7 3\n")
    monkeypatch.chdir(tmp_path)

    def run(**parameters):
        root = str(tmp_path / "my project")
        request = {"files_root": root, "vlnv": "::a-b:0", "parameters": parameters}
        Path("in.yml").write_text(yaml.safe_dump(request))
        return CliRunner().invoke(main, ["in.yml"], catch_exceptions=False)

    return run


def test_parameters_become_options(generate):
    result = generate(source="-taps.txt", name="lp", language="vhdl", no_ready=True, input_width=8)
    assert result.exit_code == 0
    text = Path("lp.vhd").read_text()
    assert "std_logic_vector(7 downto 0)" in text and "tready" not in text
    fileset = yaml.safe_load(Path("lp.core").read_text())["filesets"]["rtl"]
    assert fileset == {"files": ["lp.vhd"], "file_type": "vhdlSource-2008"}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"source": "g722"}, "`name`"),
        ({"name": "lp"}, "`source`"),
        ({"source": "g722", "name": "../lp"}, "module name"),
        ({"source": "g722", "name": "lp", "language": "chisel"}, "verilog or vhdl"),
        ({"source": "g722", "name": "lp", "ready": False}, "leave it out"),
        ({"source": "g722", "name": "lp", "input-width": 0}, "must be"),
        ({"source": "absent.json", "name": "lp"}, "absent.json"),
    ],
)
def test_a_mistake_is_named_and_makes_no_core(generate, parameters, message):
    result = generate(**parameters)
    assert result.exit_code == 2 and message in result.stderr
    assert not list(Path().glob("*.core"))
