"""The QMF problem with real coefficients, by sequential quadratic programming."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.qmf.expansion import FIRST_PEAK, Anchor, Expansion
from po2synth.qmf.target import Target
from po2synth.search.model import Model
from po2synth.search.nodes import model_optimum

_MOST_STEPS = 40
_MOST_ANCHORS = 7


@dataclass(frozen=True)
class Optimum:
    """A point of the relaxed problem, with estimates of its multipliers."""

    expansion: Expansion
    multipliers: Floats

    @property
    def violation(self) -> float:
        return float(np.maximum(self.expansion.constraints, 0).sum())

    @property
    def rank(self) -> tuple[float, float]:
        return (self.violation if self.violation > 1e-4 else 0.0, self.expansion.error)

    def allows(self, error_ratio: float) -> bool:
        """Whether it meets the other limits with less error than this."""
        return self.rank[0] == 0 and self.expansion.error < error_ratio

    def moved_to(self, half: Floats) -> "Optimum":
        """The same anchor and multipliers at another point."""
        moved = Expansion(half, self.expansion.target, self.expansion.anchor)
        multipliers = np.zeros(len(moved.constraints))
        same_peaks = len(multipliers) == len(self.multipliers)
        shared = len(multipliers) if same_peaks else FIRST_PEAK
        multipliers[:shared] = self.multipliers[:shared]
        return Optimum(moved, multipliers)

    def model(self, floor: float = 0.02) -> Model:
        return self.expansion.model(self.multipliers, floor)


def _merit(point: Expansion, prices: Floats) -> float:
    violations = np.maximum(point.constraints, 0)
    peaks = prices[FIRST_PEAK] * violations[FIRST_PEAK:].max()
    return float(point.error + prices[:FIRST_PEAK] @ violations[:FIRST_PEAK] + peaks)


def _step(current: Optimum, floor: float) -> tuple[Optimum, float] | None:
    """Move towards the model's optimum; give the new point and the share of the way taken."""
    point = current.expansion
    goal, multipliers = model_optimum(current.model(floor))
    # Limits that can't all hold drive the multipliers without bound; keep only their proportions.
    multipliers = multipliers / max(1, multipliers.max() / (1e4 * point.error))
    prices = 1.5 * np.append(multipliers[:FIRST_PEAK], multipliers[FIRST_PEAK:].sum())
    prices += 0.1 * point.error
    for share in (1, 0.5, 0.2, 0.05, 0.01):
        blended = current.multipliers + share * (multipliers - current.multipliers)
        try:
            trial = Optimum(point, blended).moved_to(point.half + share * (goal - point.half))
        except ArithmeticError:
            continue
        if _merit(trial.expansion, prices) < _merit(point, prices):
            return trial, share
    return None


def descend(start: Expansion, stopped: Callable[[], bool], steps: int = _MOST_STEPS) -> Optimum:
    """The local optimum for the anchor of `start`."""
    current, floor = Optimum(start, np.zeros(len(start.constraints))), 0.3
    for _ in range(steps):
        if stopped() or floor > 1e3:
            break
        step = _step(current, floor)
        if step is None:
            floor = max(10 * floor, 0.1)
            continue
        gain = abs(step[0].expansion.error / current.expansion.error - 1)
        current, share = step
        floor = max(floor / 4, 1e-3) if share == 1 else floor * 2
        if share == 1 and gain < 2e-5 / max(floor, 1) and current.violation < 1e-5:
            break
    return current


def real_optima(
    starts: Sequence[Floats], target: Target, stopped: Callable[[], bool] = lambda: False
) -> list[Optimum]:
    """The distinct local optima that the starts and the likeliest anchors lead to, best first."""
    optima = []
    for start in starts:
        try:
            optima.append(descend(Expansion(start, target), stopped))
        except ArithmeticError:
            continue
    if not optima:
        return []
    nearest = min(optima, key=lambda optimum: optimum.rank)
    for anchor in _other_anchors(nearest):
        optima.append(descend(Expansion(nearest.expansion.half, target, anchor), stopped))
    distinct: list[Optimum] = []
    for optimum in sorted(optima, key=lambda optimum: optimum.rank):
        point = optimum.expansion
        gaps = (point.metric_root @ (point.half - other.expansion.half) for other in distinct)
        if all(np.linalg.norm(gap) > 0.05 for gap in gaps):
            distinct.append(optimum)
    return distinct


def _other_anchors(optimum: Optimum) -> list[Anchor]:
    """The other pass-band peaks; of many, the first, the last four and then the largest."""
    point = optimum.expansion
    peaks = point.pass_peaks
    priority = abs(point.errors[peaks])
    priority[0] += 1
    priority[-4:] += 1
    chosen = np.argsort(-priority, kind="stable")[:_MOST_ANCHORS]
    return [point.anchor_at(peak) for peak in chosen if peak != point.anchor_peak]
