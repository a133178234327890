"""The two-band bank of lifting steps, and trees of it. Synthesis gives back every bit.

A tree is the textbook one: each level transforms the band m = 0, 1, 2, ... of the level before, and
all the bands of a beat have one delay.
"""

import math
import operator
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce

import numpy as np

from po2synth.hdl.model import Samples
from po2synth.hdl.spec.functions import lifting_maps
from po2synth.hdl.spec.functions.fir import passband_gain
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.functions.tree import BankTree
from po2synth.hdl.spec.lifting import LiftingStep, analysis_filters
from po2synth.hdl.spec.ports import Word
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.rounded_maps import BoundedMap, RoundedMap, with_ranges
from po2synth.hdl.spec.transfer import Transfer

_STEP = "floor(sum of c[k] other[m+first+k] / 2^bits + 1/2)"
_SAFE_BITS = 62  # sums of up to this many bits are computed in int64


@dataclass(frozen=True)
class LosslessBank(Function):
    """What analysis and synthesis have in common.

    `transfer` is what it would compute if no step rounded, times a power of two.
    """

    steps: tuple[LiftingStep, ...]
    tree: BankTree

    @property
    @abstractmethod
    def maps(self) -> Sequence[RoundedMap]:
        """Its outputs exactly, on beats of one sample or one set of bands."""

    @cached_property
    def transfer(self) -> Transfer:
        return reduce(Transfer.then, (each.whole for each in self.maps))

    def rounded_maps(self, inputs: Range, taken: int, given: int) -> Sequence[BoundedMap]:
        return _bounded_maps(self, inputs, taken, given)

    @property
    def analysis_delay(self) -> int:
        """D, the delay of the analysis, in beats of bands."""
        return lifting_maps.analysis_delays(self.steps, self.tree.levels)[-1]

    @property
    def synthesis_delay(self) -> int:
        """The delay of the synthesis, in output samples."""
        return lifting_maps.synthesis_delay(self.steps, self.tree.levels)

    @property
    def delay(self) -> int:
        return self.analysis_delay * self.tree.size + self.synthesis_delay

    @cached_property
    def lowest_band_gain(self) -> float:
        return passband_gain(analysis_filters(self.steps)[0].values) ** self.tree.levels

    @property
    def tap_count(self) -> int:
        return sum(len(step.taps) for step in self.steps) * self.tree.levels

    @property
    def figures(self) -> dict[str, int]:
        delays = self.analysis_delay, self.synthesis_delay, self.delay
        return dict(
            zip(("analysis_delay", "synthesis_delay", "round_trip_delay"), delays, strict=True)
        )

    def band_width(self, samples: Range) -> int:
        """The bits that analysis needs for its bands, for samples in this range."""
        last = LosslessAnalysis(self.steps, self.tree).rounded_maps(samples, 1, 1)[-1]
        return reduce(operator.or_, last.ranges).width

    def widest_samples(self, band_width: int) -> int:
        """The most bits in a sample whose bands fit `band_width`; under 2 if there is none."""
        width = 2 * band_width - self.band_width(Range.of_width(band_width)) + 1
        while width > 1 and self.band_width(Range.of_width(width)) > band_width:
            width -= 1
        return width

    def _title(self, direction: str) -> str:
        count = len(self.steps)
        return f"lossless {self.tree.title(direction)}, {count} lifting step{'s' * (count > 1)}"

    def _at_each_level(self, formula: str) -> str:
        suffix = ", at each level; bands in order of frequency" if self.tree.levels > 1 else ""
        return formula + suffix

    def _band_gains(self) -> str:
        low, high = analysis_filters(self.steps)
        gains = f"low {float(low.gain()):.9g} at DC, high {float(high.gain(True)):.9g} at Nyquist"
        return gains + (", at each level" if self.tree.levels > 1 else "")


@lru_cache(maxsize=32)
def _bounded_maps(
    bank: LosslessBank, inputs: Range, taken: int, given: int
) -> tuple[BoundedMap, ...]:
    maps = []
    for each in bank.maps:
        changes_rate = each.transfer.takes != len(each.transfer.beats)
        width = given if changes_rate else taken
        maps.append(replace(each, transfer=each.transfer.regrouped(taken, width)))
        taken = width
    return tuple(with_ranges(maps, inputs))


class LosslessAnalysis(LosslessBank):
    """Splits a signal into bands."""

    @property
    def inputs_per_output(self) -> int:
        return self.tree.size

    @property
    def outputs_per_input(self) -> int:
        return 1

    @property
    def output_fields(self) -> Sequence[str]:
        return self.tree.fields

    @property
    def gain(self) -> float:
        return self.lowest_band_gain

    @property
    def title(self) -> str:
        return self._title("analysis")

    @property
    def formula(self) -> str:
        start = "low[m] = x[2m] and high[m] = x[2m+1]"
        return self._at_each_level(f"{start}; then for each step, updated[m] += {_STEP}")

    def facts(self, input: Word, output: Word) -> dict[str, str]:
        delay = self.analysis_delay
        held = "(low[m-D], high[m-D])" if self.tree.levels == 1 else "the bands of beat m-D"
        widths = f"--input-width {output.width} --output-width {input.values.width}"
        return {
            "Delay": f"D = {delay}: output beat m holds {held}",
            "Band gains": self._band_gains(),
            "Synthesis": f"with {widths}, it gives back every bit, {self.delay} samples late",
        }

    @cached_property
    def maps(self) -> Sequence[RoundedMap]:
        return tuple(lifting_maps.analysis_maps(self.steps, self.tree))

    def compute(self, x: Samples) -> Samples:
        beats = len(x) // self.tree.size
        before_reset = np.zeros(self.analysis_delay * self.tree.size, dtype=x.dtype)
        padded = np.concatenate([before_reset, x[: beats * self.tree.size]])
        return self._split(padded, self.tree.levels)[:beats].ravel().astype(x.dtype)

    def _split(self, x: Samples, levels: int) -> Samples:
        """A row of 2^levels words for each 2^levels samples."""
        if levels == 0:
            return x.reshape(-1, 1)
        bands = [x[0::2], x[1::2]]
        for step in self.steps:
            lift(bands, step, 1)
        lower = self._split(bands[0], levels - 1)
        if self.tree.is_octave:
            return np.hstack([lower, bands[1].reshape(lower.shape)])
        return np.hstack([lower, self._split(bands[1], levels - 1)[:, ::-1]])


class LosslessSynthesis(LosslessBank):
    """Merges bands into a signal."""

    @property
    def inputs_per_output(self) -> int:
        return 1

    @property
    def outputs_per_input(self) -> int:
        return self.tree.size

    @property
    def input_fields(self) -> Sequence[str]:
        return self.tree.fields

    @property
    def gain(self) -> float:
        return 1 / self.lowest_band_gain

    @property
    def title(self) -> str:
        return self._title("synthesis")

    @property
    def formula(self) -> str:
        end = "x[2m] = low[m] and x[2m+1] = high[m]"
        return self._at_each_level(
            f"for each step from the last, updated[m] -= {_STEP}; then {end}"
        )

    def facts(self, input: Word, output: Word) -> dict[str, str]:
        width = min(self.widest_samples(input.width), output.width)
        analysis = f"with --input-width {width} --output-width {input.width}, every bit comes back"
        return {
            "Delay": f"output n is x[n-{self.synthesis_delay}], counted from the first input beat",
            "Band gains": self._band_gains(),
            "Analysis": analysis if width > 1 else f"none has bands of only {input.width} bits",
        }

    @cached_property
    def maps(self) -> Sequence[RoundedMap]:
        return tuple(lifting_maps.synthesis_maps(self.steps, self.tree))

    def compute(self, x: Samples) -> Samples:
        size, delay = self.tree.size, self.synthesis_delay
        before_reset = np.zeros(math.ceil(delay / size) * size, dtype=x.dtype)
        y = self._merged(np.concatenate([before_reset, x]).reshape(-1, size))
        return y[len(before_reset) - delay :][: len(x)].astype(x.dtype)

    def _merged(self, beats: Samples) -> Samples:
        if beats.shape[1] == 1:
            return beats[:, 0]
        lower, upper = np.hsplit(beats, 2)
        high = upper.ravel() if self.tree.is_octave else self._merged(upper[:, ::-1])
        bands = [self._merged(lower), high]
        for step in reversed(self.steps):
            lift(bands, step, -1)
        return np.column_stack(bands).ravel()


def lift(bands: list[Samples], step: LiftingStep, sign: int) -> None:
    """Add or subtract one step's amounts. Both bands are zero beyond their ends."""
    updated, other = bands[step.target], bands[1 - step.target]
    largest = max(int(abs(band).max(initial=1)) for band in bands)
    if largest * (1 + sum(map(abs, step.coefficients))) >> _SAFE_BITS:
        other = other.astype(object)
    margin = np.zeros(abs(step.first) + len(step.coefficients), dtype=other.dtype)
    padded, total = np.concatenate([margin, other, margin]), np.zeros_like(other)
    for k, coefficient in enumerate(step.coefficients):
        total = total + coefficient * padded[len(margin) + step.first + k :][: len(other)]
    half = (1 << step.fraction_bits) // 2
    bands[step.target] = updated + sign * (total + half >> step.fraction_bits)
