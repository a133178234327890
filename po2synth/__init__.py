"""From a filter requirement to verified, multiplier-free Verilog.

The names in `__all__`, here and in the sub-packages `hdl`, `sim`, `dlm`, `report` and `sweep`,
are the public API. Every other module is internal.
"""

from typing import TYPE_CHECKING

from po2synth.base.lazy import lazy_exports

if TYPE_CHECKING:
    from po2synth.analysis import Analysis, analyze
    from po2synth.base.errors import InputError
    from po2synth.design import Design
    from po2synth.design_file import load_design
    from po2synth.files.export import export_coefficients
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
    "export_coefficients",
    "load_design",
    "load_source",
]

# Loaded on first use, so that importing the package costs no Numba.
_HOMES = {
    "CATALOG": "qmf.catalog",
    "Analysis": "analysis",
    "Design": "design",
    "InputError": "base.errors",
    "Progress": "progress",
    "ReadOptions": "sources",
    "Source": "sources",
    "analyze": "analysis",
    "design_fir": "fir.designer",
    "design_qmf": "qmf.designer",
    "export_coefficients": "files.export",
    "load_design": "design_file",
    "load_source": "sources",
}


__getattr__ = lazy_exports(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
