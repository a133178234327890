"""From a filter requirement to verified, multiplier-free Verilog.

The names in `__all__`, here and in the sub-packages `hdl`, `sim`, `dlm`, `report` and `sweep`,
are the public API. Every other module is internal.
"""

import lazy_loader

# The names in __init__.pyi, each loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
