"""Chapter 5 of the thesis (Wu 1998), as printed and in our variant: the baseline for `fast`."""

from po2synth.qmf.thesis.search import thesis_search

__all__ = ["thesis_search"]
