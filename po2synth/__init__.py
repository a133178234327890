"""From a filter requirement to verified, multiplier-free Verilog.

The names in `__all__`, here and in the sub-packages `hdl`, `sim`, `dlm`, `report` and `sweep`,
are the public API. Every other module is internal.
"""

from typing import TYPE_CHECKING

from po2synth.base.lazy import lazy_exports

if TYPE_CHECKING:
    from po2synth.analysis.summary import Analysis, analyze
    from po2synth.base.errors import InputError
    from po2synth.filters.design import Design
    from po2synth.filters.qmf.catalog import CATALOG
    from po2synth.fir.designer import design_fir
    from po2synth.qmf.designer import design_qmf
    from po2synth.search.progress import Progress
    from po2synth.sources import ReadOptions, Source, load_source
    from po2synth.sources.export import export_coefficients
    from po2synth.sources.loading import load_design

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
    "CATALOG": "filters.qmf.catalog",
    "Analysis": "analysis.summary",
    "Design": "filters.design",
    "InputError": "base.errors",
    "Progress": "search.progress",
    "ReadOptions": "sources",
    "Source": "sources",
    "analyze": "analysis.summary",
    "design_fir": "fir.designer",
    "design_qmf": "qmf.designer",
    "export_coefficients": "sources.export",
    "load_design": "sources.loading",
    "load_source": "sources",
}


__getattr__ = lazy_exports(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
