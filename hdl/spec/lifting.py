"""Lifting steps, and the two pairs of filters that a list of them amounts to.

    x[2m] ---------+---------------(+)---> low[m]
                   |                ^
                [step 1]         [step 2]
                   v                |
    x[2m+1] ------(+)---------------+----> high[m]

Each step adds a rounded, filtered copy of one band to the other. Subtracting the same amounts in
reverse order gives x back exactly, whatever the coefficients are.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from operator import index
from typing import Any, Literal, NamedTuple

from po2synth.base.errors import HardwareError

BandName = Literal["low", "high"]
BANDS: tuple[BandName, BandName] = ("low", "high")

MOST_STEPS = 80
MOST_STEP_TAPS = 256  # of all the steps together, and the furthest that one may reach
MOST_STEP_BITS = 48
_MOST_BITS_IN_ALL = 960  # so that the filters that they amount to stay within floating point


class LiftingStep(NamedTuple):
    """updated[m] += floor(sum of coefficients[k] other[m + first + k] / 2^fraction_bits + 1/2)."""

    updates: BandName
    coefficients: tuple[int, ...]
    fraction_bits: int
    first: int

    @property
    def target(self) -> int:
        """The band that it updates: 0 for low and 1 for high."""
        return BANDS.index(self.updates)

    @property
    def taps(self) -> dict[int, int]:
        """The non-zero coefficients, by how many samples they look ahead."""
        return {self.first + k: tap for k, tap in enumerate(self.coefficients) if tap}

    @property
    def is_linear_phase(self) -> bool:
        """Whether it is symmetric about the sample that it updates."""
        return self.taps == {2 * self.target - 1 - at: tap for at, tap in self.taps.items()}


class BandFilter(NamedTuple):
    """The weights coefficients[k] / 2^fraction_bits, on the samples x[2m + first + k]."""

    coefficients: tuple[int, ...]
    fraction_bits: int
    first: int

    @property
    def taps(self) -> tuple[int, ...]:
        """As an impulse response, whose first tap weighs the newest sample."""
        return self.coefficients[::-1]

    @property
    def values(self) -> list[float]:
        return [tap / (1 << self.fraction_bits) for tap in self.coefficients]

    def gain(self, at_nyquist: bool = False) -> Fraction:
        """The magnitude of its response at DC, or at the Nyquist frequency."""
        odd = sum(self.coefficients[1::2]) * (-1 if at_nyquist else 1)
        return Fraction(abs(sum(self.coefficients[::2]) + odd), 1 << self.fraction_bits)


def checked_steps(steps: Iterable[Any]) -> tuple[LiftingStep, ...]:
    """Lifting steps, from tuples or from mappings with the keys of a design file.

    Raises
    ------
    HardwareError
        If a step is malformed, or the steps are past the size limits.
    """
    checked = tuple(_checked_step(step, number) for number, step in enumerate(steps, 1))
    if len(checked) > MOST_STEPS:
        raise HardwareError(f"There are {len(checked)} lifting steps; the limit is {MOST_STEPS}.")
    reach = sum(max(map(abs, step.taps)) for step in checked)
    if max(reach, sum(len(step.coefficients) for step in checked)) > MOST_STEP_TAPS:
        raise HardwareError(
            f"Together, lifting steps may have {MOST_STEP_TAPS} coefficients and reach that many "
            "samples ahead or back."
        )
    bits = sum(
        max(step.fraction_bits, sum(map(abs, step.coefficients)).bit_length()) for step in checked
    )
    if bits > _MOST_BITS_IN_ALL:
        raise HardwareError(f"Together, lifting steps' words may have {_MOST_BITS_IN_ALL} bits.")
    return checked


def _checked_step(given: Any, number: int) -> LiftingStep:
    try:
        fields = (
            [given[key] for key in LiftingStep._fields] if isinstance(given, Mapping) else given
        )
        updates, taps, bits, first = fields
        step = LiftingStep(updates, tuple(map(_integer, taps)), _integer(bits), _integer(first))
    except (KeyError, TypeError, ValueError):
        raise HardwareError(
            f"Lifting step {number} needs 'updates', and integers for 'coefficients', "
            "'fraction_bits' and 'first'."
        ) from None
    if updates not in BANDS:
        raise HardwareError(f"Lifting step {number} must update 'low' or 'high', not {updates!r}.")
    if not any(step.coefficients) or max(map(abs, step.coefficients)) >> MOST_STEP_BITS:
        raise HardwareError(
            f"Lifting step {number} needs coefficients below 2**{MOST_STEP_BITS}, not all zero."
        )
    if not 0 <= step.fraction_bits <= MOST_STEP_BITS:
        raise HardwareError(f"Lifting step {number} needs 0 to {MOST_STEP_BITS} fraction bits.")
    return step


def _integer(value: Any) -> int:
    if isinstance(value, bool):
        raise TypeError(value)
    return index(value)


def analysis_filters(steps: Sequence[LiftingStep]) -> tuple[BandFilter, BandFilter]:
    """What low[m] and high[m] would be if no step rounded."""
    bands: list[dict[int, Fraction]] = [{0: Fraction(1)}, {1: Fraction(1)}]
    for step in steps:
        updated = defaultdict(Fraction, bands[step.target])
        for ahead, tap in step.taps.items():
            for position, weight in bands[1 - step.target].items():
                updated[position + 2 * ahead] += weight * tap / (1 << step.fraction_bits)
        bands[step.target] = {position: weight for position, weight in updated.items() if weight}
    return _as_filter(bands[0]), _as_filter(bands[1])


def _as_filter(weights: Mapping[int, Fraction]) -> BandFilter:
    unit = max(weight.denominator for weight in weights.values())
    positions = range(min(weights), max(weights) + 1)
    taps = tuple(int(weights.get(position, 0) * unit) for position in positions)
    return BandFilter(taps, unit.bit_length() - 1, positions.start)


def delays_after(steps: Iterable[LiftingStep], delays: Sequence[int] = (0, 0)) -> tuple[int, int]:
    """The least delays of (low, high), in beats, after steps that wait for what they look at."""
    later = list(delays)
    for step in steps:
        later[step.target] = max(later[step.target], later[1 - step.target] + max(step.taps))
    return later[0], later[1]


def cancels_constants(steps: Iterable[LiftingStep]) -> bool:
    """Whether every constant input gives a high band of exactly zero, with nothing to round."""
    multiples = [1, 1]  # of the constant
    for step in steps:
        added = sum(step.coefficients) * multiples[1 - step.target]
        if added % (1 << step.fraction_bits):
            return False
        multiples[step.target] += added >> step.fraction_bits
    return multiples[1] == 0
