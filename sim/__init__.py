"""Simulation of a core against its bit-exact model."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
