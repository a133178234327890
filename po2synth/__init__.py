"""From a filter requirement to verified, multiplier-free Verilog.

The names in `__all__`, here and in `po2synth.hdl`, `po2synth.sim` and `po2synth.dlm`, are the
public API. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from po2synth.analysis import Analysis, analyze
    from po2synth.design import Design
    from po2synth.design_file import load_design
    from po2synth.errors import InputError
    from po2synth.fir.designer import design_fir
    from po2synth.progress import Progress
    from po2synth.qmf.catalog import CATALOG
    from po2synth.qmf.designer import design_qmf
    from po2synth.sources import ReadOptions, Source, load_source

__all__ = [
    "CATALOG",
    "Analysis",
    "Design",
    "InputError",
    "Progress",
    "ReadOptions",
    "Source",
    "analyze",
    "design_fir",
    "design_qmf",
    "load_design",
    "load_source",
]

# Loaded on first use, so that importing the package costs no Numba.
_HOMES = {
    "CATALOG": "qmf.catalog",
    "Analysis": "analysis",
    "Design": "design",
    "InputError": "errors",
    "Progress": "progress",
    "ReadOptions": "sources",
    "Source": "sources",
    "analyze": "analysis",
    "design_fir": "fir.designer",
    "design_qmf": "qmf.designer",
    "load_design": "design_file",
    "load_source": "sources",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'po2synth' has no attribute {name!r}")
    return getattr(import_module(f"po2synth.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
