import numpy as np
import pytest
from scipy import signal

from po2synth import InputError, design_fir
from po2synth.base.digits import odd_part
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.spec import bands_of
from po2synth.fir.goal import Goal
from po2synth.fir.long.grid import ErrorGrid
from po2synth.fir.long.real import real_filter

NARROW = {"passband": (0, 0.2), "stopband": (0.206, 1), "ripple": (0.02, 0.01)}


def worst_ratio(taps, passband, stopband, ripple):
    grid, gains = signal.freqz(taps, worN=1 << 17, fs=2, include_nyquist=True)
    ratios = []
    for (low, high), wanted, limit in zip((passband, stopband), (1, 0), ripple, strict=True):
        edges = signal.freqz(taps, worN=[low, high], fs=2)[1]
        inside = np.append(gains[(low <= grid) & (grid <= high)], edges)
        ratios.append(abs(abs(inside) - wanted).max() / limit)
    return max(ratios)


def remez(taps):
    return signal.remez(taps, [0, 0.2, 0.206, 1], [1, 0], weight=[1, 2], fs=2, grid_density=32)


def least_adders(taps):
    return np.count_nonzero(taps) - 1 + len({odd_part(int(tap)) for tap in taps} - {0, 1})


def test_the_grid_correlates_as_the_transpose_of_its_response():
    rng = np.random.default_rng(0)
    grid = ErrorGrid(Goal(tuple(bands_of(FirOptions(**NARROW), ()))), Symmetry(9))
    values = rng.normal(size=(len(grid.wanted), 2)) @ [1, 1j]
    rows = np.array([grid.response(row) for row in np.eye(9)])
    assert grid.correlate(values) == pytest.approx((rows.conj() @ values).real)


def test_lawsons_filter_is_nearly_as_good_as_remez():
    goal = Goal(tuple(bands_of(FirOptions(**NARROW), ())))
    ours = real_filter(goal, Symmetry(601), lambda: False)
    assert ours.ratio == pytest.approx(worst_ratio(ours.taps, **NARROW), rel=0.01)
    assert ours.ratio <= 1.03 * worst_ratio(remez(601), **NARROW)


def test_a_long_filter_meets_its_spec_in_fewer_adders_than_rounded_remez():
    design = design_fir(**NARROW)
    assert len(design.taps) > 512 and design.meets_limits
    assert worst_ratio(design.taps, **NARROW) <= 1
    for length in range(len(design.taps) - 9, len(design.taps) + 10, 6):
        words = (
            (np.round(real * 2**bits), bits) for real in [remez(length)] for bits in range(12, 22)
        )
        for taps, bits in words:
            if worst_ratio(taps / 2**bits, **NARROW) <= 1:
                assert design.cost.total_adders < least_adders(taps)
                break


def test_a_long_half_band_filter_has_its_zeros_and_an_exact_sum():
    spec = {"passband": (0, 0.497), "stopband": (0.503, 1), "ripple": (0.01, 0.01)}
    design = design_fir(**spec, taps=699, scale=1, dc_gain=1)
    assert design.meets_limits and worst_ratio(design.taps, **spec) <= 1
    assert not any(design.coefficients[351::2]) and design.taps.sum() == 1


def test_long_taps_of_any_phase():
    taps = np.random.default_rng(1).normal(size=400) * np.exp(-np.arange(400) / 40) / 8
    design = design_fir(taps, tolerance=0.01)
    assert abs(signal.freqz(design.taps - taps, worN=1 << 16)[1]).max() <= 0.01


def test_too_few_taps_are_a_miss_and_too_many_a_refusal():
    design = design_fir(**NARROW, taps=520)
    assert not design.meets_limits and "found of 520 taps has" in design.notes[0]
    with pytest.raises(InputError, match="limit is 4096 taps, and this spec needs about"):
        design_fir(**NARROW | {"stopband": (0.2001, 1)})


def test_a_search_with_no_time_still_meets_the_spec():
    spec = NARROW | {"stopband": (0.22, 1)}
    assert worst_ratio(design_fir(**spec, time_limit=1e-9).taps, **spec) <= 1
