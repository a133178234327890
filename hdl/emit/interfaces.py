"""Tells vendor tools which ports form a clock, a reset and each stream.

The attributes are those of AMD's UG994, "List of Supported X_ Attributes". Other tools ignore them.
"""

import re
from collections.abc import Sequence

from po2synth.hdl.emit.netlist import Net

_STREAM_PORT = re.compile(r"(\w+_axis)_(t[a-z]+)")


def mark_interfaces(ports: Sequence[Net], *, reset_low: bool) -> None:
    """Adds the attributes to the ports, of which the first two are the clock and the reset."""
    clock, reset, *others = ports
    streams: dict[str, None] = {}
    for port in others:
        if match := _STREAM_PORT.fullmatch(port.name):
            streams[match[1]] = None
            _mark(port, f"interface:axis:1.0 {match[1]} {match[2].upper()}")
    if streams:
        associated = f"ASSOCIATED_BUSIF {':'.join(streams)}, ASSOCIATED_RESET {reset.name}"
        _mark(clock, f"signal:clock:1.0 {clock.name} CLK", associated)
        polarity = f"POLARITY ACTIVE_{'LOW' if reset_low else 'HIGH'}"
        _mark(reset, f"signal:reset:1.0 {reset.name} RST", polarity)


def _mark(port: Net, role: str, parameters: str | None = None) -> None:
    port.attributes = {**port.attributes, "X_INTERFACE_INFO": f"xilinx.com:{role}"}
    if parameters:
        port.attributes |= {"X_INTERFACE_PARAMETER": parameters}
