"""Multi-start DLM (Figure 6.1): from random starts to saddle points, one variable at a time."""

from dataclasses import replace

import numpy as np

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.moves import Move, both_ways, digit_move, doublings, shuffled_move
from po2synth.dlm.blackbox.run import FunctionProblem, Run
from po2synth.dlm.blackbox.slopes import sensitivities
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.engine.trajectory import Snapshot
from po2synth.dlm.thesis.ladder import LadderDescent
from po2synth.dlm.thesis.options import Thesis
from po2synth.dlm.thesis.smoothed import SmoothedLagrangian

_SMOOTH_ROUNDS = 1000
_FINISHING_ROUNDS = 3
_WINDOW = 10  # rounds
# Constraints this much stiffer than at the start are not going to be met.
_MOST_STIFFENING = 1e12


def _move_of(domain: Domain, variable: int, options: Thesis) -> Move:
    if domain.discrete[variable]:
        farthest = domain.last[variable] if options.discrete_moves == "doubling" else 1
        return shuffled_move(domain, variable, both_ways(doublings(1, farthest)), np.empty(0))
    width = domain.width[variable]
    finest = width * 10.0**-options.digits
    probes = both_ways(doublings(2 * options.probe, finest) if options.probe else [])
    if options.real_moves == "digits":
        return digit_move(domain, variable, options.digits, probes)
    return shuffled_move(domain, variable, both_ways(doublings(finest, width)), probes)


class ThesisSearch:
    """On the thesis's neighbourhoods or on the user's."""

    exhausted = False

    def __init__(self, run: Run, options: Thesis, x0: Array | None, own_move: Move | None) -> None:
        self._run, self._options, self._x0, self._own_move = run, options, x0, own_move
        domain, free = run.domain, run.domain.free.tolist()
        self._moves = [own_move] if own_move else [_move_of(domain, v, options) for v in free]
        usual = _SMOOTH_ROUNDS if options == Thesis() else 0
        self._smooth_rounds = usual if options.smooth_rounds is None else options.smooth_rounds

    def attempt(self) -> bool:
        """Search from one more start, and tell whether it reached a feasible point."""
        evaluator, options, start = self._run.evaluator, self._options, self._next_start()
        if self._own_move or not self._smooth_rounds:
            return self._follow_exact(start, None, options.max_rounds, relax=True)
        earlier = evaluator.best.rank if self._run.starts else None
        end, multipliers = self._follow_smoothed(start)
        if earlier is not None and not evaluator.best.rank.clearly_beats(earlier):
            return evaluator.record_of(end).rank.tier < 2
        # Any multipliers above the least ones make a saddle point too (Corollary 1).
        multipliers = np.nan_to_num(2 * options.settings.weight * abs(multipliers), posinf=0.0)
        rounds = min(options.max_rounds, _FINISHING_ROUNDS)
        return self._follow_exact(evaluator.best.point, multipliers, rounds, relax=False)

    def _follow_smoothed(self, start: Array) -> tuple[Array, Array]:
        """Descend and ascend by turns; give the last point and multipliers."""
        run, evaluator, functions = self._run, self._run.evaluator, self._run.evaluator.functions
        observe = run.observer()
        descent = LadderDescent(evaluator, run.rng, start)
        scales = sensitivities(evaluator, start)
        scales[scales == 0] = 1.0
        # Soft constraints let a start roam and stiff ones keep it near; problems need both.
        stiffness = 10 ** run.rng.uniform(0.5, 2.5)
        lagrangian = SmoothedLagrangian(functions.lower, functions.upper, scales, stiffness)
        stiffest, earlier = _MOST_STIFFENING * lagrangian.stiffness, np.inf
        for done in range(0, self._smooth_rounds, _WINDOW):
            objectives, sizes = [], []
            for _ in range(min(_WINDOW, self._smooth_rounds - done)):
                descent.round(lagrangian)
                sizes.append(lagrangian.ascend(descent.values))
                objectives.append(descent.values[0])
                observe(descent.point, 1.0, abs(lagrangian.multipliers))
            objective, residuals = float(np.mean(objectives)), np.mean(sizes, axis=0)
            change = abs(earlier - objective)
            met = (residuals <= evaluator.tolerance).all()
            if (met and not change > 1e-6 * abs(objective)) or self._is_outrun(
                objective, change + abs(lagrangian.multipliers) @ residuals, residuals / scales[1:]
            ):
                break
            lagrangian.stiffen(residuals, evaluator.tolerance)
            if (lagrangian.stiffness > stiffest).any():
                break
            earlier = objective
        return descent.point, lagrangian.multipliers

    def _is_outrun(self, objective: float, doubt: float, relative_residuals: Array) -> bool:
        """Whether a start has all but settled, well short of the best feasible point."""
        best = self._run.evaluator.best
        settled = not (relative_residuals > 0.01).any()
        return bool(settled and best.rank.tier < 2 and objective - 3 * doubt > best.values[0])

    def _follow_exact(
        self, point: Array, multipliers: Array | None, rounds_left: int, relax: bool
    ) -> bool:
        """The procedure as printed, on (6.5). Tells whether it reached a feasible point."""
        run, options, evaluator = self._run, self._options, self._run.evaluator
        violations = evaluator.violations(evaluator.value(point))
        equal = evaluator.functions.lower == evaluator.functions.upper
        power = np.where(equal, 2.0, 1.0) if options.transform == "square" else 1.0
        exact = FunctionProblem(evaluator, self._moves, tolerance=evaluator.tolerance, power=power)
        settings = replace(options.settings, tolerance=0.0)
        band = self._narrow(np.inf, violations[equal]) if relax else 0.0

        def ends_round_inside(progress: Snapshot) -> bool:
            return progress.violation == 0 and progress.iteration % exact.groups == 0

        while True:
            outcome = run.follow(
                replace(exact, slack=band * equal),
                point,
                settings,
                max_rounds=rounds_left,
                multipliers=multipliers,
                until=ends_round_inside if band else None,
            )
            point, multipliers = outcome.point, outcome.multipliers
            rounds_left -= max(outcome.rounds, 1)
            if not (band and outcome.feasible and rounds_left > 0):
                return evaluator.record_of(point).rank.tier < 2
            settings = replace(settings, weight=outcome.weight)
            band = self._narrow(band, evaluator.violations(evaluator.value(point))[equal])

    def _narrow(self, band: float, violations: Array) -> float:
        """The next half-width of the equalities' bands; 0 once the tolerance is wider."""
        if self._options.tighten is None:
            return 0.0
        narrower = min(float(violations.max(initial=0.0)), band) / self._options.tighten
        return narrower if self._run.evaluator.tolerance < narrower < np.inf else 0.0

    def _next_start(self) -> Array:
        run = self._run
        if self._x0 is not None and not run.starts:
            return self._x0
        if self._x0 is None or self._own_move is None:
            start: Array = run.domain.sample(run.rng, 1)[0]
            return start
        # The user's moves may keep something true of x0, such as being a permutation.
        point = run.evaluator.best.point
        for _ in range(run.rng.integers(2, 2 + max(run.domain.size, 10))):
            run.evaluator.check_time()
            neighbours = self._own_move(point, run.rng)
            point = run.rng.choice(neighbours) if len(neighbours) else point
        return point
