"""The options of a FIR design."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from po2synth.base.errors import InputError
from po2synth.base.options import (
    Choice,
    Kind,
    Needs,
    Number,
    Repeated,
    Several,
    Unfit,
    Whole,
    borrowed,
    flag_of,
    option,
    options_of,
    spelled,
    values_of,
)
from po2synth.filters import decibels
from po2synth.filters.fir.gain_table import MOST_GAIN, GainTableKind, tabulated
from po2synth.filters.options import (
    COEFFICIENTS,
    NOT_STEERING,
    SEARCH,
    SPEC,
    DesignOptions,
    core_option,
)
from po2synth.hdl.spec.choices import MAX_TAPS
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.rates import RATES

LEAST_RIPPLE = 1e-7
MOST_STAGES = 16
_MOST_BANDS = 32
_HIGHEST_CIC_ORDER = 12
_MOST_CIC_GROWTH = 128  # bits, which is the longest word of a design file
_SHAPES = "Other shapes"
_UNSTATED_RIPPLE = 1e-4  # to tabulate a response for, if the designer is to find the ripple
_EXACT_SCALE_BITS = 24
_TABLE_PRECISION = 2e-4  # of the ripple, which is inside the margin that the search keeps


class _Gain(Kind):
    """A gain, or the two ends of a straight line: `A:B`, or in Python a pair."""

    def checked(self, value: Any) -> Any:
        ends = self.parse(value) if isinstance(value, str) else value
        one = Number(-MOST_GAIN, MOST_GAIN, closed=True)
        if isinstance(ends, tuple | list) and len(ends) == 2:
            return tuple(map(one.checked, ends))
        return one.checked(ends)

    def parse(self, word: str) -> Any:
        try:
            return tuple(map(float, word.split(":", 1))) if ":" in word else float(word)
        except ValueError:
            raise Unfit("a gain, such as 0.5, or a slope, such as 0:1") from None

    def uses(self, value: Any) -> list[list[str]]:
        return [[":".join(map(spelled, value)) if isinstance(value, tuple) else spelled(value)]]


class _StageCount(Kind):
    def checked(self, value: Any) -> Any:
        try:
            return value if value == "auto" else Whole(1, MOST_STAGES).checked(value)
        except Unfit as wanted:
            raise Unfit(f"auto or {wanted}") from None

    def parse(self, word: str) -> Any:
        return int(word) if word.isdecimal() else word


@dataclass(frozen=True)
class _HalfOpen(Number):
    """A number that may equal one of its limits: `low`, or with `takes_high`, `high`."""

    takes_high: bool = False

    def checked(self, value: Any) -> float:
        with suppress(Unfit):
            number = Number(self.low, self.high, closed=True, unit=self.unit).checked(value)
            if number != (self.low if self.takes_high else self.high):
                return number
        start, end = ("above", "up to") if self.takes_high else ("of at least", "below")
        raise Unfit(f"a number {start} {self.low:g} and {end} {self.high:g}")


class _UpperEdge(Number):
    """A frequency, or `end` for the highest that there is."""

    def checked(self, value: Any) -> Any:
        return value if isinstance(value, str) and value == _END else super().checked(value)

    def parse(self, word: str) -> Any:
        return word if word == _END else super().parse(word)


class _Unstated(int):
    """A default that can be told from the same number when that is given."""


_END = "end"
_EDGES = Number(-math.inf, unit="Hz"), _UpperEdge(-math.inf, unit="Hz")
_BANDS = Repeated(Several(_EDGES, "two finite numbers, a band's edges"), _MOST_BANDS)
_RIPPLE = _HalfOpen(LEAST_RIPPLE, 1)
_DECIBELS_DOWN = _HalfOpen(0, decibels.attenuation_db(LEAST_RIPPLE), unit="dB", takes_high=True)
_RATE_CHANGE = Needs(
    "--stages or --minimize cells",
    lambda options: (
        options.stages != 1 or options.minimize == "cells" or options.implied or options.cic
    ),
    otherwise=NOT_STEERING,
)

# Giving an option drops those of a design file that say the same thing in another way.
_REPLACES = {
    "ripple": ("ripple_db", "attenuation", "tolerance"),
    "ripple_db": ("ripple", "tolerance"),
    "attenuation": ("ripple", "tolerance"),
    "tolerance": ("passband", "stopband", "ripple", "ripple_db", "attenuation"),
}
SHAPE_OPTIONS = ("band", "response", "compensate_cic", "root_raised_cosine", "nyquist", "cic")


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
        (),
        _BANDS,
        "A stop band's edges. HIGH may be end, the highest frequency. Repeats.",
        topic=SPEC,
        metavar="LOW HIGH",
    )
    ripple: Any = option(
        None,
        Several((_RIPPLE, _RIPPLE), "two numbers, the pass band's and the stop band's"),
        "The largest deviations from 1 in pass bands and from 0 in stop bands.",
        topic=SPEC,
        metavar="PASS STOP",
    )
    ripple_db: Any = option(
        None,
        Repeated(_HalfOpen(decibels.ripple_db(LEAST_RIPPLE), 40, unit="dB"), _MOST_BANDS, True),
        "Pass-band ripple, peak to peak: once, or once for each --passband in order.",
        topic=SPEC,
        needs=Needs("--passband", lambda options: options.passband or options.root_raised_cosine),
    )
    attenuation: Any = option(
        None,
        Repeated(_DECIBELS_DOWN, _MOST_BANDS, bare_when_single=True),
        "Stop-band attenuation: once, or once for each --stopband in order.",
        topic=SPEC,
        needs=Needs("--stopband", lambda options: options.stopband or options.root_raised_cosine),
    )
    tolerance: float | None = option(
        None, Number(), "With TAPS_FILE: the largest deviation at any frequency.", topic=SPEC
    )

    band: Any = option(
        (),
        Repeated(
            Several(
                (*_EDGES, _Gain(), _HalfOpen(LEAST_RIPPLE, MOST_GAIN)),
                "two edges, a gain and a deviation",
            ),
            _MOST_BANDS,
        ),
        "A band with its own gain and limit. GAIN may be negative, or A:B for a slope. Repeats.",
        topic=_SHAPES,
        metavar="LOW HIGH GAIN DEVIATION",
    )
    response: Any = option(
        None,
        GainTableKind(),
        "Rows of frequency and gain: the shape that the pass bands follow.",
        topic=_SHAPES,
        metavar="FILE",
    )
    compensate_cic: Any = option(
        None,
        Several(
            (Whole(2, 1 << 20), Whole(1, _HIGHEST_CIC_ORDER)),
            "a CIC filter's rate change and order",
        ),
        "The pass-band limits apply to this filter after that CIC decimator.",
        topic=_SHAPES,
        metavar="RATE ORDER",
    )
    cic: int | None = option(
        None,
        Whole(1, _HIGHEST_CIC_ORDER),
        "A plain CIC filter of that order, for the rate change. It takes no bands.",
        topic=_SHAPES,
        metavar="ORDER",
    )
    root_raised_cosine: Any = option(
        None,
        Several((Whole(2, 256), Number(0.01, 1, closed=True)), "samples a symbol, and a roll-off"),
        "A pulse shaper, within --attenuation and --isi; each is 40 dB unless given.",
        topic=_SHAPES,
        metavar="SAMPLES ROLLOFF",
    )
    isi: float | None = option(
        None,
        Number(10, 100, closed=True, unit="dB"),
        "How far the power of all inter-symbol interference is below a symbol's.",
        topic=_SHAPES,
        needs=Needs("--root-raised-cosine", lambda options: options.root_raised_cosine),
    )
    nyquist: int | None = option(
        None,
        Whole(2, 256),
        "Make every M-th tap from the centre zero, so that an interpolator keeps its input.",
        topic=_SHAPES,
        metavar="M",
    )

    dc_gain: Literal[0, 1] | None = option(
        None,
        Choice((1, 0)),
        "Make the taps sum exactly to the filter's gain, or to zero.",
        topic=SPEC,
        metavar="1|0",
    )

    taps: int | None = borrowed(
        DesignOptions,
        "taps",
        kind=Whole(1, MAX_TAPS),
        help="The length. Default: the reference's, or else the cheapest. With bands and no "
        "limits, the design has the least ripple that this length can reach.",
    )
    symmetry: Literal["symmetric", "antisymmetric"] | None = option(
        None, Choice(("symmetric", "antisymmetric")), "Default: the cheapest.", topic=COEFFICIENTS
    )
    stages: int | Literal["auto"] = option(
        _Unstated(1),
        _StageCount(),
        "A cascade of up to N filters, over which a rate change is spread. It is auto for a "
        "resampler, and for a pulse shaper that changes the rate.",
        topic=SEARCH,
        metavar="N|auto",
    )
    minimize: Literal["adders", "cells"] = option(
        "adders", Choice(("adders", "cells")), "Cells are the core's area.", topic=SEARCH
    )
    decimate: int = core_option("decimate", _RATE_CHANGE)
    interpolate: int = core_option("interpolate", _RATE_CHANGE)
    input_rate: float | None = borrowed(CoreOptions, "input_rate", topic=SPEC)
    output_rate: float | None = borrowed(CoreOptions, "output_rate", topic=SPEC)

    def __post_init__(self) -> None:
        are_stages_open = isinstance(self.stages, _Unstated)
        super().__post_init__()
        if are_stages_open:
            self._set("stages", self.implied.get("stages", 1))
        for kind in ("passband", "stopband", "band"):
            self._set(kind, tuple(map(self._with_end_in_figures, getattr(self, kind))))
        if self.response and not self.passband:
            self._pass_all_of_the_response()
        self._sort_bands("passband", "ripple_db")
        self._sort_bands("stopband", "attenuation")
        for low, high, *_ in self.band:
            self._check_edges("band", low, high)
        self._set("band", tuple(sorted(self.band, key=lambda band: band[:2])))
        if self.cic:
            self._check_cic(self.cic)
            return
        self._check_completeness()
        self._check_conflicts()
        if callable(self.response):
            precision = _TABLE_PRECISION * min(self.ripples("passband"), default=_UNSTATED_RIPPLE)
            self._set("response", tabulated(self.response, self.passband, precision))

    def overridden(self, given: Mapping[str, Any]) -> dict[str, Any]:
        dropped = {other for name in given for other in _REPLACES.get(name, ())}
        kept = {n: v for n, v in super().overridden(given).items() if n not in dropped - {*given}}
        if self.ripple and given.keys() & {"ripple_db", "attenuation"} and "ripple" not in given:
            # --ripple held both limits, so the one that is not given anew goes on in decibels.
            passing, stopping = self.ripple
            if self.passband:
                kept.setdefault("ripple_db", decibels.ripple_db(passing))
            if self.stopband:
                kept.setdefault("attenuation", decibels.attenuation_db(stopping))
        return kept

    @property
    def implied(self) -> dict[str, Any]:
        """A resampler or a pulse shaper is designed in stages, unless options rule that out."""
        has_rates = bool(self.input_rate or self.output_rate or self.root_raised_cosine)
        is_chain = self.is_rational or (has_rates and self.rate_change > 1)
        is_laid_down = self.taps or self.nyquist or self.cic or self.tolerance is not None
        is_laid_down = is_laid_down or self.dc_gain is not None
        return super().implied | ({"stages": "auto"} if is_chain and not is_laid_down else {})

    @property
    def seeks_least_ripple(self) -> bool:
        """Whether a length and bands are given, and no limit at all."""
        limits = (self.ripple, self.ripple_db, self.attenuation, self.band, self.root_raised_cosine)
        return bool(self.taps and self.passband) and not any(limits)

    @property
    def rate_change(self) -> int:
        """The factor that a cascade spreads over its stages."""
        return max(self.decimate, self.interpolate)

    @property
    def most_stages(self) -> int:
        return MOST_STAGES if self.stages == "auto" else self.stages

    def ripples(self, kind: Literal["passband", "stopband"]) -> tuple[float, ...]:
        """The deviations given for that kind of band: none, one for them all, or one for each."""
        if self.ripple:
            return (self.ripple[kind == "stopband"],)
        given, linear = {
            "passband": (self.ripple_db, decibels.passband_ripple),
            "stopband": (self.attenuation, decibels.stopband_ripple),
        }[kind]
        return tuple(map(linear, (given,) if isinstance(given, float) else given or ()))

    def _with_end_in_figures(self, band: tuple[Any, ...]) -> tuple[Any, ...]:
        low, high, *rest = band
        return (low, (self.sample_rate or 2) / 2 if high == _END else high, *rest)

    def _pass_all_of_the_response(self) -> None:
        if callable(self.response):
            raise InputError("Give a --passband, to say where the response is to be followed.")
        self._set("passband", ((self.response.rows[0][0], self.response.rows[-1][0]),))

    def _sort_bands(self, kind: str, limit: str) -> None:
        """Into order of frequency, each with its own limit if it has one."""
        bands, limits = getattr(self, kind), getattr(self, limit)
        for low, high in bands:
            self._check_edges(kind, low, high)
        self._set(kind, tuple(sorted(bands)))
        if not isinstance(limits, tuple) or not limits:
            self._set(limit, limits or None)
        elif len(limits) == len(bands):
            self._set(limit, tuple(value for _, value in sorted(zip(bands, limits, strict=True))))
        elif len(set(limits)) == 1:
            self._set(limit, limits[0])
        else:
            raise InputError(
                f"{flag_of(limit)} is given {len(limits)} times, and {flag_of(kind)} "
                f"{len(bands)}. Give it once for them all, or once for each band, in order."
            )

    def _check_edges(self, kind: str, low: float, high: float) -> None:
        given = f"{flag_of(kind)} {low:g} {high:g}"
        if not 0 <= low < high:
            raise InputError(f"{given}: a band's edges rise, from 0 up.")
        if self.in_units_of_pi(high) > 1:
            fix = (
                f"the Nyquist frequency, {self.sample_rate / 2:g} Hz. Lower it, write end for "
                f"it, or raise {'the rates' if self._implied_rates else '--sample-rate'}."
                if self.sample_rate
                else "1, the Nyquist frequency. Edges are in units of pi; for hertz, "
                "give --sample-rate."
            )
            raise InputError(f"{given}: the edge {high:g} is past {fix}")

    def _check_cic(self, order: int) -> None:
        if self.is_rational or self.rate_change == 1:
            raise InputError(
                "A CIC filter changes the rate by a whole factor. Give --decimate or "
                "--interpolate, or two rates of which one is a multiple of the other."
            )
        declared = options_of(self)
        for name in values_of(self):
            bears_on_taps = (
                declared[name].topic in (SPEC, _SHAPES, COEFFICIENTS) or name == "stages"
            )
            if bears_on_taps and name not in ("cic", "sample_rate", *RATES):
                raise InputError(
                    f"--cic fixes every tap, so drop {flag_of(name)}. For running sums and filters "
                    "that meet a spec together, give --stages auto in place of --cic."
                )
        if (growth := order * math.log2(self.rate_change)) > _MOST_CIC_GROWTH:
            raise InputError(
                f"That CIC filter adds {growth:.0f} bits to a sample, and the limit is "
                f"{_MOST_CIC_GROWTH}. Lower its order."
            )

    def _check_completeness(self) -> None:
        in_db = self.ripple_db is not None or self.attenuation is not None
        is_shaped = self.band or self.response or self.compensate_cic
        if self.ripple and in_db and self.tolerance is None:
            raise InputError("Give --ripple, or --ripple-db and --attenuation, but not both kinds.")
        if self.tolerance is not None:
            if self.passband or self.stopband or self.band or self.ripple or in_db:
                raise InputError(
                    "--tolerance holds at every frequency, so it takes no bands or ripples. For a "
                    "tolerance in each band, give the bands and --ripple without it."
                )
        elif self.root_raised_cosine:
            return
        elif not (self.passband or self.band):
            raise InputError(
                "Say what to design: bands and ripples, as in `--passband 0 0.3 "
                "--stopband 0.5 1 --ripple 0.01 0.001`, or a file of taps and --tolerance."
            )
        elif not (self.stopband or is_shaped or self.symmetry == "antisymmetric"):
            raise InputError(
                "Give a --stopband too; without one, a plain delay meets the spec. For a Hilbert "
                "transformer, give --symmetry antisymmetric."
            )
        elif not self.seeks_least_ripple and not all(
            self.ripples(kind) for kind in ("passband", "stopband") if getattr(self, kind)
        ):
            needed = ["--ripple-db"] * bool(self.passband) + ["--attenuation"] * bool(self.stopband)
            raise InputError(
                "Give the deviations as --ripple PASS STOP, or in dB as "
                f"{'both ' * (len(needed) - 1)}{' and '.join(needed)}. For the least ripple of a "
                "length, give --taps and no limits."
            )

    def _check_conflicts(self) -> None:
        if self.root_raised_cosine:
            for name in ("passband", "band", "response", "compensate_cic", "nyquist", "tolerance"):
                if getattr(self, name):
                    raise InputError(
                        f"--root-raised-cosine sets the pulse's shape; drop {flag_of(name)}."
                    )
        if (self.nyquist or self.root_raised_cosine) and self.symmetry == "antisymmetric":
            raise InputError("A Nyquist filter or a pulse shaper is symmetric; drop --symmetry.")
        if self.nyquist and self.taps and self.taps % 2 == 0:
            raise InputError(f"--nyquist needs a centre tap; give --taps {self.taps - 1}.")
        if self.dc_gain and self.symmetry == "antisymmetric":
            raise InputError("An antisymmetric filter has no gain at DC; drop --dc-gain 1.")
        if self.dc_gain and self.scale and (self.scale * 2**_EXACT_SCALE_BITS) % 1:
            raise InputError(
                f"Integer taps can't sum to {self.scale:g} times a power of two. With --dc-gain 1, "
                "give a --scale such as 1 or 0.75, or leave it free."
            )
        if self.stages != 1 and self.taps:
            raise InputError(
                "A cascade's stages choose their own lengths; drop --taps or --stages."
            )
