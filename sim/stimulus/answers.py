"""What the model says of a core: its contract, and its outputs for given inputs."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.core import Core
from po2synth.sim.bench.contract import Contract, Payload
from po2synth.sim.bench.packing import packed
from po2synth.sim.bench.scenario import Burst
from po2synth.sim.stimulus.stated_core import StatedCore
from po2synth.sim.stimulus.streams import Beat


def contract_of(core: Core) -> Contract:
    is_stated = isinstance(core, StatedCore)
    keeps_inputs_apart = not is_stated and core.datapath.has_interval_counter
    # Another version's `auto` may have chosen to register the ready path.
    registers_ready = core.pipeline == "auto" and (
        is_stated or core.datapath.spec.pipelining.registers_ready
    )
    return Contract(
        input=Payload(core.input, core.tlast, core.tuser_width),
        output=Payload(core.output, core.tlast, core.tuser_width),
        period=core.timing.inputs,
        causes=core.timing.causes,
        delays=core.timing.delays,
        clocks_per_beat=core.clocks_per_beat,
        min_gap=core.clocks_per_beat if keeps_inputs_apart else 1,
        ready=core.ready,
        channels=core.channels,
        reset_low=core.reset_polarity == "low",
        latency_only=is_stated,
        ready_lag=int(registers_ready),
        allows_neighbours=is_stated and core.rounding == "faithful",
    )


def burst_of(core: Core, beats: Sequence[Beat] | NDArray[Any], generator: random.Random) -> Burst:
    """These beats from a reset, with random side bands."""
    contract = contract_of(core)
    samples = np.asarray(beats, dtype=object).reshape(-1, len(core.input.fields))
    if contract.latency_only:  # what a broken turn of the channels gives depends on the structure
        samples = np.pad(samples, ((0, -len(samples) % core.channels), (0, 0)), mode="edge")
    x = samples if len(core.input.fields) > 1 else samples[:, 0]
    inputs, expected = packed(core.input, samples), packed(core.output, core.compute(x))
    if core.tlast or core.tuser_width:
        chance = core.tlast * min(len(contract.causes) / contract.period, 1) / 3
        sent = [generator.random() < chance for _ in inputs]
        tags = [generator.getrandbits(core.tuser_width) for _ in inputs]
        ends, carried = core.compute_side_bands(sent, tags)
        inputs = list(map(contract.input.join, inputs, sent, tags))
        expected = list(map(contract.output.join, expected, map(int, ends), map(int, carried)))
    if core.rounding != "faithful":
        return Burst(inputs, expected)
    below, above = (packed(core.output, each) for each in _neighbours(core, core.exact(x)))
    return Burst(inputs, expected, neighbours=(below, above))


def _neighbours(core: Core, exact: NDArray[Any]) -> list[NDArray[Any]]:
    """The lowest and highest outputs under an LSB, and within the stated bound, from `exact`."""
    shift, sums = core.scaling.shift, exact.astype(object)
    slack = min(math.floor(core.error_bound * (1 << shift)), (1 << shift) - 1)
    overflow = replace(core.scaling, multiplier=1, shift=0)
    return [overflow.apply(-(slack - sums >> shift)), overflow.apply(sums + slack >> shift)]
