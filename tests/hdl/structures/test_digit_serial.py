import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import signal

from po2synth.hdl import Core
from po2synth.hdl.flow.interpreter import interpret

LOW_PASS = np.rint(signal.firwin(24, 0.45) * 2**13).astype(int).tolist()


def digit_widths(core):
    return {digit.width for section in core.datapath.sections for digit in section.digits}


@pytest.mark.parametrize(("clocks", "width"), [(4, 4), (6, 3), (8, 2)])
def test_a_few_clocks_cut_the_samples_into_as_many_digits(clocks, width):
    limit = int(0.7 * Core(LOW_PASS).area.cells)  # which takes a block RAM or two to meet
    core = Core(LOW_PASS, clocks_per_sample=clocks, max_cells=limit)
    assert (digit_widths(core), core.clocks_per_beat) == ({width}, clocks)
    assert core.area.cells <= limit


def test_a_decimator_has_the_clocks_of_all_the_samples_that_it_drops():
    assert digit_widths(Core(LOW_PASS, decimate=4, clocks_per_sample=2, target="xilinx")) == {2}


def test_mirrored_taps_share_their_terms():
    skewed = [tap + 2 * (index < 12) for index, tap in enumerate(LOW_PASS)]
    mirrored, other = (
        Core(taps, clocks_per_sample=4, target="ecp5") for taps in (LOW_PASS, skewed)
    )
    assert digit_widths(mirrored) == digit_widths(other) == {4}
    assert mirrored.adders < 0.8 * other.adders


def test_all_taps_and_channels_share_one_memory():
    core = Core(LOW_PASS, clocks_per_sample=8, channels=5)
    (line,) = (each for each in core.memories if each.style == "block")
    assert (line.depth, line.width) == (8 * 5, 2 * 23)


@settings(max_examples=40)
@given(
    st.lists(st.integers(-(2**12), 2**12), min_size=10, max_size=16).filter(any),
    st.integers(9, 40),
    st.integers(3, 7),
    st.sampled_from([(1, 1), (1, 2), (2, 1)]),
    st.booleans(),
)
def test_extreme_samples_give_the_plain_convolution(taps, bits, clocks, rates, is_signed):
    up, down = rates
    core = Core(
        taps,
        input_width=bits,
        input_format="signed" if is_signed else "unsigned",
        interpolate=up,
        decimate=down,
        clocks_per_sample=clocks,
        target="xilinx",
        effort="fast",
    )
    assume(digit_widths(core))
    least = -is_signed << bits - 1
    x = np.random.default_rng(0).choice([least, least + 1, 0, least + 2**bits - 1], 60)
    spread = np.kron(x, [1] + [0] * (up - 1))
    wanted = np.convolve(spread, taps)[down - 1 : len(spread) : down]
    assert interpret(core.datapath.sections, x[:, None]).ravel().tolist() == wanted.tolist()
