"""Simulation of a core against its bit-exact model."""

from typing import TYPE_CHECKING

from po2synth.base.lazy import lazy_exports

if TYPE_CHECKING:
    from po2synth.sim.audio import RoundTrip, round_trip
    from po2synth.sim.report import Check, Report
    from po2synth.sim.runner import simulate
    from po2synth.sim.vectors import export_testbench

__all__ = ["Check", "Report", "RoundTrip", "export_testbench", "round_trip", "simulate"]

# Loaded on first use: the test module inside the simulator needs none of the heavy ones.
_HOMES = {
    "Check": "report",
    "Report": "report",
    "RoundTrip": "audio",
    "export_testbench": "vectors",
    "round_trip": "audio",
    "simulate": "runner",
}
__getattr__ = lazy_exports(__name__, _HOMES)
