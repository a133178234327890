"""The stages of a cascade, and the one filter that they amount to."""

from collections.abc import Sequence
from typing import NamedTuple


class Stage(NamedTuple):
    """A filter whose taps are `spread` samples apart at the full rate: G(z^spread)."""

    coefficients: tuple[int, ...]
    spread: int = 1

    @property
    def is_running_sum(self) -> bool:
        """Whether its taps are all equal, so that an integrator and a comb can build it."""
        return len(self.coefficients) > 1 and len(set(self.coefficients)) == 1


def cascaded_length(stages: Sequence[Stage]) -> int:
    return 1 + sum((len(taps) - 1) * spread for taps, spread in stages)


def cascaded(stages: Sequence[Stage]) -> tuple[int, ...]:
    """The taps of the whole cascade: the convolution of its stages, in exact integers."""
    whole = [1]
    for taps, spread in stages:
        spread_taps = [0] * ((len(taps) - 1) * spread + 1)
        spread_taps[::spread] = map(int, taps)
        whole = convolution(whole, spread_taps)
    return tuple(whole)


def convolution(first: Sequence[int], second: Sequence[int]) -> list[int]:
    """The exact convolution of integers of any size, by Kronecker substitution.

    Each sequence becomes the digits of one integer, in a base so large that no sum carries. The
    digits of their product are the result. That is far quicker than a loop over pairs of taps.
    """
    largest = max(sum(map(abs, first)), 1) * max(sum(map(abs, second)), 1)
    size = largest.bit_length() // 8 + 1  # bytes in a digit
    bias = 1 << (8 * size - 1)  # which makes every digit positive

    def packed(values: Sequence[int]) -> int:
        return int.from_bytes(b"".join((value + bias).to_bytes(size) for value in values))

    length = len(first) + len(second) - 1
    a, b = (packed(values) - packed([0] * len(values)) for values in (first, second))
    digits = (a * b + packed([0] * length)).to_bytes(length * size)
    return [int.from_bytes(digits[at : at + size]) - bias for at in range(0, len(digits), size)]
