"""The discrete wavelets of PyWavelets, by their names there."""

from po2synth.sources.source import Source


def wavelet_names() -> list[str]:
    import pywt

    return list(pywt.wavelist(kind="discrete"))


def wavelet_named(name: str) -> Source | None:
    """Its two analysis filters; None if there is no such wavelet."""
    import pywt

    if name.lower() not in wavelet_names():
        return None
    wavelet = pywt.Wavelet(name.lower())
    low, high = (tuple(map(float, taps)) for taps in (wavelet.dec_lo, wavelet.dec_hi))
    return Source(name.lower(), low, origin=name, high_pass=high)
