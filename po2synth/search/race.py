"""Successive halving: many spaces get a narrow beam, and the best few get ever wider ones."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from po2synth.base.threads import parallel_map
from po2synth.search.space import AnySpace, Candidate, Leader


def race(
    spaces: Sequence[AnySpace],
    widths: Sequence[int],
    advance: Callable[[int, list[AnySpace]], Sequence[AnySpace]],
    rng: np.random.Generator,
    leader: Leader[AnySpace],
    goal: str = "cheapest design",
    key: Callable[[Candidate[AnySpace]], Any] = lambda candidate: candidate.rank,
) -> list[list[Candidate[AnySpace]]]:
    """Run a round of beams for each width; give each round's results, best first.

    `advance` takes a round's number and its spaces, in the order of their results' `key`, and
    gives those of the next round. A narrow beam that finds nothing says little, so its space
    comes last, but is not dropped. `goal` names the race in the progress line.
    """
    rounds, stopped = [], leader.watch.stopped
    for number, width in enumerate(widths):
        if spaces:
            leader.watch.begin(f"{goal}, round {number + 1} of {len(widths)}: {len(spaces)} beams")
        results = parallel_map(
            lambda job: None if stopped() else job[0].search(job[1], job[2], stopped),
            zip(spaces, [width] * len(spaces), rng.spawn(len(spaces)), strict=True),
        )
        rounds.append(sorted(filter(None, results), key=lambda candidate: candidate.rank))
        leader.offer(next(iter(rounds[-1]), None))
        fruitless = [space for space, found in zip(spaces, results, strict=True) if not found]
        ranked = [candidate.space for candidate in sorted(rounds[-1], key=key)]
        spaces = advance(number, ranked + fruitless)
    return rounds
