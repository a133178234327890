"""A source of starts that needs no smoothness: differential evolution, a few generations a time."""

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.engine.problem import Array

_GENERATIONS = 12
_PATIENCE = 60


class Population:
    """Current-to-best/1/bin with random rates. It begins anew when its best stops improving."""

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self._evaluator, self._domain, self._rng = evaluator, evaluator.domain, rng
        self._size = min(20 + 3 * len(self._domain.free), 60)
        self._members = self._keys = np.empty((0, 0))
        self._idle = _PATIENCE

    def evolve(self, spread: Array) -> Array:
        """The best member after some more generations. `spread` scales the violations."""
        if self._idle >= _PATIENCE:
            self._members = self._domain.sample(self._rng, self._size)
            self._keys, self._idle = self._judge(self._members, spread), 0
        for _ in range(_GENERATIONS):
            self._next_generation(spread)
        return self._domain.snap(self._members[0])

    def _judge(self, members: Array, spread: Array) -> Array:
        """Total violation, then objective. Members stay unrounded, which keeps them diverse."""
        evaluator = self._evaluator
        values = evaluator.values(self._domain.snap(members))
        excess = np.maximum(evaluator.violations(values) - evaluator.strict_tolerance, 0)
        keys = np.column_stack([(excess / spread[1:]).sum(axis=1), values[:, 0]])
        keys[~np.isfinite(keys).all(axis=1)] = np.inf
        return keys

    def _next_generation(self, spread: Array) -> None:
        trials, keys = self._trials(), self._keys
        new = self._judge(trials, spread)
        violation, objective = keys[0]
        wins = (new[:, 0] < keys[:, 0]) | ((new[:, 0] == keys[:, 0]) & (new[:, 1] <= keys[:, 1]))
        self._members[wins], keys[wins] = trials[wins], new[wins]
        order = np.lexsort(keys.T[::-1])
        self._members, self._keys = self._members[order], keys[order]
        improved = not np.allclose(self._keys[0], [violation, objective], rtol=1e-7, atol=0)
        self._idle = 0 if improved else self._idle + 1
        self._evaluator.work += 6

    def _trials(self) -> Array:
        members, rng, size, domain = self._members, self._rng, self._size, self._domain
        leaders = members[rng.integers(size // 4, size=size)]
        difference = members[rng.permutation(size)] - members[rng.permutation(size)]
        mutants = members + rng.uniform(0.4, 1, (size, 1)) * (leaders - members + difference)
        crossed = rng.random(members.shape) < rng.choice([0.2, 0.9, 1.0], (size, 1))
        trials = np.where(crossed, mutants, members)
        inside = np.clip(trials, domain.low, domain.high)
        return np.where(inside == trials, trials, (inside + members) / 2)
