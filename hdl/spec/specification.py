"""What a core must do, from its taps and options alone: its words, scaling, pace and response."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce

from po2synth.base.errors import HardwareError
from po2synth.hdl.spec import bands, validation
from po2synth.hdl.spec.branches import PolyphaseBranch, branches_of
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.ports import Port, Word
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.scaling import (
    Scaling,
    passband_gain,
    prototype_gain,
    rounded_range,
    shift_add_factor,
)
from po2synth.hdl.spec.transfer import Transfer

_GAIN_SLACK = 0.01  # in bits: a gain a hair above a power of two should not cost a whole bit


@dataclass(frozen=True)
class Specification(CoreOptions):
    taps: Sequence[int]
    stages: Sequence[tuple[Sequence[int], int]] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        taps = validation.checked_taps(self.taps, of_cascade=bool(self.stages))
        stages = validation.checked_stages(self.stages, taps)
        validation.check_combination(self, taps, stages)
        object.__setattr__(self, "taps", taps)
        object.__setattr__(self, "stages", stages)
        self._check_throughput()
        if not any(self.transfer.rows):
            raise HardwareError(
                f"At a rate of {self.interpolate}/{self.decimate}, these taps meet only the zeros "
                "between samples. Use a longer filter, or the rate in its lowest terms."
            )
        if self._scaled_range.width < min(2, self.sum_span.width):
            raise HardwareError(
                f"Dropping {self._factor[1]} bits leaves nothing of a sum of "
                f"{self.sum_span.width} bits. Lower the output shift, or raise the gain."
            )

    @property
    def inputs_per_output(self) -> int:
        return 1 << self.levels if self.block == "analysis" else self.decimate

    @property
    def outputs_per_input(self) -> int:
        return 1 << self.levels if self.block == "synthesis" else self.interpolate

    @property
    def input(self) -> Word:
        """The layout of `s_axis_tdata`."""
        names = bands.field_names(self.bands) if self.block == "synthesis" else ["x"]
        width = 1 if self.input_format == "pdm" else self.input_width
        return Word(self._fields(names, self.samples_per_clock), width, self.input_format)

    @property
    def output(self) -> Word:
        """The layout of `m_axis_tdata`. Its `width` is that of one output sample."""
        names = bands.field_names(self.bands) if self.block == "analysis" else ["y"]
        return Word(self._fields(names, self.outputs_per_beat), self.scaling.width)

    @property
    def ports(self) -> list[Port]:
        """Those of the Verilog module, in order."""
        ports = [
            Port("clk", True, 1),
            Port("rst_n" if self.reset_polarity == "low" else "rst", True, 1),
        ]
        for side, word in (("s", self.input), ("m", self.output)):
            widths = {
                "data": word.bits,
                "valid": 1,
                "ready": self.ready,
                "last": self.tlast,
                "user": self.tuser_width,
            }
            ports += [
                Port(f"{side}_axis_t{name}", (side == "s") != (name == "ready"), int(bits))
                for name, bits in widths.items()
                if bits
            ]
        return ports

    @property
    def outputs_per_beat(self) -> int:
        """The consecutive samples, or sets of bands, in an output beat."""
        rates = self.outputs_per_input, self.inputs_per_output
        return validation.samples_out(self.samples_per_clock, *rates) or 1

    @cached_property
    def scaling(self) -> Scaling:
        """What happens between the exact sum and the output."""
        width = self.output_width or self._scaled_range.width
        return Scaling(*self._factor, self.rounding, self.overflow, width)

    @property
    def can_overflow(self) -> bool:
        """Whether some input makes the output saturate or wrap."""
        return self._scaled_range.width > self.scaling.width

    @property
    def gain(self) -> float:
        """Output over input in the pass-band. Analysis then synthesis has the product of theirs."""
        return math.ldexp(self._unscaled_gain * self.scaling.multiplier, -self.scaling.shift)

    @property
    def memory(self) -> int:
        """The input beats, of all channels, that an output can depend on."""
        return self.transfer.memory * self.channels

    @cached_property
    def transfer(self) -> Transfer:
        """The exact sums of one lane of one channel, which the graph is checked against."""
        if self.block == "fir":
            single = Transfer.of_filter(self.taps, self.interpolate, self.decimate)
        else:
            of_bank = (
                bands.analysis_transfer if self.block == "analysis" else bands.synthesis_transfer
            )
            single = of_bank(self.taps, self.bands, self.band_weights)
        return single.regrouped(self.samples_per_clock, self.outputs_per_beat)

    @property
    def bands(self) -> list[bands.Subband]:
        return bands.bands_of(self.levels, self.tree == "octave")

    @cached_property
    def band_weights(self) -> tuple[int, ...]:
        """An octave tree's factor on a band with 0, 1, ... levels below it.

        Each level that a band skips would have given it G in analysis and G / 2 in synthesis.
        Raw bands leave both for synthesis to make up.
        """
        is_equal = self.band_gains == "equal" if self.band_gains else self.is_narrowed
        if self.block == "analysis":
            missed = self._bank_gain if is_equal else 1
        else:
            missed = self._bank_gain ** (1 if is_equal else 2) / 2
        wanted = (max(round(Fraction(missed) ** skipped), 1) for skipped in range(self.levels))
        return tuple(shift_add_factor(Fraction(each), self.gain_tolerance)[0] for each in wanted)

    @property
    def clock_budget(self) -> int:
        """The clocks that the core may spend on an input beat."""
        return self.asked_clocks or self._least_clocks

    @property
    def is_plain(self) -> bool:
        """Whether it is one exact filter or bank, on one sample a clock.

        Users' designs count on the latency of these, so they keep one structure.
        """
        is_rational = min(self.decimate, self.interpolate) > 1
        is_single = self.channels == self.samples_per_clock == self.levels == 1 and not self.stages
        is_free = self.asked_clocks or is_rational or self.rounding == "faithful"
        return is_single and not is_free

    @cached_property
    def branches(self) -> Sequence[PolyphaseBranch]:
        """The polyphase branches of the filter, or of one bank."""
        up, down = (2 if self.block == kind else 0 for kind in ("synthesis", "analysis"))
        rates = up or self.interpolate, down or self.decimate
        return branches_of(self.taps, self.input.values, *rates, merges=bool(up))

    def _fields(self, names: Sequence[str], samples: int) -> tuple[str, ...]:
        return tuple(
            f"lane{lane}_" * (self.lanes > 1) + name + f"_t{sample}" * (samples > 1)
            for lane in range(self.lanes)
            for sample in range(samples)
            for name in names
        )

    @property
    def _least_clocks(self) -> int:
        return -(-len(self.transfer.beats) // self.transfer.takes)

    def _check_throughput(self) -> None:
        if self.clock is not None and self.clocks_per_sample is not None:
            raise HardwareError("--clock works out --clocks-per-sample. Give only one of them.")
        if self.clock is not None and self.sample_rate is None:
            raise HardwareError("--clock needs --sample-rate, to work out the clocks per sample.")
        asked, least = self.asked_clocks, self._least_clocks
        if asked is None or asked >= least:
            return
        fix = f"--clocks-per-sample {least}"
        if self.sample_rate is not None and self.clock is not None:
            needed = least * self.sample_rate * self.channels / self.samples_per_clock
            fix = f"--clock {math.ceil(needed)}, or more --samples-per-clock"
        raise HardwareError(
            f"That leaves {asked} clocks for an input beat, and with one output beat a clock this "
            f"core needs {least}. The nearest that works is {fix}."
        )

    @cached_property
    def sum_span(self) -> Range:
        inputs = [self.input.values] * self.transfer.words
        return reduce(operator.or_, self.transfer.ranges(inputs))

    @property
    def _scaled_range(self) -> Range:
        multiplier, shift = self._factor
        return rounded_range(self.sum_span * multiplier, shift, self.rounding)

    @property
    def _bank_gain(self) -> float:
        return self.filter_gain or prototype_gain(self.taps)

    @cached_property
    def _unscaled_gain(self) -> float:
        if self.block == "fir":
            return (self.filter_gain or passband_gain(self.taps)) / self.interpolate
        return self._bank_gain**self.levels / self.outputs_per_input

    @cached_property
    def _factor(self) -> tuple[int, int]:
        """The output is the sum times multiplier / 2**shift."""
        if self.target_gain is not None:
            wanted = Fraction(self.target_gain) / Fraction(self._unscaled_gain)
            return shift_add_factor(wanted, self.gain_tolerance)
        if self.output_shift is not None or self.output_width is None:
            return 1, self.output_shift or 0
        # A pdm stream's full scale is 1, as is a signed bit's.
        sample_width = self.input.width + (self.input_format == "unsigned")
        tone_width = sample_width + math.ceil(math.log2(self._unscaled_gain) - _GAIN_SLACK)
        return 1, max(min(tone_width, self.sum_span.width) - self.output_width, 0)
