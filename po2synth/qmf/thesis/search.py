"""Trajectories from many starts, side by side, each with its weight adapted by Table 3.3."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.threads import parallel_map
from po2synth.dlm import Adaptation
from po2synth.dlm.engine.weights import WeightMonitor
from po2synth.filters.qmf.kernels import ERROR, LIMITED
from po2synth.filters.qmf.options import QmfOptions
from po2synth.qmf.target import Target
from po2synth.qmf.thesis.augmented import augmented_rounds
from po2synth.qmf.thesis.printed import printed_rounds
from po2synth.qmf.thesis.probes import empty_probes
from po2synth.qmf.thesis.starts import VIOLATION_WEIGHTS, perturbed, ranked_scales, truncated
from po2synth.qmf.thesis.state import Lagrangian, Log, TermSums
from po2synth.search.space import excess
from po2synth.search.watch import Watch

_VISITS = 300_000  # to coefficients, in all, at an effort of 1
_SIDE_BY_SIDE = 4
_AGREEING = 4  # starts that must find the best design's equal to end a search early
_MOST_ROUNDS = 5_000
_IDLE_ROUNDS = 300
_STIFFNESS = 0.3
_RULES = Adaptation(window=10, feasible_below=1e-4, divergence=1.0)


class Reached(NamedTuple):
    """A measured design. The least of these is the best."""

    violation: float
    error: float
    scale: float
    values: tuple[int, ...]

    def clearly_beats(self, other: "Reached") -> bool:
        if other.violation:
            return self.violation < 0.99 * other.violation
        return self.violation == 0 and self.error < other.error - 1e-4

    def ties_with(self, best: "Reached") -> bool:
        return self.violation == 0 and self.error < 1.002 * best.error


@dataclass(frozen=True)
class Trajectories:
    """`stopped` is asked after each window of rounds."""

    target: Target
    terms: int
    word: int
    options: QmfOptions
    most_rounds: int
    stopped: Callable[[], bool]

    def follow(self, half: Floats, scale: float) -> tuple[Reached, int]:
        """The best design on the way from `half` at this scale, and the rounds that it took."""
        start = truncated(half, self.terms, scale * 2.0**self.word)
        augmented = self.options.lagrangian == "augmented"
        run_rounds = augmented_rounds if augmented else printed_rounds
        probes = empty_probes(len(half), self.target.leakage_frequency)
        best = milestone = self._best_of(start.sum(axis=1)[np.newaxis], scale)
        diverged = _RULES.divergence + 2 * best.violation
        adaptive, weight = self.options.weighting == "adaptive", self.options.weight
        point, lagrangian, monitor = self._begin(start, scale)
        rounds = progressed = 0
        while rounds < min(self.most_rounds, progressed + _IDLE_ROUNDS) and not self.stopped():
            log = _empty_log(point.values, math.inf if best.violation else best.error)
            run_rounds(point, probes, lagrangian, weight, log)
            rounds += _RULES.window
            best = min(best, self._best_of(np.vstack([log.proposals, point.values]), scale))
            if best.clearly_beats(milestone):
                milestone, progressed = best, rounds
            if adaptive and not log.violations[-1] < diverged:
                weight, progressed = weight / _RULES.divergence_divisor, rounds
                point, lagrangian, monitor = self._begin(start, scale)
            elif adaptive:
                factor = math.prod(map(monitor.observe, log.errors, log.violations))
                if augmented:  # Those that grew against a large weight overshoot under a small one.
                    lagrangian.multipliers[:] *= factor
                weight *= factor
                if factor < 1 and weight > _STIFFNESS:  # It is still on its way to the limits.
                    progressed = rounds
        return best, rounds

    def _begin(self, start: Integers, scale: float) -> tuple[TermSums, Lagrangian, WeightMonitor]:
        unit, room = 2 / (scale * 2.0**self.word), self.terms * (2 * self.word + 1)
        changes, stiffness = np.empty(room, np.int64), _STIFFNESS * VIOLATION_WEIGHTS
        values = start.sum(axis=1)
        return (
            TermSums(values, values * unit, unit, self.terms, self.word, changes, start.copy()),
            Lagrangian(1 / self.target.limits, stiffness, np.zeros(LIMITED)),
            WeightMonitor(_RULES),
        )

    def _best_of(self, halves: Integers, scale: float) -> Reached:
        """By the exact metrics: what the probes say is never taken for a result."""
        halves = halves[np.append(halves[:-1].any(axis=1), True)]
        ratios = self.target.assess(halves, 1 / (scale * 2.0**self.word))[0]
        errors, violations = ratios[:, ERROR], excess(ratios[:, ERROR + 1 :]).max(axis=1)
        row = np.lexsort((errors, violations))[0]
        return Reached(violations[row], errors[row], scale, tuple(halves[row].tolist()))


def _empty_log(values: Integers, error_to_beat: float) -> Log:
    rounds = _RULES.window
    proposals = np.zeros((rounds, len(values)), np.int64)
    return Log(np.empty(rounds), np.empty(rounds), proposals, np.full(rounds, error_to_beat))


def thesis_search(
    half: Floats, target: Target, terms: int, word: int, options: QmfOptions, watch: Watch
) -> tuple[Floats, float]:
    """The best integer half from the truncated reference and perturbed copies, and its scale.

    The budget is a count of rounds, so the result depends neither on the load nor on the threads.
    """
    watch.begin("scale search")
    ranked = [options.scale] if options.scale else ranked_scales(half, target, terms, word, watch)
    scales, rng = itertools.cycle(ranked), np.random.default_rng(options.seed)
    rounds_left = _VISITS * options.effort / len(half)
    most_rounds = min(math.ceil(rounds_left / _SIDE_BY_SIDE), _MOST_ROUNDS)
    paths = Trajectories(target, terms, word, options, most_rounds, watch.stopped)
    found: list[Reached] = []
    while not found or (rounds_left > 0 and not watch.stopped()):
        numbers = range(len(found), len(found) + _SIDE_BY_SIDE)
        watch.begin(f"discrete Lagrangian search, starts {numbers[0] + 1} to {numbers[-1] + 1}")
        starts = [(perturbed(half, rng) if number else half, next(scales)) for number in numbers]
        for reached, rounds in parallel_map(lambda start: paths.follow(*start), starts):
            found.append(reached)
            rounds_left -= rounds
        best = min(found)
        watch.found(float(best.error), bool(best.violation == 0 and best.error <= 1))
        if sum(reached.ties_with(best) for reached in found) >= _AGREEING * options.effort:
            break
    return np.array(best.values, float), best.scale
