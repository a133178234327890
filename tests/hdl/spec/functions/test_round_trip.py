import re

import numpy as np
import pytest

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core
from po2synth.hdl.spec.functions.qmf import round_trip_snr_db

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
    caveat = Core(taps, block="analysis").function.caveat
    assert re.search(r"don't reconstruct.*(SNR of -?[\d.]+ dB|silent)", caveat)


def test_qmf_prototypes_draw_none():
    for taps in [[1, 1], *(reference.coefficients for reference in CATALOG.values())]:
        integers = np.round(np.array(taps) / max(taps) * 2**20).astype(int)
        assert Core(integers, block="synthesis").function.caveat is None
