"""What an engineer does without us: `scipy.signal.remez`, rounded, and judged by `freqz`.

A band is (low, high, gain, ripple), in units of pi. Its gain and ripple may be functions.
"""

import bisect

import numpy as np
from scipy import signal

from po2synth.filters.cost import cost_of

_GAINS_PER_OCTAVE = 32


def sampled(taps, band):
    low, high, gain, ripple = band
    at = np.linspace(low, high, max(2001, 8 * len(taps)))
    magnitude = abs(signal.freqz(np.array(taps, dtype=float), worN=at, fs=2)[1])
    return magnitude, value_at(gain, at), value_at(ripple, at)


def value_at(value, frequencies):
    return value(frequencies) if callable(value) else np.full(len(frequencies), float(value))


def meets(taps, bands):
    """At the best gain."""
    least, most = 0.0, np.inf
    for magnitude, wanted, ripple in (sampled(taps, band) for band in bands):
        floor = wanted - ripple
        least = max(least, (magnitude / (wanted + ripple)).max())
        most = min(most, (magnitude[floor > 0] / floor[floor > 0]).min(initial=np.inf))
    return 0 < least <= most


def remez(bands, length, kind="bandpass"):
    """None where it doesn't converge. A shaped band is given to it as a row of flat ones."""
    pieces = []
    for low, high, gain, ripple in bands:
        if callable(gain):
            at = np.linspace(max(low, 1e-3), high - 1e-6, 8 * length)
            pieces += zip(at, at + 1e-6, gain(at), value_at(ripple, at), strict=True)
        else:
            pieces.append((low, high, gain, ripple))
    lows, highs, gains, ripples = np.array(pieces, dtype=float).T
    edges = np.column_stack([lows, highs]).ravel()
    try:
        taps = signal.remez(
            length, edges, gains, weight=1 / ripples, type=kind, fs=2, grid_density=32
        )
    except ValueError:
        return None
    return taps if np.isfinite(taps).all() else None


def rounded(taps, is_good, gains_per_octave=_GAINS_PER_OCTAVE):
    """At the least gain at which the integers are good; None if there is none."""
    for step in range(2 * gains_per_octave, 34 * gains_per_octave):
        integers = np.round(taps * 2 ** (step / gains_per_octave)).astype(int)
        if integers.any() and is_good(integers):
            return integers.tolist()
    return None


def shortest_five(make, is_good, most=200, gains_per_octave=_GAINS_PER_OCTAVE):
    """The five shortest good filters that `make(length)` gives, each rounded."""
    found = []
    for length in range(3, most):
        taps = make(length)
        if taps is not None and is_good(taps):
            found += filter(None, [rounded(taps, is_good, gains_per_octave)])
        if len(found) == 5:
            break
    return found


def rounded_remez(bands, kind="bandpass", **options):
    return shortest_five(
        lambda length: remez(bands, length, kind), lambda taps: meets(taps, bands), **options
    )


def rounded_long_remez(bands, near):
    """As `rounded_remez`, for a length within 6% of `near`. Both searches are bisections."""

    def is_long_enough(length):
        taps = remez(bands, length)
        return taps is not None and meets(taps, bands)

    lengths = range(int(0.94 * near), int(1.06 * near))
    first = bisect.bisect_left(lengths, True, key=is_long_enough)
    found = []
    for length in filter(is_long_enough, lengths[first : first + 5]):
        taps = remez(bands, length)
        words = [np.round(taps * 2 ** (step / 8)).astype(int) for step in range(64, 240)]
        at = bisect.bisect_left(words, True, key=lambda integers: meets(integers, bands))
        found += [each.tolist() for each in words[at : at + 1]]
    return found


def fewest_adders(filters):
    """On our own shared adder graph, so that only the choice of taps is compared."""
    return min((cost_of(taps).total_adders for taps in filters), default=None)
