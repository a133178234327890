"""The scenarios that a core is put through."""

from dataclasses import replace

from po2synth.base.errors import HardwareError
from po2synth.hdl.core import Core
from po2synth.sim.bench.scenario import FULL_RATE, Burst, Scenario, Traffic
from po2synth.sim.stimulus.resets import STALLING, reset_plan
from po2synth.sim.stimulus.signals import Signals
from po2synth.sim.stimulus.streams import Beat
from po2synth.sim.stimulus.tone import tone_scenario

MAX_SAMPLES = 1_000_000
FILLS_MEMORIES = "noise at full rate"


def standard_scenarios(core: Core, *, samples: int, seed: int) -> list[Scenario]:
    signals = Signals(core, seed)
    bursts = {
        name: [replace(signals.burst(beats), traffic=traffic)]
        for name, (beats, traffic) in stretches(signals, samples).items()
    }
    bursts["resets"] = interrupted(signals, samples)
    scenarios = [Scenario(*each, signals.random.getrandbits(32)) for each in bursts.items()]
    return scenarios + ([tone_scenario(signals, samples)] if core.input_format == "pdm" else [])


def stretches(signals: Signals, samples: int) -> dict[str, tuple[list[Beat], Traffic]]:
    """The input of each scenario that has no reset. Four of them make about `samples` in all."""
    if not 1 <= samples <= MAX_SAMPLES:
        raise HardwareError(
            f"The number of samples must be from 1 to {MAX_SAMPLES}, not {samples}."
        )
    contract = signals.contract
    outputs_per_beat = -(-len(contract.causes) // contract.period)
    length = signals.whole_periods(max(samples // (4 * outputs_per_beat), 2 * signals.memory))
    laps = 5 * signals.memory  # twice around a RAM that is a power of two deep
    parts = {
        "impulse": (signals.impulses(), FULL_RATE),
        "steps": (signals.steps(), Traffic(0.2, 0.2)),
        "extremes": (signals.extremes() + signals.loud_noise(length // 4), Traffic(0.2, 0.2)),
        FILLS_MEMORIES: (signals.noise(max(length, laps)), FULL_RATE),
        "noise, slow source": (signals.noise(length), Traffic(0.6, 0)),
        "noise, slow sink": (signals.noise(length), Traffic(0.1, 0.6)),
        "rounding ties": (signals.ties(length), Traffic(0.4, 1)),
    }
    if len(signals.streams) > 1:
        parts["crosstalk"] = signals.crosstalk(), STALLING
    return parts


def interrupted(signals: Signals, samples: int) -> list[Burst]:
    """Bursts that resets cut off, and then one that runs to its end."""
    openings, plan = reset_plan(signals, samples)
    pool = list(map(signals.burst, openings))
    bursts = [replace(pool[opening], traffic=traffic, cut=cut) for opening, traffic, cut in plan]
    return [*bursts, replace(pool[0], traffic=STALLING)]
