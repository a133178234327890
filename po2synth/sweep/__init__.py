"""Many designs from one request, and their trade-off of quality against cost."""

from typing import TYPE_CHECKING

from po2synth.base.lazy import lazy_exports

if TYPE_CHECKING:
    from po2synth.sweep.results import Point, Sweep
    from po2synth.sweep.runner import run_sweep

__all__ = ["Point", "Sweep", "run_sweep"]

__getattr__ = lazy_exports(
    __name__, {"Point": "results", "Sweep": "results", "run_sweep": "runner"}
)
