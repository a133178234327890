"""Successive halving: many spaces get a narrow beam, and the best few get ever wider ones."""

from collections.abc import Callable, Sequence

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
) -> list[list[Candidate[AnySpace]]]:
    """Run a round of beams for each width; give each round's results, best first.

    `advance` takes a round's number and its spaces, best first, and gives those of the next round.
    A narrow beam that finds nothing says little, so its space comes last, but is not dropped.
    `goal` names the race in the progress line.
    """
    rounds = []
    for number, width in enumerate(widths):
        title = f"{goal}, round {number + 1} of {len(widths)}"
        results = run_beams(spaces, width, rng, leader, title)
        rounds.append(sorted(filter(None, results), key=lambda candidate: candidate.rank))
        fruitless = [space for space, found in zip(spaces, results, strict=True) if not found]
        spaces = advance(number, [candidate.space for candidate in rounds[-1]] + fruitless)
    return rounds


def run_beams(
    spaces: Sequence[AnySpace],
    width: int,
    rng: np.random.Generator,
    leader: Leader[AnySpace],
    title: str,
) -> list[Candidate[AnySpace] | None]:
    """One round: each space's best design, or None. The best of all is offered to `leader`."""
    stopped = leader.watch.stopped
    if spaces:
        leader.watch.begin(f"{title}: {len(spaces)} beams")
    results = parallel_map(
        lambda job: None if stopped() else job[0].search(width, job[1], stopped),
        zip(spaces, rng.spawn(len(spaces)), strict=True),
    )
    leader.offer(min(filter(None, results), key=lambda candidate: candidate.rank, default=None))
    return results
