"""Checks the options that a design records against its coefficients."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from po2synth.base.digits import term_count
from po2synth.base.options import spelled
from po2synth.filters.options import DesignOptions
from po2synth.hdl.spec.lifting import LiftingStep
from po2synth.hdl.spec.stages import Stage


class Quantised(Protocol):
    """The parts of a `Design` that options can fix."""

    @property
    def coefficients(self) -> Sequence[int]: ...
    @property
    def fraction_bits(self) -> int: ...
    @property
    def scale(self) -> float: ...
    @property
    def stages(self) -> Sequence[Stage]: ...
    @property
    def lifting(self) -> Sequence[LiftingStep]: ...


def word_contradictions(options: DesignOptions, design: Quantised) -> Iterator[str]:
    """A clause for each of --bits, --taps, --fraction-bits and --scale that `design` breaks."""
    # In a cascade, --bits and --fraction-bits limit each stage and not their convolution.
    taps = [tap for stage in design.stages for tap in stage.coefficients] or design.coefficients
    if options.bits and (terms := max(map(term_count, taps))) > options.bits:
        yield f"--bits is {options.bits}, but a coefficient has {terms} powers of two"
    if options.taps not in (None, len(design.coefficients)):
        yield f"--taps is {options.taps}, but there are {len(design.coefficients)} coefficients"
    if not design.stages and options.fraction_bits not in (None, design.fraction_bits):
        yield f"--fraction-bits is {options.fraction_bits}, but the word has {design.fraction_bits}"
    if options.scale not in (None, design.scale):
        yield f"--scale is {spelled(options.scale)}, but the scale is {spelled(design.scale)}"
