import numpy as np
import pytest
import pywt

from po2synth.lossless.factoring import factored
from po2synth.lossless.pair import FilterPair, orthogonal_high_pass


def pair_of(name, digits=17):
    wavelet = pywt.Wavelet(name)
    return FilterPair.of(np.round(wavelet.dec_lo, digits), np.round(wavelet.dec_hi, digits))


@pytest.mark.parametrize("zero_dc", [False, True])
@pytest.mark.parametrize("name", ["haar", "db3", "sym4", "coif2", "bior1.5", "bior3.3", "rbio2.4"])
def test_the_steps_have_the_wavelets_magnitudes(name, zero_dc):
    wavelet, frequencies = pywt.Wavelet(name), np.linspace(0, np.pi, 33)
    banks = factored(pair_of(name), 0.005, zero_dc)
    assert banks
    for bank in banks:
        responses = bank.layout.responses(bank.point[None], frequencies)
        for found, taps in zip(responses, (wavelet.dec_lo, wavelet.dec_hi), strict=True):
            wanted = abs(np.fft.rfft(taps, 64))
            assert abs(found[0]) / abs(found).max() == pytest.approx(
                wanted / wanted.max(), abs=1e-7
            )


def test_the_9_7_pair_gives_jpeg_2000s_four_constants():
    (bank,) = factored(pair_of("bior4.4"), 0.005, False)
    constants = [step.coefficients(bank.point[own])[0] for step, own in bank.layout.parts()]
    assert constants == pytest.approx([-1.586134342, -0.052980118, 0.882911075, 0.443506852])


def test_a_long_wavelet_printed_to_five_digits_gets_small_coefficients():
    best = factored(pair_of("db8", digits=5), 0.005, False)[0]
    assert best.ratio < 0.1 and abs(best.point).max() < 1.5


def test_the_error_is_that_of_a_round_trip():
    low = np.array(pywt.Wavelet("db2").dec_lo) + np.array([0, 0.02, 0, 0])
    high = orthogonal_high_pass(low)
    bank = pywt.Wavelet(filter_bank=[low, high, low[::-1], high[::-1]])
    echoes = abs(pywt.idwt(*pywt.dwt(np.eye(16)[8], bank, "zero"), bank, "zero"))
    assert FilterPair.of(low, high).error == pytest.approx(echoes.sum() / echoes.max() - 1)
