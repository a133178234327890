"""The options that every designer takes."""

# ruff: noqa: RUF009  (`core_option` gives a field)

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, TypeVar

from po2synth.base.errors import HardwareError, InputError
from po2synth.base.options import (
    Needs,
    Number,
    Repeated,
    Whole,
    borrowed,
    check_options,
    flag_of,
    option,
    options_of,
    values_of,
)
from po2synth.filters.hardware import CORE_OPTIONS, CoreFlags, core_keywords, overlaid, upsampling
from po2synth.hdl.spec.choices import Block, Pipeline
from po2synth.hdl.spec.options import CoreOptions, bears_on_taps, check_clock
from po2synth.hdl.spec.rates import RATES, check_implied, implied_by_rates
from po2synth.hdl.spec.validation import check_combination

MOST_TAPS = 512
MOST_TERMS = 16
MOST_SMALL_FACTOR = 8  # of a resampler that may have adders for every tap
SHORTEST_WORD, LONGEST_WORD = 4, 40

# Headings in --help.
SPEC, COEFFICIENTS, SEARCH = "Requirement", "Coefficients", "Search"
CORE = "The core, for --minimize cells, the estimate of area and --as-designed"

# A designer has its own --effort and --gain, so the core's go by other names.
_DESIGNERS_NAMES = {"effort": "core_effort", "target_gain": "core_gain"}
_CORES_NAMES = {designers: cores for cores, designers in _DESIGNERS_NAMES.items()}

Declared = TypeVar("Declared", bound=type)

NOT_STEERING = "is recorded for --as-designed, but does not steer the design"
FOR_CELLS = Needs(
    "--minimize cells",
    lambda options: getattr(options, "minimize", None) == "cells" or options.is_rational,
    otherwise=NOT_STEERING,
)


def core_option(name: str, needs: Needs = FOR_CELLS) -> Any:
    """A field for one of the hardware's options, which a designer takes into account."""
    renamed = {"flag": flag_of(_DESIGNERS_NAMES[name])} if name in _DESIGNERS_NAMES else {}
    return borrowed(CoreOptions, name, topic=CORE, needs=needs, **renamed)


def designers_keywords(hardware: Mapping[str, Any]) -> dict[str, Any]:
    """A core's keywords, under the names that a designer has for them."""
    return {_DESIGNERS_NAMES.get(name, name): value for name, value in hardware.items()}


def _with_every_core_option(owner: Declared) -> Declared:
    """Add a field for each hardware flag that the class does not declare itself."""
    for field in fields(CoreOptions):
        name = _DESIGNERS_NAMES.get(field.name, field.name)
        if CORE_OPTIONS[field.name].flag and name not in owner.__annotations__:
            owner.__annotations__[name] = field.type
            setattr(owner, name, core_option(field.name))
    return owner


@dataclass(frozen=True, kw_only=True)
@_with_every_core_option
class DesignOptions:
    """`kind` is the design file's name for the designer, and `command` the command line's.

    `in_format_1` are the options that every release's reader knows.
    """

    kind: ClassVar[str]
    command: ClassVar[str]
    in_format_1: ClassVar[tuple[str, ...]] = (
        *("bits", "taps", "fraction_bits", "scale", "sample_rate", "seed", "effort", "time_limit"),
    )

    bits: int | None = option(
        None,
        Whole(1, MOST_TERMS),
        "The most signed powers of two in one coefficient; not a word length (that is "
        "--fraction-bits). Default: a QMF has the fewest that do, and a FIR no cap.",
        topic=COEFFICIENTS,
        hint="It is the most signed powers of two in one coefficient, usually 3 to 6; "
        "the word length is --fraction-bits.",
    )
    taps: int | None = option(
        None,
        Whole(1, MOST_TAPS),
        "The length. Default: the reference's, or else the cheapest.",
        topic=COEFFICIENTS,
    )
    fraction_bits: int | None = option(
        None,
        Whole(SHORTEST_WORD, LONGEST_WORD),
        "The word length: the smallest power of two is 2^-N. Default: chosen for you.",
        topic=COEFFICIENTS,
    )
    scale: float | None = option(
        None,
        Number(2.0**-8, 2.0**8),
        "Fix the gain of integers / 2^N; 1 gives a unity-gain core. Default: free.",
        topic=COEFFICIENTS,
        aliases=("--gain",),
    )
    sample_rate: float | None = option(
        None, Number(unit="Hz"), "Take frequencies in hertz, such as 8000, 8k or 8kHz.", topic=SPEC
    )
    seed: int = option(0, Whole(0, 2**63 - 1), "Another may do better.", topic=SEARCH)
    effort: float = option(1.0, Number(0, 1001), "Multiplies the work.", topic=SEARCH)
    time_limit: float | None = option(
        None, Number(), "Stop with the best design so far.", topic=SEARCH, metavar="S"
    )

    other_cores: tuple[str, ...] = option(
        (),
        Repeated(CoreFlags(), 64),
        "With --minimize cells: the flags of a further core on these taps, whose cells count too. "
        "Repeats.",
        topic=SEARCH,
        flag="--other-core",
        needs=FOR_CELLS,
    )

    # The designers read these, so they are declared for the type checker.
    block: Block = core_option("block")
    decimate: int = core_option("decimate")
    interpolate: int = core_option("interpolate")
    input_rate: float | None = core_option("input_rate")
    output_rate: float | None = core_option("output_rate")
    clocks_per_sample: int | None = core_option("clocks_per_sample")
    clock: float | None = core_option("clock")
    pipeline: Pipeline = core_option("pipeline")

    def __post_init__(self) -> None:
        check_options(self, InputError)
        try:
            check_implied(vars(self), self._implied_rates)
            for name, value in self._implied_rates.items():
                self._set(name, value)
            check_clock(self.clock, self.sample_rate, self.clocks_per_sample, self.pipeline)
            check_combination(CoreOptions(**self.core_options()), taps=(1,), stages=())
        except HardwareError as error:
            raise InputError(str(error)) from error

    @property
    def implied(self) -> dict[str, Any]:
        """The options that follow from others, so that a command need not give them."""
        return self._implied_rates

    @property
    def is_rational(self) -> bool:
        """Whether the rate changes by a fraction, both up and down."""
        return min(self.decimate, self.interpolate) > 1

    @property
    def _implied_rates(self) -> dict[str, Any]:
        """A design's sample rate is its filter's: the input's, times the interpolation."""
        implied = implied_by_rates(vars(self))
        if implied:
            implied["sample_rate"] *= implied.get("interpolate", self.interpolate)
        return implied

    @property
    def hardware(self) -> dict[str, Any]:
        """The hardware options that were given, as keywords of `Core`, but for the rates."""
        declared = options_of(self)
        return {
            _CORES_NAMES.get(name, name): value
            for name, value in values_of(self).items()
            if declared[name].topic == CORE and name not in RATES
        }

    def core_options(self, **given: Any) -> dict[str, Any]:
        """The keywords of the `Core` that the design is meant for, with `given` overriding."""
        keywords = overlaid(self.hardware, given)
        if "clock" in keywords and self.sample_rate and not keywords.keys() & RATES:
            # A design's rate is its filter's, and a core's is that of its input.
            keywords.setdefault("sample_rate", self.sample_rate / upsampling(keywords))
        return keywords

    @property
    def assumed_clocks(self) -> int | None:
        """The clocks for each sample that a large resampler is designed for, if none are given.

        They are those of stereo, on an audio clock of 256 times the sample rate. At one sample a
        clock, its core would fill most FPGAs.
        """
        is_large = self.is_rational and max(self.decimate, self.interpolate) > MOST_SMALL_FACTOR
        if not is_large or self.clock or self.clocks_per_sample:
            return None
        return 128 * max(self.interpolate // self.decimate, 1)

    def cores(self) -> list[dict[str, Any]]:
        """The keywords of each core whose cells count."""
        return [self.core_options(), *map(core_keywords, self.other_cores)]

    def steering(self, hardware: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a core's keywords that would steer this design."""
        declared = options_of(self)
        return {
            name: value
            for name, value in hardware.items()
            if (each := declared.get(_DESIGNERS_NAMES.get(name, name))) and each.topic == CORE
            if each.needs and each.needs.holds(self) and bears_on_taps(CORE_OPTIONS[name])
        }

    def overridden(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """These options as keywords, with `given` in place of those that they contradict."""
        # Rates and what they imply say one thing twice, so giving either drops the other.
        own, implied = values_of(self), self._implied_rates.keys()
        dropped = implied if given.keys() & RATES else RATES if given.keys() & implied else ()
        return {name: value for name, value in own.items() if name not in dropped} | {**given}

    def in_units_of_pi(self, frequency: float) -> float:
        return frequency if self.sample_rate is None else frequency / (self.sample_rate / 2)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)
