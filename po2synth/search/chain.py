"""Estimates the register bits of a transposed-form FIR filter, for many designs at once.

In that form each tap's product joins a *chain* of registers and adders, which holds partial sums:

    h[N-1] x --> reg --> (+) --> reg --> ... --> (+) --> y
                          ^ h[N-2] x              ^ h[0] x
"""

from dataclasses import dataclass

import numpy as np

from po2synth.base.arrays import Floats

_GAIN_SLACK = 0.01  # in bits, as `Core` allows when it chooses the output's shift


@dataclass(frozen=True)
class Chain:
    """The chain of a core with `phases` polyphase branches.

    A design's pass-band gain is taken as `gain_per_norm` times the root of its taps' energy. With
    an `output_width` the output may have to saturate; if `narrowed`, the chain drops low bits too.
    """

    input_width: int
    phases: int = 1
    output_width: int | None = None
    narrowed: bool = False
    gain_per_norm: float = 1.0

    @property
    def typical_width(self) -> int:
        """Of a sum in mid-chain: a rough figure, for designs whose taps aren't all known yet."""
        kept = self.output_width if self.narrowed and self.output_width else self.input_width + 6
        return kept + 3

    def widths(self, taps: Floats) -> Floats:
        """For each row, the bits of the sum that each tap joins; 0 outside the non-zero taps."""
        rows, length = taps.shape
        padded = np.zeros((rows, -(-length // self.phases) * self.phases), dtype=np.int64)
        padded[:, :length] = np.rint(abs(taps))
        branches = padded.reshape(rows, -1, self.phases)  # by symmetry, either end is the far one
        sums, used = branches.cumsum(axis=1), np.bitwise_or.accumulate(branches, axis=1)
        tops = self.input_width + np.ceil(np.log2(np.maximum(sums, 1)))
        bottoms = np.maximum(np.log2(np.maximum(used & -used, 1)), self._dropped(taps))
        widths = np.where(sums > 0, np.maximum(tops - bottoms, 1), 0).reshape(rows, -1)
        return np.asarray((widths * (padded[:, ::-1].cumsum(axis=1)[:, ::-1] > 0))[:, :length])

    def saturated_bits(self, taps: Floats) -> Floats:
        """The output's width for each row whose sum can overflow it, else 0."""
        overflows = np.log2(np.maximum(abs(taps).sum(axis=1), 1)) > self._gain_bits(taps)
        return np.asarray(overflows * float(self.output_width or 0))

    def _gain_bits(self, taps: Floats) -> Floats:
        """The bits by which each row's pass-band gain widens a sample."""
        gains = np.maximum(self.gain_per_norm * np.linalg.norm(taps, axis=1), 1)
        return np.asarray(np.ceil(np.log2(gains) - _GAIN_SLACK))

    def _dropped(self, taps: Floats) -> Floats:
        """The low bits that a narrowed chain leaves out: the output's, less some guard bits."""
        if not (self.narrowed and self.output_width):
            return np.zeros((len(taps), 1, 1))
        shifts = self.input_width + self._gain_bits(taps) - self.output_width
        guard = np.log2(np.maximum(np.count_nonzero(taps, axis=1), 1))
        return np.asarray(np.maximum(shifts - guard, 0)[:, None, None])


def unfolded(halves: Floats, weights: Floats) -> Floats:
    """The magnitudes of all the taps, from halves whose coefficients stand for `weights` taps."""
    return abs(np.hstack([halves[:, ::-1], halves[:, weights == 2]]))
