"""Which lengths and symmetry types can meet a goal."""

import bisect
import math
from collections.abc import Callable
from functools import cache, partial

from po2synth.filters.amplitude import Symmetry
from po2synth.filters.fir.asymmetric import NoSymmetry
from po2synth.filters.options import MOST_TAPS
from po2synth.fir.any_phase import AnyPhasePolytope
from po2synth.fir.goal import Goal
from po2synth.fir.relax import Polytope

_FIRST_TRY = 16  # taps, whose linear program takes next to no time
_FASTEST_GROWTH = 4  # from one length tried to the next, since an overshoot is dear


def _polytope(goal: Goal, symmetry: Symmetry) -> Polytope:
    return (AnyPhasePolytope if isinstance(symmetry, NoSymmetry) else Polytope)(goal, symmetry)


class Lengths:
    """The `Polytope` of one goal at each length and type, up to `most` taps; each solved once."""

    def __init__(self, goal: Goal, stopped: Callable[[], bool], most: int = MOST_TAPS) -> None:
        self.goal, self.stopped, self.most = goal, stopped, min(most, MOST_TAPS)
        self.polytope = cache(partial(_polytope, goal))

    def of_length(self, taps: int) -> list[Polytope]:
        """Those of exactly this length, the one with the least error first."""
        return sorted(map(self.polytope, self.goal.types(taps)), key=lambda found: found.ratio)

    def shortest(self) -> list[Polytope]:
        """The shortest of each type that has room for a design, the very shortest first."""
        found: list[Polytope] = []
        for kind in self._kinds():
            start = found[0].symmetry.taps if found else _FIRST_TRY
            # A type that is far behind another can't win.
            most = min(self.most, start + start // 4 + 8) if found else self.most
            if polytope := self._shortest_of(kind, start, most):
                found = sorted([*found, polytope], key=lambda each: each.symmetry.taps)
        return found

    def longest(self, most: int = MOST_TAPS) -> list[Polytope]:
        """The longest of each type, up to `most` taps."""
        lengths = [self._lengths_of(kind, most) for kind in self._kinds()]
        return [self.polytope(each[-1]) for each in lengths if each]

    def longer(self, shortest: list[Polytope], extra_taps: range) -> list[Polytope]:
        """Of each type, those that are longer than the very shortest by one of `extra_taps`."""
        least = shortest[0].symmetry.taps
        found = [
            symmetry
            for own in (each.symmetry for each in shortest)
            for symmetry in self._lengths_of(own, min(least + extra_taps.stop, self.most))
            if own.taps <= symmetry.taps and symmetry.taps - least in extra_taps
        ]
        return [self.polytope(each) for each in sorted(found, key=lambda each: each.taps)]

    def _kinds(self) -> list[Symmetry]:
        """One of each type. Only an odd length has a centre to count zeros from."""
        return self.goal.types(3) + ([] if self.goal.zeros else self.goal.types(2))

    def _lengths_of(self, kind: Symmetry, most: int) -> list[Symmetry]:
        """Of that type, those whose outermost taps aren't held at zero."""
        longest = Symmetry(most - (most - kind.taps) % 2, kind.antisymmetric)
        if longest.size < 1:
            return []
        return [
            Symmetry(longest.taps - 2 * (longest.size - 1 - position), kind.antisymmetric)
            for position in self.goal.free_taps(longest).tolist()
        ]

    def _shortest_of(self, kind: Symmetry, start: int, most: int) -> Polytope | None:
        """Bracket the length by the secant method, since ripple in dB falls linearly with it."""
        untried, best = self._lengths_of(kind, most), None
        outline = self.goal.outline
        no_filter = (
            1 + (abs(outline.lower.clip(0) + outline.upper.clip(None, 0)) / outline.unit).max()
        )
        guess, last = float(start), (0, math.log(no_filter))
        while untried and not (self.stopped() and best):
            at = min(bisect.bisect_left(untried, guess, key=lambda s: s.taps), len(untried) - 1)
            tried = self.polytope(untried[at])
            best, untried = (tried, untried[:at]) if tried.has_room else (best, untried[at + 1 :])
            taps, level = tried.symmetry.taps, math.log(max(tried.ratio, 1e-3))
            slope = (level - last[1]) / (taps - last[0])
            guess = taps - level / slope if slope < 0 else taps * (0.75 if tried.has_room else 1.5)
            guess, last = min(guess, _FASTEST_GROWTH * taps), (taps, level)
        return best
