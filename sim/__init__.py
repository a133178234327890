"""Simulation of a core against its bit-exact model."""

from typing import TYPE_CHECKING

from po2synth.base.lazy import lazy_exports

if TYPE_CHECKING:
    from po2synth.sim.audio import RoundTrip, round_trip
    from po2synth.sim.bench.report import Check, Report
    from po2synth.sim.export.vectors import export_testbench
    from po2synth.sim.runner import simulate

__all__ = ["Check", "Report", "RoundTrip", "export_testbench", "round_trip", "simulate"]

# Loaded on first use: the test module inside the simulator needs none of the heavy ones.
_HOMES = {
    "Check": "bench.report",
    "Report": "bench.report",
    "RoundTrip": "audio",
    "export_testbench": "export.vectors",
    "round_trip": "audio",
    "simulate": "runner",
}
__getattr__ = lazy_exports(__name__, _HOMES)
