import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.hdl.flow import interpreter

TAPS = [3, -11, 21, -45, 91, 437, 437, 91, -45, 21, -11, 3]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"clocks_per_sample": 4, "channels": 2},
        {"clocks_per_sample": 40, "channels": 3, "interpolate": 2, "decimate": 3},
        {"clocks_per_sample": 30, "block": "analysis", "levels": 2},
    ],
)
def test_a_long_input_gives_the_same_outputs_in_blocks(options, monkeypatch):
    core = Core(TAPS, rounding="faithful", output_width=12, effort="fast", **options)
    x = np.random.default_rng(0).integers(-(2**15), 2**15, 3001)
    whole = core.compute(x)
    monkeypatch.setattr(interpreter, "_BLOCK", 7)
    assert core.compute(x).tolist() == whole.tolist()
