"""The method of chapter 5 of the thesis (Wu 1998): the baseline for `--method fast`."""

from po2synth.qmf.thesis.search import thesis_search

__all__ = ["thesis_search"]
