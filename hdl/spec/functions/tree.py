"""The bands of a tree of two-band banks, whichever kind of bank it is made of.

uniform, 2 levels                   octave, 2 levels
x -+- low --+- low --- band0        x -+- low --+- low --- band0
   |        +- high -- band1           |        +- high -- band1
   +- high -+- high -- band2           +- high ----------- band2, two samples a beat
            +- low --- band3
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Subband:
    """`path` has a 0 for each low-pass on the way to the band and a 1 for each high-pass."""

    name: str
    path: tuple[int, ...]


@dataclass(frozen=True)
class BankTree:
    """One beat of bands stands for `size` samples. A tree of one level is a single bank."""

    levels: int = 1
    is_octave: bool = False

    @property
    def size(self) -> int:
        return 1 << self.levels

    @property
    def bands(self) -> list[Subband]:
        """In order of frequency.

        Decimation mirrors a high band's spectrum, so a uniform tree's paths are the Gray code.
        """
        levels = self.levels
        if levels == 1:
            return [Subband("low", (0,)), Subband("high", (1,))]
        if self.is_octave:
            paths = [(0,) * levels, *((0,) * lows + (1,) for lows in reversed(range(levels)))]
        else:
            codes = (index ^ index >> 1 for index in range(self.size))
            paths = [tuple(code >> bit & 1 for bit in reversed(range(levels))) for code in codes]
        return [Subband(f"band{index}", path) for index, path in enumerate(paths)]

    @property
    def fields(self) -> list[str]:
        """The names of a beat's words. A band that skips levels has several samples in a beat."""
        return [
            band.name if len(band.path) == self.levels else f"{band.name}_{sample}"
            for band in self.bands
            for sample in range(1 << self.levels - len(band.path))
        ]

    def title(self, direction: str) -> str:
        if self.levels == 1:
            return f"two-band {direction} bank"
        shape = "octave" if self.is_octave else "uniform"
        return f"{shape} {direction} tree of {self.levels} levels"
