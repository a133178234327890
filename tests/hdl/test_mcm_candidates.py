import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth.base.digits import odd_part
from po2synth.hdl.mcm import find_adder_graph
from po2synth.hdl.mcm.candidates import candidate_graphs, pipelined_bits
from po2synth.hdl.mcm.feeders import graphs_with_few_feeders
from po2synth.hdl.mcm.splitting import least_depth, split_and_share


def products_of(graph, x):
    built = {1: x}
    for adder in graph.adders:
        total = sum(o.sign * (built[o.source] << o.shift) for o in (adder.left, adder.right))
        built[adder.value] = total >> adder.right_shift
    return built


def feeders_of(graph):
    return {source for adder in graph.adders for source in adder.sources} - {1}


@settings(max_examples=25)
@given(st.sets(st.integers(1, 2**13).map(lambda n: 2 * n + 1), min_size=1, max_size=5), st.data())
def test_every_graph_with_few_feeders_multiplies_within_its_depth(targets, data):
    depth = least_depth(targets) + data.draw(st.integers(0, 2))
    graphs = list(graphs_with_few_feeders(targets, split_and_share(targets, depth), depth))
    assert graphs
    for graph in graphs:
        products = products_of(graph, -12345)
        assert all(products[target] == -12345 * target for target in targets)
        assert graph.depth <= depth


def test_one_feeder_serves_where_one_can():
    # Each is 5 * 2**k +- 1 or 2**k +- 5, and none is 2**k +- 1.
    targets = [11, 19, 21, 27, 37, 39, 59, 81, 123, 161]
    graphs = candidate_graphs([3, 7, 9, *targets], input_width=16, adders_per_stage=2)
    assert len(feeders_of(graphs[0])) > 1
    assert feeders_of(graphs[-1]) == {5}


def test_a_feeder_that_is_a_product_takes_two_rows_of_cells():
    # 5x: 17 bits of logic and a register of 19. 11x: 20 cells for both.
    assert pipelined_bits([5, 11], 16, 2, find_adder_graph([5, 11])) == 17 + 19 + 20


@pytest.mark.parametrize("constants", [[], [0, -4], [-86, 171, 683], [3 << 70, 2**64 + 13]])
@pytest.mark.parametrize("adders_per_stage", [None, 1, 2])
def test_the_graph_with_the_fewest_adders_comes_first(constants, adders_per_stage):
    graphs = candidate_graphs(constants, input_width=12, adders_per_stage=adders_per_stage)
    assert graphs[0] == find_adder_graph(constants)
    assert len(set(graphs)) == len(graphs)
    for graph in graphs:
        assert {odd_part(constant) for constant in constants} <= {0, *products_of(graph, 1)}


def test_a_bound_on_depth_leaves_no_choice():
    graphs = candidate_graphs([43, 171], input_width=16, adders_per_stage=2, max_depth=3)
    assert graphs == (find_adder_graph([43, 171], max_depth=3),)
