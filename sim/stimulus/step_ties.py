"""Inputs that put each lifting step's sums on a rounding edge, where their lowest bit decides.

The bands are chosen as the step is to find them. Undoing the steps before it then gives the signal
that leads there. Synthesis passes through the same bands, so it takes that signal's analysis.
"""

import random
from collections.abc import Sequence

import numpy as np

from po2synth.hdl.model import Samples
from po2synth.hdl.spec.functions.lossless import LosslessAnalysis, LosslessBank, lift
from po2synth.hdl.spec.lifting import LiftingStep
from po2synth.hdl.spec.ranges import Range
from po2synth.sim.stimulus.edges import steered

_SUMS = 24  # for each step of each level; a fault in the lowest bit shows in every other one


def step_ties(bank: LosslessBank, bounds: Range, generator: random.Random) -> list[int]:
    """One stream's input values, for each level and step in turn, clipped to `bounds`."""
    stream, analysis = [], LosslessAnalysis(bank.steps, bank.tree)
    flush = analysis.analysis_delay * bank.tree.size
    for level in range(bank.tree.levels):
        for number in range(len(bank.steps)):
            # The bands are as wide as they can be, since a long word needs wide values to steer.
            for width in range(bounds.width - 1, 0, -1):
                x = _leading_to(bank.steps, level, number, Range.of_width(width), generator)
                x = np.append(x, np.zeros(-len(x) % bank.tree.size, dtype=object))
                if not isinstance(bank, LosslessAnalysis):
                    x = analysis.compute(np.append(x, np.zeros(flush, dtype=object)))[flush:]
                if abs(x).max() <= bounds.max:
                    break
            stream += np.clip(x, bounds.min, bounds.max).tolist()
    return stream + [0] * flush


def _leading_to(
    steps: Sequence[LiftingStep], level: int, number: int, bounds: Range, generator: random.Random
) -> Samples:
    step = steps[number]
    length = _SUMS + 2 * sum(max(map(abs, each.taps)) for each in steps)
    noise = [[generator.randint(bounds.min, bounds.max) for _ in range(length)] for _ in range(2)]
    if bits := step.fraction_bits:
        edges = [(1 << bits - 1) - generator.getrandbits(1) for _ in range(length)]
        noise[1 - step.target] = steered(
            noise[0], step.coefficients, edges, bits=bits, bounds=bounds, generator=generator
        )
    x = _undone([np.array(band, dtype=object) for band in noise], steps[:number])
    for _ in range(level):
        x = _undone([x, np.zeros_like(x)], steps)
    return x


def _undone(bands: list[Samples], steps: Sequence[LiftingStep]) -> Samples:
    for step in reversed(steps):
        lift(bands, step, -1)
    return np.column_stack(bands).ravel()
