"""Bursts that a reset cuts off in every state that a core can be in."""

import itertools
import random
from typing import NamedTuple

from po2synth.sim.bench.scenario import FULL_RATE, ResetPoint, Traffic
from po2synth.sim.stimulus.signals import Signals
from po2synth.sim.stimulus.streams import Beat

STALLING = Traffic(0.3, 0.5)


class Restart(NamedTuple):
    """Send the opening of this number from its start, until the cut."""

    opening: int
    traffic: Traffic
    cut: ResetPoint


def reset_plan(signals: Signals, samples: int) -> tuple[list[list[Beat]], list[Restart]]:
    """Some openings, and their uses. Each shows what the reset before it left behind.

    Stale control spoils the first outputs, so short bursts find it, and they can be many. A stale
    sample may show only a filter's length later, and a stale low bit only on a rounding edge.
    `samples` sets how many there are.
    """
    contract, generator = signals.contract, signals.random
    cycle = contract.period * contract.clocks_per_beat
    settled = cycle + contract.settling
    glance = len(contract.causes) + 1
    whole = signals.memory // contract.period * len(contract.causes) + glance
    glances = max(min(samples // 16, 2 * samples // (contract.cause(glance) + 1)), 3)
    wholes = max(min(samples // (2 * signals.memory), 48), 4)

    def anywhere(outputs: int, blocked: bool) -> ResetPoint:
        return ResetPoint(outputs, generator.randrange(settled), blocked)

    cuts = [(FULL_RATE, ResetPoint(glance, clocks)) for clocks in _sweep(generator, cycle, glances)]
    for index in range(min(glances, max(2 * settled, 32))):
        cuts.append((STALLING, anywhere(glance, blocked=index % 2 == 0)))
    for clocks in _sweep(generator, settled, glances // 8 + 1):
        cuts += [(FULL_RATE, ResetPoint(0, clocks)), (STALLING, anywhere(glance, blocked=False))]
    cuts.append((FULL_RATE, ResetPoint(0, 0)))
    plan = [Restart(n, *cut) for n, cut in zip(itertools.cycle(range(wholes)), cuts, strict=False)]
    for index in range(wholes):
        traffic = STALLING if index % 3 else FULL_RATE
        plan.append(Restart(index, traffic, anywhere(whole, blocked=index % 3 == 1)))

    length = signals.whole_periods(contract.cause(whole) + settled // contract.clocks_per_beat + 1)
    openings = [
        signals.loud_noise(length) if index % 3 == 2 else signals.edges(length, index - index // 3)
        for index in range(wholes)
    ]
    return [opening[:length] for opening in openings], plan


def _sweep(generator: random.Random, clocks: int, most: int) -> list[int]:
    """All of these clocks, or `most` of them: many at the end, where an output is on its way."""
    if clocks <= most:
        return list(range(clocks))
    last = most // 2
    return [*generator.sample(range(clocks - last), most - last), *range(clocks - last, clocks)]
