"""A cascade as a reader sees it: equal stages in a row, such as a CIC filter's, go together."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from po2synth.hdl.spec.stages import Stage


class StageRun(NamedTuple):
    name: str
    stage: Stage
    repeats: int


def runs_of(stages: Sequence[Stage]) -> Iterator[StageRun]:
    first = 1
    for stage, equal in groupby(stages):
        repeats = len(list(equal))
        name = f"stages {first} to {first + repeats - 1}" if repeats > 1 else f"stage {first}"
        yield StageRun(name, stage, repeats)
        first += repeats
