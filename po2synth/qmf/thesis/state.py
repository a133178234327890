"""What both descents of Figure 5.2 work on: the point, the multipliers, and a log of rounds.

A round is one pass over all the coefficients.
"""

from typing import NamedTuple

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import subroutine
from po2synth.filters.qmf.kernels import ERROR, LIMITED
from po2synth.qmf.thesis.probes import Metrics, Probes, apply_change, place
from po2synth.search.space import MARGIN

COEFFICIENTS_PER_UPDATE = 3  # of the multipliers (section 5.3.3)


class Lagrangian(NamedTuple):
    """Each array has an entry for each limited metric; only `inverse_limits` uses the error's."""

    inverse_limits: Floats
    stiffness: Floats
    multipliers: Floats


class TermSums(NamedTuple):
    """Integers of at most `terms` terms below 2^word, which make the `series` times `unit`."""

    values: Integers
    series: Floats
    unit: float
    terms: int
    word: int
    changes: Integers  # room for one coefficient's neighbours
    elements: Integers  # [coefficient, term]; only the printed descent keeps them up to date


class Log(NamedTuple):
    """A row for each round: where it ended, and the best point that seemed within limits."""

    errors: Floats
    violations: Floats
    proposals: Integers
    proposed_errors: Floats


@subroutine
def violation(lagrangian: Lagrangian, metrics: Metrics) -> float:
    """The most by which a metric's ratio to its limit exceeds 1."""
    worst = 0.0
    for j in range(ERROR + 1, LIMITED):
        worst = max(worst, metrics[j] * lagrangian.inverse_limits[j] - 1 + MARGIN)
    return worst


@subroutine
def start_round(point: TermSums, probes: Probes) -> float:
    """Place the probes, and give the longest move. A longer one would make peaks that they miss."""
    return max(4 * place(probes, point.series) / point.unit, 1.0)


@subroutine
def move(point: TermSums, probes: Probes, k: int, change: int) -> None:
    point.values[k] += change
    point.series[k] = point.values[k] * point.unit
    apply_change(probes, k, change * point.unit)


@subroutine
def propose(log: Log, row: int, error: float, point: TermSums, k: int, change: int) -> None:
    """Log the point with `change` added to coefficient k, to be measured in full."""
    log.proposed_errors[row] = error
    for other in range(len(point.values)):
        log.proposals[row, other] = point.values[other] + change * (other == k)
