"""The options of a FIR design, and the bands that they describe."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

from po2synth.base.errors import InputError
from po2synth.base.options import Choice, Number, Repeated, Several, flag_of, option, values_of
from po2synth.filters import decibels
from po2synth.filters.options import COEFFICIENTS, SPEC, DesignOptions

LEAST_RIPPLE = 1e-7
_MOST_BANDS = 32

_EDGE = Number(-math.inf, unit="Hz")
_BANDS = Repeated(Several((_EDGE, _EDGE), "two finite numbers, a band's edges"), _MOST_BANDS)
_RIPPLE = Number(LEAST_RIPPLE, 1)

# Giving an option drops those of a design file that say the same thing in another way.
_REPLACES = {
    "ripple": ("ripple_db", "attenuation", "tolerance"),
    "ripple_db": ("ripple", "tolerance"),
    "attenuation": ("ripple", "tolerance"),
    "tolerance": ("passband", "stopband", "ripple", "ripple_db", "attenuation"),
}


class Band(NamedTuple):
    """From `low` to `high`, in units of pi, the amplitude stays within `ripple` of `gain`."""

    name: str
    low: float
    high: float
    gain: float
    ripple: float


@dataclass(frozen=True, kw_only=True)
class FirOptions(DesignOptions):
    kind: ClassVar[str] = "fir"
    command: ClassVar[str] = "fir"
    in_format_1: ClassVar[tuple[str, ...]] = (
        *DesignOptions.in_format_1,
        *("passband", "stopband", "ripple", "ripple_db", "attenuation", "tolerance", "symmetry"),
    )

    passband: Any = option(
        (), _BANDS, "A pass band's edges, in units of pi. Repeats.", topic=SPEC, metavar="LOW HIGH"
    )
    stopband: Any = option(
        (), _BANDS, "A stop band's edges. Repeats.", topic=SPEC, metavar="LOW HIGH"
    )
    ripple: Any = option(
        None,
        Several((_RIPPLE, _RIPPLE), "two numbers, the pass band's and the stop band's"),
        "The largest deviations from 1 in pass bands and from 0 in stop bands.",
        topic=SPEC,
        metavar="PASS STOP",
    )
    ripple_db: float | None = option(
        None,
        Number(decibels.ripple_db(LEAST_RIPPLE), 40, unit="dB"),
        "Pass-band ripple, peak to peak.",
        topic=SPEC,
    )
    attenuation: float | None = option(
        None,
        Number(0, decibels.attenuation_db(LEAST_RIPPLE), unit="dB"),
        "Stop-band attenuation.",
        topic=SPEC,
    )
    tolerance: float | None = option(
        None, Number(), "With TAPS_FILE: the largest deviation at any frequency.", topic=SPEC
    )
    symmetry: Literal["symmetric", "antisymmetric"] | None = option(
        None, Choice(("symmetric", "antisymmetric")), "Default: the cheapest.", topic=COEFFICIENTS
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("passband", self._checked_bands("passband"))
        self._set("stopband", self._checked_bands("stopband"))
        self._check_completeness()
        self._check_order()

    def overridden(self, given: Mapping[str, Any]) -> dict[str, Any]:
        dropped = {other for name in given for other in _REPLACES.get(name, ())}
        return {name: v for name, v in values_of(self).items() if name not in dropped} | {**given}

    def bands(self) -> list[Band]:
        """The bands in order of frequency. With a tolerance, one band covers everything."""
        if self.tolerance is not None:
            return [Band("deviation", 0, 1, 1, self.tolerance)]
        ripples = self.ripple or (
            decibels.passband_ripple(self.ripple_db or 0),
            decibels.stopband_ripple(self.attenuation or 0),
        )
        bands = []
        for kind, gain, ripple in zip(("passband", "stopband"), (1, 0), ripples, strict=True):
            edges = getattr(self, kind)
            for number, pair in enumerate(edges, 1):
                name = f"{kind}_{number}_ripple" if len(edges) > 1 else f"{kind}_ripple"
                low, high = map(self.in_units_of_pi, pair)
                bands.append(Band(name, low, high, gain, ripple))
        return sorted(bands, key=lambda band: band.low)

    def _checked_bands(self, name: str) -> tuple[tuple[float, float], ...]:
        bands = getattr(self, name)
        nyquist = 1.0 if self.sample_rate is None else self.sample_rate / 2
        for low, high in bands:
            given = f"{flag_of(name)} {low:g} {high:g}"
            if not 0 <= low < high:
                raise InputError(f"{given}: a band's edges rise, from 0 up.")
            if high > nyquist:
                mend = (
                    f"the Nyquist frequency, {nyquist:g} Hz. Lower it, or raise --sample-rate."
                    if self.sample_rate
                    else "1, the Nyquist frequency. Edges are in units of pi; for hertz, "
                    "give --sample-rate."
                )
                raise InputError(f"{given}: the edge {high:g} is past {mend}")
        return tuple(sorted(bands))

    def _check_completeness(self) -> None:
        in_db = self.ripple_db is not None or self.attenuation is not None
        if self.tolerance is not None:
            if self.passband or self.stopband or self.ripple or in_db:
                raise InputError(
                    "--tolerance holds at every frequency, so it takes no bands or ripples. For a "
                    "tolerance in each band, give the bands and --ripple without it."
                )
        elif not self.passband:
            raise InputError(
                "Say what to design: bands and ripples, as in `--passband 0 0.3 "
                "--stopband 0.5 1 --ripple 0.01 0.001`, or a file of taps and --tolerance."
            )
        elif not self.stopband:
            raise InputError("Give a --stopband too; without one, a plain delay meets the spec.")
        elif self.ripple and in_db:
            raise InputError("Give --ripple, or --ripple-db and --attenuation, but not both kinds.")
        elif not self.ripple and (self.ripple_db is None or self.attenuation is None):
            raise InputError(
                "Give the deviations as --ripple PASS STOP, or in dB as both --ripple-db and "
                "--attenuation."
            )

    def _check_order(self) -> None:
        given = sorted(
            (*edges, kind) for kind in ("passband", "stopband") for edges in getattr(self, kind)
        )
        for (low, high, kind), (next_low, next_high, next_kind) in itertools.pairwise(given):
            if next_low < high or (next_low == high and kind != next_kind):
                first = f"{flag_of(kind)} {low:g} {high:g}"
                second = f"{flag_of(next_kind)} {next_low:g} {next_high:g}"
                raise InputError(
                    f"{first} and {second} {'overlap' if next_low < high else 'touch'}. A filter "
                    f"needs a transition between bands: end the first below {next_low:g}, or "
                    f"start the second above {high:g}."
                )
