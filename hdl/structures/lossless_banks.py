"""A lossless bank as a chain of operations, one for each lifting step.

A step is a filter on one band that is summed into the other, and then rounded. So any structure
that builds a filter builds a step.
"""

from po2synth.hdl.spec.functions.lossless import LosslessBank
from po2synth.hdl.spec.rounded_maps import RoundedMap
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.operation import Operation


def lossless_operations(bank: LosslessBank, spec: Specification) -> list[Operation]:
    return [_operation(each.map, spec.channels) for each in spec.rounded_maps]


def _operation(rounded: RoundedMap, channels: int) -> Operation:
    """The operation for one map: a lifting step, or a move of words between beats."""
    title, transfer, streams = rounded.title, rounded.transfer, channels * rounded.bands
    if not rounded.regroups:
        return Operation(title, transfer, channels=streams, bands=rounded.bands, rounds=rounded)
    # A map that joins several beats into one joins consecutive ones, so it sees a single stream.
    channels = streams if transfer.takes == 1 else 1
    return Operation(title, transfer, channels=channels, regroups=True, rounds=rounded)
