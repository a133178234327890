"""A scenario with all its random choices made, so that every driver does exactly the same."""

import itertools
import random
from collections.abc import Sequence
from typing import NamedTuple

from po2synth.sim.bench.contract import Contract
from po2synth.sim.bench.scenario import Burst, Scenario

_PATIENCE = 100  # clocks beyond all that the contract allows, after which a core has hung
_JUNK_WORDS = 251  # a prime, so that they keep in step with no core's period


class BurstPlan(NamedTuple):
    """One reset clock, then `inputs`, each after its pause.

    The sink keeps each output waiting for its pause. That counts from when the output shows, so a
    core that waits for ready hangs. Once the inputs and outputs that are due have moved, the burst
    goes on for `tail` clocks. It ends at once if the sink runs out of pauses, which only a core
    that gives too many outputs can bring about.
    """

    inputs: Sequence[int]
    source_pauses: Sequence[int]
    sink_pauses: Sequence[int]
    inputs_due: int
    outputs_due: int
    tail: int
    blocks_tail: bool
    offers_in_reset: bool


class ScenarioPlan(NamedTuple):
    """Inputs are offered `input_gap` clocks apart at least, with words of `junk` in between.

    A core that does nothing for `patience` clocks has hung. `clocks` is a rough count of them all.
    """

    bursts: Sequence[BurstPlan]
    junk: Sequence[int]
    input_gap: int
    patience: int
    clocks: int

    @property
    def inputs(self) -> int:
        return sum(len(burst.inputs) for burst in self.bursts)


def plan_of(contract: Contract, scenario: Scenario) -> ScenarioPlan:
    generator = random.Random(scenario.seed)
    junk = [generator.getrandbits(contract.input.bits) for _ in range(_JUNK_WORDS)]
    bursts = [_planned(contract, burst, generator) for burst in scenario.bursts]
    clocks = sum(
        len(each.inputs) * contract.clocks_per_beat + sum(each.source_pauses) + each.tail
        for each in bursts
    )
    input_gap = 1 if contract.ready else contract.clocks_per_beat
    return ScenarioPlan(bursts, junk, input_gap, contract.settling + _PATIENCE, clocks)


def _planned(contract: Contract, burst: Burst, generator: random.Random) -> BurstPlan:
    inputs, outputs, cut = burst.inputs, len(burst.expected), burst.cut
    if cut:  # No more than these can move before it.
        inputs = inputs[: contract.cause(cut.outputs) + 2 * contract.settling + cut.clocks + 1]
        outputs = min(outputs, cut.outputs + cut.clocks)
    if padding := contract.input.padding:
        count = min(len(inputs), _JUNK_WORDS)
        noise = [generator.getrandbits(contract.input.bits) & padding for _ in range(count)]
        inputs = [beat & ~padding | bits for beat, bits in zip(inputs, itertools.cycle(noise))]
    source, sink = burst.traffic.source, burst.traffic.sink if contract.ready else 0
    interval, settling = contract.clocks_per_output, contract.settling
    return BurstPlan(
        inputs=inputs,
        source_pauses=_pauses(generator, len(inputs), source, contract.clocks_per_beat, settling),
        sink_pauses=_pauses(generator, outputs + 1, sink, interval, settling + interval),
        inputs_due=0 if cut else len(inputs),
        outputs_due=cut.outputs if cut else outputs,
        tail=cut.clocks if cut else 2 * settling,
        blocks_tail=bool(cut and cut.blocked and contract.ready),
        offers_in_reset=generator.random() >= source,
    )


def _pauses(
    generator: random.Random, count: int, chance: float, interval: int, longest: int
) -> list[int]:
    """Clocks to wait before each beat of a stream that could move one every `interval` clocks.

    Some pauses are a clock or two, some let a slow core fall idle, and a few empty or fill it.
    """

    def pause() -> int:
        if generator.random() >= chance:
            return 0
        if generator.random() * longest < interval / 2:
            return generator.randint(1, 2 * longest)
        return generator.randint(1, generator.choice((2, 2 * interval)))

    return [pause() for _ in range(count)] if chance else [0] * count
