"""The scenarios that a core is put through."""

from collections.abc import Sequence
from dataclasses import replace

from po2synth.base.errors import HardwareError
from po2synth.hdl.core import Core
from po2synth.sim.bench.scenario import FULL_RATE, Scenario, Traffic
from po2synth.sim.stimulus.answers import Beat, burst_of, contract_of
from po2synth.sim.stimulus.resets import interrupted_bursts
from po2synth.sim.stimulus.signals import Signals

MAX_SAMPLES = 1_000_000


def noise_length(signals: Signals, samples: int) -> int:
    """The inputs in each of four stretches of noise that make about `samples` in all."""
    if not 1 <= samples <= MAX_SAMPLES:
        raise HardwareError(
            f"The number of samples must be from 1 to {MAX_SAMPLES}, not {samples}."
        )
    return max(samples // (4 * signals.core.outputs_per_input), 2 * signals.memory)


def standard_scenarios(core: Core, *, samples: int, seed: int) -> list[Scenario]:
    signals = Signals(core, seed)
    length = noise_length(signals, samples)

    def scenario(name: str, beats: Sequence[Beat], traffic: Traffic) -> Scenario:
        burst = replace(burst_of(core, beats), traffic=traffic)
        return Scenario(name, [burst], signals.random.getrandbits(32))

    resets = interrupted_bursts(signals, contract_of(core), samples)
    return [
        scenario("impulse", signals.impulses(), FULL_RATE),
        scenario("steps", signals.steps(), Traffic(0.2, 0.2)),
        scenario(
            "extremes", signals.extremes() + signals.loud_noise(length // 4), Traffic(0.2, 0.2)
        ),
        scenario("noise at full rate", signals.noise(length), FULL_RATE),
        scenario("noise, slow source", signals.noise(length), Traffic(0.6, 0)),
        scenario("noise, slow sink", signals.noise(length), Traffic(0.1, 0.6)),
        scenario("rounding ties", signals.coarse_noise(length), Traffic(0.4, 1)),
        Scenario("resets", resets, signals.random.getrandbits(32)),
    ]
