"""How samples sit in an AXI4-Stream `tdata` word."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Word:
    """One signed sample of `width` bits per field, lowest first, each extended to whole bytes."""

    fields: tuple[str, ...]
    width: int

    @property
    def field_bits(self) -> int:
        return -(-self.width // 8) * 8

    @property
    def bits(self) -> int:
        return self.field_bits * len(self.fields)

    def pack(self, samples: Sequence[int]) -> int:
        mask = (1 << self.field_bits) - 1
        return sum((int(s) & mask) << index * self.field_bits for index, s in enumerate(samples))

    def unpack(self, word: int) -> tuple[int, ...]:
        half = 1 << self.field_bits - 1
        fields = (word >> index * self.field_bits for index in range(len(self.fields)))
        return tuple((field + half) % (2 * half) - half for field in fields)
