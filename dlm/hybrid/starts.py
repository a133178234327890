"""Where the default method starts from: anywhere, or near the best points found so far."""

import numpy as np

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.evaluator import Evaluation
from po2synth.dlm.engine.problem import Array

_ELITE_SIZE = 10


class Starts:
    def __init__(self, domain: Domain, rng: np.random.Generator) -> None:
        self._domain, self._rng = domain, rng
        self._elite: list[Evaluation] = []

    def remember(self, record: Evaluation) -> None:
        """Keep the best few results, one for each distinct value."""
        ranked = sorted([*self._elite, record], key=lambda kept: kept.rank)
        self._elite = ranked[:1]
        for other in ranked[1:_ELITE_SIZE]:
            if self._elite[-1].rank.clearly_beats(other.rank):
                self._elite.append(other)

    def fresh(self) -> Array:
        """A uniform point, or one drawn towards zero: loose bounds mostly hold small answers."""
        domain, rng = self._domain, self._rng
        point: Array = domain.sample(rng, 1)[0]
        if rng.random() < 0.5:
            return point
        anchor = np.clip(0.0, domain.low, domain.high)
        depth = rng.uniform(0, 1) * np.log(np.maximum(domain.width, 10.0))
        return domain.snap(anchor + (point - anchor) * np.exp(-depth * rng.random(domain.size)))

    def nearby(self) -> Array:
        """A random change to one of the best points."""
        rng = self._rng
        if not self._elite:
            return self.fresh()
        point = self._elite[min(rng.geometric(0.4), len(self._elite)) - 1].point
        change = (self._redraw, self._redraw, self._shake, self._recombine)[rng.integers(4)]
        changed = self._domain.snap(change(point))
        return changed if (changed != point).any() else self._domain.snap(self._redraw(point))

    def _redraw(self, point: Array) -> Array:
        """Send a few variables to a random value or to a bound."""
        domain, rng = self._domain, self._rng
        count = int(np.ceil(len(domain.free) ** rng.uniform(0, 0.85)))
        chosen = rng.choice(domain.free, count, replace=False)
        far_bound = np.where(point - domain.low > domain.high - point, domain.low, domain.high)
        target = np.where(rng.random(domain.size) < 0.4, far_bound, self.fresh())
        changed = point.copy()
        changed[chosen] = target[chosen]
        return changed

    def _shake(self, point: Array) -> Array:
        """Move every variable a little."""
        domain, rng = self._domain, self._rng
        sizes = domain.width if rng.random() < 0.7 else np.minimum(domain.width, 3 * abs(point))
        return point + sizes * 10 ** rng.uniform(-2.5, -0.3) * rng.standard_normal(domain.size)

    def _recombine(self, point: Array) -> Array:
        """Take half the variables from another good point, or add the difference of two."""
        rng = self._rng
        one, other = (self._elite[row].point for row in rng.integers(len(self._elite), size=2))
        if rng.random() < 0.5:
            return np.where(rng.random(len(point)) < 0.5, point, one)
        shifted: Array = point + rng.uniform(0.5, 1) * (one - other)
        return shifted
