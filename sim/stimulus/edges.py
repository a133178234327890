"""Inputs whose sums lie on the edge between two outputs, where their lowest bit decides.

With 13 bits rounded off, a fault in the lowest bit shows in one noise sample of 8192. On an edge
it shows in every other one.
"""

import bisect
import math
import random
from collections.abc import Callable, Sequence

import numpy as np

from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.scaling import Scaling

_CANDIDATES = 4096

Solver = Callable[[int], int]
"""Gives an input whose product with one weight has the wanted residue, or comes near it."""


def edge(scaling: Scaling, *, above: bool) -> int:
    """A sum that rounds differently if it is one less (`above`), or else if it is one more."""
    lsb = 1 << scaling.shift
    if scaling.rounding == "half-even":
        return lsb // 2 + above * lsb
    return (0 if scaling.rounding == "truncate" else lsb // 2) - (not above)


def steered(
    values: Sequence[int],
    row: Sequence[int],
    targets: Sequence[int],
    *,
    bits: int,
    bounds: Range,
    generator: random.Random,
) -> list[int]:
    """These values from a reset, changed so that each output of `row` is its target mod 2**bits.

    For each output, one value is solved for. If newer values have even weights, solving for them
    upsets an output in its higher bits only, so each pass settles at least one more bit.
    """
    stride, modulus = len(values) // len(targets), 1 << bits
    weights = [weight % modulus for weight in row]
    places = [place for place, weight in enumerate(weights) if weight]
    if not places:
        return list(values)
    # Under a gain correction all sums are multiples of it, and one that is that near will do.
    choices, gain = bounds.max - bounds.min + 1, math.gcd(*row)
    exact = modulus <= choices or gain // (gain & -gain) * min(_CANDIDATES, choices) <= choices
    pivot = min(reversed(places), key=lambda p: weights[p] & -weights[p]) if exact else places[-1]
    solve = (_dividing if exact else _searching)(weights[pivot], modulus, bounds, generator)
    past = len(row) - stride
    dtype = np.uint64 if bits <= 64 else object  # it wraps, which keeps the residues
    others = np.array([*weights[:pivot], 0, *weights[pivot + 1 :]], dtype=dtype)
    chosen = [0] * past + list(values)
    residues = np.array([value % modulus for value in chosen], dtype=dtype)
    goals = [(n * stride, target) for n, target in enumerate(targets) if n * stride + pivot >= past]
    if modulus >= choices:  # with no bit left to chance, the values would settle on a constant
        goals = [goal for goal in goals if generator.random() < 0.8]
    for _ in range(bits if pivot < min(past, places[-1]) else 1):
        for start, target in goals:
            rest = int(others @ residues[start : start + len(row)])
            chosen[start + pivot] = value = solve((target - rest) % modulus)
            residues[start + pivot] = value % modulus
    return chosen[past:]


def _dividing(weight: int, modulus: int, bounds: Range, generator: random.Random) -> Solver:
    """Right in as many low bits as an input has."""
    power, choices = weight & -weight, bounds.max - bounds.min + 1
    modulus = min(modulus // power, choices)
    inverse = pow(weight // power, -1, modulus)

    def solve(residue: int) -> int:
        lowest = bounds.min + (residue // power * inverse - bounds.min) % modulus
        return lowest + modulus * generator.randrange(choices // modulus)

    return solve


def _searching(weight: int, modulus: int, bounds: Range, generator: random.Random) -> Solver:
    values = {generator.randint(bounds.min, bounds.max) for _ in range(_CANDIDATES)}
    table = sorted((weight * value % modulus, value) for value in values)

    def solve(residue: int) -> int:
        after = bisect.bisect(table, (residue,))
        neighbours = table[after - 1], table[after % len(table)]
        return min(neighbours, key=lambda entry: abs(entry[0] - residue))[1]

    return solve
