import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from po2synth.hdl import Core

LOW_PASS = np.rint(signal.firwin(24, 0.45) * 2**12).astype(int).tolist()
SHAPES = [
    {},
    {"block": "analysis"},
    {"block": "synthesis"},
    {"decimate": 3},
    {"interpolate": 2},
    {"target_gain": 1},
    {"architecture": "direct"},
    {"clocks_per_sample": 8},
    {"clocks_per_sample": 100},
    {"block": "analysis", "levels": 2},
]


def faithful(taps=LOW_PASS, **options):
    return Core(taps, **{"output_width": 16, "rounding": "faithful", "effort": "fast"} | options)


def errors(core, x):
    """In steps, of the outputs that do not saturate."""
    exact = core.exact(x) / 2.0**core.scaling.shift
    return (core.compute(x) - exact)[abs(exact) < 2 ** (core.output.width - 1) - 1]


def inputs(core, values):
    words = len(core.input.fields)
    return values.reshape(-1, words) if words > 1 else values


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_noise_stays_in_the_bound_with_no_bias_and_silence_stays_silent(shape):
    core = faithful(**shape)
    noise = np.random.default_rng(1).integers(-16000, 16000, 8000)
    found = errors(core, inputs(core, noise))
    assert abs(found).max() <= core.error_bound < 1
    assert abs(found.mean()) < 0.1
    burst = inputs(core, np.concatenate([np.zeros(200, int), noise[:200], np.zeros(400, int)]))
    outputs = core.compute(burst)
    quarter = len(outputs) // 4
    assert not outputs[:quarter].any()
    assert not outputs[-quarter:].any()


@pytest.mark.parametrize("shape", SHAPES[:7], ids=str)
def test_it_is_much_smaller_than_exact_rounding(shape):
    assert faithful(**shape).area.cells < 0.9 * faithful(**shape, rounding="half-even").area.cells


@settings(max_examples=15)
@given(st.lists(st.integers(-2000, 2000).filter(bool), min_size=2, max_size=4), st.integers(1, 7))
def test_the_bound_holds_for_every_input_of_a_small_core(taps, shift):
    core = faithful([*taps, 1500], input_width=3, output_width=None, output_shift=shift)
    length = len(core.taps)
    every_window = np.indices([8] * length).reshape(length, -1).T.ravel() - 4
    assert abs(errors(core, every_window)).max() <= core.error_bound < 1
