"""A RAM or ROM, what it takes of a chip, and which kind of storage is cheapest for it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from po2synth.hdl.targets.family import MemoryStyle, TargetFamily

Parts = Counter[str]
"""How many there are of each kind of part that a family has a price for."""


@dataclass(frozen=True)
class Memory:
    """`depth` words of `width` bits."""

    name: str
    depth: int
    width: int
    style: MemoryStyle

    def parts(self, family: TargetFamily) -> Parts:
        """What it takes as an addressed memory, with the multiplexer that joins stacked RAMs."""
        depth, width, rules = self.depth, self.width, family.memories
        if self.style == "registers":
            rows, parts = depth, Counter({"flip-flop": depth * width, "packed flip-flop": width})
        else:
            shapes = rules.block_shapes if self.style == "block" else rules.lut_shapes
            grids = ((-(-depth // deep), -(-width // wide)) for deep, wide in shapes)
            count, rows = min((rows * columns, rows) for rows, columns in grids)
            in_luts = {"LUT RAM": count, "flip-flop": width}
            parts = Counter({"block RAM": count} if self.style == "block" else in_luts)
        parts["multiplexer"] += (rows - 1) * width
        return parts


def price_of(parts: Parts, family: TargetFamily, ram_price: float) -> float:
    """In cells, with each block RAM counted as `ram_price` of them."""
    cells = sum(count * family.prices.get(part, 0) for part, count in parts.items())
    return cells + ram_price * parts["block RAM"]


def cheapest_ram(
    name: str, depth: int, width: int, family: TargetFamily, ram_price: float
) -> Memory:
    """The cheaper of block RAM and LUT RAM. A family with no LUT RAM uses flip-flops for it."""
    rules = family.memories
    styles: Iterable[MemoryStyle] = ["distributed" if rules.lut_shapes else "registers", "block"]
    memories = [
        Memory(name, depth, width, style)
        for style in styles
        if style != "block" or rules.block_shapes
    ]
    return min(memories, key=lambda memory: price_of(memory.parts(family), family, ram_price))
