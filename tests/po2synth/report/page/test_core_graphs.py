from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth.hdl import Core
from po2synth.report.page.core_graphs import graphs_of


def odd_parts(taps):
    return {abs(tap) // (tap & -tap) for tap in taps if tap}


@settings(max_examples=20)
@given(
    taps=st.lists(st.integers(-2000, 2000).filter(bool), min_size=2, max_size=6),
    pipeline=st.sampled_from(["none", "balanced", "full"]),
    decimate=st.integers(1, 2),
)
def test_a_plain_core_has_the_graph_that_it_was_built_from(taps, pipeline, decimate):
    core = Core(taps, pipeline=pipeline, decimate=decimate)
    read = [(set(graph.fundamentals), tapped - {1}) for _, graph, tapped in graphs_of(core)]
    built = set(core.adder_graph.fundamentals)
    assert read == [(built, odd_parts(taps) - {1})] * bool(built)


def test_each_stage_has_its_own_graph():
    core = Core([3, 7, 36, 77, 33], stages=[([3, 7, 3], 1), ([1, 11], 2)])
    assert [each.tapped - {1} for each in graphs_of(core)] == [{3, 7}, {11}]


def test_a_time_shared_core_has_none():
    assert graphs_of(Core([11, 23, 45, 91] * 4, clocks_per_sample=128)) == []
