"""What a design must meet: the one interface of a QMF's requirement and a FIR's."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from po2synth.base.arrays import Floats
from po2synth.filters.options import DesignOptions
from po2synth.filters.recorded import Quantised


class Bounded(Protocol):
    """A band from `low` to `high`, in units of pi, in which the metric `name` is measured.

    `gain` is the most that is wanted there, and 0 in a stop band. `ripple` is the metric's limit.
    """

    @property
    def name(self) -> str: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...
    @property
    def gain(self) -> float: ...
    @property
    def ripple(self) -> float: ...
    @property
    def is_flat(self) -> bool: ...

    def bounds(self, frequencies: Floats) -> tuple[Floats, Floats]:
        """The least and the most that the filter's amplitude may be."""


@dataclass(frozen=True)
class Requirement(ABC):
    """`reference` is the real taps of the filter to match, if any; `options` are the request."""

    is_bank: ClassVar[bool] = False

    reference: tuple[float, ...]
    options: DesignOptions

    @property
    def kind(self) -> str:
        """The design file's name for it."""
        return self.options.kind

    @property
    @abstractmethod
    def limits(self) -> dict[str, float]:
        """The most that each metric may be."""

    @abstractmethod
    def measure(self, taps: Floats) -> dict[str, float]:
        """The metrics of a real filter, under the names of their limits."""

    @abstractmethod
    def fault(self, coefficients: Sequence[int]) -> tuple[str, str] | None:
        """Why these can't be measured: a key of the design file, and what it must be."""

    def contradictions(self, design: Quantised) -> list[str]:
        """A clause for each option that the design's coefficients don't obey."""
        return []

    def aliasing(self, decimate: int, interpolate: int) -> str | None:
        """A warning, if that change of rate lets unattenuated aliases or images through."""
        return None

    @property
    def bands(self) -> Sequence[Bounded]:
        """The mask, in order of frequency."""
        return ()

    @property
    def spans(self) -> dict[str, tuple[float, float]]:
        """Where, in units of pi, those metrics are measured that have fixed frequencies."""
        return {band.name: (band.low, band.high) for band in self.bands}

    @property
    def reference_values(self) -> dict[str, float]:
        """The reference's own metrics, where the limits are taken from them."""
        return {}

    @property
    def given_reference(self) -> tuple[float, ...]:
        """The reference, unless the designer made it from the options."""
        return self.reference

    @property
    def given_high_pass(self) -> tuple[float, ...]:
        """The reference's high-pass filter, if it is a wavelet that came with one."""
        return ()

    @property
    def needs_format_2(self) -> bool:
        """Whether a reader of format 1 would misjudge a design."""
        return False

    @property
    def reference_keys(self) -> dict[str, Any]:
        """The reference, as the design file holds it."""
        return {"taps": self.reference}

    def file_keys(self, taps: Floats) -> dict[str, Any]:
        """What else the design file says of these taps."""
        return {}
