import pytest

from po2synth.dlm import Adaptation
from po2synth.dlm.engine.weights import WeightMonitor, Window, weight_factor


@pytest.mark.parametrize(
    ("before", "after", "factor"),
    [
        ((-100, 0), (-100.001, 0), 1.25),  # feasible and slow
        ((-100, 0), (-110, 0), 1),  # feasible and fast
        ((-100, 0), (-100, 0), 1),  # converged
        ((-100, 1), (-100.001, 0), 1),  # only just feasible
        ((0, 1), (0, 1), 0.5),  # the violation stands still
        ((0, 0), (0, 1), 0.5),  # it grows
        ((0, 1), (0, 0.9), 1),  # it shrinks
    ],
)
def test_table_3_3(before, after, factor):
    assert weight_factor(Window(*before, 0), Window(*after, 0), Adaptation()) == factor


def test_the_weight_rests_for_two_windows_after_a_change():
    monitor = WeightMonitor(Adaptation(window=2))
    assert [monitor.observe(0, 1) for _ in range(8)] == [1, 1, 1, 0.5, 1, 1, 1, 0.5]


@pytest.mark.parametrize(("violations", "factor"), [([1, 2, 2, 1, 2], 0.5), ([1, 2, 3, 2, 1], 1)])
def test_oscillations_are_turns_of_the_violation(violations, factor):
    monitor = WeightMonitor(Adaptation(window=5, oscillations=2))
    assert [monitor.observe(0, violation) for violation in 2 * violations][-1] == factor


@pytest.mark.parametrize(("average", "factor"), [("mean", 0.5), ("median", 1)])
def test_the_median_ignores_a_spike(average, factor):
    monitor = WeightMonitor(Adaptation(window=3, average=average))
    assert [monitor.observe(0, violation) for violation in [2, 2, 2, 1, 90, 1]][-1] == factor


def test_the_constants_as_the_thesis_prints_them_are_refused():
    with pytest.raises(ValueError, match="stalled"):
        Adaptation(slow=1e-8, stalled=1e-4)
