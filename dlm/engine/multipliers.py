"""Ascent in the Lagrange multipliers. Each function returns a new array."""

import numpy as np

from po2synth.dlm.engine.problem import Array, Batch, Sample
from po2synth.dlm.engine.settings import Settings


def step_size(current: Sample, settings: Settings) -> float:
    """The c of (3.7), or of (5.8), at an infeasible point."""
    return settings.step if settings.speed is None else settings.speed / current.violation


def ascend(multipliers: Array, current: Sample, settings: Settings) -> Array:
    """multipliers + c violations."""
    return multipliers + step_size(current, settings) * current.violations


def escape(
    multipliers: Array, current: Sample, neighbours: Batch, change: Array, settings: Settings
) -> Array | None:
    """Multipliers under which a neighbour beats this local minimum; None if no growth gives any.

    `change` is each neighbour's Lagrangian less the current one. Growth by c d frees neighbour y
    when c > change(y) / (d . (h - h(y))), and one free neighbour is enough. (5.12) takes d = h.
    Where that frees none, d keeps only the constraint that some neighbour relieves most.
    """
    relief = (current.violations - neighbours.violations) / current.violation
    direction = current.violations / current.violation
    if not (relief @ direction > 0).any():
        alone = np.arange(len(direction)) == relief.max(axis=0).argmax()
        direction = np.where(alone, direction, 0.0)
    gain = relief @ direction
    freed = gain > 0
    if not freed.any():
        return None
    least = (change[freed] / gain[freed]).min() / current.violation
    held = multipliers @ direction / (direction @ direction)
    usual = step_size(current, settings) * current.violation
    grown: Array = multipliers + max(usual, least + settings.overshoot * (least + held)) * direction
    return grown


def rescale(multipliers: Array, current: Sample, settings: Settings) -> Array:
    """(5.13), on the objective's magnitude since an objective may be negative."""
    threshold = settings.rescale_threshold
    if threshold is None or multipliers @ current.violations <= threshold * abs(current.objective):
        return multipliers
    return multipliers / settings.rescale_divisor
