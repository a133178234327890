"""Passes over a section's signal-flow graph. `sequence.py` lists them in order.

Each gives a graph with the same outputs, or with outputs that are provably close.
"""
