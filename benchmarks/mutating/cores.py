"""Small cores that between them have every block and every kind of control."""

from functools import partial

from po2synth.hdl import Core

_EVEN = [3, -11, 5, 53, 53, 5, -11, 3]
_ODD = [-5, 0, 19, 37, 22, -7, 1]


def _core(taps, **options):
    return partial(Core, taps, **{"input_width": 8} | options)


CORES = {
    "fir": _core(_ODD, output_width=8),
    "no-ready": _core(_EVEN, ready=False, architecture="direct", target_gain=0.7),
    "decimator": _core(_ODD, decimate=3, output_width=9, rounding="half-up", overflow="wrap"),
    "interpolator": _core(_ODD, interpolate=3, ready=False, pipeline="full"),
    "analysis": _core(_EVEN, block="analysis", output_width=9),
    "synthesis": _core(_EVEN, block="synthesis", pipeline="none"),
}
