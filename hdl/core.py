"""The parameters of a core, from which its model, its figures and its hardware all follow."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.errors import HardwareError
from po2synth.hdl import branches, model
from po2synth.hdl.polyphase import choose_graph, lay_out
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.ports import Word
from po2synth.hdl.spec.scaling import (
    Scaling,
    passband_gain,
    prototype_gain,
    rounded_span,
    shift_add_factor,
)
from po2synth.hdl.spec.span import Span
from po2synth.hdl.spec.validation import checked_taps

if TYPE_CHECKING:
    from po2synth.hdl.component import Filter
    from po2synth.hdl.datapath import Datapath
    from po2synth.hdl.mcm.graph import AdderGraph

_BANDS = ("low", "high")
_GAIN_SLACK = 0.01  # in bits: a gain a hair above a power of two should not cost a whole bit


@dataclass(frozen=True)
class Core(CoreOptions):
    """A multiplier-free FIR filter or two-band bank.

    `compute` is the bit-exact model, `create` gives the Amaranth component and `verilog` its text.

    Parameters
    ----------
    taps
        The integer coefficients; for a bank, those of its low-pass prototype.
    block
        "fir", or the "analysis" or "synthesis" bank.
    architecture
        "transposed" on a shared adder graph, "direct" with pre-adders for mirrored taps, or
        "multiplier": the transposed form written with `*`, as a baseline.
    input_width
        Bits in a sample; for the synthesis bank, in one band's.
    decimate, interpolate
        The FIR's change of rate.
    pipeline
        "balanced" has at most two adders between registers, "full" one, and "none" any number.
    ready
        Whether the streams have back-pressure.
    output_width, output_shift
        Bits kept, and low bits dropped. By default nothing is lost. A width alone drops just
        enough that a full-scale tone in the pass-band fits.
    rounding, overflow
        How the dropped low and high bits are dealt with.
    target_gain, gain_tolerance
        Scale the output by shifts and adds to this gain, within this relative error.
    filter_gain
        The pass-band gain G of the integer taps. By default it is measured from them.
    max_depth, effort
        Passed to `find_adder_graph`. By default the depth is the one that gives the least area.
    """

    taps: Sequence[int]

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "taps", checked_taps(self.taps, self))
        if self._scaled_span(*self._factor).width < min(2, self._sum_span.width):
            raise HardwareError(
                f"Dropping {self._factor[1]} bits leaves nothing of a sum of "
                f"{self._sum_span.width} bits. Lower the output shift, or raise the gain."
            )

    @property
    def inputs_per_output(self) -> int:
        return 2 if self.block == "analysis" else self.decimate

    @property
    def outputs_per_input(self) -> int:
        return 2 if self.block == "synthesis" else self.interpolate

    @property
    def input(self) -> Word:
        """The layout of `s_axis_tdata`."""
        return Word(_BANDS if self.block == "synthesis" else ("x",), self.input_width)

    @property
    def output(self) -> Word:
        """The layout of `m_axis_tdata`. Its `width` is that of one output sample."""
        return Word(_BANDS if self.block == "analysis" else ("y",), self.scaling.width)

    @cached_property
    def scaling(self) -> Scaling:
        """What happens between the exact sum and the output."""
        multiplier, shift = self._factor
        width = self.output_width or self._scaled_span(multiplier, shift).width
        return Scaling(multiplier, shift, self.rounding, self.overflow, width)

    @property
    def can_overflow(self) -> bool:
        """Whether some input makes the output saturate or wrap."""
        return self._scaled_span(*self._factor).width > self.scaling.width

    @property
    def gain(self) -> float:
        """Output over input in the pass-band. Analysis then synthesis has the product of theirs."""
        return math.ldexp(self._unscaled_gain * self.scaling.multiplier, -self.scaling.shift)

    @property
    def latency(self) -> int:
        """Clocks from the input beat that completes an output to that output's beat, unstalled."""
        return 1 + self.datapath.stages

    @property
    def adders(self) -> int:
        """The adders and subtractors on samples; no `*`, counter or rounding increment counts."""
        return self.datapath.adders + (2 if self.block == "synthesis" else 0)

    @cached_property
    def adder_graph(self) -> AdderGraph:
        """The graph that the transposed architecture shares among all taps and phases."""
        return choose_graph(self)

    @cached_property
    def branches(self) -> Sequence[branches.Branch]:
        span = Span.of_width(self.input_width)
        if self.block == "synthesis":
            return branches.merging(self.taps, span)
        if self.interpolate > 1:
            return branches.interpolating(self.taps, self.interpolate, span)
        return branches.decimating(self.taps, self.inputs_per_output, span)

    @cached_property
    def datapath(self) -> Datapath:
        return lay_out(self)

    def compute(self, samples: ArrayLike) -> model.Samples:
        """The outputs that the hardware gives for these inputs, starting from reset.

        Bands are rows of (low, high). The result is int64, or holds Python integers if it or a
        step on the way could be too wide for that.
        """
        x = self._checked(samples)
        taps = np.array(self.taps, dtype=x.dtype)
        if self.block == "analysis":
            sums = model.analysis(taps, x)
        elif self.block == "synthesis":
            sums = model.synthesis(taps, x)
        else:
            sums = model.fir(taps, x, decimate=self.decimate, interpolate=self.interpolate)
        return self.scaling.apply(sums)

    def create(self) -> Filter:
        """The Amaranth component."""
        from po2synth.hdl.component import Filter

        return Filter(self)

    def verilog(self, name: str, *, command: str | None = None) -> str:
        """One Verilog module with AXI4-Stream ports. Its header cites `command` as its origin."""
        from po2synth.hdl.component import AxiFilter
        from po2synth.hdl.description import header
        from po2synth.hdl.emit.verilog import verilog_module

        return verilog_module(AxiFilter(self), name, header(self, name, command))

    @cached_property
    def _sum_span(self) -> Span:
        spans = [branch.sum_span for branch in self.branches]
        if self.block == "analysis":
            odd, even = spans
            return (even + odd) | (even - odd)
        return reduce(operator.or_ if self.outputs_per_input > 1 else operator.add, spans)

    def _scaled_span(self, multiplier: int, shift: int) -> Span:
        return rounded_span(self._sum_span * multiplier, shift, self.rounding)

    @cached_property
    def _unscaled_gain(self) -> float:
        measure = passband_gain if self.block == "fir" else prototype_gain
        return (self.filter_gain or measure(self.taps)) / self.outputs_per_input

    @cached_property
    def _factor(self) -> tuple[int, int]:
        """The output is the sum times multiplier / 2**shift."""
        if self.target_gain is not None:
            wanted = Fraction(self.target_gain) / Fraction(self._unscaled_gain)
            return shift_add_factor(wanted, self.gain_tolerance)
        if self.output_shift is not None or self.output_width is None:
            return 1, self.output_shift or 0
        tone_width = self.input_width + math.ceil(math.log2(self._unscaled_gain) - _GAIN_SLACK)
        return 1, max(min(tone_width, self._sum_span.width) - self.output_width, 0)

    def _checked(self, samples: ArrayLike) -> model.Samples:
        given = np.array(samples, dtype=object)
        row = (2,) if self.block == "synthesis" else ()
        if given.size and (given.ndim == 0 or given.shape[1:] != row):
            wanted = "rows of (low, high)" if row else "a flat sequence"
            raise HardwareError(f"The samples must be {wanted}, not of shape {given.shape}.")
        try:
            values = [operator.index(value) for value in given.flat]
        except TypeError as error:
            raise HardwareError(f"The samples must be integers: {error}.") from None
        span = Span.of_width(self.input_width)
        for extreme in (min(values, default=0), max(values, default=0)):
            if not span.least <= extreme <= span.most:
                raise HardwareError(
                    f"{self.input_width}-bit samples run from {span.least} to {span.most}, "
                    f"and {extreme} does not fit. Scale them, or raise the input width."
                )
        scaling = self.scaling
        widest = max((self._sum_span * scaling.multiplier).width, scaling.width, scaling.shift)
        return np.array(values, dtype=np.int64 if widest < 63 else object).reshape(-1, *row)
