"""The stages of a cascade at their real gains, and the goal that they leave for one more."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.fir.bands import Band
from po2synth.filters.fir.response import amplitude
from po2synth.fir.advice import estimated_taps
from po2synth.fir.cascade.images import Images
from po2synth.fir.cascade.prefilter import is_section, section_gains
from po2synth.fir.goal import Goal
from po2synth.fir.mask import StageContext
from po2synth.fir.search import Found
from po2synth.hdl.spec.choices import MAX_CASCADE_TAPS
from po2synth.hdl.spec.stages import Stage, cascaded, cascaded_length
from po2synth.search.space import excess


class Part(NamedTuple):
    """A stage at its real gain: `unit` is the real value of a 1 in its integer taps."""

    stage: Stage
    unit: float


Parts = tuple[Part, ...]


def as_parts(found: Found) -> Parts:
    taps = found.space.taps(found.point)
    return (Part(Stage(tuple(map(int, taps))), found.space.unit(found.point)),)


def among(goal: Goal, spread: int, others: Parts, to_come: Images | None = None) -> Goal:
    """The goal of a stage that, with the `others` and any `to_come`, is to meet `goal`."""

    def gain_of_others(frequencies: Floats) -> Floats:
        return gain_of(others, frequencies) * (to_come(frequencies) if to_come else 1)

    length = cascaded_length([part.stage for part in others])
    length += estimated_taps(goal.bands) if to_come else 0
    symmetry = goal.symmetry
    if symmetry and (to_come or any(_is_antisymmetric(part.stage) for part in others)):
        symmetry = "symmetric"
    # A fixed gain is the whole cascade's, so it falls to the stage that is designed last.
    scale = None if to_come or not goal.scale else goal.scale * unit_of(others)
    pulse = None if to_come else goal.pulse
    return Goal(
        goal.bands,
        symmetry,
        scale and scale / 2 ** float(np.ceil(np.log2(scale) - 1e-9)),
        pulse=pulse and pulse._replace(others=tuple(whole_taps(others))),
        context=StageContext(spread, gain_of_others, length),
    )


def gain_of(parts: Parts, frequencies: Floats) -> Floats:
    """The magnitude of the stages together, at frequencies of the full rate."""
    gain = np.ones_like(frequencies)
    for (stage, unit), count in Counter(parts).items():
        if is_section(stage):
            own = section_gains([stage], frequencies.ravel()).reshape(frequencies.shape)
            own *= sum(map(abs, stage.coefficients))
        else:
            own = abs(amplitude(np.array(stage.coefficients, float), frequencies * stage.spread))
        gain *= (unit * own) ** count
    return gain


def unit_of(parts: Parts) -> float:
    return float(np.prod([part.unit for part in parts]))


def whole_taps(parts: Parts) -> Floats:
    """The real taps of the one filter that the stages amount to."""
    whole = np.array(cascaded([part.stage for part in parts]), dtype=np.float64)
    return np.asarray(whole * unit_of(parts))


def meets(goal: Goal, parts: Parts) -> bool:
    """Whether the whole response is within the goal at its true peaks, and not too long."""
    stages = [part.stage for part in parts]
    if cascaded_length(stages) > MAX_CASCADE_TAPS:
        return False
    return not excess(goal.exact_ratios(whole_taps(parts))).any()


def with_droop(bands: Sequence[Band], droop: float) -> tuple[Band, ...]:
    """The pass bands may be off by that fraction, and the stop bands stay as far below them."""
    return tuple(
        replace(band, ripple=droop * (1 if band.relative else band.gain))
        if band.gain
        else replace(band, ripple=band.ripple * (1 - droop))
        for band in bands
    )


def _is_antisymmetric(stage: Stage) -> bool:
    return stage.coefficients[0] != stage.coefficients[-1]
