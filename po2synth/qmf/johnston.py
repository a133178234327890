"""Real-valued prototypes by Johnston's objective: Er plus weighted stop-band energy."""

import math

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.filters import decibels
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.options import MOST_TAPS
from po2synth.filters.qmf.measure import measure, quadrature_rule
from po2synth.qmf.expansion import power_residuals

# About 130 dB. More taps could give more, but only in digits that rounding would soon blur.
_GOOD_ENOUGH = 1e-15


def johnston_prototype(taps: int, stopband: float, weight: float = 1.0) -> Floats:
    """Minimise 2 Er + weight * (the integral of A^2 from stopband * pi to pi).

    Er is doubled because Johnston sums it over [0, pi]. The method is Levenberg and Marquardt's.
    """
    symmetry, edge = Symmetry(taps), stopband * math.pi
    nodes, weights = quadrature_rule(taps)
    scales = np.sqrt(weight / 2 * weights * (math.pi - edge))
    stop_root = symmetry.basis(edge + (math.pi - edge) * nodes) * scales[:, None]

    def linearised(half: Floats) -> tuple[Floats, Floats]:
        residuals, jacobian, _ = power_residuals(half)
        return np.append(residuals, stop_root @ half), np.vstack([jacobian, stop_root])

    half = _power_complementary_start(symmetry, edge)
    residuals, jacobian = linearised(half)
    damping = 1e-2
    for _ in range(100):
        cost = residuals @ residuals
        if cost < _GOOD_ENOUGH or damping > 1e12:
            break
        brake = math.sqrt(damping * cost) * np.eye(len(half), len(half) + 1)
        system = np.vstack([np.column_stack([jacobian, residuals]), brake])
        triangle = np.asarray(np.linalg.qr(system, mode="r"))
        trial = half - np.linalg.solve(triangle[:-1, :-1], triangle[:-1, -1])
        at_trial = linearised(trial)
        gain = 1 - at_trial[0] @ at_trial[0] / cost
        if gain > 0:
            half, (residuals, jacobian) = trial, at_trial
        if abs(gain) < 1e-9:
            break
        damping *= 0.2 if gain > 0 else 20
    return symmetry.unfold(half)


def _power_complementary_start(symmetry: Symmetry, edge: float) -> Floats:
    """The least-squares fit to a smooth response with A(w)^2 + A(pi - w)^2 = 1."""
    count = 4 * symmetry.taps
    grid = (np.arange(count) + 0.5) * math.pi / count
    position = np.clip((grid - math.pi / 2) / (edge - math.pi / 2), -1, 1)
    response = np.cos(math.pi / 4 * (1 + np.sin(math.pi / 2 * position)))
    return np.asarray(response @ symmetry.basis(grid) / (2 * count))


def prototype_with_edge(taps: int, stopband: float, weight: float) -> Floats:
    """A Johnston prototype whose own stop-band edge is just below `stopband`.

    At its nominal edge such a filter is still well above its ripple, so that edge is moved in.
    """
    goal, nominal = 0.5 + 0.995 * (stopband - 0.5), stopband
    for _ in range(8):
        prototype = johnston_prototype(taps, nominal, weight)
        reached = measure(prototype).stopband_edge
        if abs(reached - goal) < 0.004 * (stopband - 0.5):
            break
        nominal = 0.5 + max(nominal + goal - reached - 0.5, (nominal - 0.5) / 4)
    return prototype


def attenuation_from(prototype: Floats, stopband: float) -> float:
    """The least attenuation from `stopband` to pi, in dB."""
    symmetry = Symmetry(len(prototype))
    at_edge = abs(float(symmetry.basis(stopband * math.pi) @ symmetry.half(prototype)))
    return decibels.attenuation_db(max(at_edge, measure(prototype).stopband_ripple))


def shortest_prototype(stopband: float, attenuation: float, weight: float) -> Floats:
    """The Johnston prototype with the fewest taps that attenuates enough from `stopband` on."""
    too_few, pairs, best = 1, 2, None
    while best is None or len(best) // 2 - too_few > 1:
        prototype = prototype_with_edge(2 * pairs, stopband, weight)
        reached = attenuation_from(prototype, stopband)
        if reached >= attenuation and measure(prototype).stopband_ripple > 0:
            best = prototype
        elif 2 * pairs == MOST_TAPS:
            raise InputError(
                f"{attenuation:g} dB from {stopband:g} pi on needs more than the limit of "
                f"{MOST_TAPS} taps, which reach {reached:.1f} dB. Move --stopband up, "
                "or ask for less --attenuation."
            )
        else:
            too_few = pairs
        pairs = min(2 * pairs, MOST_TAPS // 2) if best is None else (len(best) // 2 + too_few) // 2
    return best
