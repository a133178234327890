import functools

import numpy as np
import pytest
from scipy import signal

from po2synth.hdl import Core
from po2synth.sim.stimulus.signals import Signals
from po2synth.sim.stimulus.tone import LEVEL, passed_frequency, sigma_delta, sinad_db, tone_scenario


@pytest.mark.parametrize("frequency", [1 / 3072, 1 / 200])
def test_the_modulator_is_good_for_16_bits_at_64_times_the_rate(frequency):
    bits = 2.0 * np.array(sigma_delta(frequency, 64 * 400)) - 1
    y = signal.upfirdn(signal.firwin(4096, 1 / 77, window=("kaiser", 14)), bits, down=64)[64:400]
    assert np.abs(y).max() == pytest.approx(LEVEL, rel=0.01)
    assert sinad_db(y, 64 * frequency) > 98


def test_a_rounded_sine_has_the_textbook_sinad():
    y = np.rint(2047 * np.sin(2 * np.pi * 0.01237 * np.arange(5000) + 1)) + 40
    assert sinad_db(y, 0.01237) == pytest.approx(6.02 * 12 + 1.76, abs=0.2)


@pytest.mark.parametrize(
    "taps", [[1], [1] * 500, signal.firwin(61, [0.3, 0.4], pass_zero=False) * 1000, [1, -1]]
)
def test_the_tone_lies_in_the_pass_band(taps):
    gain = abs(signal.freqz(taps, worN=[passed_frequency(taps, 1, 256)], fs=1)[1][0])
    assert gain > 0.9 * np.abs(signal.freqz(taps)[1]).max()


@pytest.mark.parametrize(("order", "least", "most"), [(1, 10, 30), (5, 75, 110)])
def test_sim_tells_a_good_pdm_decimator_from_a_poor_one(order, least, most):
    taps = functools.reduce(np.convolve, [[1] * 64] * order, np.array([1])).tolist()
    core = Core(taps, stages=[([1] * 64, 1)] * order, decimate=64, input_format="pdm", channels=2)
    note = tone_scenario(Signals(core, 0), 2000).note
    assert least < float(note.split()[1]) < most
