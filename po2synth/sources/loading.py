"""Turns whatever the API takes as a filter into a `Source`."""

import dataclasses
import difflib
import math
import os
import warnings
from collections.abc import Sequence
from fractions import Fraction
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from po2synth.base.errors import InputError
from po2synth.base.paths import STANDARD_INPUT, STANDARD_STREAM, descriptor_of
from po2synth.files.values.options import ReadOptions
from po2synth.filters.design import Design
from po2synth.filters.qmf.catalog import CATALOG
from po2synth.sources.source import Source
from po2synth.sources.wavelets import wavelet_named, wavelet_names

FilterLike = str | os.PathLike[str] | Design | Source | Sequence[float] | NDArray[Any]


def as_source(given: FilterLike) -> Source:
    """From a catalog name, a file's path, a design, or the taps themselves."""
    if isinstance(given, Source):
        return given
    if isinstance(given, str | os.PathLike):
        return load_source(given)
    if isinstance(given, Design):
        return Source.of_design(given)
    try:
        array = np.atleast_1d(np.squeeze(np.asarray(given)))
        values = array.astype(float, casting="unsafe" if array.dtype == object else "same_kind")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Taps must be a list of real numbers ({error}).") from error
    if values.ndim != 1 or not len(values):
        raise InputError(f"Taps must be one list of numbers, not an array of shape {values.shape}.")
    if not np.isfinite(values).all():
        position = int(np.argmin(np.isfinite(values)))
        raise InputError(f"Tap {position + 1} is {values[position]}; every tap must be finite.")
    if all(isinstance(tap, Integral) or tap == round(tap) for tap in array):
        return Source("taps", tuple(int(tap) for tap in array))
    return Source("taps", tuple(values.tolist()))


def load_source(source: str | os.PathLike[str], options: ReadOptions | None = None) -> Source:
    """Load a design file, a catalog filter, a wavelet or a coefficient file.

    Parameters
    ----------
    source
        A name or a path. A string that is a catalog name, in any case, means the catalog's filter
        even where a file has that name; `./32e` or a `Path` means the file.
    options
        What the file leaves open, such as its radix or the column that holds the taps.

    Returns
    -------
    Source
        The taps, and where they came from.

    Raises
    ------
    InputError
        If there is no such source, or the file is damaged or can be read in several ways.

    Examples
    --------
    >>> from po2synth import load_source
    >>> load_source("g722").taps[:4]
    (3, -11, -11, 53)
    """
    options = options or ReadOptions()
    loaded = (_from_catalog(source) or _from_wavelets(source)) if isinstance(source, str) else None
    is_parsed = loaded is None
    loaded = loaded or _from_file(_file_name(source), options)
    if (loaded.design or not is_parsed) and options != ReadOptions(quantize=options.quantize):
        warnings.warn(
            f"{loaded.origin} is not a coefficient file, so the reader options are unused.",
            stacklevel=2,
        )
    if options.quantize is not None:
        loaded = _quantized(loaded, options.quantize)
    return dataclasses.replace(loaded, options=options)


def load_design(path: str | os.PathLike[str]) -> Design:
    """Read a design file.

    Parameters
    ----------
    path
        A file that `Design.save` or a design command wrote, in this version or an earlier one.

    Returns
    -------
    Design
        The design, with its metrics computed afresh.

    Raises
    ------
    InputError
        If the file is missing, damaged, too new, or no design file.
    """
    design = load_source(Path(path)).design
    if design is None:
        raise InputError(f"{os.fspath(path)} holds taps but is no design file; use load_source.")
    return design


def _from_catalog(name: str) -> Source | None:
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


def _from_wavelets(name: str) -> Source | None:
    """A file of that name comes first, and spares loading PyWavelets."""
    return None if os.path.exists(name) or name == STANDARD_STREAM else wavelet_named(name)


def _file_name(source: str | os.PathLike[str]) -> str:
    """Only text stands for standard input."""
    is_dash_file = source != STANDARD_STREAM and os.fspath(source) == STANDARD_STREAM
    return os.path.join(os.curdir, source) if is_dash_file else os.fspath(source)


def _from_file(path: str, options: ReadOptions) -> Source:
    from po2synth.files.reader import read_file

    is_piped = descriptor_of(path, dash=STANDARD_INPUT) == STANDARD_INPUT
    name = "taps" if is_piped else Path(path).stem
    if not is_piped and os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a design file or a coefficient file.")
    if not (is_piped or os.path.exists(path)):
        raise InputError(_not_found(path))
    content = read_file(path, options)
    if isinstance(content, dict):
        from po2synth.sources.design_file import design_from_document

        design = design_from_document(content, path)
        source = Source.of_design(design, path)
        return dataclasses.replace(source, name=design.name) if is_piped else source
    return Source(name, content.taps, content.fraction_bits, content.scale, origin=path)


def _not_found(given: str) -> str:
    nearest = difflib.get_close_matches(given.lower(), CATALOG, n=4, cutoff=0.5)
    nearest += difflib.get_close_matches(given.lower(), wavelet_names(), n=3, cutoff=0.7)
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
