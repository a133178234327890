"""The value of --response: rows of frequency and gain, from a file, an array or a function."""

import itertools
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.base.options import Kind, Unfit

MOST_ROWS = 65_537
MOST_GAIN = 1000.0
_MOST_BYTES = 8 << 20
_FROM_PYTHON = "(rows given in Python)"
_COMMENT = re.compile(r"(#|%|//).*")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?(nan|inf)", re.IGNORECASE)


@dataclass(frozen=True)
class GainTable:
    """Straight lines join the rows. Frequencies are in the units of the band edges."""

    source: str
    rows: tuple[tuple[float, float], ...]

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
        return GainTable(str(recorded.get("source", _FROM_PYTHON)), rows)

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
    """Two columns, under any headings. Those may name dB, and kHz or MHz."""
    from po2synth.files.text.decoding import decode, plain

    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise InputError(f"it is over the limit of {_MOST_BYTES >> 20} MB.")
        rows = _rows(plain(decode(data, None)))
    except (OSError, InputError) as error:
        reason = f"{error.strerror}." if isinstance(error, OSError) else str(error)
        raise InputError(f"--response {path}: {reason}") from error
    return GainTable(path, rows)


def _rows(text: str) -> tuple[tuple[float, float], ...]:
    rows: list[tuple[float, float]] = []
    heading = ""
    for number, line in enumerate(text.split("\n"), 1):
        cells = _cells(_COMMENT.sub("", line))
        if len(cells) == 2 and all(map(_NUMBER.fullmatch, cells)):
            rows.append((float(cells[0]), float(cells[1])))
        elif cells and (rows or _NUMBER.fullmatch(cells[0])):
            raise InputError(f"line {number} must be a frequency and a gain, not {line[:60]!r}.")
        elif not rows and re.search("[a-z]", line.lower()):
            heading = line.lower()
    words = re.findall(r"[a-z]+|\d[\d.]*\s*[a-z]*", heading)  # "48 kHz" is no column's unit
    unit = 1e3 if "khz" in words else 1e6 if "mhz" in words else 1.0
    in_db = "db" in words
    return tuple((f * unit, 10 ** min(gain / 20, 9) if in_db else gain) for f, gain in rows)


def _cells(line: str) -> list[str]:
    """A comma is a decimal mark only where something else parts the line into two cells."""
    cells = [cell.strip(',"') for cell in re.split(r'[\s;|]+|","', line) if cell.strip(',"')]
    if len(cells) != 2:
        cells = re.findall(r'[^\s,;|"]+', line)
    return [cell.replace(",", ".") for cell in cells]
