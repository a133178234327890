"""A user's two analysis filters: placed on the input's samples, and checked to reconstruct."""

from dataclasses import dataclass

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import symmetry_of

_NEWTON_STEPS = 6


@dataclass(frozen=True, eq=False)
class FilterPair:
    """Band b is the sum of taps[b][k] x[2m + firsts[b] + k], and its taps have unit energy."""

    taps: tuple[Floats, Floats]
    firsts: tuple[int, int]

    @classmethod
    def of(cls, low_pass: Floats, high_pass: Floats) -> "FilterPair":
        """From impulse responses. Each is read at the odd samples, as by PyWavelets, unless
        linear phase or reconstruction needs the even ones."""
        (low, low_first), (high, high_first) = _weights(low_pass), _weights(high_pass)
        if _is_centred(low):
            low_first = -(len(low) // 2)
        pairs = (cls((low, high), (low_first, high_first + shift)) for shift in (0, 1))
        return min(pairs, key=lambda pair: pair.error)

    @property
    def has_linear_phase_steps(self) -> bool:
        """Whether both filters are symmetric about a tap, so that symmetric steps can make them."""
        return all(map(_is_centred, self.taps))

    @property
    def error(self) -> float:
        """The most that a round trip can differ from a delay, as a share of the input's peak.

        Synthesis filters that cancel the aliasing leave the polyphase matrix's determinant.
        """
        terms = abs(self._determinant(*self.taps))
        return float(terms.sum() / terms.max() - 1) if terms.any() else np.inf

    def exactly_invertible(self) -> "FilterPair":
        """The nearest pair with no error, since factoring magnifies a printed table's rounding.

        Newton's method moves all taps alike, but for those so small that they could vanish.
        """
        low, high = self.taps
        freedom = [np.minimum(abs(taps), 10 * self.error) for taps in self.taps]
        for _ in range(_NEWTON_STEPS):
            terms = self._determinant(low, high)
            slopes = [self._determinant(row, high) for row in np.diag(freedom[0])]
            slopes += [self._determinant(low, row) for row in np.diag(freedom[1])]
            sizes = abs(np.array(slopes)).sum(axis=0)
            echoes = (np.arange(len(terms)) != abs(terms).argmax()) & (sizes > 0)
            system = (np.array(slopes)[:, echoes] / sizes[echoes]).T
            change = np.linalg.lstsq(system, -terms[echoes] / sizes[echoes], rcond=1e-10)[0]
            low, high = (
                low + freedom[0] * change[: len(low)],
                high + freedom[1] * change[len(low) :],
            )
        return FilterPair((low, high), self.firsts)

    def _determinant(self, low: Floats, high: Floats) -> Floats:
        """The odd-numbered terms of L(-z) H(z)."""
        product = np.convolve(low * (-1.0) ** np.arange(len(low)), high)
        return np.append(product[(1 + sum(self.firsts)) % 2 :: 2], 0.0)


def orthogonal_high_pass(low_pass: Floats) -> Floats:
    """The low-pass filter reversed, with alternating signs."""
    return np.asarray(low_pass[::-1] * -((-1.0) ** np.arange(len(low_pass))))


def _weights(response: Floats) -> tuple[Floats, int]:
    """The weights in the sum of response[k] x[2m + 1 - k], oldest sample first, and its place."""
    used = np.flatnonzero(response)
    weights = response[used[0] : used[-1] + 1][::-1] / abs(response).max()
    return weights / np.linalg.norm(weights), 1 - int(used[-1])


def _is_centred(taps: Floats) -> bool:
    symmetry = symmetry_of(taps)
    return symmetry is not None and symmetry.has_centre_tap
