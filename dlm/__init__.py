"""The discrete Lagrangian solver: `minimize` for functions, `search` for problems of your own."""

import lazy_loader

# The names in __init__.pyi, each loaded on first use: the engine alone needs no SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
