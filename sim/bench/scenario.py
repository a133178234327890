"""What the bench sends, how it pauses, and what must come back."""

import random
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Traffic:
    """The chance that the source pauses before a beat, and that the sink keeps one waiting."""

    source: float = 0
    sink: float = 0


FULL_RATE = Traffic()


@dataclass(frozen=True)
class Cut:
    """A reset of one clock, `clocks` after the sink has taken `outputs` beats.

    If `blocked`, the sink takes no more in between, so that the reset meets a stalled core.
    """

    outputs: int
    clocks: int
    blocked: bool = False


@dataclass(frozen=True)
class Burst:
    """Beats to send after a reset, and those that must come back until the `cut` or the end.

    `neighbours` has, for each output, the two words that its exact value may be rounded to.
    """

    inputs: Sequence[int]
    expected: Sequence[int]
    traffic: Traffic = FULL_RATE
    cut: Cut | None = None
    neighbours: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True)
class Scenario:
    """Each burst but the last has a cut. `note` is a figure that the expected outputs show."""

    name: str
    bursts: Sequence[Burst]
    seed: int = 0
    note: str = ""


def pause(generator: random.Random, chance: float, pace: int, longest: int) -> int:
    """Clocks to wait, on a stream that could move a beat every `pace` clocks.

    Some pauses are a hiccup, some let a slow core fall idle, and a few empty or fill it whole.
    """
    if not chance or generator.random() >= chance:
        return 0
    if generator.random() * longest < pace / 2:
        return generator.randint(1, 2 * longest)
    return generator.randint(1, generator.choice((2, 2 * pace)))
