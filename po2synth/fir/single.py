"""One filter for one goal: which lengths and patterns of zeros are searched, and in what order."""

import math
from collections.abc import Iterator
from dataclasses import replace

from po2synth.fir.goal import Goal
from po2synth.fir.lengths import Lengths
from po2synth.fir.relax import Polytope
from po2synth.fir.search import FirSearch, Found
from po2synth.fir.zero_patterns import as_half_band, families_with_zeros, is_half_band

# The gain between bands is held under the first of these multiples of the highest band's that any
# length can meet.
HEADROOMS = (1, 1.25, 2, 8, 1000)
_DENSEST = 64  # points to a ripple, for a goal that leaves next to no room
_MOST_PATTERNS = 2
# Lengths with this many times the non-zero taps of others are not searched. By trial, the beam
# finds zeros of its own in up to a quarter of the taps.
_FAR_BEHIND = 1.4

_Family = tuple[Lengths, list[Polytope]]  # a goal's lengths, and the shortest of each type


class OutOfTime(Exception):
    """Time ran out before any length was known, on a filter whose linear programs are slow."""


def cheapest(
    goal: Goal, search: FirSearch, taps: int | None = None, may_give_up: bool = False
) -> Found | None:
    """The cheapest filter found, or else the nearest miss; None if no length is long enough.

    If it `may_give_up`, it raises `OutOfTime` rather than solve a linear program past the limit.
    """

    def stopped() -> bool:
        if search.watch.stopped() and may_give_up:
            raise OutOfTime
        return search.watch.cut_short

    if is_half_band(goal) and (taps is None or taps % 2):
        goal = as_half_band(goal) or goal
    if goal.reference is not None:
        taps = len(goal.reference)
    for headroom in HEADROOMS:
        lengths = Lengths(replace(goal, headroom=headroom), stopped)
        stopped()
        if taps:
            roomy = [each for each in lengths.of_length(taps) if each.has_room]
            found = search.run([roomy]) if roomy else None
        else:
            found = of_any_length(lengths, search)
        if found and found.violation and search.effort < 1 and not search.watch.stopped():
            return cheapest(goal, replace(search, effort=1), taps, may_give_up)
        if found:
            return found
        if headroom == 1 and roomiest(goal, taps, HEADROOMS[-1]).ratio >= 1:
            return search.plain_rounding(roomiest(goal, taps, 1)) if taps else None
    nearest = []
    for headroom in (1, HEADROOMS[-1]):
        nearest.append(
            search.plain_rounding(replace(roomiest(goal, taps, headroom), density=_DENSEST))
        )
        if not nearest[-1].violation:
            return nearest[-1]
    return nearest[0] if taps or nearest[0].space.polytope.ratio < 1 else None


def roomiest(goal: Goal, taps: int | None, headroom: float) -> Polytope:
    """The type with the least error, at that length or else at the longest that the beam takes."""
    lengths = Lengths(replace(goal, headroom=headroom), lambda: False)
    return min(lengths.of_length(taps) if taps else lengths.longest(), key=lambda each: each.ratio)


def of_any_length(lengths: Lengths, search: FirSearch) -> Found | None:
    """The cheapest filter, with or without a pattern of zero taps; None if no length has room."""
    shortest = lengths.shortest()
    if not shortest:
        return None
    others = families_with_zeros(lengths.goal, shortest[0].symmetry.taps, lengths.stopped)
    families = [(each, least) for each in others if (least := each.shortest())]
    families.sort(key=lambda family: family[1][0].nonzero_taps)
    families = [(lengths, shortest), *families[:_MOST_PATTERNS]]
    families.sort(key=lambda family: family[1][0].nonzero_taps)
    fewest = families[0][1][0].nonzero_taps
    contenders = [each for each in families if each[1][0].nonzero_taps <= _FAR_BEHIND * fewest + 4]
    return search.run(_length_groups(contenders, (lengths, shortest), search.breadth))


def _length_groups(
    contenders: list[_Family], unpatterned: _Family, breadth: int
) -> Iterator[list[Polytope]]:
    """A few taps more leave room for zeros and cheap values. Many more are a last resort."""
    yield [polytope for family in contenders for polytope in _near_lengths(*family, breadth)]
    if unpatterned not in contenders:
        yield _near_lengths(*unpatterned, breadth)
    lengths, shortest = unpatterned
    stride = 4 * math.ceil(shortest[0].symmetry.taps / 30)
    if far := lengths.longer(shortest[:1], range(8 + stride, 8 + 4 * stride, stride)):
        yield far


def _near_lengths(lengths: Lengths, shortest: list[Polytope], breadth: int) -> list[Polytope]:
    near = lengths.longer(shortest, range(9))
    return near[:: math.ceil(len(near) / breadth)] if len(near) > 10 else near[:breadth]
