"""A filter's taps, and where they came from."""

import dataclasses
import shlex
from dataclasses import dataclass
from pathlib import Path

from po2synth.base.arrays import Floats, real_values
from po2synth.base.errors import InputError
from po2synth.base.paths import STANDARD_STREAM
from po2synth.files.values.options import ReadOptions
from po2synth.filters.design import Design
from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl.spec.lifting import LiftingStep, analysis_filters
from po2synth.hdl.spec.stages import Stage


@dataclass(frozen=True)
class Source:
    """A filter's taps, wherever they came from.

    Attributes
    ----------
    name
        The catalog name, or the file's name without its extension.
    taps
        All `int` or all `float`. The real filter is ``taps / 2**fraction_bits / scale``.
    fraction_bits
        The bits after the binary point of a tap.
    scale
        The gain of ``taps / 2**fraction_bits`` over that of the real filter.
    design
        The design, if the source is one.
    origin
        The path or catalog name as it was given.
    options
        The options that it was read with.
    high_pass
        The high-pass filter of a wavelet or a lossless design.
    """

    name: str
    taps: tuple[int, ...] | tuple[float, ...]
    fraction_bits: int = 0
    scale: float = 1.0
    design: Design | None = None
    origin: str = dataclasses.field(default="", compare=False, kw_only=True)
    options: ReadOptions = dataclasses.field(default=ReadOptions(), compare=False, kw_only=True)
    high_pass: tuple[float, ...] = dataclasses.field(default=(), kw_only=True)

    @classmethod
    def of_design(cls, design: Design, origin: str = "") -> "Source":
        """Named after its file, if `origin` is one."""
        name = Path(origin).stem or design.name
        taps, bits = design.coefficients, design.fraction_bits
        high = tuple(analysis_filters(design.lifting)[1].values[::-1]) if design.lifting else ()
        return cls(name, taps, bits, design.scale, design, origin=origin, high_pass=high)

    @property
    def arguments(self) -> tuple[str, ...]:
        """The words of a command line that load this source again."""
        return (self.origin or self.name, *self.options.arguments())

    @property
    def caveat(self) -> str:
        """One line if these taps, or the reference of their design, have doubtful digits."""
        names = self.design.source_arguments[:1] if self.design else [self.origin]
        return "".join(CATALOG[name.lower()].caveat for name in names if name.lower() in CATALOG)

    @property
    def stages(self) -> tuple[Stage, ...]:
        return self.design.stages if self.design else ()

    @property
    def lifting(self) -> tuple[LiftingStep, ...]:
        return self.design.lifting if self.design else ()

    @property
    def is_integer(self) -> bool:
        return all(isinstance(tap, int) for tap in self.taps)

    def integer_taps(self) -> tuple[int, ...]:
        """The taps for hardware. Real-valued ones are refused, never rounded.

        Returns
        -------
        tuple of int
            The taps.

        Raises
        ------
        InputError
            If the taps are real-valued. The message says how to make integers of them.
        """
        if self.is_integer:
            return tuple(map(int, self.taps))
        given = shlex.join(self.arguments)
        if self.high_pass:
            raise InputError(
                f"{given} is a wavelet, and hardware needs integers. Design its bank first:\n"
                f"  po2synth design --lossless {given} -o design.json"
            )
        raise InputError(
            f"{given} has real-valued taps, and hardware needs integers. Design or quantise them:\n"
            f"  po2synth fir {given} --tolerance 0.001 -o design.json\n"
            "      finds the cheapest integer filter within that tolerance of this one;\n"
            f"  po2synth design {given} --bits 4 -o design.json\n"
            "      does so for a QMF prototype, with at most 4 powers of two in a tap;\n"
            "  --quantize 15, added to this command, just rounds to 15 fraction bits."
        )


def real_taps(source: Source) -> Floats:
    try:
        return real_values(source.taps, source.fraction_bits, source.scale)
    except OverflowError as error:
        raise InputError(f"{source.name} has taps too large for floating point.") from error


def command_words(source: Source) -> tuple[str, ...]:
    """What stands for the source in a command, with no folder of this machine."""
    if source.origin == STANDARD_STREAM:
        return (STANDARD_STREAM, *source.options.arguments())
    word = Path(source.origin).name or "TAPS_FILE"
    mistakable = word.startswith("-") or (word.lower() in CATALOG and word != source.origin)
    return (f"./{word}" if mistakable else word, *source.options.arguments())
