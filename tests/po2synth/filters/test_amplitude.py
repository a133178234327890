import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from po2synth.filters.amplitude import Symmetry, symmetry_of

symmetries = st.builds(Symmetry, st.integers(2, 40), st.booleans())
seeds = st.integers(0, 2**32)


@given(symmetries, seeds)
def test_the_amplitude_is_the_response_without_its_linear_phase(symmetry, seed):
    half = np.random.default_rng(seed).normal(size=symmetry.size)
    taps = symmetry.unfold(half)
    frequencies, response = signal.freqz(taps, worN=50)
    rotated = response * np.exp(1j * (frequencies * (len(taps) - 1) / 2 - symmetry.phase))
    assert symmetry.basis(frequencies) @ half == pytest.approx(rotated, abs=1e-9)
    assert symmetry_of(taps) == symmetry and (symmetry.half(taps) == half).all()


@given(symmetries, seeds)
def test_peaks_are_the_turning_points_of_a_fine_grid(symmetry, seed):
    half = np.random.default_rng(seed).normal(size=symmetry.size)
    grid = np.linspace(0, np.pi, 20_001)
    amplitude = symmetry.basis(grid) @ half
    turns = np.flatnonzero(np.diff(np.sign(np.diff(amplitude)))) + 1
    frequencies, values = symmetry.peaks(half)
    assert frequencies == pytest.approx(grid[turns], abs=2e-4)
    assert values == pytest.approx(amplitude[turns], abs=1e-4)


def test_two_peaks_between_neighbouring_grid_points_are_found():
    slope = np.polynomial.Chebyshev.fromroots(np.cos([1.0001, 1.0002]))
    symmetry = Symmetry(7)
    frequencies, _ = symmetry.peaks(slope.integ().coef / symmetry.weights)
    assert frequencies == pytest.approx([1.0001, 1.0002], abs=1e-8)
