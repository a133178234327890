"""po2synth's banks inside an Amaranth design: a crossover that turns the upper band down by 12 dB.

Run it to simulate the design on one tone in each band.
"""

import numpy as np
from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

import po2synth
from po2synth.hdl import Core


class TrebleCut(wiring.Component):
    def __init__(self, taps):
        # The bands keep two bits below the input's last, and the second bank takes them off again.
        self.split = Core(taps, block="analysis", target_gain=4).create()
        band_width = self.split.core.output.width
        self.merge = Core(
            taps, block="synthesis", input_width=band_width, output_width=16, target_gain=1 / 4
        ).create()
        super().__init__({"i": In(self.split.i.signature.flip()), "o": Out(self.merge.o.signature)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.split, m.submodules.merge = split, merge = self.split, self.merge
        wiring.connect(m, wiring.flipped(self.i), split.i)
        m.d.comb += [
            merge.i.payload.low.eq(split.o.payload.low),
            merge.i.payload.high.eq(split.o.payload.high >> 2),
            merge.i.valid.eq(split.o.valid),
            split.o.ready.eq(merge.i.ready),
        ]
        wiring.connect(m, merge.o, wiring.flipped(self.o))
        return m


def run(design, samples):
    outputs = []

    async def source(context):
        context.set(design.i.valid, 1)
        for sample in samples:
            context.set(design.i.payload, int(sample))
            await context.tick().until(design.i.ready)

    async def sink(context):
        context.set(design.o.ready, 1)
        for _ in samples:
            outputs.extend(await context.tick().sample(design.o.payload).until(design.o.valid))

    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(source)
    simulator.add_testbench(sink)
    simulator.run()
    return np.array(outputs)


if __name__ == "__main__":
    taps = po2synth.load_source("g722").integer_taps()  # or a design file's path
    for frequency in (0.1, 0.9):
        tone = np.rint(20000 * np.sin(np.pi * frequency * np.arange(200)))
        settled = run(TrebleCut(taps), tone)[100:]
        print(f"Gain at {frequency} pi: {settled.std() / tone.std():.2f}")
