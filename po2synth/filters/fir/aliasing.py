"""Whether a spec protects its pass bands in a change of rate.

The filter runs at the high rate. Changing that rate by R identifies each frequency f with all of
2k/R +- f, in units of pi. In a decimator those frequencies alias onto f, and in an interpolator
they are its images. Either way the spec must have them in stop bands.
"""

from collections.abc import Iterator, Sequence

from po2synth.filters.fir.bands import Band

# As a fraction of the low rate's Nyquist band. Edges typed to four digits miss by less than this.
_SLIVER = 1e-3

Interval = tuple[float, float]


def aliasing_warning(
    bands: Sequence[Band], decimate: int, interpolate: int, sample_rate: float | None
) -> str | None:
    """Name the first frequencies that should be in a stop band and are not; None if all are."""
    unit, scale = ("Hz", sample_rate / 2) if sample_rate else ("pi", 1.0)
    for flag, rate, effect in (
        ("--decimate", decimate, "alias into the pass band"),
        ("--interpolate", interpolate, "hold images of the pass band"),
    ):
        if exposed := min(_unattenuated(bands, rate), default=None):
            low, high = (scale * edge for edge in exposed)
            is_too_wide = any(b.low < 1 / rate < b.high for b in bands if not b.is_stop_band)
            fix = (
                f"The low rate holds only {scale / rate:.6g} {unit}: end the pass band below that."
                if is_too_wide
                else "Cover them with a stop band."
            )
            return (
                f"With {flag} {rate}, frequencies from {low:.6g} to {high:.6g} {unit} {effect}, "
                f"and the spec does not attenuate them. {fix}"
            )
    return None


def _unattenuated(bands: Sequence[Band], rate: int) -> Iterator[Interval]:
    """The parts of the pass bands' aliases that lie in no stop band."""
    stop_bands = [(band.low, band.high) for band in bands if band.is_stop_band]
    for band in bands:
        if band.is_stop_band:
            continue
        for alias in _aliases(band.low, band.high, rate):
            yield from (
                (low, high)
                for low, high in _outside(alias, stop_bands)
                if (high - low) * rate > _SLIVER
            )


def _aliases(low: float, high: float, rate: int) -> Iterator[Interval]:
    """The intervals 2k/rate +- [low, high] within [0, 1], except [low, high] itself."""
    for k in range(-rate // 2, rate + 1):
        centre = 2 * k / rate
        if k:
            yield max(centre + low, 0), min(centre + high, 1)
        if 0 < k < rate:
            yield max(centre - high, 0), min(centre - low, 1)


def _outside(interval: Interval, covers: Sequence[Interval]) -> Iterator[Interval]:
    """What is left of `interval` without `covers`, which ascend. Some parts may be empty."""
    low, high = interval
    for start, end in covers:
        yield low, min(start, high)
        low = max(low, end)
    yield low, high
