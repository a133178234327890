"""What the model says of a core: its contract, and its outputs for given inputs."""

from collections.abc import Sequence

import numpy as np

from po2synth.hdl.core import Core
from po2synth.sim.bench.contract import Contract, Payload
from po2synth.sim.bench.scenario import Burst
from po2synth.sim.stimulus.streams import Beat


def contract_of(core: Core) -> Contract:
    phases = range(core.outputs_per_input)
    return Contract(
        input=Payload(core.input),
        output=Payload(core.output),
        period=core.inputs_per_output,
        causes=tuple(core.inputs_per_output - 1 for _ in phases),
        delays=tuple(core.latency + phase for phase in phases),
        clocks_per_beat=core.outputs_per_input,
        ready=core.ready,
        channels=1,
        reset_low=False,
    )


def burst_of(core: Core, beats: Sequence[Beat]) -> Burst:
    samples = beats if len(core.input.fields) > 1 else [beat[0] for beat in beats]
    outputs = core.compute(np.array(samples, dtype=object)).reshape(-1, len(core.output.fields))
    return Burst(list(map(core.input.pack, beats)), list(map(core.output.pack, outputs.tolist())))
