"""Designs a lossless two-band bank as lifting steps: from band limits, or from a wavelet."""
