"""The options that every designer takes, checked at once and spelled as on the command line."""

import math
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, ClassVar

from po2synth.base.errors import InputError

MOST_TAPS = 512
MOST_TERMS = 16
SHORTEST_WORD, LONGEST_WORD = 4, 40


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def checked_number(name: str, value: Any, above: float = 0, below: float = math.inf) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and above < value < min(below, sys.float_info.max)):
        wanted = f"above {above:g}" + (f" and below {below:g}" if below < math.inf else "")
        raise InputError(f"{flag(name)} must be a number {wanted}, not {value!r}.")
    return float(value)


@dataclass(frozen=True, kw_only=True)
class Options:
    command: ClassVar[str]

    bits: int | None = None
    taps: int | None = None
    fraction_bits: int | None = None
    scale: float | None = None
    sample_rate: float | None = None
    seed: int = 0
    effort: float = 1.0
    time_limit: float | None = None

    def __post_init__(self) -> None:
        self._integer(
            "bits",
            1,
            MOST_TERMS,
            " It is the most signed powers of two in one coefficient, usually 3 to 6;"
            " the word length is --fraction-bits.",
        )
        self._integer("taps", 1, MOST_TAPS)
        self._integer("fraction_bits", SHORTEST_WORD, LONGEST_WORD)
        self._integer("seed", 0, 2**63 - 1)
        self._number("scale", 2.0**-8, 2.0**8)
        self._number("effort", 0, 1001)
        self._number("sample_rate")
        self._number("time_limit")

    def arguments(self) -> list[str]:
        """The command-line words that ask for these options."""
        words: list[str] = []
        for option in fields(self):
            value = getattr(self, option.name)
            if value and value != option.default:
                words.extend(self._words(option.name, value))
        return words

    def _words(self, name: str, value: Any) -> Iterator[str]:
        yield flag(name)
        for item in value if isinstance(value, tuple) else [value]:
            yield repr(item).removesuffix(".0") if isinstance(item, float) else str(item)

    def in_units_of_pi(self, frequency: float) -> float:
        return frequency if self.sample_rate is None else frequency / (self.sample_rate / 2)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _unset(self, name: str) -> bool:
        return getattr(self, name) is None and getattr(type(self), name) is None

    def _integer(self, name: str, least: int, most: int, hint: str = "") -> None:
        if self._unset(name):
            return
        value = getattr(self, name)
        whole = isinstance(value, Integral) and not isinstance(value, bool)
        if not (whole and least <= value <= most):
            wanted = f"a whole number from {least} to {most}"
            raise InputError(f"{flag(name)} must be {wanted}, not {value!r}.{hint}")
        self._set(name, int(value))

    def _number(self, name: str, above: float = 0, below: float = math.inf) -> None:
        if not self._unset(name):
            self._set(name, checked_number(name, getattr(self, name), above, below))

    def _choice(self, name: str, choices: Collection[str]) -> None:
        value = getattr(self, name)
        if not self._unset(name) and not (isinstance(value, str) and value in choices):
            raise InputError(f"{flag(name)} must be one of {', '.join(choices)}, not {value!r}.")
