"""Costly neighbourhoods for promising points. Each move ends with the reals at their best."""

from collections import Counter
from functools import partial

import numpy as np

from po2synth.dlm.compound import compound_step
from po2synth.dlm.evaluator import Evaluator
from po2synth.dlm.local import descend
from po2synth.dlm.moves import Move, random_pairs, random_shifts
from po2synth.dlm.problem import Array, Mask
from po2synth.dlm.slopes import RealPart, Relaxation, real_slopes

# A variable with at most this many values tends to switch between regimes.
_FEW_VALUES = 20


class Refinements:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._space = evaluator, evaluator.space
        self._tried: Counter[bytes] = Counter()
        self._beyond_reals: Mask | None = None

    def moves(self) -> list[Move]:
        space = self._space
        moves: list[Move] = [self._polish] if len(space.reals) else []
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
        work = 10 ** rng.uniform(1.5, 3)
        proposal = compound_step(self._evaluator, point, min(max(extent, 0), 1), work)
        if proposal is None:
            return np.empty((0, len(point)))
        return np.array([proposal, self.settle(proposal)])

    def _switch(self, point: Array, rng: np.random.Generator) -> Array:
        """Change one or two discrete variables, and let the real ones follow.

        Pass over changes that break a constraint which the reals cannot mend, and mostly over
        those that were tried before.
        """
        space, evaluator, rows = self._space, self._evaluator, self._rows_beyond_reals(rng)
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

    def _rows_beyond_reals(self, rng: np.random.Generator) -> Mask:
        """The constraints on which no real variable has an effect at a few random points."""
        if self._beyond_reals is None:
            slopes = [real_slopes(self._evaluator, point) for point in self._space.sample(rng, 6)]
            self._beyond_reals = np.count_nonzero(np.hstack(slopes)[1:], axis=1) == 0
        return self._beyond_reals
