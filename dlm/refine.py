"""Costly neighbourhoods for promising points. Each move ends with the reals at their best."""

from collections import Counter
from functools import cached_property, partial

import numpy as np

from po2synth.dlm.compound import compound_step
from po2synth.dlm.evaluator import Evaluator
from po2synth.dlm.lattice import Lattice
from po2synth.dlm.local import descend
from po2synth.dlm.moves import Move, random_pairs, random_shifts
from po2synth.dlm.problem import Array, Mask
from po2synth.dlm.slopes import RealPart, Relaxation, real_slopes

# A variable with at most this many values tends to switch between regimes.
_FEW_VALUES = 20


class Refinements:
    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self._evaluator, self._space, self._rng = evaluator, evaluator.space, rng
        self._tried: Counter[bytes] = Counter()
        self._last_long = 0.0

    def moves(self) -> list[Move]:
        space = self._space
        moves: list[Move] = [self._polish] if len(space.reals) else []
        if self._lattice is not None:
            moves.append(self._lattice.neighbours)
        if len(space.discretes):
            moves += [partial(self._compound, False), partial(self._compound, True), self._cheap]
        if len(space.discretes) and len(space.reals):
            switches = int(np.count_nonzero(space.last[space.discretes] < _FEW_VALUES))
            moves += [self._switch] * min(2 + 2 * switches, 30)
        return moves

    def settle(self, point: Array) -> Array:
        """The local step on the real variables."""
        return descend(RealPart(self._evaluator), point)

    def dive(self, relaxed: Array, rng: np.random.Generator) -> Array:
        """Round a relaxed point in stages, and let the variables still free make up for each."""
        space, free = self._space, self._space.discretes
        point = relaxed.copy()
        while True:
            between = space.fractional_positions(point)[free]
            distances = abs(between - np.rint(between))
            fractional = np.count_nonzero(distances > 1e-3)
            if not fractional:
                return space.snap(point)
            doubt = (distances + 1e-3) * rng.uniform(0.3, 1, len(free))
            order = np.argsort(np.where(distances > 1e-3, doubt, np.inf))
            fixed, free = np.split(free[order], [(fractional + 1) // 2])
            point[fixed] = space.snap(point)[fixed]
            if not len(free):
                return point
            point = descend(Relaxation(self._evaluator, free), point, reach=0.1, precision=1e-6)

    def _polish(self, point: Array, rng: np.random.Generator) -> Array:
        model = RealPart(self._evaluator)
        return descend(model, point, reach=0.1, precision=1e-13, close=True)[np.newaxis]

    def _cheap(self, point: Array, rng: np.random.Generator) -> Array:
        space = self._space
        shifts = [random_shifts(space, v, point, rng) for v in space.discretes.tolist()]
        return np.vstack([*shifts, random_pairs(space, 4 * len(space.discretes), point, rng)])

    def _compound(self, far: bool, point: Array, rng: np.random.Generator) -> Array:
        extent = rng.uniform(0.5, 1.5) if far else rng.uniform(-0.2, 0.5)
        evaluator, work = self._evaluator, 10 ** rng.uniform(1.5, 3)
        # Each time the run's work doubles, the best point gets one long search.
        if far and evaluator.work > 2 * self._last_long and (point == evaluator.best.point).all():
            self._last_long, work = evaluator.work, max(work, evaluator.work / 4)
        proposal = compound_step(evaluator, point, min(max(extent, 0), 1), work)
        if proposal is None:
            return np.empty((0, len(point)))
        return np.array([proposal, self.settle(proposal)])

    def _switch(self, point: Array, rng: np.random.Generator) -> Array:
        """Change one or two discrete variables, and let the real ones follow.

        Pass over changes that break a constraint which the reals cannot mend, and mostly over
        those that were tried before.
        """
        space, evaluator, rows = self._space, self._evaluator, self._rows_beyond_reals
        allowed = evaluator.violations(evaluator.value(point)) + evaluator.strict_tolerance
        for _ in range(12):
            changed = point
            for variable in rng.choice(space.discretes, rng.integers(1, 3)).tolist():
                options = random_shifts(space, variable, changed, rng)
                changed = options[rng.integers(len(options))]
            key = changed[space.discretes].tobytes()
            if rng.random() > 0.1 ** self._tried[key]:
                continue
            if (evaluator.violations(evaluator.value(changed)) <= allowed)[rows].all():
                self._tried[key] += 1
                return self.settle(changed)[np.newaxis]
        return np.empty((0, len(point)))

    @cached_property
    def _lattice(self) -> Lattice | None:
        return Lattice.detect(self._evaluator, self._rng)

    @cached_property
    def _rows_beyond_reals(self) -> Mask:
        """The constraints on which no real variable has an effect at a few random points."""
        points = self._space.sample(self._rng, 6)
        slopes = np.hstack([real_slopes(self._evaluator, point) for point in points])
        unaffected: Mask = np.count_nonzero(slopes[1:], axis=1) == 0
        return unaffected
