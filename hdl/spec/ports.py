"""How samples sit in an AXI4-Stream `tdata` word."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from po2synth.hdl.spec.choices import InputFormat
from po2synth.hdl.spec.ranges import Range


@dataclass(frozen=True)
class Word:
    """The layout of one `tdata` bus.

    It has a field for each name in `fields`, the first in the lowest bits. A field holds one sample
    of `width` bits, extended to whole bytes.
    """

    fields: tuple[str, ...]
    width: int
    format: InputFormat = "signed"

    @property
    def field_bits(self) -> int:
        return -(-self.width // 8) * 8

    @property
    def bits(self) -> int:
        return self.field_bits * len(self.fields)

    @property
    def span(self) -> Range:
        """The words that a field can hold, as `pack` and `Core.compute` take them."""
        if self.format == "signed":
            return Range.of_width(self.width)
        return Range(0, (1 << self.width) - 1)

    @property
    def values(self) -> Range:
        """The samples that those words stand for."""
        if self.format == "pdm":
            return Range(-1, 1)
        return self.span if self.format == "unsigned" else Range.of_width(self.width)

    def pack(self, samples: Sequence[int]) -> int:
        mask = (1 << self.field_bits) - 1
        return sum((int(s) & mask) << index * self.field_bits for index, s in enumerate(samples))

    def unpack(self, word: int) -> tuple[int, ...]:
        size = 1 << self.field_bits
        half = size // 2 if self.format == "signed" else 0
        fields = (word >> index * self.field_bits for index in range(len(self.fields)))
        return tuple((field + half) % size - half for field in fields)


class Port(NamedTuple):
    name: str
    is_input: bool
    bits: int
