"""The options of a FIR design, and the bands that they describe."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from po2synth.base.errors import InputError
from po2synth.filters import decibels
from po2synth.filters.options import Options, checked_number, flag

LEAST_RIPPLE = 1e-7
_MOST_BANDS = 32


class Band(NamedTuple):
    """From `low` to `high`, in units of pi, the amplitude stays within `ripple` of `gain`."""

    name: str
    low: float
    high: float
    gain: float
    ripple: float


@dataclass(frozen=True, kw_only=True)
class FirOptions(Options):
    command: ClassVar[str] = "fir"

    passband: Any = ()
    stopband: Any = ()
    ripple: Any = None
    ripple_db: float | None = None
    attenuation: float | None = None
    tolerance: float | None = None
    symmetry: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._number("ripple_db", decibels.ripple_db(LEAST_RIPPLE), 40)
        self._number("attenuation", 0, decibels.attenuation_db(LEAST_RIPPLE))
        self._number("tolerance")
        self._choice("symmetry", ("symmetric", "antisymmetric"))
        self._set("passband", self._checked_bands("passband"))
        self._set("stopband", self._checked_bands("stopband"))
        if self.ripple is not None:
            pairs = _pairs("ripple", self.ripple, "the pass band's and the stop band's")
            if len(pairs) != 1:
                raise InputError("--ripple takes two numbers: the pass band's and the stop band's.")
            self._set(
                "ripple", tuple(checked_number("ripple", v, LEAST_RIPPLE, 1) for v in pairs[0])
            )
        self._check_completeness()
        self._check_order()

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
        bands = _pairs(name, getattr(self, name), "a band's edges")
        nyquist = 1.0 if self.sample_rate is None else self.sample_rate / 2
        for low, high in bands:
            given = f"{flag(name)} {low:g} {high:g}"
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
        if len(bands) > _MOST_BANDS:
            raise InputError(
                f"{flag(name)} is given {len(bands)} times; the limit is {_MOST_BANDS}."
            )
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
                first = f"{flag(kind)} {low:g} {high:g}"
                second = f"{flag(next_kind)} {next_low:g} {next_high:g}"
                raise InputError(
                    f"{first} and {second} {'overlap' if next_low < high else 'touch'}. A filter "
                    f"needs a transition between bands: end the first below {next_low:g}, or "
                    f"start the second above {high:g}."
                )

    def _words(self, name: str, value: Any) -> Iterator[str]:
        for item in value if name in ("passband", "stopband") else [value]:
            yield from super()._words(name, item)


def _pairs(name: str, given: object, meaning: str) -> list[tuple[float, float]]:
    """One pair of numbers, or a sequence of them."""
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        array = np.array(np.nan)
    paired = array.size == 0 or (array.ndim in (1, 2) and array.shape[-1] == 2)
    if not (paired and np.isfinite(array).all()):
        raise InputError(f"{flag(name)} takes two finite numbers, {meaning}, not {given!r}.")
    return [(first, second) for first, second in array.reshape(-1, 2).tolist()]
