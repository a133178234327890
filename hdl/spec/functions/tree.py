"""The bands of a tree of two-band banks, whichever kind of bank it is made of.

uniform, 2 levels                   octave, 2 levels
x -+- low --+- low --- band0        x -+- low --+- low --- band0
   |        +- high -- band1           |        +- high -- band1
   +- high -+- high -- band2           +- high ----------- band2, two samples a beat
            +- low --- band3
"""

from dataclasses import dataclass

from po2synth.hdl.spec.transfer import Transfer

# Between a uniform tree's levels: a beat of (low, high) becomes a beat for each, and the reverse.
UNPAIRED = Transfer(1, 2, (({0: 1},), ({1: 1},)), (0, 0))
PAIRED = Transfer.identity(1).regrouped(1, 2)


@dataclass(frozen=True)
class Subband:
    """`path` has a 0 for each low-pass on the way to the band and a 1 for each high-pass."""

    name: str
    path: tuple[int, ...]

    @property
    def turn(self) -> int:
        """Its place when the bands of its level take turns, each low band before its high one."""
        return sum(is_high << bit for bit, is_high in enumerate(reversed(self.path)))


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

    def pairs_in_order(self) -> Transfer:
        """From the (low, high) beats of a uniform tree's last level, to one beat of all bands."""
        rows, pairs = tuple({band.turn: 1} for band in self.bands), self.size // 2
        return Transfer(pairs, 2, (rows,), (pairs - 1,))

    def pairs_in_turn(self) -> Transfer:
        """The inverse of `pairs_in_order`."""
        bands = self.bands
        words = sorted(range(self.size), key=lambda word: bands[word].turn)
        pairs = tuple(({a: 1}, {b: 1}) for a, b in zip(words[::2], words[1::2], strict=True))
        return Transfer(1, self.size, pairs, (0,) * len(pairs))

    def title(self, direction: str) -> str:
        if self.levels == 1:
            return f"two-band {direction} bank"
        shape = "octave" if self.is_octave else "uniform"
        return f"{shape} {direction} tree of {self.levels} levels"
