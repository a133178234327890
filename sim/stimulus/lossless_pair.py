"""A lossless analysis bank with its synthesis bank, and the scenarios that check them together.

Both get the same signals. Analysis must give the formula's bands, and synthesis must make the
signal of those bands again. What synthesis must give is the signal itself, from no model.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from po2synth.hdl import exact
from po2synth.hdl.core import Core
from po2synth.hdl.spec.functions.lossless import LosslessAnalysis, LosslessSynthesis
from po2synth.sim.bench.packing import packed
from po2synth.sim.bench.scenario import Burst, Scenario
from po2synth.sim.stimulus.answers import burst_of
from po2synth.sim.stimulus.resets import STALLING
from po2synth.sim.stimulus.scenarios import interrupted
from po2synth.sim.stimulus.signals import Signals
from po2synth.sim.stimulus.streams import Beat, Streams

# The options that the other bank shares. Its widths and its rate follow from this one's.
_SHARED = (
    *("lifting", "levels", "tree", "channels", "lanes", "ready", "reset_polarity", "tlast"),
    *("tuser_width", "architecture", "target"),
)


@dataclass(frozen=True)
class LosslessPair:
    analysis: Core
    synthesis: Core

    @classmethod
    def of(cls, core: Core) -> "LosslessPair | None":
        """None unless `core` is a lossless bank, and some bank is its inverse."""
        bank, given = core.function, core.outputs_per_beat
        if isinstance(bank, LosslessAnalysis):
            beats = bank.tree.size * given // core.samples_per_clock
            clocks = core.asked_clocks and core.clock_budget * beats
            widths = core.output.width, core.input.values.width
            return cls(core, _other_bank(core, "synthesis", widths, clocks))
        if not isinstance(bank, LosslessSynthesis) or core.input_format != "signed":
            return None
        beats = bank.tree.size * core.samples_per_clock // given
        clocks = core.asked_clocks and max(core.clock_budget // beats, 1)
        width = min(bank.widest_samples(core.input.width), core.output.width)
        if width < 2:
            return None
        return cls(_other_bank(core, "analysis", (width, core.input.width), clocks), core)

    def other_than(self, core: Core) -> Core:
        return self.synthesis if core is self.analysis else self.analysis

    def scenarios(self, bank: Core, samples: int, seed: int) -> list[Scenario]:
        """What one of the two banks does for the pair: under stalls, and across resets."""
        signals = Signals(self.analysis, seed)
        length = signals.whole_periods(samples // 4 + 2 * self._delay_in_beats)
        x = signals.extremes() + signals.loud_noise(length // 2) + signals.noise(length)
        x += signals.noise(-len(x) % signals.contract.period)
        if bank is self.analysis:
            split = replace(signals.burst(x), traffic=STALLING)
            return [Scenario("pair: analysis", [split], seed)]
        joined = replace(self.joining(x, signals.random), traffic=STALLING)
        resets = interrupted(_BandsOfNoise(self, seed), samples // 4)
        return [Scenario("pair: identity", [joined], seed), Scenario("pair: resets", resets, seed)]

    def joining(self, x: Sequence[Beat], generator: random.Random) -> Burst:
        """The bands of these beats, and the same samples as the outputs that they must give."""
        analysis, synthesis = self.analysis, self.synthesis
        words = np.array(x, dtype=object).reshape(len(x), -1)
        words = words if words.shape[1] > 1 else words[:, 0]
        burst = burst_of(synthesis, analysis.compute(words), generator)
        sent = Streams.of(analysis).separated(exact.decoded(analysis, words))
        silence = np.zeros((len(sent), round(analysis.function.delay or 0)), dtype=object)
        late = np.hstack([silence, sent])[:, : sent.shape[1]]
        wanted = packed(synthesis.output, Streams.of(synthesis, output=True).interleaved(late, 0))
        bits = synthesis.output.bits  # the side bands lie above
        beats = zip(burst.expected, wanted, strict=True)
        return replace(burst, expected=[beat >> bits << bits | data for beat, data in beats])

    @property
    def _delay_in_beats(self) -> int:
        return Streams.of(self.analysis).beats(round(self.analysis.function.delay or 0))


class _BandsOfNoise(Signals):
    """For synthesis: each burst has as many beats as are asked for, but they are noise's bands."""

    def __init__(self, pair: LosslessPair, seed: int) -> None:
        super().__init__(pair.synthesis, seed)
        self._pair, self._samples = pair, Signals(pair.analysis, seed)

    def burst(self, beats: Sequence[Beat]) -> Burst:
        count = self._samples.streams.beats(self.streams.values(len(beats)))
        return self._pair.joining(self._samples.noise(count), self.random)


def _other_bank(core: Core, block: str, widths: tuple[int, int], clocks: int | None) -> Core:
    options: dict[str, Any] = {name: getattr(core, name) for name in _SHARED}
    options |= {"block": block, "input_width": widths[0], "output_width": widths[1]}
    return Core((), samples_per_clock=core.outputs_per_beat, clocks_per_sample=clocks, **options)
