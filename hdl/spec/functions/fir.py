"""A FIR filter, or a cascade of them, with a change of rate.

x --> insert interpolate - 1 zeros --> taps --> keep the last of every decimate --> y
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.hdl.model import Samples, fir
from po2synth.hdl.spec.branches import PolyphaseBranch, branches_of
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.stages import Stage
from po2synth.hdl.spec.transfer import Transfer


@dataclass(frozen=True)
class FirChain(Function):
    """`taps` is the whole filter. If there are `stages`, it is their convolution.

    `filter_gain` is the pass-band gain of the taps, or None to measure it from them.
    """

    taps: tuple[int, ...]
    stages: tuple[Stage, ...] = ()
    interpolate: int = 1
    decimate: int = 1
    filter_gain: float | None = None

    @property
    def inputs_per_output(self) -> int:
        return self.decimate

    @property
    def outputs_per_input(self) -> int:
        return self.interpolate

    @property
    def is_rational(self) -> bool:
        return min(self.interpolate, self.decimate) > 1

    @cached_property
    def transfer(self) -> Transfer:
        return Transfer.of_filter(self.taps, self.interpolate, self.decimate)

    def compute(self, x: Samples) -> Samples:
        taps = np.array(self.taps, dtype=x.dtype)
        return fir(taps, x, decimate=self.decimate, interpolate=self.interpolate)

    @cached_property
    def gain(self) -> float:
        return (self.filter_gain or passband_gain(self.taps)) / self.interpolate

    @property
    def delay(self) -> float | None:
        """In input samples. Only linear phase delays all frequencies alike."""
        is_linear_phase = self.taps[::-1] in (self.taps, tuple(-tap for tap in self.taps))
        return (len(self.taps) - 1) / 2 / self.interpolate if is_linear_phase else None

    @property
    def title(self) -> str:
        up, down = self.interpolate, self.decimate
        if self.is_rational:
            kind = f"resampler by {up}/{down}"
        elif down > 1:
            kind = f"decimator by {down}"
        else:
            kind = f"interpolator by {up}" if up > 1 else "filter"
        stages = f", {len(self.stages)} stages" if len(self.stages) > 1 else ""
        return f"FIR {kind}, {len(self.taps)} taps{stages}"

    @property
    def formula(self) -> str:
        up, down = self.interpolate, self.decimate
        if self.is_rational:
            return f"y[m] = sum over n of c[{down}m+{down - 1}-{up}n] x[n]"
        if down > 1:
            return f"y[m] = sum of c[k] x[{down}m+{down - 1}-k]"
        return f"y[n] = sum over m of c[n-{up}m] x[m]" if up > 1 else "y[n] = sum of c[k] x[n-k]"

    @property
    def tap_count(self) -> int:
        filters = [stage.coefficients for stage in self.stages] or [self.taps]
        return sum(len(taps) - taps.count(0) for taps in filters)

    @property
    def is_single_filter(self) -> bool:
        return not (self.stages or self.is_rational)

    def branches(self, inputs: Range) -> Sequence[PolyphaseBranch]:
        return branches_of(self.taps, inputs, self.interpolate, self.decimate)


def passband_gain(taps: Sequence[float]) -> float:
    """The gain at DC if that lies in a pass band (within 3 dB of the peak), else the peak gain."""
    spectrum = np.fft.rfft(np.array(taps, dtype=float), min(256 * len(taps), 1 << 20))
    peak, at_dc = float(np.abs(spectrum).max()), float(abs(sum(taps)))
    return at_dc if at_dc * math.sqrt(2) >= peak else peak
