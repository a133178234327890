"""The exact range of an integer signal, from which its width follows."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Range:
    """The integers from `min` to `max`. Sums are exact for independent signals."""

    min: int
    max: int

    @classmethod
    def of_width(cls, width: int) -> Range:
        return cls(-(1 << width - 1), (1 << width - 1) - 1)

    @property
    def least(self) -> int:
        """The released name of `min`."""
        return self.min

    @property
    def most(self) -> int:
        """The released name of `max`."""
        return self.max

    @property
    def width(self) -> int:
        """The fewest two's-complement bits that hold every value."""
        return max(self.max, ~self.min, 0).bit_length() + 1

    def __add__(self, other: Range) -> Range:
        return Range(self.min + other.min, self.max + other.max)

    def __sub__(self, other: Range) -> Range:
        return self + other * -1

    def __mul__(self, constant: int) -> Range:
        return Range(*sorted((self.min * constant, self.max * constant)))

    def __rshift__(self, bits: int) -> Range:
        return Range(self.min >> bits, self.max >> bits)

    def __and__(self, other: Range) -> Range:
        return Range(max(self.min, other.min), min(self.max, other.max))

    def __or__(self, other: Range) -> Range:
        return Range(min(self.min, other.min), max(self.max, other.max))


ZERO = Range(0, 0)
