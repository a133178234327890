"""The interpolated amplitude, beside the sum of cosines that defines it."""

import numpy as np
import pytest

from po2synth.filters.fir.response import AmplitudeResponse


@pytest.mark.parametrize("length", [1, 2, 7, 64, 1001, 100_000])
@pytest.mark.parametrize("antisymmetric", [False, True])
def test_the_amplitude_between_grid_points_is_exact(length, antisymmetric):
    rng = np.random.default_rng(length)
    taps = rng.normal(size=length) / np.sqrt(length)
    taps = taps - taps[::-1] if antisymmetric else taps + taps[::-1]
    frequencies = np.append(rng.uniform(size=20), [0, 1e-9, 0.5, 1 - 1e-9, 1])
    angles = np.pi * np.outer(frequencies, (length - 1) / 2 - np.arange(length))
    expected = (np.sin if antisymmetric else np.cos)(angles) @ taps
    assert AmplitudeResponse(taps).at(frequencies) == pytest.approx(expected, abs=1e-14 * length)
