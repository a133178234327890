"""Costly neighbourhoods for promising points. Each move ends with the reals at their best."""

from collections import Counter
from functools import cached_property, partial

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.blackbox.moves import Move, random_pairs, random_shifts
from po2synth.dlm.blackbox.slopes import real_slopes
from po2synth.dlm.engine.problem import Array, Mask
from po2synth.dlm.hybrid.compound import compound_step
from po2synth.dlm.hybrid.lattice import Lattice
from po2synth.dlm.hybrid.local import descend
from po2synth.dlm.hybrid.models import RealPart, Relaxation

# A variable with at most this many values tends to switch between regimes.
_FEW_VALUES = 20


class CostlyMoves:
    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self._evaluator, self._domain, self._rng = evaluator, evaluator.domain, rng
        self._tried: Counter[bytes] = Counter()
        self._last_long = 0.0

    def moves(self) -> list[Move]:
        domain = self._domain
        moves: list[Move] = [self._polish] if len(domain.reals) else []
        if self._lattice is not None:
            moves.append(self._lattice.neighbours)
        if len(domain.discretes):
            moves += [partial(self._compound, False), partial(self._compound, True), self._cheap]
        if len(domain.discretes) and len(domain.reals):
            switches = int(np.count_nonzero(domain.last[domain.discretes] < _FEW_VALUES))
            moves += [self._switch] * min(2 + 2 * switches, 30)
        return moves

    def settle(self, point: Array) -> Array:
        """The local step on the real variables."""
        return descend(RealPart(self._evaluator), point)

    def dive(self, relaxed: Array, rng: np.random.Generator) -> Array:
        """Round a relaxed point in stages, and let the variables still free make up for each."""
        domain, free = self._domain, self._domain.discretes
        point = relaxed.copy()
        while True:
            between = domain.fractional_positions(point)[free]
            distances = abs(between - np.rint(between))
            fractional = np.count_nonzero(distances > 1e-3)
            if not fractional:
                return domain.snap(point)
            doubt = (distances + 1e-3) * rng.uniform(0.3, 1, len(free))
            order = np.argsort(np.where(distances > 1e-3, doubt, np.inf))
            fixed, free = np.split(free[order], [(fractional + 1) // 2])
            point[fixed] = domain.snap(point)[fixed]
            if not len(free):
                return point
            point = descend(Relaxation(self._evaluator, free), point, reach=0.1, precision=1e-6)

    def _polish(self, point: Array, rng: np.random.Generator) -> Array:
        model = RealPart(self._evaluator)
        return descend(model, point, reach=0.1, precision=1e-13, close=True)[np.newaxis]

    def _cheap(self, point: Array, rng: np.random.Generator) -> Array:
        domain = self._domain
        shifts = [random_shifts(domain, v, point, rng) for v in domain.discretes.tolist()]
        return np.vstack([*shifts, random_pairs(domain, 4 * len(domain.discretes), point, rng)])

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

        Pass over changes that break a constraint which the reals cannot restore, and mostly over
        those that were tried before.
        """
        domain, evaluator, rows = self._domain, self._evaluator, self._rows_beyond_reals
        allowed = evaluator.violations(evaluator.value(point)) + evaluator.strict_tolerance
        for _ in range(12):
            changed = point
            for variable in rng.choice(domain.discretes, rng.integers(1, 3)).tolist():
                options = random_shifts(domain, variable, changed, rng)
                changed = options[rng.integers(len(options))]
            key = changed[domain.discretes].tobytes()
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
        points = self._domain.sample(self._rng, 6)
        slopes = np.hstack([real_slopes(self._evaluator, point) for point in points])
        unaffected: Mask = np.count_nonzero(slopes[1:], axis=1) == 0
        return unaffected
