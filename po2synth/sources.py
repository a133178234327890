"""What a command's SOURCE stands for: a design file, a catalog name or a coefficient file."""

from __future__ import annotations

import dataclasses
import difflib
import math
import os
import shlex
import warnings
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from po2synth.base.errors import InputError
from po2synth.files.options import ReadOptions

if TYPE_CHECKING:
    from po2synth.design import Design

__all__ = ["ReadOptions", "Source", "load_source"]


@dataclass(frozen=True)
class Source:
    """A filter's taps, wherever they came from.

    The real filter is ``taps / 2**fraction_bits / scale``. The taps are all `int` or all `float`.
    `design` is set for a design file. `origin` is the path or catalog name as it was given, and
    `options` are those it was read with.
    """

    name: str
    taps: tuple[int, ...] | tuple[float, ...]
    fraction_bits: int = 0
    scale: float = 1.0
    design: Design | None = None
    origin: str = dataclasses.field(default="", compare=False, kw_only=True)
    options: ReadOptions = dataclasses.field(default=ReadOptions(), compare=False, kw_only=True)

    @property
    def arguments(self) -> tuple[str, ...]:
        """The words of a command line that load this source again."""
        return (self.origin or self.name, *self.options.arguments())

    @property
    def is_integer(self) -> bool:
        return all(isinstance(tap, int) for tap in self.taps)

    def integer_taps(self) -> tuple[int, ...]:
        """The taps for hardware. Real-valued ones are refused, never rounded."""
        if self.is_integer:
            return tuple(map(int, self.taps))
        given = shlex.join(self.arguments)
        raise InputError(
            f"{given} has real-valued taps, and hardware needs integers. Design or quantise them:\n"
            f"  po2synth fir {given} --tolerance 0.001 -o design.json\n"
            "      finds the cheapest integer filter within that tolerance of this one;\n"
            f"  po2synth design {given} --bits 4 -o design.json\n"
            "      does so for a QMF prototype, with at most 4 powers of two in a tap;\n"
            "  --quantize 15, added to this command, just rounds to 15 fraction bits."
        )


def load_source(source: str | os.PathLike[str], options: ReadOptions | None = None) -> Source:
    """Load a design file, a catalog filter or a coefficient file.

    A string that is a catalog name, in any case, means the catalog's filter even where a file has
    that name; `./32e` or a `Path` means the file. Raises `InputError` for what can't be read.
    """
    options = options or ReadOptions()
    loaded = _from_catalog(source) if isinstance(source, str) else None
    is_parsed = loaded is None
    loaded = loaded or _from_file(os.fspath(source), options)
    if (loaded.design or not is_parsed) and options != ReadOptions(quantize=options.quantize):
        warnings.warn(
            f"{loaded.origin} is not a coefficient file, so the reader options are unused.",
            stacklevel=2,
        )
    if options.quantize is not None:
        loaded = _quantized(loaded, options.quantize)
    return dataclasses.replace(loaded, options=options)


def _from_catalog(name: str) -> Source | None:
    from po2synth.qmf.catalog import CATALOG

    reference = CATALOG.get(name.lower())
    if reference is None:
        return None
    if os.path.isfile(name):
        warnings.warn(
            f"{name} is taken from the catalog. For the file of that name, write ./{name}",
            stacklevel=3,
        )
    taps = tuple(reference.coefficients)
    return Source(reference.name, taps, reference.fraction_bits, origin=name)


def _from_file(path: str, options: ReadOptions) -> Source:
    from po2synth.files.reader import DesignDocument, read_file

    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a design file or a coefficient file.")
    if not os.path.exists(path):
        raise InputError(_not_found(path))
    content = read_file(path, options)
    if isinstance(content, DesignDocument):
        from po2synth.design_file import design_from_document

        design = design_from_document(content.document, path)
        taps = design.coefficients
        return Source(
            Path(path).stem, taps, design.fraction_bits, design.scale, design, origin=path
        )
    return Source(Path(path).stem, content.taps, content.fraction_bits, content.scale, origin=path)


def _not_found(given: str) -> str:
    from po2synth.qmf.catalog import CATALOG

    nearest = difflib.get_close_matches(given.lower(), CATALOG, n=4, cutoff=0.5)
    hint = f" Nearest names: {', '.join(sorted(nearest))}." if nearest else ""
    return (
        f"{given!r} is neither a file nor a catalog name.{hint} `po2synth list` shows the catalog."
    )


def _quantized(source: Source, fraction_bits: int) -> Source:
    """Round to nearest, halves away from zero as MATLAB's `round` does."""
    step = Fraction(2) ** (source.fraction_bits - fraction_bits) * Fraction(source.scale)
    exact = [Fraction(tap) / step for tap in source.taps]
    taps = tuple(math.floor(abs(tap) + Fraction(1, 2)) * (-1 if tap < 0 else 1) for tap in exact)
    if not any(taps):
        raise InputError(
            f"--quantize {fraction_bits} rounds every tap of {source.origin} to zero. "
            "Give more fraction bits."
        )
    return Source(source.name, taps, fraction_bits, origin=source.origin)
