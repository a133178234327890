"""The estimated critical path of a core, on the part that it is built for."""

from typing import NamedTuple

from po2synth.hdl.closure.delay import SlowestPath, slowest_path
from po2synth.hdl.emit.netlist import Netlist
from po2synth.hdl.emit.reader import read
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.gateware.component import AxiFilter


class _BareCore(NamedTuple):
    datapath: Datapath


def netlist_of(datapath: Datapath) -> Netlist:
    return read(AxiFilter(_BareCore(datapath)), "core")


def estimated_path(datapath: Datapath) -> SlowestPath:
    """This elaborates the circuit, and so takes about as long as writing its Verilog."""
    spec = datapath.spec
    path = slowest_path(netlist_of(datapath), spec.family, spec.family.delays)
    slowness = spec.part.slowness * spec.part.grade(spec.speed_grade).slowness if spec.part else 1
    return path._replace(period_ns=path.period_ns * slowness)
