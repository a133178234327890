"""One channel of one lane of a core, seen as weights on its input values."""

from dataclasses import dataclass

from po2synth.hdl.core import Core

# Of a large rate change; the noise reaches the other phases.
_PHASES_TRIED = 8
_FIELDS_TRIED = 64


@dataclass(frozen=True)
class Response:
    """Every `step` input values complete one output for each of the `rows`.

    A row has that output's weights on the last `memory` values, oldest first, before rounding.
    """

    step: int
    memory: int
    rows: list[list[int]]


def response_of(core: Core) -> Response:
    """The heaviest phases of each field of the output."""
    transfer, multiplier = core.transfer, core.scaling.multiplier
    step = transfer.takes * transfer.words
    first = min(min(row, default=0) for row in transfer.rows) // step * step
    phases, rows = -(-_PHASES_TRIED // transfer.words_out), []
    for field in list(zip(*transfer.beats, strict=True))[:_FIELDS_TRIED]:
        for row in sorted(field, key=lambda row: -sum(map(abs, row.values())))[:phases]:
            rows.append([multiplier * row.get(place, 0) for place in range(first, step)])
    return Response(step, step - first, rows)
