"""Pictures of a filter, and the HTML page for a design review."""

from typing import TYPE_CHECKING

from po2synth.base.lazy import lazy_exports

if TYPE_CHECKING:
    from po2synth.report.page import write_report
    from po2synth.report.plots import plot, save_plot

__all__ = ["plot", "save_plot", "write_report"]

# Loaded on first use, so that importing the package costs no Matplotlib.
__getattr__ = lazy_exports(
    __name__, {"plot": "plots", "save_plot": "plots", "write_report": "page"}
)
