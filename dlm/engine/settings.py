"""The engine's options. Numbers in brackets are equations of Zhe Wu's thesis (1998)."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

Descent = Literal["first", "best_in_group", "best"]


def require_between(name: str, value: float | None, low: float, high: float = math.inf) -> None:
    """Refuse a value outside the open interval; None passes."""
    if value is not None and not low < value < high:
        wanted = f"above {low}" if high == math.inf else f"between {low} and {high}"
        raise ValueError(f"{name} must be a finite number {wanted}, not {value!r}")


def require_count(name: str, value: int | None, least: int = 1) -> None:
    """Refuse anything but a whole number from `least` up; None passes."""
    if value is not None and not (isinstance(value, Integral) and value >= least):
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Adaptation:
    """Dynamic weight adaptation (Table 3.3), with the constants of section 4.3.

    Parameters
    ----------
    window
        Groups of neighbours in one window of measurement.
    raise_divisor
        alpha0: slow progress inside the feasible region divides the weight by this.
    lower_factor
        alpha1: a violation that does not shrink multiplies the weight by this.
    slow, stalled
        beta0 and beta1: relative progress from one window to the next is slow between these two.
        The thesis prints them swapped, so that its condition could never hold.
    feasible_below
        delta: a window is feasible when its average violation is below this.
    oscillations
        epsilon: how often the violation must turn in a window before the weight is lowered.
    average
        How a window is summarised: (3.17) and (3.18) allow both.
    divergence, divergence_divisor
        A violation above the first divides the weight by the second and restarts the search.

    Raises
    ------
    ValueError
        If a value is out of its range, or is none of its choices.
    """

    window: int = 320
    raise_divisor: float = 0.8
    lower_factor: float = 0.5
    slow: float = 1e-4
    stalled: float = 1e-8
    feasible_below: float = 1e-8
    oscillations: int = 0
    average: Literal["mean", "median"] = "mean"
    divergence: float = 1e20
    divergence_divisor: float = 10.0

    def __post_init__(self) -> None:
        require_count("window", self.window)
        require_count("oscillations", self.oscillations, 0)
        for name in ("raise_divisor", "lower_factor", "slow"):
            require_between(name, getattr(self, name), 0, 1)
        require_between("stalled", self.stalled, 0, self.slow)
        require_between("feasible_below", self.feasible_below, 0)
        require_between("divergence", self.divergence, 0)
        require_between("divergence_divisor", self.divergence_divisor, 1)
        if self.average not in ("mean", "median"):
            raise ValueError(f"average must be 'mean' or 'median', not {self.average!r}")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How the engine descends in the variables and ascends in the multipliers.

    Parameters
    ----------
    descent
        Move to the "first" improving neighbour of a group, to the "best_in_group", or to the
        "best" of the whole neighbourhood (the discrete gradient).
    batch_size
        The most neighbours in one call of `evaluate`; None for a whole group. With "first", the
        rest of a group is skipped once a batch holds an improvement.
    weight
        The weight w of the objective (3.15); with `adaptation`, its initial value.
    adaptation
        How the weight adapts; None keeps it static.
    update_every
        Update the multipliers after this many groups as well as at local minima of the
        Lagrangian; None for local minima only.
    step, speed
        An update adds c times the violations. c is `step` (3.7) or, if `speed` is given,
        `speed` over the largest violation (5.8).
    escape
        At an infeasible local minimum, raise c to the least value that frees a move (5.12).
    overshoot
        An escape grows the penalty by this share more than it must, so that two points
        cannot trade places for ever on vanishing steps.
    rescale_threshold, rescale_divisor
        When an update leaves the penalty above the threshold times the objective's magnitude,
        divide the multipliers by the divisor (5.13). None turns this off.
    tolerance
        A point is feasible when no violation exceeds this.

    Raises
    ------
    ValueError
        If a value is out of its range, or is none of its choices.
    """

    descent: Descent = "first"
    batch_size: int | None = None
    weight: float = 1.0
    adaptation: Adaptation | None = None
    update_every: int | None = None
    step: float = 1.0
    speed: float | None = None
    escape: bool = True
    overshoot: float = 0.01
    rescale_threshold: float | None = None
    rescale_divisor: float = 1.3
    tolerance: float = 0.0

    def __post_init__(self) -> None:
        if self.descent not in get_args(Descent):
            raise ValueError(f"descent must be one of {get_args(Descent)}, not {self.descent!r}")
        require_count("batch_size", self.batch_size)
        require_count("update_every", self.update_every)
        for name in ("weight", "step", "speed", "overshoot", "rescale_threshold"):
            require_between(name, getattr(self, name), 0)
        require_between("rescale_divisor", self.rescale_divisor, 1)
        if not 0 <= self.tolerance < math.inf:
            raise ValueError(f"tolerance must be finite and at least 0, not {self.tolerance!r}")
