"""Graphs of shifts and adds that multiply one input by several constants."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from po2synth.base.errors import HardwareError


@dataclass(frozen=True)
class Operand:
    """`sign * (source << shift)`, where `source` is an earlier adder's value, or 1: the input."""

    source: int
    shift: int
    sign: int

    @property
    def value(self) -> int:
        return self.sign * (self.source << self.shift)

    def __str__(self) -> str:
        magnitude = f"({self.source} << {self.shift})" if self.shift else str(self.source)
        return magnitude if self.sign > 0 else f"-{magnitude}"


@dataclass(frozen=True)
class Adder:
    """Builds `value == (left.value + right.value) >> right_shift` times the input.

    `value` is odd and positive, and is called a *fundamental*. The right shift drops only zeros,
    and `left.sign` is +1.
    """

    value: int
    left: Operand
    right: Operand
    right_shift: int

    def __post_init__(self) -> None:
        if self.value <= 0 or self.value % 2 == 0:
            raise HardwareError(f"An adder's value must be odd and positive, not {self.value}.")
        if self.left.sign != 1 or self.right.sign not in (1, -1):
            raise HardwareError(f"In {self}, the left sign must be 1 and the right one 1 or -1.")
        if self.left.value + self.right.value != self.value << self.right_shift:
            raise HardwareError(f"The adder {self} does not add up.")

    @property
    def sources(self) -> tuple[int, int]:
        return self.left.source, self.right.source

    def __str__(self) -> str:
        total = f"{self.left} + {self.right}".replace("+ -", "- ")
        if self.right_shift:
            total = f"({total}) >> {self.right_shift}"
        return f"{self.value} = {total}"


@dataclass(frozen=True)
class AdderGraph:
    """The shifts and adds that multiply one input by several constants.

    `find_adder_graph` makes one. Its `len` is the number of adders, and its `str` lists them.

    Attributes
    ----------
    adders
        In build order: each reads only the input and adders before it.
    proven_optimal
        True if a search has shown that no graph has fewer adders, among those whose fundamentals
        are at most one bit longer than the longest odd constant.

    Raises
    ------
    HardwareError
        If an adder comes before one that it reads, or two build the same value.
    """

    adders: tuple[Adder, ...]
    proven_optimal: bool = field(default=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        built = {1}
        for adder in self.adders:
            if not built.issuperset(adder.sources):
                raise HardwareError(f"The adder {adder} must come after those that it reads.")
            if adder.value in built:
                raise HardwareError(f"The graph builds {adder.value} twice; keep one adder.")
            built.add(adder.value)

    def __len__(self) -> int:
        return len(self.adders)

    def __str__(self) -> str:
        return "\n".join(map(str, self.adders))

    @property
    def fundamentals(self) -> tuple[int, ...]:
        """The odd multiples of the input that the graph builds, in build order, without 1."""
        return tuple(adder.value for adder in self.adders)

    @property
    def depth(self) -> int:
        """The most adders on any path from the input."""
        return max(self._depths.values())

    def depth_of(self, fundamental: int) -> int:
        """Count the most adders on a path from the input to a fundamental.

        Parameters
        ----------
        fundamental
            One of `fundamentals`, or 1.

        Returns
        -------
        int
            The depth; 0 for 1.

        Raises
        ------
        HardwareError
            If the graph doesn't build that value.
        """
        if fundamental not in self._depths:
            raise HardwareError(f"{fundamental} is not a fundamental of this graph.")
        return self._depths[fundamental]

    @cached_property
    def _depths(self) -> dict[int, int]:
        depths = {1: 0}
        for adder in self.adders:
            depths[adder.value] = 1 + max(depths[source] for source in adder.sources)
        return depths


def structural_adders(taps: Iterable[int]) -> int:
    """The adders that sum a FIR's products: one fewer than its non-zero taps."""
    return max(sum(1 for tap in taps if tap) - 1, 0)
