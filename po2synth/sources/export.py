"""Writes a source's integer taps for another tool."""

import os

from po2synth.base.atomic import write_atomically
from po2synth.files.writer import Export, checked_word_length, format_for, written
from po2synth.sources.lifting_writer import ExportedStep, LiftingExport, written_steps
from po2synth.sources.loading import FilterLike, as_source
from po2synth.sources.source import Source


def export_coefficients(
    source: FilterLike,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    name: str | None = None,
    word_length: int | None = None,
) -> None:
    """Write the integer taps of `source` to `path`, whole or not at all.

    Parameters
    ----------
    source
        A catalog name, a file's path, a `Design`, a `Source` or an array of taps.
    path
        The file, which is replaced if it exists.
    format
        "coe", "intel-mif", "xilinx-mif", "csv", "c", "matlab", "systemverilog" or "vhdl".
        By default the extension of `path` decides.
    name
        What identifiers begin with, once it is reduced to ASCII letters, digits and underscores.
        By default the source's name.
    word_length
        Bits in a coefficient, with the sign. By default the fewest that hold every tap.

    Raises
    ------
    InputError
        If the taps are real-valued or don't fit `word_length`, or the format is unknown.
    """
    text = exported_text(as_source(source), format_for(os.fspath(path), format), name, word_length)
    write_atomically(path, text)


def exported_text(
    source: Source, format: str, name: str | None, word_length: int | None = None
) -> str:
    if steps := [ExportedStep(*step) for step in source.lifting]:
        taps = tuple(tap for step in steps for tap in step.coefficients)
        width = checked_word_length(taps, word_length)
        return written_steps(LiftingExport(name or source.name, taps, width, 0, 1, steps), format)
    taps = source.integer_taps()
    width = checked_word_length(taps, word_length)
    fir = Export(name or source.name, taps, width, source.fraction_bits, float(source.scale))
    return written(fir, format)
