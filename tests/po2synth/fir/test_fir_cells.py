"""`--minimize cells`, judged by freqz and by the area of the core for the fewest adders."""

import numpy as np
import pytest
from scipy import signal

from po2synth import InputError, design_fir
from po2synth.base.digits import term_count

LOW_PASS = {"passband": (0, 0.35), "stopband": (0.65, 1), "ripple": (0.002025, 0.003324)}
NARROW = {"passband": (0, 0.05), "stopband": (0.2, 1), "ripple": (0.05, 0.01)}


def smallest(spec, **options):
    design = design_fir(**spec, **{"effort": 0.03, "minimize": "cells", **options})
    for kind, gain, ripple in zip(("passband", "stopband"), (1, 0), spec["ripple"], strict=True):
        response = signal.freqz(design.taps, worN=np.linspace(*spec[kind], 4001), fs=2)[1]
        assert abs(abs(response) - gain).max() <= ripple
    return design


@pytest.mark.parametrize(
    "core",
    [
        {"decimate": 2, "input_width": 8, "output_width": 8, "rounding": "faithful"},
        {"interpolate": 2, "target": "ecp5"},
        {"clocks_per_sample": 16},
    ],
    ids=["narrowed", "interpolating", "time-shared"],
)
def test_the_core_is_smaller_than_that_of_the_fewest_adders(core):
    fewest = design_fir(**LOW_PASS, effort=0.03)
    assert smallest(LOW_PASS, **core).core(**core).area.cells < fewest.core(**core).area.cells


def test_the_length_word_and_terms_that_were_asked_for_hold():
    design = smallest(LOW_PASS, taps=23, bits=3, scale=1, fraction_bits=12)
    assert (len(design.taps), design.scale, design.fraction_bits) == (23, 1, 12)
    assert max(map(term_count, design.coefficients)) <= 3


def test_a_cascade_gives_way_to_one_stage_where_one_adder_can_do_it_all():
    assert design_fir(**NARROW, effort=0.01, stages="auto").stages
    assert not smallest(NARROW, effort=0.01, stages="auto", clocks_per_sample=256).stages


def test_a_decimating_cascade_is_no_larger_than_one_stage_or_the_fewest_adders():
    asked = {"effort": 0.01, "decimate": 8}
    rivals = design_fir(**NARROW, **asked, stages=4), smallest(NARROW, **asked)
    ours = smallest(NARROW, **asked, stages=4)
    assert ours.core(decimate=8).area.cells <= min(r.core(decimate=8).area.cells for r in rivals)


def test_a_core_that_cannot_be_built_is_refused():
    with pytest.raises(InputError, match="Add --output-width"):
        smallest(LOW_PASS, rounding="faithful")
