"""Finds the running sums in given taps, so that they can be built as a CIC filter.

A running sum of L samples, or boxcar, is (1 - z^L) / (1 - z). Taps that were flattened from a CIC
filter are a power of it, perhaps times a constant or a short compensator:

    1 2 3 4 3 2 1  =  (1 1 1 1) * (1 1 1 1)
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from po2synth.hdl.spec.functions.fir import FirChain
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.stages import Stage
from po2synth.hdl.structures.cascade import filter_operations
from po2synth.hdl.structures.operation import Operation

# Every symmetric filter of even length has a sum of two as a factor, which is one adder anyway.
_SHORTEST_SUM = 3


def running_sum_splits(chain: FirChain, spec: Specification) -> Iterator[list[Operation]]:
    """The filter as a cascade with running sums, if its taps or its stages hide any.

    A sum of 32 is also a sum of 16 times 1 + z^16. At a rate change of 16, either may be the
    smaller, so both are offered.
    """
    given = chain.stages or (Stage(chain.taps),)
    factorings = (
        tuple(each for stage in given for each in factored(stage, preferred))
        for preferred in dict.fromkeys((1, chain.interpolate * chain.decimate))
    )
    for factors in dict.fromkeys(factorings):
        has_more = _count_sums(factors) > _count_sums(chain.stages)
        if has_more and (operations := _operations(chain, factors, spec)):
            yield operations


def factored(stage: Stage, preferred: int = 1) -> list[Stage]:
    """Stages whose convolution is this one: first what is left, and then the running sums.

    Sums of the `preferred` length are taken out first, and then the longest. Those of which there
    are most come last, where a cascade changes its rate.
    """
    (taps, spread), sums = stage, Counter[Stage]()
    while not taps[-1]:
        taps = taps[:-1]
    while True:
        stride = math.gcd(*(index for index, tap in enumerate(taps) if tap)) or 1
        taps, spread = taps[::stride], spread * stride
        lengths = [preferred // spread, *range(len(taps), 0, -1)]
        if not (length := next((each for each in lengths if _has_sum(taps, each)), None)):
            break
        taps = _without_sum(taps, length)
        sums[Stage((1,) * length, spread)] += 1
    if not sums:
        return [stage]
    return [Stage(taps, spread), *sorted(sums.elements(), key=sums.__getitem__)]


def _count_sums(stages: Sequence[Stage]) -> int:
    return sum(stage.is_running_sum for stage in stages)


def _operations(chain: FirChain, factors: Sequence[Stage], spec: Specification) -> list[Operation]:
    """Constant factors join the gain of the last CIC filter. With no such filter, this is empty."""
    stages = tuple(each for each in factors if len(each.coefficients) > 1)
    constant = math.prod(taps[0] for taps, _ in factors if len(taps) == 1)
    operations = [
        replace(each, title="running sums" if each.sums else f"filter {number}")
        for number, each in enumerate(filter_operations(replace(chain, stages=stages), spec), 1)
    ]
    for place, each in reversed(list(enumerate(operations))):
        if each.sums:
            sums = replace(each.sums, gain=each.sums.gain * constant)
            operations[place] = replace(each, transfer=each.transfer.scaled(constant), sums=sums)
            return operations
    return []


def _has_sum(taps: Sequence[int], length: int) -> bool:
    """A boxcar divides the taps just when all their polyphase branches have the same sum."""
    if not _SHORTEST_SUM <= length <= len(taps):
        return False
    first = sum(taps[::length])
    return all(sum(taps[phase::length]) == first for phase in range(1, length))


def _without_sum(taps: Sequence[int], length: int) -> tuple[int, ...]:
    """The quotient q of the taps c by a boxcar: q[k] = c[k] - c[k-1] + q[k-length]."""
    quotient: list[int] = []
    for k in range(len(taps) - length + 1):
        earlier = quotient[k - length] if k >= length else 0
        quotient.append(taps[k] - (taps[k - 1] if k else 0) + earlier)
    return tuple(quotient)
