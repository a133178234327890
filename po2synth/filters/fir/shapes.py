"""The gains that a band may follow. Each maps frequencies, in units of pi, to amplitudes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import symmetry_of
from po2synth.filters.fir.response import AmplitudeResponse, power_response


class GainShape(Protocol):
    @property
    def corners(self) -> tuple[float, ...]:
        """The frequencies at which it is not smooth."""

    def __call__(self, frequencies: Floats, /) -> Floats: ...


@dataclass(frozen=True)
class Lines:
    """Straight lines through points. One point makes a flat gain."""

    corners: tuple[float, ...]
    gains: tuple[float, ...]

    def __call__(self, frequencies: Floats, /) -> Floats:
        return np.interp(frequencies, self.corners, self.gains)


def flat(gain: float) -> Lines:
    return Lines((0.0,), (float(gain),))


@dataclass(frozen=True)
class GivenFilter:
    """The amplitude of given taps; or their magnitude, if they are not of linear phase."""

    taps: tuple[float, ...]
    corners: tuple[float, ...] = ()

    def __call__(self, frequencies: Floats, /) -> Floats:
        values = self._response.at(np.asarray(frequencies, dtype=float))
        return values if self.has_linear_phase else np.asarray(np.sqrt(values.clip(0)))

    @cached_property
    def has_linear_phase(self) -> bool:
        return symmetry_of(np.array(self.taps)) is not None

    @cached_property
    def _response(self) -> AmplitudeResponse:
        taps = np.array(self.taps)
        return AmplitudeResponse(taps) if self.has_linear_phase else power_response(taps)


@dataclass(frozen=True)
class CicDroop:
    """|sin(w / 2) / (rate sin(w / 2 rate))|^order, with w at the decimator's output rate."""

    rate: int
    order: int
    corners: tuple[float, ...] = ()

    def __call__(self, frequencies: Floats, /) -> Floats:
        half = np.asarray(frequencies) / 2
        return np.asarray(abs(np.sinc(half) / np.sinc(half / self.rate)) ** self.order)


@dataclass(frozen=True)
class RootRaisedCosine:
    """The ideal pulse shaper, with `samples` to a symbol and a gain of 1 at frequency 0."""

    samples: int
    rolloff: float

    @property
    def corners(self) -> tuple[float, ...]:
        return (1 - self.rolloff) / self.samples, (1 + self.rolloff) / self.samples

    def __call__(self, frequencies: Floats, /) -> Floats:
        return np.asarray(np.cos(np.interp(frequencies, self.corners, (0, math.pi / 2))))

    def pulse(self, times: Floats) -> Floats:
        """The impulse response, at `times` in samples. As three sincs, it has no 0 / 0."""
        symbols, rolloff = times / self.samples, self.rolloff
        total = (1 - rolloff) * np.sinc((1 - rolloff) * symbols)
        for quarter in (0.25, -0.25):
            total += (
                rolloff * np.sinc(rolloff * symbols + quarter) * np.cos(np.pi * (symbols + quarter))
            )
        return np.asarray(total / self.samples)

    def symbol_pulses(self, taps: int) -> Floats:
        """Row k takes `taps` taps to what an ideal receiver sees k symbols from the centre."""
        symbols = np.arange(taps // (2 * self.samples) + math.ceil(4 / self.rolloff) + 1)
        return self.pulse(symbols[:, None] * self.samples + np.arange(taps) - (taps - 1) / 2)

    def interference(self, taps: Floats) -> Floats:
        """For each row of taps: the RMS sum of the other symbols, over the wanted one.

        It is the worse of two receivers: the same filter, and the ideal one.
        """
        length = taps.shape[1]
        power = abs(np.fft.rfft(taps, 2 * length)) ** 2
        matched = np.fft.irfft(power)[:, : length : self.samples]
        ratios = [
            np.sqrt(2 * (seen[:, 1:] ** 2).sum(axis=1)) / np.maximum(abs(seen[:, 0]), 1e-30)
            for seen in (matched, taps @ self.symbol_pulses(length).T)
        ]
        return np.asarray(np.maximum(*ratios))
