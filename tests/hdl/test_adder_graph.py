import pytest

from po2synth.base.errors import HardwareError
from po2synth.hdl.adder_graph import Adder, AdderGraph, Operand, structural_adders

ONE = Operand(1, 0, 1)
SEVEN = Adder(7, Operand(1, 3, 1), Operand(1, 0, -1), 0)
FIFTEEN = Adder(15, Operand(1, 4, 1), Operand(1, 0, -1), 0)
ELEVEN = Adder(11, Operand(15, 0, 1), Operand(7, 0, 1), 1)


def test_fundamentals_and_depths():
    graph = AdderGraph((SEVEN, FIFTEEN, ELEVEN))
    assert graph.fundamentals == (7, 15, 11)
    assert (len(graph), graph.depth) == (3, 2)
    assert [graph.depth_of(value) for value in (1, 7, 15, 11)] == [0, 1, 1, 2]
    with pytest.raises(HardwareError, match="9 is not a fundamental"):
        graph.depth_of(9)


def test_empty_graph():
    graph = AdderGraph(())
    assert (len(graph), graph.depth, graph.fundamentals) == (0, 0, ())


def test_prints_as_equations():
    assert str(AdderGraph((SEVEN, FIFTEEN, ELEVEN))).splitlines() == [
        "7 = (1 << 3) - 1",
        "15 = (1 << 4) - 1",
        "11 = (15 + 7) >> 1",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((5, Operand(1, 1, 1), ONE, 0), "does not add up"),
        ((1, Operand(1, 1, 1), ONE, 1), "does not add up"),
        ((2, ONE, ONE, 0), "odd and positive"),
        ((3, Operand(1, 0, -1), Operand(1, 2, 1), 0), "left sign"),
    ],
)
def test_wrong_adders_are_refused(arguments, message):
    with pytest.raises(HardwareError, match=message):
        Adder(*arguments)


@pytest.mark.parametrize(
    ("adders", "message"), [((SEVEN, ELEVEN, FIFTEEN), "must come after"), ((SEVEN,) * 2, "twice")]
)
def test_wrong_graphs_are_refused(adders, message):
    with pytest.raises(HardwareError, match=message):
        AdderGraph(adders)


@pytest.mark.parametrize(
    ("taps", "count"), [([], 0), ([0, 0], 0), ([5], 0), ([3, 0, -3, 8], 2)], ids=str
)
def test_structural_adders(taps, count):
    assert structural_adders(taps) == count
