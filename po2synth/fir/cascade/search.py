"""The search among cascades: many plans get a quick design, and the best few a careful one."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from po2synth.fir.cascade.builder import CascadeBuilder, CascadeProblem, ErrorBudget
from po2synth.fir.cascade.parts import Parts
from po2synth.fir.cascade.plans import DROOP, CascadePlan, usual_steepness
from po2synth.fir.cascade.prefilter import is_section, section_adders
from po2synth.fir.search import FirSearch
from po2synth.hdl.adder_graph import structural_adders

# The counts and shares of effort below were chosen by trial on the specs of
# benchmarks/fir_cascades.py, where twice the work saved about 1% of the adders. Counts grow with
# the square root of the effort.
_SKETCHES = 8
_SKETCHING_EFFORT = 0.1  # which only sets how many lengths a sketch tries
_SPARE_SKETCHES = 24  # further plans, tried only while no design has been found
_REBUDGETED = 1  # plans that try the other budgets
_REBUILT, _REBUILDING_EFFORT = 2, 0.1  # plans that are designed again with wider beams
_POLISHING_EFFORT = 0.5
_LEAST_CARE = 0.02  # an effort below which a sketch is as good
_UNAIDED_SHARE = 0.6  # of the pass-band ripple, for early stages whose droop can't be undone


class BuiltCascade(NamedTuple):
    """Integer stages that meet the goal, and the plan and budget that they came from."""

    price: float
    parts: Parts
    plan: CascadePlan
    budget: ErrorBudget


class CascadeSearch:
    """Call `sketch`, and then `refine` if the cascades are worth it. `built` has the results.

    A sketch is a design by a few narrow beams: valid, but a few adders above the best.
    """

    def __init__(self, problem: CascadeProblem, search: FirSearch) -> None:
        self.built: list[BuiltCascade] = []  # the cheapest first
        self._problem, self._search, self._watch = problem, search, search.watch
        # A sketch of only the shortest lengths misses those with many zero taps, near half-bands.
        sketching = search.quiet().sketching()
        effort = max(sketching.effort, _SKETCHING_EFFORT * min(search.effort, 1))
        self._sketcher = CascadeBuilder(problem, replace(sketching, effort=effort))
        self._breadth = min(math.sqrt(search.effort), 4)
        steepness = usual_steepness(problem.goal)
        ripple = min(band.ripple / band.gain for band in problem.goal.bands if band.gain)
        self._usual = ErrorBudget(DROOP, steepness)
        self._unaided = ErrorBudget(_UNAIDED_SHARE * min(ripple, DROOP), steepness)
        self._others = [
            ErrorBudget(DROOP, 2 * steepness),
            ErrorBudget(0.15, steepness),
            ErrorBudget(0.6, steepness),
        ]

    def include(self, cascades: Iterable[BuiltCascade]) -> None:
        """Take cascades from another search, at this one's prices."""
        for _, parts, plan, budget in cascades:
            self._add(parts, plan, budget)

    def sketch(self, plans: Sequence[CascadePlan], reach: float = 1.0) -> None:
        """Design the first `plans` quickly. Past the time limit, stop at the first design.

        A plan's estimate of adders is seldom too high. So the sketches also stop at a plan whose
        estimate is over `reach` times the best price so far.
        """
        count = math.ceil(_SKETCHES * self._breadth)
        for number, plan in enumerate(plans[: count + _SPARE_SKETCHES]):
            if self.built and (number >= count or self._watch.stopped()):
                break
            if self.built and plan.adders > reach * self.built[0].price + 2:
                break
            self._watch.begin(f"sketching cascade {number + 1}")
            for budget in (self._usual, self._unaided):
                is_added = self._add(self._sketcher.build(plan, budget), plan, budget)
                if is_added or (self.built and self._watch.stopped()):
                    break

    def refine(self) -> None:
        """Try other budgets for the best plans, then wider beams, and then polish the winner."""
        self._watch.begin("sharing the error among the stages")
        for _, _, plan, first in self._leading(_REBUDGETED):
            for budget in self._others[: math.ceil(len(self._others) * self._breadth)]:
                if budget != first and not self._watch.stopped():
                    self._add(self._sketcher.build(plan, budget), plan, budget)
        careful = self._builder(_REBUILDING_EFFORT)
        # How many adders a sketch shares is partly luck, so also rank by structural adders alone.
        likely = [*self._leading(_REBUILT), *self._leading(_REBUILT, _structural_adders)]
        for plan, budget in dict.fromkeys((each.plan, each.budget) for each in likely):
            if not self._watch.stopped():
                self._add(careful.build(plan, budget), plan, budget)
        for _, parts, plan, budget in self._leading(1):
            self._add(self._builder(_POLISHING_EFFORT).improved(parts), plan, budget)

    def _add(self, parts: Parts | None, plan: CascadePlan, budget: ErrorBudget) -> bool:
        if parts is None or (self.built and self._watch.stopped()):  # a price may take seconds
            return False
        if not math.isfinite(price := self._problem.price(parts)):
            return False
        self.built.append(BuiltCascade(price, parts, plan, budget))
        self.built.sort(key=lambda cascade: cascade.price)
        self._search.report(0, price)
        return True

    def _leading(
        self, count: int, key: Callable[[BuiltCascade], float] = attrgetter("price")
    ) -> list[BuiltCascade]:
        """The best cascade of each of the best plans, by `key`."""
        best: dict[CascadePlan, BuiltCascade] = {}
        for cascade in sorted(self.built, key=key):
            best.setdefault(cascade.plan, cascade)
        most = 0 if self._watch.stopped() else math.ceil(count * self._breadth)
        return list(best.values())[:most]

    def _builder(self, share_of_effort: float) -> CascadeBuilder:
        effort = self._search.effort * share_of_effort
        if effort < _LEAST_CARE:
            return self._sketcher
        return CascadeBuilder(self._problem, replace(self._search.quiet(), effort=effort))


def _structural_adders(cascade: BuiltCascade) -> int:
    return sum(
        section_adders(stage) if is_section(stage) else structural_adders(stage.coefficients)
        for stage, _ in cascade.parts
    )
