"""The two-band QMF bank, and trees of it. All its filters come from one low-pass prototype H(z).

    analysis                                     synthesis
    x -+- H(z) --- keep 1 of 2 -- low            low --- insert zeros -- H(z) ----+
       +- H(-z) -- keep 1 of 2 -- high           high -- insert zeros -- -H(-z) --+-- y

With N taps, analysis followed by synthesis delays a signal by N - 2 samples.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from po2synth.hdl.model import Samples, fir
from po2synth.hdl.spec.branches import PolyphaseBranch, branches_of
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.functions.tree import BankTree
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.scaling import shift_add_factor
from po2synth.hdl.spec.transfer import Row, Transfer

# Below this round-trip SNR, the user is warned. It lies midway between the catalog's prototypes,
# which give 40 dB or more, and wavelets that need another kind of bank, which give about 10.
LEAST_SNR_DB = 25


@dataclass(frozen=True)
class QmfBank(Function):
    """What analysis and synthesis have in common.

    `filter_gain` is the prototype's gain G, or None to measure it. In an octave tree, the higher
    bands pass through fewer banks. With `equal_gains`, analysis multiplies them so that all bands
    have one gain. Without it, synthesis makes up the whole difference. `gain_tolerance` is the
    relative error of those factors.
    """

    taps: tuple[int, ...]
    tree: BankTree
    filter_gain: float | None
    equal_gains: bool
    gain_tolerance: float

    @property
    def prototype_gain(self) -> float:
        """G. If it is measured, it is the one for which a round trip has the mean gain G^2 / 2."""
        return self.filter_gain or math.sqrt(2 * sum(tap * tap for tap in self.taps))

    @property
    def gain(self) -> float:
        return self.prototype_gain**self.tree.levels / self.outputs_per_input

    @property
    def delay(self) -> int:
        return self.delay_of(self.tree.levels)

    def delay_of(self, levels: int) -> int:
        """The samples by which a round trip through so many levels is late."""
        return max(len(self.taps) - 2, 0) * ((1 << levels) - 1)

    @cached_property
    def band_weights(self) -> tuple[int, ...]:
        """An octave tree's factor on a band that skips 0, 1, 2, ... levels."""
        per_level = Fraction(self._gain_for_a_skipped_level)
        wanted = (max(round(per_level**skipped), 1) for skipped in range(self.tree.levels))
        return tuple(shift_add_factor(Fraction(each), self.gain_tolerance)[0] for each in wanted)

    @property
    @abstractmethod
    def _gain_for_a_skipped_level(self) -> float:
        """A level has the gain G in analysis, and G / 2 in synthesis."""

    @property
    def tap_count(self) -> int:
        return (len(self.taps) - self.taps.count(0)) * self.tree.levels

    @property
    def inner_gain(self) -> int:
        if (levels := self.tree.levels) == 1:
            return 0
        return int((2 * sum(map(abs, self.taps))) ** levels * max(self.band_weights))

    @property
    def is_single_filter(self) -> bool:
        return self.tree.levels == 1

    @property
    def caveat(self) -> str | None:
        if (snr := round_trip_snr_db(self.taps)) >= LEAST_SNR_DB:
            return None
        result = f"returns noise at an SNR of {snr:.1f} dB" if snr > -math.inf else "is silent"
        return (
            f"These taps don't reconstruct in this bank: analysis then synthesis {result}. "
            "Its high band is H(-z), which needs a symmetric QMF prototype of even length, "
            "such as `po2synth design` gives. For a wavelet, use `po2synth design --lossless`."
        )

    def _at_each_level(self, formula: str) -> str:
        if self.tree.levels == 1:
            return formula
        if not self.tree.is_octave:
            return f"{formula}, at each level; bands in order of frequency"
        weights = ", ".join(map(str, self.band_weights))
        return f"{formula}, at each level; high bands, from the lowest, times {weights}"

    def _band_filter(self, path: Sequence[int], high_sign: int) -> Row:
        """A band as one filter at the full rate: the product of each level's, in z^(2^level)."""
        response = {0: 1}
        for level, is_high in enumerate(path):
            product: dict[int, int] = {}
            for k, tap in enumerate(self.taps):
                signed = high_sign * (-1) ** k * tap if is_high else tap
                for delay, weight in response.items():
                    later = delay + (k << level)
                    product[later] = product.get(later, 0) + signed * weight
            response = {delay: weight for delay, weight in product.items() if weight}
        return response

    def _low_and_high_pass(self, like: Samples) -> tuple[Samples, Samples]:
        """c[k] and (-1)^k c[k], in the model's number type."""
        low = np.array(self.taps, dtype=like.dtype)
        high = low.copy()
        high[1::2] *= -1
        return low, high


class QmfAnalysis(QmfBank):
    """Splits a signal into bands."""

    @property
    def inputs_per_output(self) -> int:
        return self.tree.size

    @property
    def outputs_per_input(self) -> int:
        return 1

    @property
    def output_fields(self) -> Sequence[str]:
        return self.tree.fields

    @property
    def title(self) -> str:
        return f"{self.tree.title('analysis')}, {len(self.taps)} taps"

    @property
    def formula(self) -> str:
        return self._at_each_level(
            "low[m] = sum of c[k] x[2m+1-k], high[m] = sum of (-1)^k c[k] x[2m+1-k]"
        )

    @property
    def _gain_for_a_skipped_level(self) -> float:
        return self.prototype_gain if self.equal_gains else 1

    def branches(self, inputs: Range) -> Sequence[PolyphaseBranch]:
        return branches_of(self.taps, inputs, up=1, down=2)

    @cached_property
    def transfer(self) -> Transfer:
        size = self.tree.size
        rows: list[Row] = []
        for band in self.tree.bands:
            step = 1 << len(band.path)
            weight = self.band_weights[self.tree.levels - len(band.path)]
            response = self._band_filter(band.path, high_sign=1)
            rows += [
                {newest - k: tap * weight for k, tap in response.items()}
                for newest in range(step - 1, size, step)
            ]
        return Transfer(size, 1, (tuple(rows),), (size - 1,))

    def compute(self, x: Samples) -> Samples:
        return self._split(x, self.tree.levels).ravel()

    def _split(self, x: Samples, levels: int) -> Samples:
        """A row of bands for every 2^levels samples."""
        if levels == 0:
            return x.reshape(-1, 1)
        low, high = (fir(taps, x, decimate=2) for taps in self._low_and_high_pass(x))
        lower = self._split(low, levels - 1)
        if self.tree.is_octave:
            upper = high[: lower.size].reshape(lower.shape) * self.band_weights[levels - 1]
        else:
            upper = self._split(high, levels - 1)[:, ::-1]  # a high band comes out mirrored
        return np.hstack([lower, upper])


class QmfSynthesis(QmfBank):
    """Merges bands into a signal."""

    @property
    def inputs_per_output(self) -> int:
        return 1

    @property
    def outputs_per_input(self) -> int:
        return self.tree.size

    @property
    def input_fields(self) -> Sequence[str]:
        return self.tree.fields

    @property
    def title(self) -> str:
        return f"{self.tree.title('synthesis')}, {len(self.taps)} taps"

    @property
    def formula(self) -> str:
        return self._at_each_level("y[n] = sum over m of c[n-2m] (low[m] - (-1)^n high[m])")

    @property
    def _gain_for_a_skipped_level(self) -> float:
        return self.prototype_gain ** (1 if self.equal_gains else 2) / 2

    @property
    def adds_inputs_first(self) -> bool:
        return True

    def branches(self, inputs: Range) -> Sequence[PolyphaseBranch]:
        """The even taps filter low - high, and the odd taps low + high."""
        indices = [range(phase, len(self.taps), 2) for phase in (0, 1)]
        return [
            PolyphaseBranch(phase, indices[phase], self.taps[phase::2], seen, phase)
            for phase, seen in enumerate([inputs - inputs, inputs + inputs])
        ]

    @cached_property
    def transfer(self) -> Transfer:
        size, word = self.tree.size, 0
        rows: list[dict[int, int]] = [{} for _ in range(size)]
        for band in self.tree.bands:
            skipped, step = self.tree.levels - len(band.path), 1 << len(band.path)
            response = self._band_filter(band.path, high_sign=-1)
            for sample in range(1 << skipped):
                start = (sample + self.delay_of(skipped)) * step
                for k, tap in response.items():
                    beats_ago, moment = divmod(start + k, size)
                    rows[moment][word - beats_ago * size] = tap * self.band_weights[skipped]
                word += 1
        return Transfer(1, size, tuple((row,) for row in rows), (0,) * size)

    def compute(self, x: Samples) -> Samples:
        return self._merged(x.reshape(-1, self.tree.size), self.tree.levels)

    def _merged(self, bands: Samples, levels: int) -> Samples:
        if levels == 0:
            return bands[:, 0]
        lower, upper = np.hsplit(bands, 2)
        low = self._merged(lower, levels - 1)
        if self.tree.is_octave:
            # The high band waits as long as the low band took through the levels below.
            wait = np.zeros(self.delay_of(levels - 1), dtype=bands.dtype)
            high = np.concatenate([wait, upper.ravel()])[: len(low)] * self.band_weights[levels - 1]
        else:
            high = self._merged(upper[:, ::-1], levels - 1)
        low_pass, high_pass = self._low_and_high_pass(bands)
        y: Samples = fir(low_pass, low, interpolate=2) - fir(high_pass, high, interpolate=2)
        return y


def round_trip_snr_db(taps: Sequence[float]) -> float:
    """White noise through analysis and synthesis, against its best-fitting delayed copy.

    Aliasing cancels for any taps, and leaves H(z)^2 - H(-z)^2: twice the odd terms of H(z)^2.
    """
    prototype = np.array(taps, dtype=float)
    prototype /= np.abs(prototype).max()
    *echoes, wanted = np.sort(np.append(np.convolve(prototype, prototype)[1::2], 0) ** 2)
    if not wanted:
        return -math.inf
    return 10 * math.log10(wanted / sum(echoes)) if any(echoes) else math.inf
