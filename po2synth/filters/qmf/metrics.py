"""The six metrics of a QMF prototype: their names and units. docs/qmf.md defines them."""

from dataclasses import dataclass

METRIC_NAMES = (
    "reconstruction_error",
    "passband_energy",
    "stopband_energy",
    "passband_ripple",
    "stopband_ripple",
    "transition_width",
)


@dataclass(frozen=True)
class Metrics:
    """Ripples are linear, the transition width is in radians, and the edges are in units of pi."""

    reconstruction_error: float
    passband_energy: float
    stopband_energy: float
    passband_ripple: float
    stopband_ripple: float
    transition_width: float
    passband_edge: float
    stopband_edge: float

    def by_name(self) -> dict[str, float]:
        """The six metrics, without the edges."""
        return {name: getattr(self, name) for name in METRIC_NAMES}
