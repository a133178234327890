"""Ripples in decibels, as filter engineers quote them."""

import math


def attenuation_db(stopband_ripple: float) -> float:
    return -20 * math.log10(stopband_ripple) if stopband_ripple > 0 else math.inf


def stopband_ripple(attenuation: float) -> float:
    return math.pow(10, -abs(attenuation) / 20)


def ripple_db(passband_ripple: float) -> float:
    """Peak to peak: from a gain of 1 - ripple to 1 + ripple."""
    return 40 / math.log(10) * math.atanh(passband_ripple) if passband_ripple < 1 else math.inf


def passband_ripple(peak_to_peak: float) -> float:
    return math.tanh(peak_to_peak * math.log(10) / 40)
