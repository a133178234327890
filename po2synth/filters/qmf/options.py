"""The options of a two-band bank's design: a QMF, or a lossless bank."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, cast

from po2synth.base.errors import HardwareError, InputError
from po2synth.base.options import (
    Choice,
    Kind,
    Needs,
    Number,
    Switch,
    Unfit,
    flag_of,
    option,
    values_of,
)
from po2synth.filters.options import SEARCH, SPEC, DesignOptions
from po2synth.filters.qmf.limits import metric_name, parse_limit
from po2synth.filters.tap_file import TapFileKind
from po2synth.hdl.spec.functions.from_options import check_lossless
from po2synth.hdl.spec.options import CoreOptions

MOST_ATTENUATION = 130.0  # dB; beyond it, rounding blurs the stop-band energy

LOSSLESS = "Lossless banks"  # a heading in --help
DEFAULT_RIPPLE_DB = 0.5
DEFAULT_PEAK_DB = 2.0  # above the pass band's top; two lifting steps peak by 1 to 1.5 dB
DEFAULT_TOLERANCE = 0.005
LOSSLESS_ONLY = ("ripple_db", "peak_db", "zero_dc", "high_pass", "tolerance")
_QMF_ONLY = ("taps", "scale", "stopband_weight", "limits", "method")


_FOR_THESIS = Needs("--method thesis", lambda options: options.method == "thesis")


class _Limits(Kind):
    """Text for each metric, as in `--limit stopband_ripple=0.9x`."""

    repeats = True

    def checked(self, value: Any) -> dict[str, str]:
        if not isinstance(value, Mapping):
            raise Unfit("a mapping from metrics' names to limits")
        return {metric_name(name): str(text) for name, text in value.items()}

    def read(self, uses: Sequence[Sequence[str]]) -> dict[str, str]:
        limits: dict[str, str] = {}
        for (word,) in uses:
            metric, equals, text = word.partition("=")
            if not equals:
                raise Unfit("METRIC=VALUE, as in stopband_ripple=0.9x")
            if (earlier := limits.get(name := metric_name(metric), text)) != text:
                message = f"--limit {name} is given as {earlier} and as {text}; the last counts."
                warnings.warn(message, stacklevel=2)
            limits[name] = text
        return limits

    def uses(self, value: Any) -> list[list[str]]:
        return [[f"{metric}={text}"] for metric, text in value.items()]


@dataclass(frozen=True, kw_only=True)
class QmfOptions(DesignOptions):
    kind: ClassVar[str] = "qmf"
    command: ClassVar[str] = "design"
    in_format_1: ClassVar[tuple[str, ...]] = (
        *DesignOptions.in_format_1,
        *("stopband", "attenuation", "stopband_weight", "limits"),
        *("minimize", "method", "weight", "weighting"),
    )

    stopband: float | None = option(
        None,
        Number(unit="Hz"),
        "With no reference: where the stop band starts, in units of pi, above 0.5.",
        topic=SPEC,
        metavar="EDGE",
    )
    attenuation: float | None = option(
        None,
        Number(0, MOST_ATTENUATION, unit="dB"),
        "With --stopband: the attenuation from that edge on. It chooses the taps.",
        topic=SPEC,
    )
    stopband_weight: float | None = option(
        None,
        Number(),
        "With --stopband: stop-band energy against reconstruction error. Default: 1, or more "
        "if --bits can't match that prototype.",
        topic=SPEC,
    )
    limits: Mapping[str, Any] = option(
        cast(Any, None),
        _Limits(),
        "A limit as a ratio to the reference's (0.9x), a value (0.01) or dB (-40dB). Repeats.",
        topic=SPEC,
        flag="--limit",
        metavar="METRIC=VALUE",
    )
    minimize: Literal["error", "adders", "cells"] = option(
        "error",
        Choice(("error", "adders", "cells")),
        "What to make least, within all the limits. Cells are those of the core described below. "
        "A lossless bank has no error, so its default is adders.",
        topic=SEARCH,
    )
    method: Literal["fast", "thesis"] = option(
        "fast",
        Choice(("fast", "thesis")),
        "'thesis' is a variant of Wu's procedure, the baseline.",
        topic=SEARCH,
    )
    lagrangian: Literal["augmented", "printed"] = option(
        "augmented",
        Choice(("augmented", "printed")),
        "With --method thesis: our variant, or the thesis's (5.7) to (5.13) as printed.",
        topic=SEARCH,
        needs=_FOR_THESIS,
    )
    weight: float = option(
        0.1,
        Number(),
        "With --method thesis: the weight of the objective.",
        topic=SEARCH,
        needs=_FOR_THESIS,
    )
    weighting: Literal["adaptive", "static"] = option(
        "adaptive",
        Choice(("adaptive", "static")),
        "With --method thesis: whether that weight adapts.",
        topic=SEARCH,
        needs=_FOR_THESIS,
    )

    lossless: bool = option(
        False,
        Switch(),
        "Design lifting steps, whose round trip gives back every bit: from --stopband and "
        "--attenuation, or from a REFERENCE that is a wavelet's name or file, or a catalog QMF.",
        topic=LOSSLESS,
    )
    ripple_db: float | None = option(
        None,
        Number(1e-5, 6, closed=True, unit="dB"),
        f"Each band's pass-band ripple, peak to peak. Default: {DEFAULT_RIPPLE_DB:g}.",
        topic=LOSSLESS,
    )
    peak_db: float | None = option(
        None,
        Number(0, 20, unit="dB"),
        "How far a band may rise above its gain between the edges. "
        f"Default: {DEFAULT_PEAK_DB:g} dB over the top of the ripple.",
        topic=LOSSLESS,
    )
    zero_dc: bool = option(
        False, Switch(), "A constant input gives a high band of exactly zero.", topic=LOSSLESS
    )
    high_pass: Any = option(
        None,
        TapFileKind(),
        "A wavelet's high-pass analysis filter. Default: that of an orthogonal REFERENCE.",
        topic=LOSSLESS,
    )
    tolerance: float | None = option(
        None,
        Number(1e-7, 0.25, closed=True),
        "The most that a band's response may differ from the wavelet's, as a share of its peak. "
        f"Default: {DEFAULT_TOLERANCE:g}.",
        topic=LOSSLESS,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("limits", self.limits or {})
        for name, text in self.limits.items():
            parse_limit(name, text, self.sample_rate)
        self._check_combination()
        if self.taps is not None and (self.taps % 2 or self.taps < 4):
            raise InputError(f"--taps {self.taps}: a QMF prototype has an even length, 4 or more.")
        if self.stopband is not None and not 0.5 < self.in_units_of_pi(self.stopband) < 1:
            nyquist, unit = (self.sample_rate / 2, "Hz") if self.sample_rate else (1, "(times pi)")
            raise InputError(
                f"--stopband {self.stopband:g}: a bank's stop band starts above {nyquist / 2:g} "
                f"and below {nyquist:g} {unit}."
                + ("" if self.sample_rate else " Hertz need --sample-rate.")
            )

    def core_options(self, **given: Any) -> dict[str, Any]:
        keywords = super().core_options(**given)
        return {"block": "analysis", **keywords} if self.lossless else keywords

    def overridden(self, given: Mapping[str, Any]) -> dict[str, Any]:
        dropped = ("lagrangian", "weight", "weighting") if given.get("method") == "fast" else ()
        kept = {name: v for name, v in values_of(self).items() if name not in dropped}
        return kept | {**given, "limits": {**self.limits, **given.get("limits", {})}}

    def _check_lossless(self) -> None:
        given = values_of(self)
        for name in (n for n in (_QMF_ONLY if self.lossless else LOSSLESS_ONLY) if n in given):
            flag = "--limit" if name == "limits" else flag_of(name)
            if self.lossless:
                raise InputError(f"{flag} is for a QMF prototype, and not for --lossless. Drop it.")
            raise InputError(f"{flag} is for a lossless bank. Add --lossless, or drop it.")
        try:
            if self.lossless:
                check_lossless(CoreOptions(**self.core_options()))
        except HardwareError as error:
            raise InputError(str(error)) from error

    def _check_combination(self) -> None:
        self._check_lossless()
        if self.method == "thesis" and (self.minimize != "error" or self.bits is None):
            raise InputError(
                "--method thesis minimises the error for a given --bits. "
                "Give --bits and drop --minimize, or use --method fast."
            )
        if self.method != "thesis" and self.lagrangian != QmfOptions.lagrangian:
            raise InputError("--lagrangian belongs to --method thesis; add that.")
        defaults = QmfOptions.weight, QmfOptions.weighting
        if self.method != "thesis" and (self.weight, self.weighting) != defaults:
            raise InputError("--weight and --weighting belong to --method thesis; add that.")
