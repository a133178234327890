"""The search for a prefilter's sections, beside freqz and a search of every choice."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import signal

from po2synth.fir.cascade.prefilter import (
    ImageMask,
    cheapest_prefilter,
    section_gains,
    sections_for,
)


def magnitude(stage, frequencies):
    return abs(signal.freqz(stage.coefficients, worN=frequencies * stage.spread, fs=2)[1])


def test_the_closed_forms_of_the_sections_are_their_responses():
    sections, at = sections_for(3, 7, False, False), np.linspace(0, 1, 211)
    expected = [magnitude(each, at) / sum(map(abs, each.coefficients)) for each in sections]
    np.testing.assert_allclose(section_gains(sections, at), expected, atol=1e-8)


@pytest.mark.parametrize("excess", [3, 10, 30])
def test_the_beam_finds_the_fewest_adders_that_meet_the_mask(excess):
    passing = np.tile(np.linspace(0, 0.05, 5), 2)
    stopping = np.append(np.linspace(0.42, 0.58, 17), np.linspace(0.92, 1, 9))
    mask = ImageMask(stopping, np.full(26, excess), passing, np.ones(10), 0.2, 0.01)
    sections = sections_for(1, 4, False, True)
    gains = {each: (magnitude(each, stopping), magnitude(each, passing)) for each in sections}

    def meets(row):
        stopped, passed = (np.prod([gains[each][band] for each in row], axis=0) for band in (0, 1))
        return excess * stopped.max() <= passed.min() and passed.max() <= 1.5 * passed.min()

    def adders(row):
        return sum(min(len(each.coefficients) - 1, 2) for each in row)

    rows = (row for count in (1, 2, 3) for row in combinations_with_replacement(sections, count))
    found = cheapest_prefilter(mask, sections, 3, np.inf, 48)
    assert meets(found) and adders(found) == min(adders(row) for row in rows if meets(row))
