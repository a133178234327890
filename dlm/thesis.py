"""The plain method of the thesis's chapters 4 and 6: one variable at a time, from many starts."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.moves import Move, both_ways, digit_move, doublings, shuffled_move
from po2synth.dlm.blackbox.run import FunctionProblem, Run
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.engine.settings import Adaptation, Settings, require_between, require_count
from po2synth.dlm.engine.trajectory import Snapshot


def _default_settings() -> Settings:
    return Settings(batch_size=16, adaptation=Adaptation(), update_every=1, speed=0.6818)


@dataclass(frozen=True, kw_only=True)
class Thesis:
    """The plain method and its options, for `minimize(method=...)`.

    Parameters
    ----------
    settings
        The engine's settings. By default the multipliers are updated after every variable, at
        the thesis's speed (5.8), and the weight adapts. `minimize`'s tolerance replaces theirs.
    transform
        Whether an equality counts as its "absolute" value or its "square" (3.9).
    discrete_moves
        A discrete variable moves by "doubling" numbers of places (1, 2, 4, ...) or by a "unit".
    real_moves
        A real variable moves by "steps" that halve from its whole range down to `digits`
        decimal digits of it (Definition 10), or by one of its first `digits` "digits"
        (Definition 9).
    digits
        The precision of `real_moves`.
    probe
        The delta of exponential probing: where those moves fail, a real variable tries
        2 delta, 4 delta, ... up to their precision, longest first. None turns it off.
    tighten
        The d of relax-and-tighten: equalities start as bands, which narrow by this factor
        whenever a round ends inside them. None turns it off.
    max_rounds
        The most passes over all variables from one start.
    """

    settings: Settings = field(default_factory=_default_settings)
    transform: Literal["absolute", "square"] = "absolute"
    discrete_moves: Literal["doubling", "unit"] = "doubling"
    real_moves: Literal["steps", "digits"] = "steps"
    digits: int = 3
    probe: float | None = 1e-10
    tighten: float | None = 1.2
    max_rounds: int = 300

    def __post_init__(self) -> None:
        for name, choices in (
            ("transform", ("absolute", "square")),
            ("discrete_moves", ("doubling", "unit")),
            ("real_moves", ("steps", "digits")),
        ):
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        require_between("digits", self.digits, 0, 17)
        require_count("digits", self.digits)
        require_count("max_rounds", self.max_rounds)
        require_between("probe", self.probe, 0)
        require_between("tighten", self.tighten, 1)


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
    """Multi-start DLM (Figure 6.1), on the thesis's neighbourhoods or on the user's."""

    exhausted = False

    def __init__(self, run: Run, options: Thesis, x0: Array | None, own_move: Move | None) -> None:
        self._run, self._options, self._x0, self._own_move = run, options, x0, own_move
        domain, free = run.domain, run.domain.free.tolist()
        self._moves = [own_move] if own_move else [_move_of(domain, v, options) for v in free]

    def attempt(self) -> bool:
        """Search from one more start, and tell whether it reached a feasible point."""
        run, options, evaluator = self._run, self._options, self._run.evaluator
        point = self._next_start()
        violations = evaluator.violations(evaluator.value(point))
        equal = evaluator.functions.lower == evaluator.functions.upper
        power = np.where(equal, 2.0, 1.0) if options.transform == "square" else 1.0
        exact = FunctionProblem(evaluator, self._moves, tolerance=evaluator.tolerance, power=power)
        settings, multipliers = replace(options.settings, tolerance=0.0), None
        rounds_left, band = options.max_rounds, self._narrow(np.inf, violations[equal])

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
