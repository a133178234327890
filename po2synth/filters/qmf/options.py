"""The options of a QMF design."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from po2synth.base.errors import InputError
from po2synth.filters.options import Options
from po2synth.filters.qmf.limits import metric_name, parse_limit

MOST_ATTENUATION = 130.0  # dB; beyond it, rounding blurs the stop-band energy


@dataclass(frozen=True, kw_only=True)
class QmfOptions(Options):
    command: ClassVar[str] = "design"

    stopband: float | None = None
    attenuation: float | None = None
    stopband_weight: float | None = None
    limits: Mapping[str, Any] = field(default_factory=dict)
    minimize: str = "error"
    method: str = "fast"
    weight: float = 0.1
    weighting: str = "adaptive"

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("stopband", "stopband_weight", "weight"):
            self._number(name)
        self._number("attenuation", 0, MOST_ATTENUATION)
        self._choice("minimize", ("error", "adders"))
        self._choice("method", ("fast", "thesis"))
        self._choice("weighting", ("adaptive", "static"))
        self._check_limits()
        self._check_combination()
        if self.taps is not None and (self.taps % 2 or self.taps < 4):
            raise InputError(f"--taps {self.taps}: a QMF prototype has an even length, 4 or more.")
        if self.stopband is not None and not 0.5 < self.in_units_of_pi(self.stopband) < 1:
            nyquist, unit = (self.sample_rate / 2, "Hz") if self.sample_rate else (1, "(times pi)")
            raise InputError(
                f"--stopband {self.stopband:g}: a QMF's stop band starts above {nyquist / 2:g} and "
                f"below {nyquist:g} {unit}."
                + ("" if self.sample_rate else " Hertz need --sample-rate.")
            )

    def _check_limits(self) -> None:
        if not isinstance(self.limits, Mapping):
            raise InputError(f"limits must map metrics' names to limits, not be {self.limits!r}.")
        self._set("limits", {metric_name(name): str(text) for name, text in self.limits.items()})
        for name, text in self.limits.items():
            parse_limit(name, text, self.sample_rate)

    def _check_combination(self) -> None:
        if self.method == "thesis" and (self.minimize == "adders" or self.bits is None):
            raise InputError(
                "--method thesis minimises the error for a given --bits. "
                "Give --bits and drop --minimize adders, or use --method fast."
            )
        defaults = QmfOptions.weight, QmfOptions.weighting
        if self.method != "thesis" and (self.weight, self.weighting) != defaults:
            raise InputError("--weight and --weighting belong to --method thesis; add that.")

    def _words(self, name: str, value: Any) -> Iterator[str]:
        if name == "limits":
            for metric, text in value.items():
                yield from ("--limit", f"{metric}={text}")
        else:
            yield from super()._words(name, value)
