"""Small cores that between them have every block and every kind of control."""

from functools import partial

from po2synth.hdl import Core

_EVEN = [3, -11, 5, 53, 53, 5, -11, 3]
_ODD = [-5, 0, 19, 37, 22, -7, 1]
_SHORT = [-1, 5, 5, -1]
_LONG = [1, -2, 4, -7, 8, 31, 31, 8, -7, 4, -2, 1]
_DENSE = [21, -43, 75, 181, 181, 75, -43, 21]
_LONG_WORDS = [-9731, 21846, 3307, -14563, 27306, 11957, -6843, 19114, 5461, -23210]
_CIC = [*range(1, 8), *range(8, 0, -1)]
_STAGES = [([1, 1], 1), ([1, 1], 1), ([-1, 5, -1], 2)]
_FAITHFUL = {"output_width": 6, "rounding": "faithful"}
_CASCADE = [-1, -2, 4, 10, 4, -2, -1]
_LIFTING = [("high", (3, -19, -19, 3), 5, -1), ("low", (5, 5), 4, -1)]


def _core(taps, **options):
    return partial(Core, taps, **{"input_width": 8} | options)


# Few bits keep the proofs short, where there are memories or long delay lines.
_narrow = partial(_core, input_width=4)
# Filters this small are time-shared only if block RAM is cheap, which a tight budget makes it.
_FEWEST_CELLS = {"max_cells": 1}

CORES = {
    "fir": _core(_ODD, output_width=8),
    "no-ready": _core(_EVEN, ready=False, architecture="direct", target_gain=0.7),
    "decimator": _core(_ODD, decimate=3, output_width=9, rounding="half-up", overflow="wrap"),
    "interpolator": _core(_ODD, interpolate=3, ready=False, pipeline="full"),
    "analysis": _core(_EVEN, block="analysis", output_width=9),
    "synthesis": _core(_EVEN, block="synthesis", pipeline="none"),
    "faithful": _core(_EVEN, output_width=8, rounding="faithful", input_format="offset-binary"),
    "rational": _core(_ODD, interpolate=2, decimate=3, tlast=True, tuser_width=2),
    "channels": _narrow(_SHORT, channels=3, decimate=2, tlast=True, reset_polarity="low"),
    "parallel": _core(_SHORT, samples_per_clock=2, lanes=2, input_format="unsigned"),
    "time-shared": _narrow(_DENSE, clocks_per_sample=20, channels=2, target="xilinx"),
    "shared-synthesis": _core(
        _LONG, block="synthesis", clocks_per_sample=26, ready=False, **_FEWEST_CELLS
    ),
    "shared-analysis": _core(
        _LONG, block="analysis", clocks_per_sample=18, output_width=9, **_FEWEST_CELLS
    ),
    "shared-decimator": _narrow(
        _LONG, decimate=2, channels=2, clocks_per_sample=12, tlast=True, **_FEWEST_CELLS
    ),
    "dense": _core(_LONG_WORDS * 2, clocks_per_sample=20, channels=2, input_width=16),
    "lanes-in-turn": _core(_EVEN, decimate=2, lanes=2, pipeline="auto"),
    "digit-serial": _core(_LONG, clocks_per_sample=4, channels=2, **_FEWEST_CELLS),
    "digit-serial-bank": _core(_LONG, block="analysis", clocks_per_sample=2, target="xilinx"),
    "multiplier": _narrow(_ODD, architecture="multiplier", clocks_per_sample=8, target="xilinx"),
    "delays-in-ram": _narrow([3, -5, 1], channels=24),
    "cic": _core(_CIC, stages=[([1] * 8, 1)] * 2, decimate=8, channels=2, input_width=4),
    "cascade": _core(_CASCADE, stages=_STAGES, decimate=2, input_format="pdm", input_width=1),
    "uniform-tree": _core(_SHORT, block="analysis", levels=2),
    "octave-tree": _core(_SHORT, block="synthesis", levels=2, tree="octave"),
    "lossless-analysis": _core((), lifting=_LIFTING, block="analysis"),
    "lossless-synthesis": _core((), lifting=_LIFTING, block="synthesis", output_width=7),
    "octave-words-in-turn": _core(
        _DENSE,
        block="synthesis",
        levels=2,
        tree="octave",
        channels=2,
        clocks_per_sample=80,
        target="xilinx",
        **_FAITHFUL,
    ),
    "pruned-cic": _core(_CIC, decimate=8, channels=2, **_FAITHFUL),
}
