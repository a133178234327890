"""Bursts that a reset cuts off in every state that a core can be in."""

import itertools
import random
from dataclasses import replace

from po2synth.sim.bench.contract import Contract
from po2synth.sim.bench.scenario import FULL_RATE, Burst, Cut, Traffic
from po2synth.sim.stimulus.answers import burst_of
from po2synth.sim.stimulus.signals import Signals

STALLING = Traffic(0.3, 0.5)


def interrupted_bursts(signals: Signals, contract: Contract, samples: int) -> list[Burst]:
    plan = reset_plan(signals, contract, samples)
    length = contract.cause(max(cut.outputs for _, cut in plan))
    length += 2 * contract.period + contract.settling // contract.clocks_per_beat
    noises = [signals.noise, signals.loud_noise] * 2 + [signals.noise]
    pool = itertools.cycle([burst_of(signals.core, noise(length)) for noise in noises])
    bursts = [replace(next(pool), traffic=traffic, cut=cut) for traffic, cut in plan]
    return [*bursts, replace(next(pool), traffic=STALLING)]


def reset_plan(signals: Signals, contract: Contract, samples: int) -> list[tuple[Traffic, Cut]]:
    """Each burst shows what the reset before it left behind. `samples` sets how many there are.

    Stale control spoils the first outputs, so short bursts find it, and they can be many. A stale
    sample may show only a filter's length later.
    """
    generator = signals.random
    cycle = contract.period * contract.clocks_per_beat
    settled = cycle + contract.settling
    glance = len(contract.causes) + 1
    whole = signals.memory // contract.period * len(contract.causes) + glance
    glances = max(min(samples // 16, 2 * samples // (contract.cause(glance) + 1)), 3)

    def anywhere(outputs: int, blocked: bool) -> Cut:
        return Cut(outputs, generator.randrange(settled), blocked)

    cuts = [(FULL_RATE, Cut(glance, clocks)) for clocks in _sweep(generator, cycle, glances)]
    for index in range(min(glances, max(2 * settled, 32))):
        cuts.append((STALLING, anywhere(glance, blocked=index % 2 == 0)))
    for clocks in _sweep(generator, settled, glances // 8 + 1):
        cuts += [(FULL_RATE, Cut(0, clocks)), (STALLING, anywhere(glance, blocked=False))]
    cuts.append((FULL_RATE, Cut(0, 0)))
    for index in range(max(min(samples // (4 * signals.memory), 24), 2)):
        cuts.append((STALLING if index % 4 else FULL_RATE, anywhere(whole, index % 2 == 1)))
    return cuts


def _sweep(generator: random.Random, clocks: int, most: int) -> list[int]:
    """All of these clocks, or `most` of them: many at the end, where an output is on its way."""
    if clocks <= most:
        return list(range(clocks))
    last = most // 2
    return [*generator.sample(range(clocks - last), most - last), *range(clocks - last, clocks)]
