import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core, HardwareError
from po2synth.hdl.spec.choices import MAX_TAPS

G722 = CATALOG["g722"].coefficients
TAPS = [5, -12, 0, 31, 7, -3, 2]


def noise(*shape, width=16):
    return np.random.default_rng(1).integers(-(2 ** (width - 1)), 2 ** (width - 1), shape)


@pytest.mark.parametrize(("down", "up"), [(1, 1), (2, 1), (5, 1), (1, 3), (1, 9)])
def test_the_fir_is_scipys_upfirdn(down, up):
    x = noise(50)
    full_rate = signal.upfirdn(TAPS, np.append(x, [0, 0]), up=up)[: len(x) * up]
    outputs = Core(TAPS, decimate=down, interpolate=up).compute(x)
    assert outputs.dtype == np.int64
    assert outputs.tolist() == full_rate[down - 1 :: down].tolist()


def test_the_banks_follow_their_formulas():
    x, bands, c = noise(21).tolist(), noise(10, 2).tolist(), dict(enumerate(TAPS))
    assert Core(TAPS, block="analysis").compute(x).tolist() == [
        [sum(sign**k * c[k] * x[2 * m + 1 - k] for k in c if k <= 2 * m + 1) for sign in (1, -1)]
        for m in range(10)
    ]
    assert Core(TAPS, block="synthesis").compute(bands).tolist() == [
        sum(c.get(n - 2 * m, 0) * (low - (-1) ** n * high) for m, (low, high) in enumerate(bands))
        for n in range(20)
    ]


def test_the_model_is_exact_beyond_64_bits():
    core = Core([2**62 + 1, -3], input_width=64)
    least = -(2**63)
    assert core.compute([least, least]).tolist() == [least * (2**62 + 1), least * (2**62 - 2)]


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [
        ("truncate", [-3, -2, -1, -1, 0, 0, 1, 2]),
        ("half-up", [-2, -1, -1, 0, 0, 1, 2, 3]),
        ("half-even", [-2, -2, -1, 0, 0, 0, 2, 2]),
    ],
)
def test_ties_of_either_sign(rounding, expected):
    quarters = [-10, -6, -3, -2, 1, 2, 6, 10]
    assert Core([1], output_shift=2, rounding=rounding).compute(quarters).tolist() == expected


@given(st.integers(-(2**69), 2**69 - 1), st.integers(0, 66), st.integers(2, 70))
def test_the_default_narrowing_is_pythons_round_then_a_clamp(x, shift, width):
    core = Core([3], input_width=70, output_shift=shift, output_width=width)
    limit = 2 ** (width - 1)
    assert core.compute([x])[0] == min(max(round(Fraction(3 * x, 2**shift)), -limit), limit - 1)


def test_wrapping_keeps_the_low_bits():
    core = Core([3], input_width=8, output_width=8, output_shift=0, overflow="wrap")
    x = np.arange(-128, 128)
    assert core.can_overflow
    assert core.compute(x).tolist() == (3 * x).astype(np.int8).tolist()


@pytest.mark.parametrize(("taps", "width"), [([1], 8), ([-1], 9), ([1, 1], 9), ([1, -1], 9)])
def test_the_output_is_as_wide_as_its_range(taps, width):
    assert Core(taps, input_width=8).output.width == width


def test_a_width_alone_keeps_full_scale_at_full_scale():
    assert Core(G722, output_width=16).gain == 1
    assert Core(G722, output_width=18).gain == 4
    assert Core(G722, output_width=16, block="analysis").gain == pytest.approx(1, abs=1e-3)
    assert Core(G722, output_width=16, block="synthesis").gain == pytest.approx(1, abs=1e-3)
    assert Core(G722, output_width=40).gain == 8192


@given(st.floats(1e-2, 1e6), st.sampled_from([1e-2, 1e-4, 1e-7]), st.sampled_from([1, 2]))
def test_the_corrected_gain_is_the_one_measured(target, tolerance, up):
    taps = [13, 81, 149, 81, 13, 0, -13]
    core = Core(taps, input_width=48, interpolate=up, target_gain=target, gain_tolerance=tolerance)
    measured = float(core.compute([2**46] * 10)[-2:].sum()) / 2**47
    assert measured == pytest.approx(core.gain, rel=1e-9)
    assert abs(measured / target - 1) <= tolerance


def test_a_high_pass_has_the_gain_of_its_pass_band():
    assert Core([-1, 2, -1]).gain == pytest.approx(4)


def test_a_pair_of_corrected_banks_gives_its_input_back():
    taps = [3 * tap for tap in G722]
    analysis = Core(taps, block="analysis", target_gain=4)
    synthesis = Core(taps, block="synthesis", input_width=analysis.output.width, target_gain=0.25)
    x = noise(4000)
    error = synthesis.compute(analysis.compute(x))[22:] - x[:-22]
    assert 10 * math.log10(np.mean(x**2) / np.mean(error**2)) > 63


@pytest.mark.parametrize(
    ("taps", "options", "message"),
    [
        ([], {}, "at least one tap"),
        ([0, 0], {}, "at least one tap"),
        ([0.5], {}, "integers"),
        ([2**64], {}, "at most 64 bits"),
        (range(10**12), {}, f"at most {MAX_TAPS} taps"),
        (TAPS, {"block": "iir"}, "fir, analysis, synthesis"),
        (TAPS, {"input_width": 1}, "from 2 to 256.*pdm"),
        (TAPS, {"input_width": 8.5}, "whole number"),
        (TAPS, {"decimate": 0}, "from 1 to 2048"),
        ([1], {"decimate": 2, "interpolate": 2}, "meet only the zeros"),
        (TAPS, {"rounding": "faithful"}, "Add --output-width"),
        (TAPS, {"interpolate": 4, "clocks_per_sample": 3}, "works is --clocks-per-sample 4"),
        (TAPS, {"clock": "1M", "sample_rate": "2M"}, "works is --clock 2000000"),
        (TAPS, {"clock": "1M"}, "needs --sample-rate"),
        (TAPS, {"clock": 9, "sample_rate": 1, "clocks_per_sample": 2}, "only one"),
        (TAPS, {"samples_per_clock": 7, "decimate": 4}, "works is --samples-per-clock 8"),
        (TAPS, {"levels": 2}, "made of banks"),
        (TAPS * 30, {"levels": 5, "block": "analysis"}, "use --levels 4"),
        (TAPS, {"input_format": "pdm", "input_width": 8}, "one bit"),
        ([1, 2, 2], {"stages": [([1, 1], 1), ([1, 1], 1)]}, "not the convolution"),
        (TAPS, {"decimate": 2, "block": "analysis"}, "use the fir block"),
        (TAPS, {"target_gain": math.nan}, "target gain"),
        (TAPS, {"target_gain": 1, "output_shift": 3}, "only one"),
        (TAPS, {"output_shift": 40}, "leaves nothing"),
        ([21], {"max_depth": 1}, "least possible depth is 2"),
        (TAPS, {"max_depth": 2, "architecture": "direct"}, "has none"),
    ],
)
def test_bad_parameters_are_refused_at_once(taps, options, message):
    with pytest.raises(HardwareError, match=message):
        Core(taps, **options)


@pytest.mark.parametrize(
    ("samples", "message"), [([128], "128 does not fit"), ([0.5], "integers"), ([[1, 2]], "flat")]
)
def test_bad_samples_are_refused(samples, message):
    with pytest.raises(HardwareError, match=message):
        Core(TAPS, input_width=8).compute(samples)


@pytest.mark.parametrize("block", ["fir", "analysis", "synthesis"])
def test_no_samples_give_none(block):
    assert len(Core(TAPS, block=block).compute([])) == 0


def test_numpy_numbers_become_plain_ones():
    core = Core(np.array(TAPS), input_width=np.int64(64))
    assert {core} == {Core(TAPS, input_width=64)}
    assert core.output.width == 70


def test_the_figures_need_no_amaranth():
    script = (
        "import sys; from po2synth.hdl import Core; core = Core([3, 5, 3], architecture='direct');"
        "print(core.latency, core.adders, core.compute([1, 0]), 'amaranth' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed == "3 4 [3 5] False\n"
