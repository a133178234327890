"""A recipe for each shape: its flags, its bands for `freqz`, and the usual way to design it."""

import math
from functools import partial

import numpy as np
from fir_baseline import meets, rounded_remez, sampled, shortest_five
from scipy import signal


def inverse_sinc(frequencies):
    return 1 / np.sinc(frequencies / 2)


def inverse_cic(frequencies):
    """Of order 4, decimating by 16."""
    return abs(signal.freqz(np.ones(16) / 16, worN=frequencies / 16, fs=2)[1]) ** -4


def truncated_pulses(bands, samples=4, rolloff=0.35):
    """The root-raised cosine, cut off where its matched pair leaves 40 dB of interference."""

    def pulse(length):
        t = (np.arange(length) - (length - 1) / 2) / samples + 1e-7
        top = np.sin(np.pi * t * (1 - rolloff)) + 4 * rolloff * t * np.cos(
            np.pi * t * (1 + rolloff)
        )
        return top / (np.pi * t * (1 - (4 * rolloff * t) ** 2)) / samples

    def is_good(taps):
        symbols = np.convolve(taps, taps)[len(taps) - 1 :: samples]
        return 2 * np.sum((symbols[1:] / symbols[0]) ** 2) <= 1e-4 and meets(taps, bands)

    return shortest_five(pulse, is_good)


def windowed_sincs(bands, period=4):
    def sinc(length):
        windows = (("kaiser", beta) for beta in np.arange(4, 7, 0.1))
        tried = (signal.firwin(length, 1 / period, window=window) for window in windows)
        return next((taps for taps in tried if meets(taps, bands)), None) if length % 2 else None

    return shortest_five(sinc, partial(meets, bands=bands))


REMEZ = "remez", rounded_remez
ODD_REMEZ = "remez", partial(rounded_remez, kind="hilbert")

RECIPES = {
    "A limit for each band": (
        "--stopband 0 .1 --attenuation 60 --passband .35 .55 --stopband .8 1 --attenuation 20 "
        "--ripple-db 1",
        [(0, 0.1, 0, 0.001), (0.35, 0.55, 1, 0.057502), (0.8, 1, 0, 0.1)],
        *REMEZ,
    ),
    "Shelf": (
        "--band 0 .2 1 .01 --band .35 .6 .5 .01 --band .75 1 0 .003",
        [(0, 0.2, 1, 0.01), (0.35, 0.6, 0.5, 0.01), (0.75, 1, 0, 0.003)],
        *REMEZ,
    ),
    "Differentiator": (
        "--band 0 .9 0:.9 .0005",
        [(0, 0.9, lambda frequencies: frequencies, 0.0005)],
        *ODD_REMEZ,
    ),
    "Hilbert transformer, -90 degrees": (
        "--band .1 .9 -1 .005756 --symmetry antisymmetric",
        [(0.1, 0.9, 1, 0.0057564)],
        *ODD_REMEZ,
    ),
    "Any response: a DAC's inverse sinc": (
        "--response inverse_sinc.csv --ripple-db .01",
        [(0, 0.8, inverse_sinc, lambda frequencies: 0.000578 * inverse_sinc(frequencies))],
        *REMEZ,
    ),
    "CIC compensator": (
        "--compensate-cic 16 4 --passband 0 .4 --stopband .6 1 --ripple .005 .001",
        [(0, 0.4, inverse_cic, lambda at: 0.005 * inverse_cic(at)), (0.6, 1, 0, 0.001)],
        *REMEZ,
    ),
    "Root-raised cosine": (
        "--root-raised-cosine 4 .35",
        [(0, 0.01, 1, 0.05), (0.3375, 1, 0, 0.01)],
        "the formula",
        truncated_pulses,
    ),
    "Nyquist, to interpolate by 4": (
        "--nyquist 4 --passband 0 .2 --stopband .3 1 --ripple .003 .001",
        [(0, 0.2, 1, 0.003), (0.3, 1, 0, 0.001)],
        "Kaiser window",
        windowed_sincs,
    ),
}


FRACTIONAL_DELAY = np.sinc(np.arange(16) - 7.3) * np.hamming(18)[1:-1]


def _complex_error(taps):
    return abs(signal.freqz(taps - FRACTIONAL_DELAY, worN=1 << 14)[1]).max()


def _decibels_above_remez(taps):
    def ripple(taps):
        passing, stopping = (sampled(taps, (*band, 0, 0))[0] for band in ((0, 0.3), (0.45, 1)))
        return max(abs(passing - 1).max(), stopping.max())

    best = signal.remez(31, [0, 0.3, 0.45, 1], [1, 0], fs=2, grid_density=64)
    return 20 * np.log10(ripple(taps) / ripple(best))


# Specs that rounded remez can't be held to: flags, bands, and a measure of the real taps.
OTHER_RECIPES = {
    "A gain of exactly 1 at DC": (
        "--passband 0 .3 --stopband .5 1 --ripple .01 .003 --scale 1 --dc-gain 1",
        [(0, 0.3, 1, 0.01), (0.5, 1, 0, 0.003)],
        lambda taps: f"The taps sum to {taps.sum():.17g}",
    ),
    "No DC at all": (
        "--stopband 0 .05 --passband .25 1 --ripple .01 .01 --dc-gain 0",
        [(0, 0.05, 0, 0.01), (0.25, 1, 1, 0.01)],
        lambda taps: f"The taps sum to {round(math.fsum(taps), 14) + 0:g}",
    ),
    "The best of a length": (
        "--taps 31 --passband 0 .3 --stopband .45 1",
        [(0, 0.3, 1, 0.01), (0.45, 1, 0, 0.01)],
        lambda taps: f"{_decibels_above_remez(taps):.2f} dB above real-valued remez",
    ),
    "Any phase: a delay of 7.3 samples": (
        "delay.csv --tolerance .002",
        [(0, 0.5, 1, 0.02)],
        lambda taps: f"A complex error of {_complex_error(taps):.5f}",
    ),
    "A thousand taps": (
        "--passband 0 .2 --stopband .2067 1 --ripple .001 .001",
        [(0, 0.2, 1, 0.001), (0.2067, 1, 0, 0.001)],
        lambda taps: f"{20 * np.log10(sampled(taps, (0.2067, 1, 0, 0))[0].max()):.2f} dB",
    ),
}
