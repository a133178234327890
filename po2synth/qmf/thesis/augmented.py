"""Our variant of Figure 5.2, on an augmented Lagrangian. `printed.py` has the original.

The Lagrangian is w f + the sum of max(0, multiplier + stiffness g)^2 / (2 stiffness), where f is
the error ratio and g a metric's ratio less 1. It has no kink where a limit is just met; see
`dlm/thesis/smoothed.py` for why that matters.
"""

from po2synth.base.arrays import Integers
from po2synth.base.compiled import kernel, subroutine
from po2synth.filters.qmf.kernels import ERROR, LIMITED
from po2synth.qmf.thesis.probes import (
    Metrics,
    Probes,
    error_after,
    integrals_along,
    metrics_after,
)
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

_ASCENT = 0.1  # of the full step, since three coefficients are far from a minimum
# The multipliers aim this far inside the limits, so that a trajectory crosses them.
_INSET = 1e-5


@subroutine
def term_changes(value: int, terms: int, word: int, reach: float, changes: Integers) -> int:
    """Count and list what giving one term another sign or exponent adds to `value`, up to `reach`.

    The terms are those of the shortest form, and zero is a term too.
    """
    count, rest = 0, value
    for _ in range(terms):
        lowest = rest & -rest
        term = -lowest if rest & 2 * lowest else lowest
        rest -= term
        for choice in range(2 * word + 1):
            other = 0 if choice == 2 * word else (1 - 2 * (choice & 1)) << (choice >> 1)
            if 0 < abs(other - term) <= reach:
                changes[count] = other - term
                count += 1
        if term == 0:
            break
    return count


@subroutine
def _level(lagrangian: Lagrangian, weight: float, metrics: Metrics) -> float:
    inverse_limits, stiffness, multipliers = lagrangian
    total = weight * metrics[ERROR] * inverse_limits[ERROR]
    for j in range(ERROR + 1, LIMITED):
        force = multipliers[j] + stiffness[j] * (metrics[j] * inverse_limits[j] - 1 + _INSET)
        total += max(force, 0.0) ** 2 / (2 * stiffness[j])
    return float(total)


@subroutine
def _ascend(lagrangian: Lagrangian, metrics: Metrics) -> None:
    inverse_limits, stiffness, multipliers = lagrangian
    for j in range(ERROR + 1, LIMITED):
        step = _ASCENT * stiffness[j] * (metrics[j] * inverse_limits[j] - 1 + _INSET)
        multipliers[j] = max(multipliers[j] + step, 0.0)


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
) -> Metrics:
    """Move coefficient k to its best neighbour, if any is better, and give the metrics there."""
    integrals, per_error = integrals_along(probes, k), lagrangian.inverse_limits[ERROR]
    best_change, best = 0, metrics_after(probes, integrals, k, 0.0)
    least = _level(lagrangian, weight, best)
    for i in range(term_changes(point.values[k], point.terms, point.word, reach, point.changes)):
        change = point.changes[i]
        error = error_after(integrals, change * point.unit) * per_error
        if weight * error >= least:  # No penalty is negative, so this settles most neighbours.
            continue
        metrics = metrics_after(probes, integrals, k, change * point.unit)
        if error < log.proposed_errors[row] and violation(lagrangian, metrics) == 0:
            propose(log, row, error, point, k, change)
        level = _level(lagrangian, weight, metrics)
        if level < least:
            best_change, best, least = change, metrics, level
    if best_change:
        move(point, probes, k, best_change)
    return best


@kernel
def augmented_rounds(
    point: TermSums, probes: Probes, lagrangian: Lagrangian, weight: float, log: Log
) -> None:
    """Make as many passes over the coefficients as `log` has rows."""
    visits = 0
    for row in range(len(log.errors)):
        reach = start_round(point, probes)
        for k in range(len(point.values)):
            metrics = _visit(k, reach, point, probes, lagrangian, weight, log, row)
            visits += 1
            if visits % COEFFICIENTS_PER_UPDATE == 0:
                _ascend(lagrangian, metrics)
            log.errors[row] = metrics[ERROR] * lagrangian.inverse_limits[ERROR]
            log.violations[row] = violation(lagrangian, metrics)
