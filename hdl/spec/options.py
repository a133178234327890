"""The options of a core. The command line, sweeps and the recorded command derive from these."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, get_args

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
from po2synth.hdl.spec import choices
from po2synth.hdl.spec.choices import (
    MAX_TAP_BITS,
    MAX_WIDTH,
    Architecture,
    BandGains,
    Block,
    Effort,
    InputFormat,
    Overflow,
    Pipeline,
    ResetPolarity,
    Rounding,
    Target,
    Tree,
)
from po2synth.hdl.spec.rates import MAX_RATE_FACTOR, check_implied, implied_by_rates
from po2synth.hdl.targets.catalog import DEFAULT_TARGET, DEVICES, FAMILIES, TARGET_OF_DEVICE
from po2synth.hdl.targets.family import Device, TargetFamily

_FUNCTION = "Function"
_THROUGHPUT = "Throughput and channels"
_NUMBERS = "Widths, rounding and gain"
_PORTS = "Ports"
_STRUCTURE = "Structure"
_BUDGETS = "Budgets"

_WITH_PRIMITIVES = [name for name, family in FAMILIES.items() if family.primitives]
_WIDTH = Whole(2, MAX_WIDTH)
_FACTOR = Whole(1, MAX_RATE_FACTOR)
_HERTZ = Number(unit="Hz")
_GAIN = Number(1e-30, 1e30, closed=True)


class _SampleWidth(Whole):
    """One bit passes here, since whether it suits the format is checked with that."""

    def checked(self, value: Any) -> int:
        return 1 if type(value) is int and value == 1 else super().checked(value)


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
    input_rate: float | None = option(
        None,
        _HERTZ,
        "One channel's input rate. With --output-rate it gives the rate change.",
        topic=_FUNCTION,
    )
    output_rate: float | None = option(
        None, _HERTZ, "One channel's output rate, such as 48k.", topic=_FUNCTION
    )
    levels: int = option(
        1, Whole(1, choices.MAX_LEVELS), "Build a tree of banks, N levels deep.", topic=_FUNCTION
    )
    tree: Tree = option(
        "uniform",
        _one_of(Tree),
        "Split every band again, or only the lowest.",
        topic=_FUNCTION,
        needs=Needs("--levels", lambda core: core.levels > 1),
    )
    band_gains: BandGains | None = option(
        None,
        _one_of(BandGains),
        "An octave tree's bands: as the banks leave them, or at one gain. Default: equal if "
        "the output is narrowed.",
        topic=_FUNCTION,
        needs=Needs("--tree octave", lambda core: core.tree == "octave" and core.levels > 1),
    )

    clocks_per_sample: int | None = option(
        None,
        Whole(1, choices.MAX_CLOCKS),
        "Allow K clocks for each input beat, and share adders over them. Default: the fewest.",
        topic=_THROUGHPUT,
        metavar="K",
    )
    clock: float | None = option(
        None, _HERTZ, "With --sample-rate, works out the clocks per sample.", topic=_THROUGHPUT
    )
    sample_rate: float | None = option(
        None,
        _HERTZ,
        "One channel's input rate; for synthesis, that of its beats.",
        topic=_THROUGHPUT,
        needs=Needs("--clock", lambda core: core.clock or core.implied),
    )
    channels: int = option(
        1,
        Whole(1, choices.MAX_CHANNELS),
        "Streams that take turns, a beat each.",
        topic=_THROUGHPUT,
    )
    lanes: int = option(
        1,
        Whole(1, choices.MAX_LANES),
        "Streams side by side in a beat, as I and Q.",
        topic=_THROUGHPUT,
    )
    samples_per_clock: int = option(
        1,
        Whole(1, choices.MAX_SAMPLES_PER_CLOCK),
        "Consecutive samples in an input beat.",
        topic=_THROUGHPUT,
        metavar="P",
    )

    input_width: int = option(
        16,
        _SampleWidth(2, MAX_WIDTH),
        "Bits in a sample; for synthesis, in one band's.",
        topic=_NUMBERS,
        metavar="BITS",
    )
    input_format: InputFormat = option(
        "signed",
        _one_of(InputFormat),
        "What an input word stands for. pdm is one bit, for -1 or +1.",
        topic=_NUMBERS,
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
        "How low bits are dropped. faithful errs by less than an LSB, in the smallest core.",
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
    reset_polarity: ResetPolarity = option(
        "high", _one_of(ResetPolarity), "low names the port rst_n.", topic=_PORTS
    )
    tlast: bool = option(False, Switch(), "Carry the ends of packets.", topic=_PORTS)
    tuser_width: int = option(
        0,
        Whole(0, MAX_WIDTH),
        "Carry this many bits beside each beat.",
        topic=_PORTS,
        metavar="BITS",
    )

    architecture: Architecture = option(
        "transposed",
        _one_of(Architecture),
        "A shared adder graph, the symmetric direct form, `*` as a baseline, or the direct form "
        "on that graph. An ASIC and --pipeline auto take the last if it is smaller than the first.",
        topic=_STRUCTURE,
    )
    pipeline: Pipeline = option(
        "balanced",
        _one_of(Pipeline),
        "Adders between registers: any number, two, or one. auto gives the smallest core, of any "
        "latency, that should meet --clock or --min-fmax.",
        topic=_STRUCTURE,
    )
    target: Target = option(
        DEFAULT_TARGET,
        Choice(tuple(FAMILIES)),
        "The family of chips to make the core small on.",
        topic=_STRUCTURE,
    )
    device: str | None = option(
        None,
        Choice(tuple(DEVICES)),
        "The part, which implies --target. `list --devices` shows them.",
        topic=_STRUCTURE,
        metavar="NAME",
    )
    speed_grade: int | None = option(
        None,
        Whole(1, 9),
        "The part's speed grade, where nextpnr has several. Default: that on common boards.",
        topic=_STRUCTURE,
        metavar="N",
    )
    primitives: bool = option(
        False,
        Switch(),
        "Allow the vendor's primitives in the text, for three-input adders.",
        topic=_STRUCTURE,
        needs=Needs(
            f"--target {' or '.join(_WITH_PRIMITIVES)}", lambda core: core.family.primitives
        ),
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
        needs=Needs("--architecture transposed", lambda core: core.has_adder_graph),
    )

    max_cells: int | None = option(
        None, Whole(1, 10**9), "Exit with 1 if the core takes more cells.", topic=_BUDGETS
    )
    max_rams: int | None = option(
        None, Whole(0, 10**9), "Exit with 1 if it takes more block RAMs.", topic=_BUDGETS
    )
    min_fmax: float | None = option(
        None, _HERTZ, "Exit with 1 if its highest clock rate is lower.", topic=_BUDGETS
    )

    def __post_init__(self) -> None:
        check_options(self, HardwareError, _in_words)
        check_implied(vars(self), self.implied)
        for name, value in self.implied.items():
            object.__setattr__(self, name, value)
        if self.device:
            if self.target != DEFAULT_TARGET:
                check_device(self.device, self.target)
            object.__setattr__(self, "target", TARGET_OF_DEVICE[self.device])
        self._check_speed_grade()

    def _check_speed_grade(self) -> None:
        grades = sorted(self.part.speed_grades) if self.part else []
        if self.speed_grade is not None and self.speed_grade not in grades:
            chip = self.part.title if self.part else self.family.title
            known = (
                f"the speed grades {', '.join(map(str, grades))}" if grades else "no speed grades"
            )
            raise HardwareError(
                f"For {chip}, the open tools know {known}. "
                f"{'Choose one, or leave' if grades else 'Leave'} out --speed-grade."
            )

    @property
    def family(self) -> TargetFamily:
        return FAMILIES[self.target]

    @property
    def part(self) -> Device | None:
        """The `device`, or else the family's usual one. An ASIC has none."""
        return DEVICES[self.device] if self.device else next(iter(self.family.devices), None)

    @property
    def uses_primitives(self) -> bool:
        return self.primitives and bool(self.family.primitives)

    @property
    def has_adder_graph(self) -> bool:
        return self.architecture in ("transposed", "shared-direct")

    @property
    def required_fmax(self) -> float | None:
        """In hertz: the higher of `clock` and `min_fmax`."""
        return max(self.clock or 0, self.min_fmax or 0) or None

    @property
    def implied(self) -> dict[str, Any]:
        """The options that follow from others, so that a command need not give them."""
        return implied_by_rates(vars(self))

    @property
    def is_narrowed(self) -> bool:
        return (self.output_width, self.output_shift, self.target_gain) != (None, None, None)

    @property
    def has_budget(self) -> bool:
        return (self.max_cells, self.max_rams, self.min_fmax) != (None, None, None)

    @property
    def asked_clocks(self) -> int | None:
        """The clocks for an input beat, if they were given or follow from the clock."""
        if self.clock is None or self.sample_rate is None:
            return self.clocks_per_sample
        beats = Fraction(repr(self.sample_rate)) * self.channels / self.samples_per_clock
        return int(Fraction(repr(self.clock)) // beats)


def check_device(device: str, target: Target) -> None:
    """Raises `HardwareError` unless the device is of that family."""
    if (own := TARGET_OF_DEVICE.get(device, target)) != target:
        raise HardwareError(
            f"--device {device} is of the family {own}, not {target}. Leave out --target."
        )


def check_clock(
    clock: float | None, sample_rate: float | None, clocks_per_sample: int | None, pipeline: str
) -> None:
    """Raises `HardwareError` if `clock` has no use, or contradicts `clocks_per_sample`."""
    if clock is None or (pipeline == "auto" and sample_rate is None):
        return
    if clocks_per_sample is not None:
        raise HardwareError("--clock works out --clocks-per-sample. Give only one of them.")
    if sample_rate is None:
        raise HardwareError(
            "--clock needs --sample-rate, to work out the clocks per sample. For the timing "
            "alone, add --pipeline auto, or use --min-fmax."
        )


def is_behavioural(each: Option) -> bool:
    """Whether an option can change a core's outputs or ports, and not only how it is built."""
    is_rate = each.name == "clocks_per_sample" or each.kind == _HERTZ
    return not is_rate and each.topic not in (_STRUCTURE, _BUDGETS)


def bears_on_taps(each: Option) -> bool:
    """Whether an option can change which taps give the smallest core."""
    return each.topic != _PORTS and each.name not in ("max_cells", "min_fmax")


def _in_words(each: Option) -> str:
    words = f"The {each.name.replace('_', ' ')} option"
    return f"{words} ({each.flag})" if each.flag else words
