"""A po2synth core as a LiteX stream module, between two FIFOs.

Run it to build the design into ./build, and to simulate it on an impulse with Icarus Verilog.
"""

import subprocess
from pathlib import Path

from litex.build.generic_platform import Pins
from litex.build.sim import SimPlatform
from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import ClockDomain, ClockSignal, Display, If, Instance, Mux, ResetSignal, Signal

from po2synth.hdl import Core


class Po2Filter(LiteXModule):
    """Copy this class into your SoC. The core must have been made with `tlast=True`."""

    def __init__(self, platform, core, name, folder="build"):
        self.sink = stream.Endpoint([("data", core.input.bits)])
        self.source = stream.Endpoint([("data", core.output.bits)])

        path = Path(folder, f"{name}.v")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(core.verilog(name))
        platform.add_source(str(path))
        self.specials += Instance(
            name,
            i_clk=ClockSignal(),
            i_rst=ResetSignal(),
            i_s_axis_tdata=self.sink.data,
            i_s_axis_tvalid=self.sink.valid,
            o_s_axis_tready=self.sink.ready,
            i_s_axis_tlast=self.sink.last,
            o_m_axis_tdata=self.source.data,
            o_m_axis_tvalid=self.source.valid,
            i_m_axis_tready=self.source.ready,
            o_m_axis_tlast=self.source.last,
        )


class Demo(LiteXModule):
    """Sends a packet that holds one impulse, to a sink that is ready every other clock."""

    def __init__(self, platform, core):
        self.cd_sys = ClockDomain("sys")
        self.comb += self.cd_sys.clk.eq(platform.request("clk"))

        self.before = stream.SyncFIFO([("data", core.input.bits)], 4)
        self.lowpass = Po2Filter(platform, core, "lowpass")
        self.after = stream.SyncFIFO([("data", core.output.bits)], 4)
        self.pipeline = stream.Pipeline(self.before, self.lowpass, self.after)

        sink, source, length = self.before.sink, self.after.source, len(core.taps)
        sent, result = Signal(max=length + 1), Signal((core.output.bits, True))
        self.comb += [
            sink.valid.eq(sent != length),
            sink.data.eq(Mux(sent == 0, 100, 0)),
            sink.last.eq(sent == length - 1),
            result.eq(source.data),
        ]
        self.sync += [
            If(sink.valid & sink.ready, sent.eq(sent + 1)),
            source.ready.eq(~source.ready),
            If(source.valid & source.ready, Display("y = %0d, last = %0d", result, source.last)),
        ]


if __name__ == "__main__":
    platform = SimPlatform("SIM", [("clk", 0, Pins(1))])
    demo = Demo(platform, Core([-1, 0, 9, 16, 9, 0, -1], tlast=True))
    platform.get_verilog(demo, name="demo").write("build/demo.v")
    sources = [Path(__file__).with_name("bench.v"), "build/demo.v"]
    sources += [path for path, *_ in platform.sources]
    subprocess.run(["iverilog", "-o", "build/demo.vvp", *sources], check=True)
    subprocess.run(["vvp", "build/demo.vvp"], check=True)
