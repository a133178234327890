"""The value of --response: rows of frequency and gain, from a file, an array or a function."""

import itertools
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.base.options import Kind, Unfit
from po2synth.base.paths import read_limited

MOST_ROWS = 65_537
MOST_GAIN = 1000.0
_MOST_BYTES = 8 << 20
_FROM_PYTHON = "(rows given in Python)"


@dataclass(frozen=True)
class GainTable:
    """Straight lines join the rows. Frequencies are in the units of the band edges.

    Gains are linear. The two units say how a file gave them, and are empty for other sources.
    """

    source: str
    rows: tuple[tuple[float, float], ...]
    frequency_unit: str = field(default="", compare=False)
    gain_unit: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if not 2 <= len(self.rows) <= MOST_ROWS:
            raise self.refusal(f"it has {len(self.rows)} rows of numbers; give 2 to {MOST_ROWS}.")
        for frequency, gain in self.rows:
            if not (0 <= frequency < math.inf and 0 <= gain <= MOST_GAIN):
                raise self.refusal(
                    f"the row {frequency:g}, {gain:g} must have a frequency of 0 or more and a "
                    f"gain from 0 to {MOST_GAIN:g}. For decibels, head the file's column with dB."
                )
        for (before, _), (after, _) in itertools.pairwise(self.rows):
            if after <= before:
                raise self.refusal(f"frequencies must rise, but {after:g} follows {before:g}.")

    @property
    def note(self) -> str:
        """Says which units a file was read in."""
        return self.gain_unit and (
            f"--response {self.source}: read {len(self.rows)} rows, with frequency in "
            f"{self.frequency_unit or 'the units of the edges'} and {self.gain_unit}."
        )

    def check_units(self, sample_rate: float | None) -> None:
        """Refuses a file whose frequencies can't be in the units of the band edges."""
        unit, highest = self.frequency_unit, self.rows[-1][0]
        if unit == "cycles a sample" and sample_rate != 1:
            raise self.refusal("its frequencies are in cycles a sample. Give --sample-rate 1.")
        if unit == "normalised units" and (sample_rate or 0) > 2 * max(highest, 1):
            raise self.refusal("its frequencies are normalised. Leave out --sample-rate.")
        if self.gain_unit and not sample_rate and highest > (1 if unit.endswith("Hz") else 2):
            raise self.refusal(
                f"its frequencies reach {highest:g}, but with no sample rate 1 is the Nyquist "
                "frequency. Give --sample-rate, and the edges in the same units."
            )

    def refusal(self, fault: str) -> InputError:
        return InputError(f"--response {self.source}: {fault}")


class GainTableKind(Kind):
    """A function is left as it is, to be `tabulated` once the bands are known."""

    reads_file = True

    def checked(self, value: Any) -> Any:
        if isinstance(value, GainTable) or callable(value):
            return value
        if isinstance(value, str | os.PathLike):
            return _read(os.fspath(value))
        recorded = value if isinstance(value, dict) else {"rows": value}
        try:
            rows = tuple((float(frequency), float(gain)) for frequency, gain in recorded["rows"])
        except (KeyError, TypeError, ValueError, OverflowError):
            raise Unfit("a file, a function, or rows of frequency and gain") from None
        units = (str(recorded.get(key, "")) for key in ("frequency_unit", "gain_unit"))
        return GainTable(str(recorded.get("source", _FROM_PYTHON)), rows, *units)

    def uses(self, value: Any) -> list[list[str]]:
        return [[getattr(value, "source", _FROM_PYTHON)]]


def tabulated(
    function: Callable[[Any], Any], bands: Sequence[tuple[float, float]], precision: float
) -> GainTable:
    """Halve each interval until its straight line is within `precision` of the function."""
    rows: dict[float, float] = {}
    for low, high in bands:
        at = np.linspace(low, high, 65)
        while True:
            gains, middles = _gains(function, at), (at[1:] + at[:-1]) / 2
            exact = _gains(function, middles)
            errors = abs(exact - np.interp(middles, at, gains))
            coarse = errors > precision * np.clip(exact, 1e-3, 1)
            coarse &= np.diff(at) > (high - low) * 1e-9
            if not coarse.any() or len(rows) + 2 * len(at) > MOST_ROWS:
                break
            at = np.union1d(at, middles[coarse])
        rows |= dict(zip(at.tolist(), gains.tolist(), strict=True))
    return GainTable(_FROM_PYTHON, tuple(rows.items()))


def _gains(function: Callable[[Any], Any], frequencies: Floats) -> Floats:
    try:
        return np.broadcast_to(np.asarray(function(frequencies), dtype=float), frequencies.shape)
    except (TypeError, ValueError):  # it takes one frequency at a time
        return np.array([float(function(frequency)) for frequency in frequencies.tolist()])


def _read(path: str) -> GainTable:
    from po2synth.filters.fir.gain_file import read_gains

    try:
        data = read_limited(path, _MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise InputError(f"it is over the limit of {_MOST_BYTES >> 20} MB.")
        rows, frequency_unit, gain_unit = read_gains(data, MOST_ROWS)
    except (OSError, InputError) as error:
        reason = f"{error.strerror}." if isinstance(error, OSError) else str(error)
        raise InputError(f"--response {path}: {reason}") from error
    return GainTable(path, rows, frequency_unit, gain_unit)
