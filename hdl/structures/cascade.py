"""Splits a FIR cascade into operations, each at the lowest rate that it can run at.

By the noble identities, G(z^s) followed by decimation by s equals decimation followed by G(z).
Interpolation is the mirror image. So a stage whose spread shares a factor with the interpolation
moves towards the input, and one that shares a factor with the decimation moves towards the output:

    as designed:  up 160 -> A(z^80) -> B(z) -> down 147
    as built:     up 2 -> A(z) -> up 80 -> B(z) -> down 147
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from po2synth.hdl.spec.functions.fir import FirChain
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.stages import Stage, cascaded
from po2synth.hdl.spec.transfer import Transfer
from po2synth.hdl.spec.validation import samples_out
from po2synth.hdl.structures.operation import Operation, RunningSums


class _MovedStages(NamedTuple):
    """Stages that run together, at the full rate over `slower`, with their own change of rate."""

    stages: Sequence[Stage]
    slower: int
    up: int = 1
    down: int = 1


def filter_operations(chain: FirChain, spec: Specification) -> list[Operation]:
    operations, words = [], spec.samples_per_clock
    for moved in _in_signal_order(chain) if chain.stages else ():
        operations.append(_operation(_title(chain, moved.stages), moved, words, spec.channels))
        words = operations[-1].transfer.words_out
    if operations and words == spec.outputs_per_beat:
        return operations
    return [Operation("filter", spec.transfer, channels=spec.channels)]


def _in_signal_order(chain: FirChain) -> list[_MovedStages]:
    up, down, stages = chain.interpolate, chain.decimate, list(chain.stages)
    if up * down > 1:
        stages.sort(key=lambda stage: stage.spread)
    # Equal running sums stay together, as one CIC filter.
    fastest, *others = [
        group
        for stage, same in groupby(stages)
        for group in ([list(same)] if stage.is_running_sum else [[each] for each in same])
    ]
    earlier, later = [], []
    for group in others:
        with_up, with_down = (math.gcd(group[0].spread, factor) for factor in (up, down))
        if chain.is_rational and with_up == with_down == 1:
            fastest += group
        elif up > 1 and with_up >= with_down:
            earlier.append(group)
        else:
            later.append(group)
    ups, downs = _rate_divisors(earlier, up), _rate_divisors(later, down)
    rising = [
        _MovedStages(group, ups[at], up=ups[at + 1] // ups[at]) for at, group in enumerate(earlier)
    ]
    falling = [
        _MovedStages(group, downs[at], down=downs[at + 1] // downs[at])
        for at, group in enumerate(later)
    ]
    return [*reversed(rising), _MovedStages(fastest, 1, ups[0], downs[0]), *falling]


def _rate_divisors(groups: Sequence[Sequence[Stage]], factor: int) -> list[int]:
    """How far below the full rate each group runs, fastest first, and then the port's rate."""
    spreads = [group[0].spread for group in groups]
    return [math.gcd(factor, *spreads[at:]) for at in range(len(groups) + 1)]


def _title(chain: FirChain, group: Sequence[Stage]) -> str:
    """By the design's own numbers, as the header lists them."""
    numbers = [str(at) for at, stage in enumerate(chain.stages, 1) if stage in group]
    return f"{'stages' if len(numbers) > 1 else 'stage'} {', '.join(numbers)}"


def _operation(title: str, moved: _MovedStages, words: int, channels: int) -> Operation:
    """`words` is the number of consecutive samples in an input beat."""
    stages = [Stage(taps, spread // moved.slower) for taps, spread in moved.stages]
    (taps, spread), order, up, down = stages[0], len(stages), moved.up, moved.down
    is_cic = words == 1 and stages[0].is_running_sum and len(set(stages)) == min(up, down) == 1
    if is_cic and (spread == 1 or up == down):
        # Taps that are spread apart are the same as channels that take turns.
        sums = RunningSums(order, len(taps), taps[0] ** order, up, down)
        transfer = Transfer.of_filter(cascaded([Stage(taps)] * order), up, down)
        return Operation(title, transfer, channels=channels * spread, bands=spread, sums=sums)
    transfer = Transfer.of_filter(cascaded(stages), up, down)
    given = samples_out(words, up, down) or -(-words * up // down)
    return Operation(title, transfer.regrouped(words, given), channels=channels, is_fir_stage=True)
