"""Turns whatever the API takes as a filter into a `Source`."""

import os
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from po2synth.arrays import Floats, real_values
from po2synth.base.errors import InputError
from po2synth.design import Design
from po2synth.qmf.catalog import CATALOG
from po2synth.sources import Source, load_source

Filter = str | os.PathLike[str] | Design | Source | Sequence[float] | NDArray[Any]


def as_source(given: Filter) -> Source:
    """From a catalog name, a file's path, a design, or the taps themselves."""
    if isinstance(given, Source):
        return given
    if isinstance(given, str | os.PathLike):
        return load_source(given)
    if isinstance(given, Design):
        return Source(given.name, given.coefficients, given.fraction_bits, given.scale, given)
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


def real_taps(source: Source) -> Floats:
    try:
        return real_values(source.taps, source.fraction_bits, source.scale)
    except OverflowError as error:
        raise InputError(f"{source.name} has taps too large for floating point.") from error


def command_words(source: Source) -> tuple[str, ...]:
    """What stands for the source in a command, with no folder of this machine."""
    word = Path(source.origin).name or "TAPS_FILE"
    mistakable = word.startswith("-") or (word.lower() in CATALOG and word != source.origin)
    return (f"./{word}" if mistakable else word, *source.options.arguments())
