"""The thesis's own procedure (Wu 1998, section 5.3): the baseline for `--method fast`."""

import math
import re
from dataclasses import dataclass

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.dlm import Adaptation, Progress, Settings, search
from po2synth.filters.qmf import kernels
from po2synth.filters.qmf.options import QmfOptions
from po2synth.qmf.target import Target
from po2synth.search.space import excess
from po2synth.search.watch import Watch

_STARTS, _ROUNDS = 10, 400
_COEFFICIENTS_PER_UPDATE = 3
_UPDATES_PER_WINDOW = 10


def booth_terms(value: int, terms: int) -> list[int]:
    """The largest `terms` terms, once each run of ones is written as a difference; 0 pads them."""
    found = []
    for run in re.finditer("1+", f"{abs(value):b}"[::-1]):
        single = run.end() - run.start() == 1
        found += [1 << run.start()] if single else [-1 << run.start(), 1 << run.end()]
    signed = [term if value > 0 else -term for term in reversed(found)]
    return (signed + [0] * terms)[:terms]


def truncated(half: Floats, terms: int, gain: float) -> Floats:
    """The terms of each coefficient of `half` times `gain`, one row for each."""
    return np.array([booth_terms(int(value), terms) for value in half * gain], dtype=float)


def best_scale(half: Floats, target: Target, terms: int, word: int, watch: Watch) -> float:
    """Figure 5.3: the scale whose truncation has the least weighted sum of violations."""
    weights = np.ones(kernels.LIMITED)
    weights[kernels.ERROR], weights[kernels.TRANSITION] = 0, 100
    best = (math.inf, 1.0)
    for scales in np.array_split(np.linspace(0.5, 1, 5001), 50):
        halves = [truncated(half, terms, s * 2**word).sum(axis=1) / (s * 2**word) for s in scales]
        violations = np.minimum(excess(target.assess(halves, 1.0)[0]), 1e300) @ weights
        best = min(best, (float(violations.min()), float(scales[violations.argmin()])))
        if watch.stopped():
            break
    return best[1]


@dataclass(frozen=True)
class TermProblem:
    """A point lists every term of every coefficient. A move changes one's sign or exponent."""

    target: Target
    size: int
    terms: int
    powers: Floats
    unit: float

    @property
    def groups(self) -> int:
        return self.size * self.terms

    def neighbours(self, point: Floats, group: int, rng: np.random.Generator, /) -> Floats:
        first = group - group % self.terms
        unused = (self.powers[:, None] != point[first : first + self.terms]).all(axis=1)
        moves = np.tile(point, (int(unused.sum()), 1))
        moves[:, group] = self.powers[unused]
        return moves

    def values(self, points: Floats) -> Floats:
        return np.asarray(points.reshape(-1, self.size, self.terms).sum(axis=2))

    def evaluate(self, points: Floats, /) -> tuple[Floats, Floats]:
        ratios = self.target.assess(self.values(points), self.unit)[0]
        return ratios[:, kernels.ERROR] - 1, excess(ratios[:, kernels.ERROR + 1 :])


def thesis_search(
    half: Floats, target: Target, terms: int, word: int, options: QmfOptions, watch: Watch
) -> tuple[Floats, float]:
    """The best integer half from the truncated reference and perturbed copies, and its scale."""
    watch.begin("scale search")
    scale = options.scale or best_scale(half, target, terms, word, watch)
    powers = np.outer(2.0 ** np.arange(word), [1, -1]).ravel()
    problem = TermProblem(target, len(half), terms, powers, 1 / (scale * 2**word))
    period = _COEFFICIENTS_PER_UPDATE * terms
    adaptive = options.weighting == "adaptive"
    settings = Settings(
        descent="first",
        weight=options.weight,
        adaptation=Adaptation(window=_UPDATES_PER_WINDOW * period) if adaptive else None,
        update_every=period,
        speed=0.6818,
        rescale_threshold=250,
        rescale_divisor=1.3,
    )
    best, best_rank = np.empty(0), (math.inf, math.inf)

    def observe(progress: Progress) -> bool:
        nonlocal best, best_rank
        rank = progress.best_violation, progress.best_objective
        if rank < best_rank or not len(best):
            best, best_rank = progress.best_point, rank
            watch.found(rank[1] + 1, rank <= (0, 0))
        return watch.stopped()

    rng = np.random.default_rng(options.seed)
    for start in range(math.ceil(_STARTS * options.effort)):
        watch.begin(f"discrete Lagrangian search, start {start + 1}")
        perturbed = half.copy()
        if start:
            chosen = rng.choice(len(half), math.ceil(len(half) / 100))
            perturbed[chosen] *= 1 + rng.uniform(-0.01, 0.01, len(chosen))
        point = truncated(perturbed, terms, scale * 2**word).ravel()
        search(problem, point, settings, max_rounds=_ROUNDS, callback=observe)
        if watch.stopped():
            break
    return problem.values(best)[0], scale
