"""Simulation of a core against its bit-exact model."""

import lazy_loader

# The names in __init__.pyi, each loaded on first use: inside a simulator, the bench needs none.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
