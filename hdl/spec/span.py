"""The exact range of an integer signal, from which its width follows."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Span:
    """The integers from `least` to `most`. Sums are exact for independent signals."""

    least: int
    most: int

    @classmethod
    def of_width(cls, width: int) -> Span:
        return cls(-(1 << width - 1), (1 << width - 1) - 1)

    @property
    def width(self) -> int:
        """The fewest two's-complement bits that hold every value."""
        return max(self.most, ~self.least, 0).bit_length() + 1

    def __add__(self, other: Span) -> Span:
        return Span(self.least + other.least, self.most + other.most)

    def __sub__(self, other: Span) -> Span:
        return self + other * -1

    def __mul__(self, constant: int) -> Span:
        return Span(*sorted((self.least * constant, self.most * constant)))

    def __rshift__(self, bits: int) -> Span:
        return Span(self.least >> bits, self.most >> bits)

    def __and__(self, other: Span) -> Span:
        return Span(max(self.least, other.least), min(self.most, other.most))

    def __or__(self, other: Span) -> Span:
        return Span(min(self.least, other.least), max(self.most, other.most))


ZERO = Span(0, 0)
