"""Whether the two banks on a source's taps give back what went in."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

# The catalog's prototypes give 40 dB or more, and wavelets that need another bank about 10.
LEAST_SNR_DB = 25


def round_trip_snr_db(taps: Sequence[int]) -> float:
    """White noise through analysis and synthesis, against its best-fitting delayed copy.

    Aliasing cancels for any taps, and leaves H(z)^2 - H(-z)^2: twice the odd terms of H(z)^2.
    """
    prototype = np.array(taps, dtype=float)
    prototype /= np.abs(prototype).max()
    *echoes, wanted = np.sort(np.append(np.convolve(prototype, prototype)[1::2], 0) ** 2)
    if not wanted:
        return -math.inf
    return 10 * math.log10(wanted / sum(echoes)) if any(echoes) else math.inf


def warn_of_poor_round_trip(taps: Sequence[int]) -> None:
    if (snr := round_trip_snr_db(taps)) < LEAST_SNR_DB:
        result = f"returns noise at an SNR of {snr:.1f} dB" if snr > -math.inf else "is silent"
        warnings.warn(
            f"These taps don't reconstruct in this bank: analysis then synthesis {result}. "
            "Its high band is H(-z), which needs a symmetric QMF prototype of even length, "
            "such as `po2synth design` gives.",
            stacklevel=2,
        )
