"""Lossless banks against plain statements of their formulas: the model first, then the graph."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth.hdl import Core, HardwareError
from po2synth.hdl.flow.analysis import GraphError
from po2synth.hdl.flow.check import check
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.nodes import Round

LE_GALL = [("high", (-1, -1), 1, 0), ("low", (1, 1), 2, -1)]
UNEVEN = [("low", (-21,), 6, 0), ("high", (19, 0, -71), 6, -1), ("low", (11, 3), 4, 1)]

steps = st.tuples(
    st.sampled_from(["low", "high"]),
    st.lists(st.sampled_from([0, 1, -4]) | st.integers(-40, 40), min_size=1, max_size=3).filter(
        any
    ),
    st.integers(0, 6),
    st.integers(-3, 2),
)
banks = st.fixed_dictionaries(
    {
        "lifting": st.lists(steps, min_size=1, max_size=3),
        "levels": st.sampled_from([1, 1, 2, 3]),
        "tree": st.sampled_from(["uniform", "octave"]),
    }
)


def analysis(**options):
    return Core((), **{"lifting": LE_GALL, "block": "analysis"} | options)


def noise(width, *shape):
    """Half of it at the ends of the range."""
    rng, limit = np.random.default_rng(0), 1 << width - 1
    return rng.integers(-2 * limit, 2 * limit, shape).clip(-limit, limit - 1)


def lifted(lifting, x):
    """The formula, with each band as a function of m."""
    bands = {"low": lambda m: x(2 * m), "high": lambda m: x(2 * m + 1)}
    for updates, taps, bits, first in lifting:
        own, other = bands[updates], bands["low" if updates == "high" else "high"]

        def updated(m, own=own, other=other, taps=taps, bits=bits, first=first):
            total = sum(tap * other(m + first + k) for k, tap in enumerate(taps))
            return own(m) + math.floor(Fraction(total, 2**bits) + Fraction(1, 2))

        bands[updates] = cache(updated)
    return bands["low"], bands["high"]


def beat(lifting, x, levels, tree, m):
    if not levels:
        return [x(m)]
    low, high = lifted(lifting, x)
    lower = beat(lifting, low, levels - 1, tree, m)
    if tree == "octave":
        return lower + [high(m * len(lower) + k) for k in range(len(lower))]
    return lower + beat(lifting, high, levels - 1, tree, m)[::-1]


def test_three_levels_equal_jpeg_2000s_reversible_transform():
    """ITU-T T.800, the forward 5/3 filter. Its own rule for a signal's ends differs."""

    def transform(x):
        high = x[1:-2:2] - (x[0:-3:2] + x[2:-1:2]) // 2
        low = x[0:-3:2] + (np.append(0, high[:-1]) + high + 2) // 4
        return np.append(low, 0), np.append(high, 0)

    x, core = noise(16, 400), analysis(levels=3, tree="octave")
    low1, high1 = transform(x)
    low2, high2 = transform(low1)
    low3, high3 = transform(low2)
    wanted = np.column_stack([low3, high3, high2.reshape(-1, 2), high1.reshape(-1, 4)])
    found = core.compute(x)[core.function.analysis_delay :]
    assert (found[2:45] == wanted[2:45]).all()
    assert (analysis().function.analysis_delay, analysis().output.width) == (1, 17)


@settings(max_examples=40)
@given(banks)
def test_analysis_is_the_formula_and_synthesis_undoes_it(bank):
    first = analysis(input_width=9, **bank)
    second = analysis(block="synthesis", input_width=first.output.width, output_width=9, **bank)
    delay, size = first.function.delay, 1 << bank["levels"]
    x = noise(9, (delay // size + 6) * size)
    bands, late = first.compute(x), first.function.analysis_delay

    def signal(n):
        return int(x[n]) if 0 <= n < len(x) else 0

    for m in (0, 1, late, len(bands) - 1):
        assert bands[m].tolist() == beat(
            bank["lifting"], signal, *(first.levels, first.tree), m - late
        )
    assert second.compute(bands).tolist() == [0] * delay + x[: len(x) - delay].tolist()


@settings(max_examples=30)
@given(
    banks,
    st.sampled_from(["analysis", "synthesis"]),
    st.sampled_from([{}, {"clocks_per_sample": 40}, {"architecture": "direct"}, {"channels": 2}]),
)
def test_the_graph_gives_the_models_outputs_for_any_input(bank, block, options):
    """For synthesis these are bands that no analysis gave, as after a codec."""
    core = analysis(block=block, input_width=6, effort="fast", **bank, **options)
    x = noise(6, 96, len(core.input.fields))
    found = interpret(core.datapath.sections, x)
    assert found.ravel().tolist() == core.compute(x.squeeze()).ravel().tolist()
    assert core.output.span.min <= found.min() and found.max() <= core.output.span.max


def test_the_bands_range_is_reached_to_within_the_roundings():
    core = analysis(lifting=UNEVEN, levels=2)
    peaks = []
    for word, row in enumerate(core.transfer.rows):
        x = np.zeros(80, dtype=int)
        for position, weight in row.items():
            x[76 + position] = 32767 * np.sign(weight)
        peaks.append(core.compute(x)[-1, word])
    assert core.sum_span.max - 40 < max(peaks) <= core.sum_span.max


def test_wide_samples_come_back():
    first = analysis(lifting=UNEVEN, input_width=58)
    second = analysis(lifting=UNEVEN, block="synthesis", input_width=first.output.width)
    x, delay = noise(58, 60), first.function.delay
    assert second.compute(first.compute(x))[delay:].tolist() == x[:-delay].tolist()


@pytest.mark.parametrize("block", ["analysis", "synthesis"])
def test_the_check_stops_a_tie_that_goes_the_wrong_way_and_another_step(block):
    core = analysis(lifting=UNEVEN, block=block)
    first, *others = core.datapath.sections
    nodes = [
        replace(node, bias=node.bias + 1) if isinstance(node, Round) else node
        for node in first.nodes
    ]
    with pytest.raises(GraphError, match="not rounded as the step says"):
        check(core, (first.with_nodes(nodes), *others))
    other = analysis(lifting=[UNEVEN[0], ("high", (19, 0, -69), 6, -1), UNEVEN[2]], block=block)
    with pytest.raises(GraphError):
        check(other, core.datapath.sections)
    with pytest.raises(GraphError, match="not the taps"):
        check(core, core.datapath.sections[:-1])


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"output_width": 16}, "need 17 bits.*no longer be lossless"),
        ({"output_width": 20, "rounding": "faithful"}, "faithful.*no longer be lossless"),
        ({"output_shift": 1, "block": "synthesis"}, "--output-shift.*no longer be lossless"),
        ({"target_gain": 1}, "--gain.*no longer be lossless"),
        ({"block": "fir"}, "--block analysis or"),
        ({"lifting": [("middle", (1,), 0, 0)]}, "'low' or 'high'"),
        ({"lifting": [("low", (0.5,), 0, 0)]}, "step 1 needs"),
        ({"lifting": [("low", (0,), 0, 0)]}, "not all zero"),
        ({"lifting": [("low", (1,), 0, 10**9)]}, "reach"),
    ],
)
def test_what_would_lose_bits_or_is_no_step_is_refused(options, reason):
    with pytest.raises(HardwareError, match=reason):
        analysis(**options)


def test_each_header_names_the_other_banks_widths():
    assert "--input-width 17 --output-width 16" in analysis().verilog("a")
    assert "--input-width 22 --output-width 23" in analysis(block="synthesis", input_width=23).vhdl(
        "s"
    )
