"""Figure 5.2 with the Lagrangian and the multipliers' updates as printed: (5.7) to (5.13).

    L = w f + sum of multiplier h,   f = error ratio - 1,   h = max(0, a metric's ratio - 1)

Each term of each coefficient in turn takes any other sign and exponent that lowers L.
"""

import math

from po2synth.base.compiled import kernel, subroutine
from po2synth.filters.qmf.kernels import ERROR, LIMITED
from po2synth.qmf.thesis.probes import Metrics, Probes, integrals_along, metrics_after
from po2synth.qmf.thesis.state import (
    COEFFICIENTS_PER_UPDATE,
    Lagrangian,
    Log,
    TermSums,
    move,
    propose,
    start_round,
    violation,
)
from po2synth.search.space import MARGIN

# The thesis's own constants (section 5.3.3).
_SPEED = 0.6818
_THRESHOLD = 250.0
_DIVISOR = 1.3
_OVERSHOOT = 1.01  # (5.12) is a strict inequality


@subroutine
def _excess(lagrangian: Lagrangian, metrics: Metrics, j: int) -> float:
    """h of (5.6)."""
    return float(max(metrics[j] * lagrangian.inverse_limits[j] - 1 + MARGIN, 0.0))


@subroutine
def _objective(lagrangian: Lagrangian, metrics: Metrics) -> float:
    """f of (5.5)."""
    return float(metrics[ERROR] * lagrangian.inverse_limits[ERROR] - 1)


@subroutine
def _penalty(lagrangian: Lagrangian, metrics: Metrics) -> float:
    total = 0.0
    for j in range(ERROR + 1, LIMITED):
        total += lagrangian.multipliers[j] * _excess(lagrangian, metrics, j)
    return total


@subroutine
def level(lagrangian: Lagrangian, weight: float, metrics: Metrics) -> float:
    """(5.7), with the weight of (3.15)."""
    return weight * _objective(lagrangian, metrics) + _penalty(lagrangian, metrics)


@subroutine
def ascend(lagrangian: Lagrangian, metrics: Metrics, c: float) -> None:
    """Add c h to the multipliers, and shrink them if the penalty dwarfs |f| (5.13)."""
    for j in range(ERROR + 1, LIMITED):
        lagrangian.multipliers[j] += c * _excess(lagrangian, metrics, j)
    if _penalty(lagrangian, metrics) > _THRESHOLD * abs(_objective(lagrangian, metrics)):
        for j in range(ERROR + 1, LIMITED):
            lagrangian.multipliers[j] /= _DIVISOR


@subroutine
def freeing_step(lagrangian: Lagrangian, weight: float, here: Metrics, there: Metrics) -> float:
    """The right side of (5.12): the c above which `there` beats `here`. Infinite if none."""
    relief = 0.0
    for j in range(ERROR + 1, LIMITED):
        excess = _excess(lagrangian, here, j)
        relief += excess * (excess - _excess(lagrangian, there, j))
    rise = level(lagrangian, weight, there) - level(lagrangian, weight, here)
    return max(rise, 0.0) / relief if relief > 0 else math.inf


@subroutine
def _change_to(point: TermSums, k: int, term: int, choice: int, reach: float) -> int:
    """What that sign and exponent (or, last, zero) would add to the term; 0 if not allowed."""
    new = 0 if choice == 2 * point.word else (1 - 2 * (choice & 1)) << (choice >> 1)
    for other in range(point.terms):
        if new != 0 and point.elements[k, other] == new:
            return 0
    change = int(new - point.elements[k, term])
    return change if abs(change) <= reach else 0


@subroutine
def _visit(
    k: int,
    reach: float,
    point: TermSums,
    probes: Probes,
    lagrangian: Lagrangian,
    weight: float,
    log: Log,
    row: int,
) -> tuple[Metrics, bool]:
    """Take each improvement of coefficient k as it is found. Give the metrics, and if it moved."""
    integrals, moved = integrals_along(probes, k), 0
    here = metrics_after(probes, integrals, k, 0.0)
    for term in range(point.terms):
        for choice in range(2 * point.word + 1):
            change = _change_to(point, k, term, choice, reach)
            if change == 0:
                continue
            there = metrics_after(probes, integrals, k, (moved + change) * point.unit)
            if level(lagrangian, weight, there) < level(lagrangian, weight, here):
                point.elements[k, term] += change
                here, moved = there, moved + change
                error = _objective(lagrangian, here) + 1
                if error < log.proposed_errors[row] and violation(lagrangian, here) == 0:
                    propose(log, row, error, point, k, moved)
    if moved:
        move(point, probes, k, moved)
    return here, moved != 0


@subroutine
def _escape(
    reach: float,
    point: TermSums,
    probes: Probes,
    lagrangian: Lagrangian,
    weight: float,
    here: Metrics,
) -> None:
    """At a local minimum, ascend by the least c that frees some neighbour (5.12)."""
    least = math.inf
    for k in range(len(point.values)):
        integrals = integrals_along(probes, k)
        for term in range(point.terms):
            for choice in range(2 * point.word + 1):
                change = _change_to(point, k, term, choice, reach)
                if change != 0:
                    there = metrics_after(probes, integrals, k, change * point.unit)
                    least = min(least, freeing_step(lagrangian, weight, here, there))
    if least < math.inf:
        ascend(lagrangian, here, _OVERSHOOT * least)


@kernel
def printed_rounds(
    point: TermSums, probes: Probes, lagrangian: Lagrangian, weight: float, log: Log
) -> None:
    """Make as many passes over the coefficients as `log` has rows."""
    visits = 0
    for row in range(len(log.errors)):
        reach, at_minimum = start_round(point, probes), True
        for k in range(len(point.values)):
            metrics, moved = _visit(k, reach, point, probes, lagrangian, weight, log, row)
            at_minimum = at_minimum and not moved
            worst = violation(lagrangian, metrics)
            visits += 1
            if worst > 0 and at_minimum and k == len(point.values) - 1:
                _escape(reach, point, probes, lagrangian, weight, metrics)
            elif worst > 0 and visits % COEFFICIENTS_PER_UPDATE == 0:
                ascend(lagrangian, metrics, _SPEED / worst)  # (5.8)
            log.errors[row], log.violations[row] = _objective(lagrangian, metrics) + 1, worst
