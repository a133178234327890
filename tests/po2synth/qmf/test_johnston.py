import numpy as np
import pytest
from scipy import signal

from po2synth import CATALOG, InputError
from po2synth.qmf import johnston


@pytest.mark.parametrize(
    ("name", "edge", "weight"), [("32c", 0.6195, 2.1), ("64d", 0.58057, 1.384)]
)
def test_two_parameters_reproduce_all_of_johnstons_taps(name, edge, weight):
    taps = CATALOG[name].taps
    assert johnston.johnston_prototype(len(taps), edge, weight) == pytest.approx(taps, abs=3e-5)


@pytest.mark.parametrize(("edge", "attenuation"), [(0.6, 40), (0.7, 75), (0.55, 50)])
def test_shortest_prototype_attenuates_enough_and_no_shorter_one_does(edge, attenuation):
    def reached(taps):
        response = signal.freqz(taps, worN=np.linspace(edge * np.pi, np.pi, 4000))[1]
        return -20 * np.log10(abs(response).max())

    taps = johnston.shortest_prototype(edge, attenuation, 1.0)
    shorter = johnston.prototype_with_edge(len(taps) - 2, edge, 1.0)
    assert reached(shorter) < attenuation <= reached(taps)


def test_too_sharp_a_request_says_what_the_longest_filter_reaches():
    with pytest.raises(InputError, match=r"limit of 512 taps, which reach \d+\.\d dB"):
        johnston.shortest_prototype(0.502, 90, 1.0)
