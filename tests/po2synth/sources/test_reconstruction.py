import warnings

import numpy as np
import pytest

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core
from po2synth.sources.reconstruction import round_trip_snr_db, warn_of_poor_round_trip

DAUBECHIES_4 = [495, 857, 230, -133]
CDF_9_7 = [27, -17, -80, 273, 617, 273, -80, -17, 27]


@pytest.mark.parametrize("taps", [DAUBECHIES_4, CDF_9_7, CATALOG["g722"].coefficients])
def test_the_figure_is_that_of_noise_through_both_banks(taps):
    noise = np.random.default_rng(0).integers(-999, 999, 20_000)
    bands = Core(taps, block="analysis").compute(noise)
    returned = Core(taps, block="synthesis", input_width=32).compute(bands).astype(float)
    likeness = max(np.corrcoef(noise[:-50], returned[d : d - 50])[0, 1] ** 2 for d in range(50))
    measured = 10 * np.log10(likeness / (1 - likeness))
    assert round_trip_snr_db(taps) == pytest.approx(measured, abs=0.3)


@pytest.mark.parametrize("taps", [DAUBECHIES_4, CDF_9_7, [5], [1, 0, 1]])
def test_taps_that_need_another_bank_draw_a_warning(taps):
    with pytest.warns(UserWarning, match=r"don't reconstruct.*(SNR of -?[\d.]+ dB|silent)"):
        warn_of_poor_round_trip(taps)


def test_qmf_prototypes_draw_none():
    with warnings.catch_warnings(action="error"):
        warn_of_poor_round_trip([1, 1])
        for reference in CATALOG.values():
            warn_of_poor_round_trip(reference.coefficients)
