"""Multi-start DLM (Figure 6.1): from random starts to saddle points, one variable at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.moves import Move, both_ways, digit_move, doublings, shuffled_move
from po2synth.dlm.blackbox.run import FunctionProblem, Minimization
from po2synth.dlm.engine.problem import Array, Mask
from po2synth.dlm.engine.trajectory import Snapshot
from po2synth.dlm.thesis.near_miss import is_near_miss, land
from po2synth.dlm.thesis.options import Thesis
from po2synth.dlm.thesis.smooth_start import follow_smoothed

_SMOOTH_ROUNDS = 1000
_FINISHING_ROUNDS = 3


class _Checkpoint(NamedTuple):
    """Where one run of the engine leaves off, and the next begins."""

    point: Array
    multipliers: Array | None
    weight: float
    rounds_left: int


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

    def __init__(
        self, run: Minimization, options: Thesis, x0: Array | None, own_move: Move | None
    ) -> None:
        self._run, self._options, self._x0, self._own_move = run, options, x0, own_move
        domain, free = run.domain, run.domain.free.tolist()
        self._moves = [own_move] if own_move else [_move_of(domain, v, options) for v in free]
        usual = _SMOOTH_ROUNDS if options == Thesis() else 0
        self._smooth_rounds = usual if options.smooth_rounds is None else options.smooth_rounds

    def attempt(self) -> bool:
        """Search from one more start, and tell whether it reached a feasible point."""
        evaluator, options, start = self._run.evaluator, self._options, self._next_start()
        if self._own_move or not self._smooth_rounds:
            return self._follow_printed(start)
        earlier = evaluator.best.rank if self._run.starts else None
        end, multipliers = follow_smoothed(self._run, start, self._smooth_rounds)
        if is_near_miss(self._run, end):
            end = land(self._run, end)
        if earlier is not None and not evaluator.best.rank.clearly_beats(earlier):
            return evaluator.record_of(end).rank.tier < 2
        # Any multipliers above the least ones make a saddle point too (Corollary 1).
        multipliers = np.nan_to_num(2 * options.settings.weight * abs(multipliers), posinf=0.0)
        rounds = min(options.max_rounds, _FINISHING_ROUNDS)
        return self._finish(
            _Checkpoint(evaluator.best.point, multipliers, options.settings.weight, rounds)
        )

    def _follow_printed(self, start: Array) -> bool:
        """The procedure as printed. Tells whether it reached a feasible point."""
        stage = _Checkpoint(start, None, self._options.settings.weight, self._options.max_rounds)
        if self._options.tighten is not None:
            stage = self._relax_and_tighten(stage, self._options.tighten)
        return self._finish(stage)

    def _relax_and_tighten(self, stage: _Checkpoint, factor: float) -> _Checkpoint:
        """Widen the equalities to bands, and narrow those whenever a round ends inside them."""
        evaluator, band, kept_back = self._run.evaluator, np.inf, (stage.rounds_left + 1) // 2
        equal = self._equalities(stage.point)

        def violations(point: Array) -> Array:
            return evaluator.violations(evaluator.value(point))

        def ends_round_inside(progress: Snapshot) -> bool:
            """Or nearly: the objective holds a trajectory on a band's edge, and just outside."""
            if progress.iteration % max(len(self._moves), 1):
                return False
            half_a_narrowing = band * (1 - 1 / factor) / 2
            return bool((violations(progress.point) <= band * equal + half_a_narrowing).all())

        while stage.rounds_left > kept_back:
            band = min(float(violations(stage.point)[equal].max(initial=0.0)), band) / factor
            if not evaluator.tolerance < band < np.inf:
                break
            stage = self._advance(stage, stage.rounds_left - kept_back, band, ends_round_inside)
        return stage

    def _finish(self, stage: _Checkpoint) -> bool:
        end = self._advance(stage, stage.rounds_left).point
        return self._run.evaluator.record_of(end).rank.tier < 2

    def _advance(
        self,
        stage: _Checkpoint,
        rounds: int,
        band: float = 0.0,
        until: Callable[[Snapshot], bool] | None = None,
    ) -> _Checkpoint:
        """Run the engine on (6.5), with equalities that may be off by `band`."""
        evaluator, options = self._run.evaluator, self._options
        equal = self._equalities(stage.point)
        power = np.where(equal, 2.0, 1.0) if options.transform == "square" else 1.0
        outcome = self._run.follow(
            FunctionProblem(
                evaluator,
                self._moves,
                tolerance=evaluator.tolerance,
                slack=np.where(equal, band, 0.0),
                power=power,
            ),
            stage.point,
            replace(options.settings, tolerance=0.0, weight=stage.weight),
            max_rounds=rounds,
            multipliers=stage.multipliers,
            until=until,
        )
        rounds_left = stage.rounds_left - max(outcome.rounds, 1)
        return _Checkpoint(outcome.point, outcome.multipliers, outcome.weight, rounds_left)

    def _equalities(self, point: Array) -> Mask:
        evaluator = self._run.evaluator
        evaluator.value(point)  # The constraints' sizes are known only after a call.
        return np.equal(evaluator.functions.lower, evaluator.functions.upper)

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
