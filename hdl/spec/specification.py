"""What a core must do: its function, and the words, scaling and throughput of its ports."""

from __future__ import annotations

import copy
import math
import operator
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from typing import Self

from po2synth.base.errors import HardwareError
from po2synth.hdl.spec import choices, validation
from po2synth.hdl.spec.branches import PolyphaseBranch
from po2synth.hdl.spec.functions.from_options import function_of
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.functions.tree import BankTree, Subband
from po2synth.hdl.spec.lifting import LiftingStep, checked_steps
from po2synth.hdl.spec.options import CoreOptions, check_clock
from po2synth.hdl.spec.pipelining import PIPELININGS, Pipelining
from po2synth.hdl.spec.ports import Port, Word
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.rounded_maps import BoundedMap
from po2synth.hdl.spec.scaling import Scaling, rounded_range, shift_add_factor
from po2synth.hdl.spec.stages import Stage
from po2synth.hdl.spec.transfer import Transfer

# In bits. A gain up to 0.7% above a power of two does not cost the output a whole bit. The margin
# is a round number.
_GAIN_SLACK = 0.01


@dataclass(frozen=True)
class Specification(CoreOptions):
    """All that follows from a core's taps and options alone, before any structure is chosen."""

    taps: Sequence[int]
    stages: Sequence[tuple[Sequence[int], int]] = field(default=(), kw_only=True)
    lifting: tuple[LiftingStep, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "lifting", checked_steps(self.lifting))
        if self.lifting:
            taps = validation.taps_of_steps(self.taps, self.lifting)
        else:
            taps = validation.checked_taps(self.taps, of_cascade=bool(self.stages))
        stages = validation.checked_stages(self.stages, taps)
        validation.check_combination(self, taps, stages, self.lifting)
        object.__setattr__(self, "taps", taps)
        object.__setattr__(self, "stages", stages)
        validation.check_size(self, self.function)
        self._check_throughput()
        validation.check_band_width(self, self.function, self.sum_span.width)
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

    @cached_property
    def function(self) -> Function:
        """What the core computes on one stream, at full precision."""
        stages = tuple(Stage(tuple(taps), spread) for taps, spread in self.stages)
        return function_of(self, tuple(self.taps), stages, self.lifting)

    @property
    def inputs_per_output(self) -> int:
        return self.function.inputs_per_output

    @property
    def outputs_per_input(self) -> int:
        return self.function.outputs_per_input

    @property
    def input(self) -> Word:
        """The layout of `s_axis_tdata`."""
        fields = self._fields(self.function.input_fields, self.samples_per_clock)
        width = 1 if self.input_format == "pdm" else self.input_width
        return Word(fields, width, self.input_format)

    @property
    def output(self) -> Word:
        """The layout of `m_axis_tdata`. Its `width` is that of one output sample."""
        fields = self._fields(self.function.output_fields, self.outputs_per_beat)
        return Word(fields, self.scaling.width)

    @property
    def ports(self) -> list[Port]:
        """The ports of the Verilog module, in order."""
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
    def side_band_bits(self) -> int:
        """The bits of `tlast` and `tuser` together."""
        return self.tlast + self.tuser_width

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
        return math.ldexp(self.function.gain * self.scaling.multiplier, -self.scaling.shift)

    @property
    def memory(self) -> int:
        """The input beats, of all channels, that an output can depend on."""
        return self.transfer.memory * self.channels

    @cached_property
    def transfer(self) -> Transfer:
        """The exact sums of one lane of one channel, which the graph is checked against."""
        return self.function.transfer.regrouped(self.samples_per_clock, self.outputs_per_beat)

    @cached_property
    def rounded_maps(self) -> Sequence[BoundedMap]:
        """What the graph is checked against instead, if the function rounds on the way."""
        beats = self.samples_per_clock, self.outputs_per_beat
        return self.function.rounded_maps(self.input.values, *beats)

    @property
    def bands(self) -> list[Subband]:
        """The bands of a bank or tree, in order of frequency."""
        return BankTree(self.levels, self.tree == "octave").bands

    @property
    def band_weights(self) -> tuple[int, ...]:
        """An octave tree's factor on a band that skips 0, 1, 2, ... levels."""
        return getattr(self.function, "band_weights", (1,) * self.levels)

    @property
    def clock_budget(self) -> int:
        """The clocks that the core may spend on an input beat."""
        return min(self.asked_clocks or self._least_clocks, choices.MAX_CLOCKS)

    @property
    def is_plain(self) -> bool:
        """Whether it is one exact filter or bank, on one sample a clock.

        Users' designs count on the latency of these, so they keep one structure.
        """
        is_one_stream = self.channels == self.samples_per_clock == 1
        is_free = self.asked_clocks or self.rounding == "faithful" or self.pipeline == "auto"
        return self.function.is_single_filter and is_one_stream and not is_free

    @property
    def ram_price(self) -> float:
        """The cells that a block RAM is worth: its share of the part, or of the median part."""
        parts = [self.part] if self.device else self.family.devices
        return statistics.median([part.cells / part.rams for part in parts if part] or [0])

    @cached_property
    def pipelining(self) -> Pipelining:
        return self._on_these_adders(PIPELININGS[self.pipeline])

    def _on_these_adders(self, pipelining: Pipelining) -> Pipelining:
        """`pipelining`, with three-input adders if the core can use the vendor's cells for them."""
        is_ternary = self.uses_primitives and not pipelining.carry_bits
        return pipelining._replace(inputs_per_adder=3 if is_ternary else 2)

    def with_pipelining(self, pipelining: Pipelining) -> Self:
        """One of the cores that `--pipeline auto` may choose. The options stay as they are."""
        return self._variant(pipelining=self._on_these_adders(pipelining))

    @cached_property
    def form(self) -> choices.Architecture:
        """The architecture that is built: the option's, unless the assembler chooses another."""
        return self.architecture

    def with_form(self, form: choices.Architecture) -> Self:
        return self._variant(form=form)

    def _variant(self, **changes: object) -> Self:
        """A copy with other values for these cached properties."""
        chosen = copy.copy(self)
        vars(chosen).update(changes)
        return chosen

    @cached_property
    def branches(self) -> Sequence[PolyphaseBranch]:
        """The polyphase branches of the filter, or of one bank."""
        return self.function.branches(self.input.values)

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
        check_clock(self.clock, self.sample_rate, self.clocks_per_sample, self.pipeline)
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
        """The range of the full-precision sums, before the output is scaled and rounded."""
        if self.rounded_maps:
            return reduce(operator.or_, self.rounded_maps[-1].ranges)
        inputs = [self.input.values] * self.transfer.words
        return reduce(operator.or_, self.transfer.ranges(inputs))

    @property
    def _scaled_range(self) -> Range:
        multiplier, shift = self._factor
        return rounded_range(self.sum_span * multiplier, shift, self.rounding)

    @cached_property
    def _factor(self) -> tuple[int, int]:
        """The output is the sum times multiplier / 2**shift."""
        if self.target_gain is not None:
            wanted = Fraction(self.target_gain) / Fraction(self.function.gain)
            return shift_add_factor(wanted, self.gain_tolerance)
        if self.output_shift is not None or self.output_width is None or self.lifting:
            return 1, self.output_shift or 0
        # A pdm stream's full scale is 1, as is a signed bit's.
        sample_width = self.input.width + (self.input_format == "unsigned")
        tone_width = sample_width + math.ceil(math.log2(self.function.gain) - _GAIN_SLACK)
        return 1, max(min(tone_width, self.sum_span.width) - self.output_width, 0)
