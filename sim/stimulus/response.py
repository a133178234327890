"""One channel of one lane of a core, seen as weights on its input values."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.hdl.core import Core

_PHASES_TRIED = 8  # of a large rate change; the noise reaches the others


@dataclass(frozen=True)
class Response:
    """Every `step` input values complete one output for each of the `rows`.

    A row has that output's weights on the last `memory` values, oldest first, before rounding.
    """

    step: int
    rows: list[list[int]]

    @cached_property
    def memory(self) -> int:
        return len(self.rows[0])


def response_of(core: Core) -> Response:
    step, rows = _phases(core) if core.block == "fir" else _bands(core)
    memory = -(-max(map(len, rows)) // step) * step
    multiplier = core.scaling.multiplier
    return Response(step, [[0] * (memory - len(r)) + [multiplier * w for w in r] for r in rows])


def _phases(core: Core) -> tuple[int, list[list[int]]]:
    """The heaviest phases of y[m] = sum of c[k] u[Mm+M-1-k], where u[Ln] = x[n]."""
    up, down = core.interpolate, core.decimate
    step, rows = down // math.gcd(up, down), []
    for position in range(down - 1, step * up, down):
        newest, phase = divmod(position, up)
        rows.append([*reversed(core.taps[phase::up]), *[0] * (step - 1 - newest)])
    return step, sorted(rows, key=lambda row: -sum(map(abs, row)))[:_PHASES_TRIED]


def _bands(core: Core) -> tuple[int, list[list[int]]]:
    taps = list(core.taps)
    if core.block == "analysis":
        return 2, [[tap * sign**k for k, tap in enumerate(taps)][::-1] for sign in (1, -1)]
    rows = [
        np.outer(taps[p::2][::-1], (1, sign)).ravel().tolist() for p, sign in enumerate((-1, 1))
    ]
    return 2, rows
