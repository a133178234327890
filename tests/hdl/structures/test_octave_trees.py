import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl import Core
from po2synth.hdl.assembly.chain import ChainBuilder
from po2synth.hdl.assembly.search import smallest_chain
from po2synth.hdl.flow.check import check
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.structures.octave_trees import _even_factors
from po2synth.hdl.structures.other_splits import other_splits

TAPS = [-1337, 7011, 7011, -1337]
GAINS = {"filter_gain": 12001.0, "band_gains": "equal"}


def tree(block, clocks_a_sample, levels=3, **options):
    clocks = clocks_a_sample << levels if block == "synthesis" else clocks_a_sample
    options = {"channels": 2, "effort": "fast", "clocks_per_sample": clocks} | GAINS | options
    return Core(TAPS, block=block, levels=levels, tree="octave", **options)


def noise(core, beats=160):
    return np.random.default_rng(0).integers(-30000, 30000, (beats, len(core.input.fields)))


@pytest.mark.parametrize("block", ["analysis", "synthesis"])
@pytest.mark.parametrize(("clocks", "channels"), [(8, 3), (60, 2)])
def test_every_layout_gives_the_exact_bands(block, clocks, channels):
    core = tree(block, clocks, channels=channels)
    x = noise(core, 48 * channels)
    wanted = core.compute(x if block == "synthesis" else x[:, 0])
    splits = list(other_splits(core.function, core))
    assert splits
    for operations in splits:
        chain = smallest_chain(ChainBuilder(core, operations, 0, core.ram_price))
        assert check(core, chain.sections) == 0
        assert (interpret(chain.sections, x).reshape(wanted.shape) == wanted).all()


@pytest.mark.parametrize("block", ["analysis", "synthesis"])
@pytest.mark.parametrize("clocks", [1, 60])
def test_faithful_words_stay_narrow_between_the_levels(block, clocks):
    core = tree(block, clocks, output_width=16, rounding="faithful")
    words = [word.bits for section in core.datapath.sections for word in section.input_words]
    assert max(words) <= 24
    if clocks > 1:
        histories = [each.width for each in core.memories if each.name.endswith("history")]
        assert len(histories) == 3
        assert max(histories) <= 24
    x = noise(core, 800) // 4
    x = x if block == "synthesis" else x[:, 0]
    exact = (core.exact(x) / 2**core.scaling.shift).astype(float)
    errors = (core.compute(x) - exact)[abs(exact) < 2**15 - 1]
    assert abs(errors).max() <= core.error_bound < 1


@given(st.integers(1, 2**20), st.integers(0, 40), st.integers(1, 4))
def test_a_bands_factors_multiply_to_its_weight(odd, shift, count):
    factors = _even_factors(odd << shift, count)
    assert (len(factors), math.prod(factors)) == (count, odd << shift)
    assert sum(factor.bit_count() > 1 for factor in factors) <= 1
