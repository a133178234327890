"""The optimiser, against plain Python statements of the problem and published optima."""

import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations_with_replacement, count, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from po2synth.base.digits import odd_part, term_count
from po2synth.base.errors import HardwareError
from po2synth.hdl.mcm import count_adders, find_adder_graph
from po2synth.hdl.mcm.splitting import least_depth, split_and_share


def constant_sets(bits, size):
    return st.lists(st.integers(-(2**bits), 2**bits), max_size=size)


def random_constants(size, bits, seed=0):
    generator = random.Random(seed)
    return [generator.getrandbits(bits) for _ in range(size)]


def targets_of(constants):
    return {odd_part(constant) for constant in constants} - {0, 1}


def check_graph(graph, constants):
    """Run the graph on a sample; it must waste no adder and not lose to plain CSD."""
    sample, targets = -12345, targets_of(constants)
    products = {1: sample}
    for adder in graph.adders:
        total = sum(
            operand.sign * (products[operand.source] << operand.shift)
            for operand in (adder.left, adder.right)
        )
        products[adder.value] = total >> adder.right_shift
    assert all(products[target] == target * sample for target in targets)
    assert set(graph.fundamentals) <= targets.union(*(adder.sources for adder in graph.adders))
    assert len(graph) <= sum(term_count(target) - 1 for target in targets)


def one_adder_away(values, bound):
    shifts = range(bound.bit_length() + 1)
    sums = {
        odd_part((u << shift) + sign * v)
        for a, b in combinations_with_replacement(values, 2)
        for (u, v), shift, sign in product([(a, b), (b, a)], shifts, (1, -1))
    }
    return {value for value in sums if 0 < value < bound} - values


def fewest_adders(constants):
    """Breadth-first search over the sets of fundamentals."""
    targets = targets_of(constants)
    bound = 2 << max(targets, default=1).bit_length()

    def with_reachable_targets(values):
        while reachable := one_adder_away(values, bound) & targets:
            values |= reachable
        return values

    level = {frozenset([1])}
    for helpers in count():
        closed = []
        for values in map(with_reachable_targets, level):
            if targets <= values:
                return len(targets) + helpers
            closed.append(values)
        level = {values | {new} for values in closed for new in one_adder_away(values, bound)}
    return None


@given(constant_sets(12, 8))
def test_default_effort_builds_every_constant_and_never_loses_to_fast(constants):
    graph = find_adder_graph(constants)
    check_graph(graph, constants)
    assert len(graph) <= len(find_adder_graph(constants, effort="fast"))


@given(st.sampled_from([8, 18, 22, 23, 40, 56, 57, 130]), st.integers(0, 12), st.integers(0, 99))
def test_fast_effort_builds_constants_of_any_length(bits, size, seed):
    constants = random_constants(size, bits, seed)
    check_graph(find_adder_graph(constants, effort="fast"), constants)


@given(st.lists(st.integers(3, 511), min_size=1, max_size=3))
def test_small_sets_are_optimal_and_known_to_be(constants):
    graph = find_adder_graph(constants)
    assert len(graph) == fewest_adders(constants)
    assert graph.proven_optimal


def test_smallest_constants_of_each_cost():
    # Known from exhaustive searches, such as Gustafsson, Dempster and Wanhammar's.
    for adders, constant in enumerate([3, 11, 43, 683, 14709], start=1):
        graph = find_adder_graph([constant])
        assert (len(graph), graph.proven_optimal) == (adders, True)


def test_no_smaller_constant_costs_as_much():
    for adders, limit, step in [(1, 11, 2), (2, 43, 2), (3, 683, 2), (4, 14709, 22)]:
        constants = np.arange(1, limit, step)
        doubtful = constants[count_adders(constants[:, None]) > adders]
        assert all(len(find_adder_graph([constant])) <= adders for constant in doubtful)


def test_high_effort_goes_on_from_default():
    constants = [5779, 2731]
    graph = find_adder_graph(constants, effort="high")
    check_graph(graph, constants)
    assert len(graph) <= len(find_adder_graph(constants))


@pytest.mark.parametrize(("size", "bits"), [(10, 17), (3, 26)])
def test_local_search_beats_the_greedy_pass(size, bits):
    constants = random_constants(size, bits)
    graph = find_adder_graph(constants)
    check_graph(graph, constants)
    assert len(graph) < len(find_adder_graph(constants, effort="fast"))
    assert not graph.proven_optimal


def test_prefers_shallow_then_narrow():
    # 3, 5 and 17 could be chained; 11 = 8 + 3 needs no subtraction, unlike 16 - 5.
    assert find_adder_graph([3, 5, 17]).depth == 1
    eleven = find_adder_graph([3, 5, 11]).adders[-1]
    assert str(eleven) == "11 = (1 << 3) + 3"
    # Four terms in three adders: a balanced tree does as well as a chain.
    assert find_adder_graph([2**18 + 2**14 + 2**8 + 1]).depth == 2


def test_uses_right_shifts():
    constants = [63, 1023, 543]
    assert str(find_adder_graph(constants).adders[-1]) == "543 = (1023 + 63) >> 1"


@given(st.sampled_from([9, 16, 22, 30, 70]), st.integers(1, 8), st.integers(0, 99), st.booleans())
def test_fast_effort_keeps_a_depth_bound(bits, size, seed, slack):
    constants = random_constants(size, bits, seed)
    max_depth = least_depth(constants) + slack
    graph = find_adder_graph(constants, max_depth=max_depth, effort="fast")
    check_graph(graph, constants)
    assert graph.depth <= max_depth


@pytest.mark.parametrize("seed", range(6))
def test_default_effort_keeps_the_least_depth(seed):
    constants = random_constants(5, 11, seed)
    graph = find_adder_graph(constants, max_depth=least_depth(constants))
    check_graph(graph, constants)
    assert graph.depth == least_depth(constants)


def test_a_depth_bound_can_cost_adders():
    chain = [3, 11, 43]
    assert (len(find_adder_graph(chain)), find_adder_graph(chain).depth) == (3, 3)
    assert len(find_adder_graph(chain, max_depth=2)) == 4


@pytest.mark.parametrize(("constants", "max_depth", "least"), [([3], 0, 1), ([3, -683], 2, 3)])
def test_an_impossible_depth_names_the_least(constants, max_depth, least):
    with pytest.raises(HardwareError, match=f"least possible depth is {least}"):
        find_adder_graph(constants, max_depth=max_depth)


def test_powers_of_two_need_nothing():
    graph = find_adder_graph([0, 1, -4, 2**100], max_depth=0)
    assert (len(graph), graph.proven_optimal) == (0, True)


def test_order_sign_shift_and_repeats_make_no_difference():
    assert find_adder_graph([43, 171]) == find_adder_graph(iter([-684, 0, np.int16(86), 43, 16]))


@pytest.mark.parametrize(
    ("constants", "options", "message"),
    [
        ([0.5], {}, "must be an integer, not 0.5"),
        ([3], {"effort": "max"}, "effort must be"),
        ([3], {"max_depth": 2.5}, "max_depth must be an integer"),
        ([3], {"max_depth": -1}, "max_depth must not be negative"),
    ],
)
def test_bad_requests(constants, options, message):
    with pytest.raises(HardwareError, match=message):
        find_adder_graph(constants, **options)


@pytest.mark.parametrize(("size", "bits", "adders_each"), [(4096, 16, 1.05), (600, 32, 3)])
def test_huge_sets_still_share(size, bits, adders_each):
    constants = random_constants(size, bits)
    graph = find_adder_graph(constants)
    check_graph(graph, constants)
    assert len(graph) <= adders_each * len(targets_of(constants))


@given(constant_sets(90, 20), st.integers(0, 2))
def test_splitting_keeps_a_depth_bound(constants, slack):
    max_depth = least_depth(constants) + slack
    graph = split_and_share(targets_of(constants), max_depth)
    check_graph(graph, constants)
    assert graph.depth <= max_depth


def fast_counts(rows):
    return [len(find_adder_graph(row, effort="fast")) for row in rows]


@given(arrays(np.int64, st.tuples(st.integers(0, 3), st.integers(0, 6))))
def test_counts_are_those_of_real_graphs_for_any_int64(rows):
    assert count_adders(rows).tolist() == fast_counts(rows)


@pytest.mark.parametrize(("size", "bits"), [(8, 8), (16, 14), (60, 18), (12, 24), (450, 14)])
def test_counts_are_those_of_real_graphs(size, bits):
    rows = np.random.default_rng(0).integers(-(2**bits), 2**bits, (1 + 500 // size, size))
    assert count_adders(rows).tolist() == fast_counts(rows)


def test_counts_depend_on_neither_thread_nor_batch_nor_layout():
    # More work than one call of the kernel does.
    rows = np.random.default_rng(1).integers(-(2**18), 2**18, (400, 20), dtype=np.int32)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(count_adders, np.split(rows[::-1, ::-1], 8)))
    assert np.concatenate(parts)[::-1].tolist() == count_adders(rows).tolist()


@pytest.mark.parametrize("sets", [np.array([3, 5]), np.array([[0.5]])])
def test_counts_need_rows_of_integers(sets):
    with pytest.raises(HardwareError, match="two-dimensional int64 array"):
        count_adders(sets)


def test_a_fresh_process_finds_the_same_graph_and_loads_numba_only_to_search():
    constants = random_constants(5, 14)
    script = f"""
import sys
from po2synth.hdl.mcm import find_adder_graph
find_adder_graph([3, 11, 43])
print("numba" in sys.modules)
print(find_adder_graph({constants}))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    count_adders(np.array([random_constants(9, 30)]))  # leaves the workspace in another state
    assert run.stdout == f"False\n{find_adder_graph(constants)}\n"
