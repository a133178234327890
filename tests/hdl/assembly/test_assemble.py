import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.hdl import Core
from po2synth.hdl.assembly import assemble
from po2synth.hdl.description import describe
from po2synth.hdl.flow.analysis import GraphError


@pytest.mark.parametrize(
    "command",
    [
        "analyze g722",
        "verilog g722",
        "fir --passband 0 .2 --stopband .8 1 --ripple .1 .1 --effort 0.1",
        "fir --passband 0 .2 --stopband .8 1 --ripple .1 .1 --effort 0.1 --minimize cells",
    ],
)
def test_a_fault_that_the_check_finds_is_never_taken_for_a_refusal(command, monkeypatch):
    def faulty(spec, sections):
        raise GraphError(sections[0], "a planted fault")

    monkeypatch.setattr(assemble, "check", faulty)
    with pytest.raises(GraphError, match="planted fault"):
        CliRunner().invoke(main, command, catch_exceptions=False)


def test_the_area_line_counts_block_rams():
    core = Core([3, -5, 1], channels=64)
    assert core.area.rams > 1
    assert f"and {core.area.rams} block RAMs" in describe(core)["Area"]
    assert "RAM" not in describe(Core([3, -5, 1]))["Area"]
