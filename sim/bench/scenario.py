"""What the bench sends, how it pauses, and what must come back."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Traffic:
    """The chance that the source pauses before a beat, and that the sink keeps one waiting."""

    source: float = 0
    sink: float = 0


FULL_RATE = Traffic()


@dataclass(frozen=True)
class ResetPoint:
    """A reset of one clock, `clocks` after the sink has taken `outputs` beats.

    If `blocked`, the sink takes no more in between, so that the reset meets a stalled core.
    """

    outputs: int
    clocks: int
    blocked: bool = False


@dataclass(frozen=True)
class Burst:
    """Beats to send after a reset, and those that must come back until the `cut` or the end.

    Under faithful rounding, `neighbours` has the lowest and the highest that each output may be.
    """

    inputs: Sequence[int]
    expected: Sequence[int]
    traffic: Traffic = FULL_RATE
    cut: ResetPoint | None = None
    neighbours: tuple[Sequence[int], Sequence[int]] | None = None


@dataclass(frozen=True)
class Scenario:
    """Each burst but the last has a cut. `note` is a figure that the expected outputs show."""

    name: str
    bursts: Sequence[Burst]
    seed: int = 0
    note: str = ""
