import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.sim.stimulus.signals import Signals

LEAN = [32, -64, -8, 88, -7, -128, 37, 168, -82, -224, 148, 328, -296, -572, 800, 2688]
LEAN += LEAN[::-1]


@pytest.mark.parametrize("above", [False, True])
@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"rounding": "half-even"}, 0.95),
        ({"rounding": "half-up", "input_width": 64, "output_width": 12}, 0.3),
        ({"rounding": "truncate", "decimate": 3}, 0.95),
        ({"block": "analysis"}, 0.95),
        ({"target_gain": 0.7}, 0.05),
    ],
)
def test_an_error_in_a_sums_lowest_bit_shows(options, share, above):
    core = Core(LEAN, **{"output_width": 16, "overflow": "wrap"} | options)
    x = np.array(Signals(core, 0).edges(600, above), dtype=object)[:, 0]
    step = 2 if core.block == "analysis" else core.decimate
    sums = np.convolve(x, np.array(LEAN, dtype=object))[step - 1 : len(x) : step]
    wrong = sums + (-1 if above else 1)
    assert np.mean(core.scaling.apply(sums) != core.scaling.apply(wrong)) > share
