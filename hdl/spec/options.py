"""The options of a core. The command line, sweeps and the recorded command derive from these."""

from dataclasses import dataclass
from typing import get_args

from po2synth.base.errors import HardwareError
from po2synth.base.options import (
    Choice,
    Needs,
    Number,
    Option,
    Switch,
    Whole,
    check_options,
    option,
)
from po2synth.hdl.spec.choices import (
    MAX_FACTOR,
    MAX_TAP_BITS,
    MAX_WIDTH,
    Architecture,
    Block,
    Effort,
    Overflow,
    Pipeline,
    Rounding,
    Target,
)

_FUNCTION = "Function"
_NUMBERS = "Widths, rounding and gain"
_PORTS = "Ports"
_STRUCTURE = "Structure"

_WIDTH = Whole(2, MAX_WIDTH)
_FACTOR = Whole(1, MAX_FACTOR)
_GAIN = Number(1e-30, 1e30, closed=True)


def _one_of(literal: object) -> Choice:
    return Choice(get_args(literal))


@dataclass(frozen=True, kw_only=True)
class CoreOptions:
    """Everything about a core but its taps."""

    block: Block = option(
        "fir", _one_of(Block), "The filter itself, or one of the two-band banks.", topic=_FUNCTION
    )
    decimate: int = option(
        1, _FACTOR, "Give one output for every N inputs (fir only).", topic=_FUNCTION, metavar="N"
    )
    interpolate: int = option(
        1, _FACTOR, "Give N outputs for every input (fir only).", topic=_FUNCTION, metavar="N"
    )

    input_width: int = option(
        16,
        _WIDTH,
        "Bits in a sample; for synthesis, in one band's.",
        topic=_NUMBERS,
        metavar="BITS",
    )
    output_width: int | None = option(
        None,
        _WIDTH,
        "Bits in an output sample. Default: full precision.",
        topic=_NUMBERS,
        metavar="BITS",
    )
    output_shift: int | None = option(
        None,
        Whole(0, MAX_WIDTH),
        "Low bits to drop. Default: as few as let a full-scale tone fit the width.",
        topic=_NUMBERS,
        metavar="BITS",
    )
    rounding: Rounding = option(
        "half-even",
        _one_of(Rounding),
        "How low bits are dropped.",
        topic=_NUMBERS,
        needs=Needs("--output-width", lambda core: core.is_narrowed),
    )
    overflow: Overflow = option(
        "saturate",
        _one_of(Overflow),
        "How high bits are dropped.",
        topic=_NUMBERS,
        needs=Needs("--output-width", lambda core: core.output_width),
    )
    target_gain: float | None = option(
        None,
        _GAIN,
        "Correct the gain to G with shifts and adds.",
        topic=_NUMBERS,
        flag="--gain",
        metavar="G",
    )
    gain_tolerance: float = option(
        1e-4,
        Number(1e-12, 0.5, closed=True),
        "The correction's relative error.",
        topic=_NUMBERS,
        metavar="ERROR",
        needs=Needs("--unity-gain or --gain", lambda core: core.target_gain),
    )
    filter_gain: float | None = option(
        None,
        _GAIN,
        "The pass-band gain of the integer taps. Default: measured from them.",
        topic=_NUMBERS,
        flag=None,
    )

    ready: bool = option(
        True,
        Switch(),
        "Leave out back-pressure, for a fixed-rate pipeline.",
        topic=_PORTS,
        flag="--no-ready",
    )

    architecture: Architecture = option(
        "transposed",
        _one_of(Architecture),
        "A shared adder graph, the symmetric direct form, or `*` as a baseline.",
        topic=_STRUCTURE,
    )
    pipeline: Pipeline = option(
        "balanced",
        _one_of(Pipeline),
        "Adders between registers: any number, two, or one.",
        topic=_STRUCTURE,
    )
    target: Target = option(
        "ice40", _one_of(Target), "The FPGA family to make the core small on.", topic=_STRUCTURE
    )
    max_depth: int | None = option(
        None,
        Whole(1, MAX_TAP_BITS),
        "The most adders on a path through the shared graph. Default: the smallest core's.",
        topic=_STRUCTURE,
        metavar="N",
    )
    effort: Effort = option(
        "default",
        _one_of(Effort),
        "How hard to search for the shared graph.",
        topic=_STRUCTURE,
        needs=Needs("--architecture transposed", lambda core: core.architecture == "transposed"),
    )

    def __post_init__(self) -> None:
        check_options(self, HardwareError, _in_words)

    @property
    def is_narrowed(self) -> bool:
        return (self.output_width, self.output_shift, self.target_gain) != (None, None, None)


def _in_words(each: Option) -> str:
    words = f"The {each.name.replace('_', ' ')} option"
    return f"{words} ({each.flag})" if each.flag else words
