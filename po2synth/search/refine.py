"""The last stage of a design: the discrete Lagrangian method (DLM) on the exact metrics.

DLM moves from a design to a neighbour that lowers objective + multipliers * violations, and raises
the multiplier of any limit that stays violated. It ends at a saddle point, where no move helps.
"""

from collections.abc import Sequence

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.threads import parallel_map
from po2synth.dlm import Settings, search
from po2synth.search.space import AnySpace, Candidate, Leader, Space, best_of
from po2synth.search.values import nearest_allowed
from po2synth.search.watch import Watch

_SETTINGS = Settings(descent="best_in_group")
_MOST_SINGLE_MOVES = 64  # coefficients whose single moves make one group


class Moves:
    """A design's neighbours, in groups that DLM tries in turn.

    The first groups move one coefficient to a nearby value. Each of the `compound_groups` frees
    several coefficients at random, and has a narrow beam choose them again.
    """

    def __init__(self, space: Space, size: int, compound_groups: int) -> None:
        self.space = space
        self.single_groups = -(-size // _MOST_SINGLE_MOVES)
        self.groups = self.single_groups + compound_groups
        self.evaluate = space.evaluate

    def neighbours(self, point: Floats, group: int, rng: np.random.Generator, /) -> Floats:
        if group < self.single_groups:
            return self._single_moves(point, np.arange(group, len(point), self.single_groups))
        proposals = self.space.redesign(point, _some_coefficients(len(point), rng))
        return np.asarray(proposals[(proposals != point).any(axis=1)], dtype=float)

    def _single_moves(self, point: Floats, positions: Integers) -> Floats:
        values = nearest_allowed(point[positions], self.space.terms, 5)[:, 1:]
        moves = np.tile(point, (values.size, 1))
        moves[np.arange(values.size), np.repeat(positions, values.shape[1])] = values.ravel()
        return moves


def _some_coefficients(size: int, rng: np.random.Generator) -> Integers:
    """From a third to nearly all of them: the outermost ones, a run, or a scatter."""
    count = int(rng.integers(max(size // 3, 1), max(size, 2)))
    pattern = rng.integers(3)
    if pattern == 2:
        return np.sort(rng.permutation(size)[:count])
    first = size - count if pattern else rng.integers(size - count + 1)
    return np.arange(first, first + count)


def refine(
    start: Candidate[AnySpace], compound_groups: int, rng: np.random.Generator, watch: Watch
) -> Candidate[AnySpace]:
    """Follow the Lagrangian from `start` to a saddle point, or for a few rounds."""
    if watch.stopped() or not np.isfinite(start.violation):
        return start
    outcome = search(
        Moves(start.space, len(start.point), compound_groups),
        start.point,
        _SETTINGS,
        rng=rng,
        # A violation costs much more than it gains at first, so near misses are repaired.
        # This and the number of rounds were chosen by trial.
        multipliers=np.full(start.space.evaluate(start.point[None])[1].shape[1], 30.0),
        max_rounds=4,
        callback=lambda _: watch.stopped(),
    )
    found = best_of(start.space, outcome.point[None])
    return found if found and found.rank < start.rank else start


def refine_all(
    starts: Sequence[Candidate[AnySpace]],
    compound_groups: int,
    rng: np.random.Generator,
    leader: Leader[AnySpace],
) -> list[Candidate[AnySpace]]:
    """Refine the starts side by side, and offer the results to `leader`."""
    jobs = zip(starts, rng.spawn(len(starts)), strict=True)
    results = parallel_map(lambda job: refine(job[0], compound_groups, job[1], leader.watch), jobs)
    for found in results:
        leader.offer(found)
    return results
