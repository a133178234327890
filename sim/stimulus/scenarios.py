"""The scenarios that a core is put through, with the model's answers."""

import random
from collections.abc import Sequence

import numpy as np

from po2synth.base.errors import HardwareError
from po2synth.hdl.core import Core
from po2synth.hdl.span import Span
from po2synth.sim.bench.transfer import Burst, Contract, Scenario

Beat = tuple[int, ...]
"""One input: a sample, or (low, high)."""

MAX_SAMPLES = 1_000_000
_PHASES_TRIED = 4  # of a large rate change; the noise reaches the others
_RESETS = 8


def contract_of(core: Core) -> Contract:
    return Contract(
        core.input,
        core.output,
        core.inputs_per_output,
        core.outputs_per_input,
        core.latency,
        core.ready,
    )


def burst_of(core: Core, beats: Sequence[Beat]) -> Burst:
    samples = beats if len(core.input.fields) > 1 else [beat[0] for beat in beats]
    outputs = core.compute(np.array(samples, dtype=object)).reshape(-1, len(core.output.fields))
    return Burst(list(map(core.input.pack, beats)), list(map(core.output.pack, outputs.tolist())))


def noise_length(core: Core, samples: int) -> int:
    """The inputs in each of four stretches of noise that make about `samples` in all."""
    if not 1 <= samples <= MAX_SAMPLES:
        raise HardwareError(
            f"The number of samples must be from 1 to {MAX_SAMPLES}, not {samples}."
        )
    return max(samples // (4 * core.outputs_per_input), 2 * _memory(core))


def _memory(core: Core) -> int:
    """The inputs that an output depends on, rounded up to whole outputs."""
    step = core.inputs_per_output
    return -(-len(core.taps) // (step * core.outputs_per_input)) * step


def standard_scenarios(core: Core, *, samples: int, seed: int) -> list[Scenario]:
    signals, length = Signals(core, seed), noise_length(core, samples)

    def scenario(
        name: str, *bursts: Sequence[Beat], stalls: tuple[float, float], waits: bool = False
    ) -> Scenario:
        answered = [burst_of(core, beats) for beats in bursts]
        return Scenario(name, answered, *stalls, waits, signals.random.getrandbits(32))

    return [
        scenario("impulse", signals.impulses(), stalls=(0, 0)),
        scenario("steps", signals.steps(), stalls=(0.2, 0.2)),
        scenario("extremes", signals.extremes(), stalls=(0.2, 0.2)),
        scenario("noise at full rate", signals.noise(length), stalls=(0, 0)),
        scenario("noise, slow source", signals.noise(length), stalls=(0.6, 0.2)),
        scenario("noise, slow sink", signals.noise(length), stalls=(0.1, 0.6)),
        scenario("rounding ties", signals.coarse_noise(length), stalls=(0.1, 0.1), waits=True),
        scenario("resets", *signals.interrupted(), stalls=(0.2, 0.4)),
    ]


class Signals:
    """Test inputs for one core."""

    def __init__(self, core: Core, seed: int) -> None:
        self.core = core
        self.random = random.Random(seed)
        self.span = Span.of_width(core.input_width)
        self.fields = len(core.input.fields)
        self.silence = (0,) * self.fields
        self.memory = _memory(core)

    def impulses(self) -> list[Beat]:
        """A 1 in each band or phase, so that the outputs are the taps themselves."""
        beats: list[Beat] = []
        for field in range(self.fields):
            one = tuple(int(index == field) for index in range(self.fields))
            for _ in range(min(self.core.inputs_per_output, _PHASES_TRIED)):
                beats += [one, *[self.silence] * self.memory]
        return beats

    def steps(self) -> list[Beat]:
        levels = (self.span.most, self.span.least, 0)
        return [(level,) * self.fields for level in levels for _ in range(self.memory)]

    def extremes(self) -> list[Beat]:
        """Full scale with the taps' signs: each sum and all its parts reach their limits."""
        ends = (self.span.most, self.span.least)
        return [
            tuple(ends[weight * direction < 0] for weight in weights)
            for output in self._weights()
            for direction in (1, -1)
            for weights in reversed(output + [self.silence] * (self.memory - len(output)))
        ]

    def noise(self, length: int) -> list[Beat]:
        draw, span = self.random.randint, self.span
        return [tuple(draw(span.least, span.most) for _ in self.silence) for _ in range(length)]

    def coarse_noise(self, length: int) -> list[Beat]:
        """Noise whose low bits are zero, so that sums often lie halfway between two outputs."""
        zeros = max(min(self.core.scaling.shift - 1, self.core.input_width - 2), 0)
        return [tuple(x >> zeros << zeros for x in beat) for beat in self.noise(length)]

    def interrupted(self) -> list[list[Beat]]:
        """Bursts that end in every phase, some after filling the core and some at once."""
        lengths = [count + self.memory * (count % 3 == 1) for count in range(1, _RESETS + 1)]
        return [self.noise(length) for length in [*lengths, 2 * self.memory]]

    def _weights(self) -> list[list[Beat]]:
        """For each kind of output, the weights of the inputs behind it, newest first."""
        core, taps = self.core, self.core.taps
        if core.block == "analysis":
            return [[(tap * sign**k,) for k, tap in enumerate(taps)] for sign in (1, -1)]
        if core.block == "synthesis":
            return [[(tap, -tap) for tap in taps[::2]], [(tap, tap) for tap in taps[1::2]]]
        phases = [taps[phase :: core.interpolate] for phase in range(core.interpolate)]
        phases.sort(key=lambda phase: -sum(map(abs, phase)))
        return [[(tap,) for tap in phase] for phase in phases[:_PHASES_TRIED]]
