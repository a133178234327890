"""Test inputs."""

import random

from po2synth.hdl.core import Core
from po2synth.hdl.spec.span import Span
from po2synth.sim.stimulus.answers import Beat

_PHASES_TRIED = 4  # of a large rate change; the noise reaches the others


def _memory(core: Core) -> int:
    """The inputs that an output depends on, rounded up to whole outputs."""
    step = core.inputs_per_output
    return -(-len(core.taps) // (step * core.outputs_per_input)) * step


class Signals:
    """Test inputs for one core."""

    def __init__(self, core: Core, seed: int) -> None:
        self.core = core
        self.random = random.Random(seed)
        self.span = Span.of_width(core.input_width)
        self.fields = len(core.input.fields)
        self.silence = (0,) * self.fields
        self.memory = _memory(core)

    def patterns(self) -> dict[str, list[Beat]]:
        return {"extremes": self.extremes(), "steps": self.steps(), "impulse": self.impulses()}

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

    def loud_noise(self, length: int) -> list[Beat]:
        """Either end of the range, at random."""
        ends = (self.span.most, self.span.least)
        return [tuple(self.random.choice(ends) for _ in self.silence) for _ in range(length)]

    def coarse_noise(self, length: int) -> list[Beat]:
        """Noise whose low bits are zero, so that sums often lie halfway between two outputs."""
        zeros = max(min(self.core.scaling.shift - 1, self.core.input_width - 2), 0)
        return [tuple(x >> zeros << zeros for x in beat) for beat in self.noise(length)]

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
