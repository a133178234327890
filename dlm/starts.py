"""Where the default method starts from: anywhere, or near the best points found so far."""

import numpy as np

from po2synth.dlm.evaluator import Record
from po2synth.dlm.problem import Array
from po2synth.dlm.space import Space

_ELITE_SIZE = 10


class Starts:
    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        self._elite: list[Record] = []

    def remember(self, record: Record) -> None:
        """Keep the best few results, one for each distinct value."""
        ranked = sorted([*self._elite, record], key=lambda kept: kept.rank)
        self._elite = ranked[:1]
        for other in ranked[1:_ELITE_SIZE]:
            if self._elite[-1].rank.clearly_beats(other.rank):
                self._elite.append(other)

    def fresh(self) -> Array:
        """A uniform point, or one drawn towards zero: loose bounds mostly hold small answers."""
        space, rng = self._space, self._rng
        point: Array = space.sample(rng, 1)[0]
        if rng.random() < 0.5:
            return point
        anchor = np.clip(0.0, space.low, space.high)
        depth = rng.uniform(0, 1) * np.log(np.maximum(space.width, 10.0))
        return space.snap(anchor + (point - anchor) * np.exp(-depth * rng.random(space.size)))

    def nearby(self) -> Array:
        """A random change to one of the best points."""
        rng = self._rng
        if not self._elite:
            return self.fresh()
        point = self._elite[min(rng.geometric(0.4), len(self._elite)) - 1].point
        change = (self._redraw, self._redraw, self._shake, self._recombine)[rng.integers(4)]
        changed = self._space.snap(change(point))
        return changed if (changed != point).any() else self._space.snap(self._redraw(point))

    def _redraw(self, point: Array) -> Array:
        """Send a few variables to a random value or to a bound."""
        space, rng = self._space, self._rng
        count = int(np.ceil(len(space.free) ** rng.uniform(0, 0.85)))
        chosen = rng.choice(space.free, count, replace=False)
        far_bound = np.where(point - space.low > space.high - point, space.low, space.high)
        target = np.where(rng.random(space.size) < 0.4, far_bound, self.fresh())
        changed = point.copy()
        changed[chosen] = target[chosen]
        return changed

    def _shake(self, point: Array) -> Array:
        """Move every variable a little."""
        space, rng = self._space, self._rng
        sizes = space.width if rng.random() < 0.7 else np.minimum(space.width, 3 * abs(point))
        return point + sizes * 10 ** rng.uniform(-2.5, -0.3) * rng.standard_normal(space.size)

    def _recombine(self, point: Array) -> Array:
        """Take half the variables from another good point, or add the difference of two."""
        rng = self._rng
        one, other = (self._elite[row].point for row in rng.integers(len(self._elite), size=2))
        if rng.random() < 0.5:
            return np.where(rng.random(len(point)) < 0.5, point, one)
        shifted: Array = point + rng.uniform(0.5, 1) * (one - other)
        return shifted
