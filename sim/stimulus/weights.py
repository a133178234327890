"""One channel of one lane of a core, seen as weights on its input values."""

from dataclasses import dataclass

from po2synth.hdl.core import Core

# Of a large rate change; the noise reaches the other phases.
_PHASES_TRIED = 8
_FIELDS_TRIED = 64


@dataclass(frozen=True)
class OutputWeights:
    """Every `stride` input values complete one output for each of the `rows`.

    A row has that output's weights on the last `memory` values, oldest first, before rounding.
    """

    stride: int
    memory: int
    rows: list[list[int]]


def weights_of(core: Core) -> OutputWeights:
    """The heaviest phases of each field of the output."""
    transfer, multiplier = core.transfer, core.scaling.multiplier
    stride = transfer.takes * transfer.words
    first = min(min(row, default=0) for row in transfer.rows) // stride * stride
    phases, rows = -(-_PHASES_TRIED // transfer.words_out), []
    for field in list(zip(*transfer.beats, strict=True))[:_FIELDS_TRIED]:
        for row in sorted(field, key=lambda row: -sum(map(abs, row.values())))[:phases]:
            rows.append([multiplier * row.get(place, 0) for place in range(first, stride)])
    return OutputWeights(stride, stride - first, rows)
