"""Decides whether taps can be a QMF prototype, and at what gain."""

import math

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.filters.amplitude import Symmetry, symmetry_of
from po2synth.filters.options import MOST_TAPS
from po2synth.filters.qmf import kernels
from po2synth.filters.qmf.measure import measure_halves

_GAIN_AS_GIVEN = 0.05  # taps that sum this near to 1 are used as they are
_LEAST_RIPPLE = 1e-9


def prototype_scale(taps: Floats) -> float:
    """What to divide the taps by. Raises InputError, with the reason, if they are no prototype."""
    fault = _fault(taps)
    if fault is None:
        if abs(taps.sum() - 1) <= _GAIN_AS_GIVEN:
            return 1.0
        return float(taps.sum() / _at_best_gain(taps)[kernels.GAIN])
    for half in (taps, taps[::-1]):
        if _fault(np.append(half, half[::-1])) is None:
            fault += f" They look like one half of a prototype: give all {2 * len(taps)} taps."
            break
    raise InputError(fault)


def _at_best_gain(taps: Floats) -> Floats:
    return np.asarray(measure_halves(Symmetry(len(taps)).half(taps / taps.sum()), None)[0])


def _fault(taps: Floats) -> str | None:
    if not np.isfinite(taps).all():
        position = int(np.argmin(np.isfinite(taps)))
        return f"Tap {position + 1} is {taps[position]}; every tap must be a finite number."
    if len(taps) > MOST_TAPS:
        return f"There are {len(taps)} taps, and the limit is {MOST_TAPS}."
    if len(taps) % 2:
        return f"There are {len(taps)} taps, and a QMF prototype has an even number."
    symmetry = symmetry_of(taps)
    if symmetry is None:
        position = int(np.argmax(abs(taps - taps[::-1])))
        return (
            f"The taps are not symmetric: tap {position + 1} is {taps[position]:g}, "
            f"but tap {len(taps) - position} is {taps[-1 - position]:g}."
        )
    if symmetry.antisymmetric:
        return (
            "The taps are antisymmetric, so not low-pass. If this is a bank's high-pass filter, "
            "negate every second tap."
        )
    if abs(taps.sum()) <= abs(np.fft.rfft(taps, 8 * len(taps))).max() / 3:
        return "The filter is not low-pass: its gain at frequency 0 is far below its largest."
    return _response_fault(taps)


def _response_fault(taps: Floats) -> str | None:
    result = _at_best_gain(taps)
    if result[kernels.STOP_RIPPLE] < _LEAST_RIPPLE:
        return (
            "The filter has no stop-band ripple, which the metrics need to place its stop-band "
            "edge. Use a sharper prototype, or let --taps and --stopband design one."
        )
    if not max(result[kernels.PASS_RIPPLE], result[kernels.STOP_RIPPLE]) < math.sqrt(0.2):
        return (
            "The filter is not a low-pass with its cut-off at half the Nyquist frequency. "
            "`po2synth fir` designs filters with other bands."
        )
    return None
