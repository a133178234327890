"""A filter as a chain of operations, each at the lowest rate that the noble identities allow."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from po2synth.hdl.spec.functions.fir import FirChain
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.stages import Stage, cascaded
from po2synth.hdl.spec.transfer import Transfer
from po2synth.hdl.spec.validation import samples_out
from po2synth.hdl.structures.operation import Operation, RunningSums


def filter_operations(chain: FirChain, spec: Specification) -> list[Operation]:
    operations = list(_staged(chain, spec)) if chain.stages and not chain.is_rational else []
    if operations and operations[-1].transfer.words_out == spec.outputs_per_beat:
        return operations
    return [Operation("filter", spec.transfer, channels=spec.channels)]


def _staged(chain: FirChain, spec: Specification) -> Iterator[Operation]:
    """G(z^M) then decimation by M is decimation, then G(z). Interpolation is the mirror image."""
    rate = spec.interpolate * spec.decimate
    stages = list(chain.stages)
    if rate > 1:
        stages.sort(key=lambda stage: stage[1])
    groups = [
        group
        for first, same in groupby(stages)
        for group in ([list(same)] if first.is_running_sum else [[stage] for stage in same])
    ]
    # How far the rate is down on each group's fast side.
    downs = [
        math.gcd(rate, *(group[0][1] for group in groups[at:])) for at in range(len(groups) + 1)
    ]
    downs[0] = 1
    steps = list(zip(groups, downs, downs[1:], strict=False))
    words = spec.samples_per_clock
    for group, fast, slow in reversed(steps) if spec.interpolate > 1 else steps:
        up, down = (slow // fast, 1) if spec.interpolate > 1 else (1, slow // fast)
        operation = _operation(_title(spec, group), group, fast, up, down, words, spec.channels)
        words = operation.transfer.words_out
        yield operation


def _title(spec: Specification, group: Sequence[Stage]) -> str:
    """By the design's own numbers, as the header lists them."""
    numbers = [str(at) for at, stage in enumerate(spec.stages, 1) if stage == group[0]]
    return f"stage{'s' * (len(numbers) > 1)} {', '.join(numbers)}"


def _operation(
    title: str, group: Sequence[Stage], slower: int, up: int, down: int, words: int, channels: int
) -> Operation:
    (taps, spread), order = group[0], len(group)
    spread //= slower
    is_simple = words == 1 and group[0].is_running_sum
    if is_simple and len(taps) % (up * down) == 0 and (spread == 1 or up == down):
        # Taps that are spread apart are the same as channels that take turns.
        sums = RunningSums(order, len(taps), taps[0] ** order, up, down)
        transfer = Transfer.of_filter(cascaded([Stage(taps)] * order), up, down)
        return Operation(title, transfer, channels=channels * spread, bands=spread, sums=sums)
    transfer = Transfer.of_filter(cascaded([Stage(taps, spread)] * order), up, down)
    given = samples_out(words, up, down) or -(-words * up // down)
    return Operation(title, transfer.regrouped(words, given), channels=channels)
