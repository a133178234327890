from types import SimpleNamespace

import pytest

from po2synth.search import progress, watch


@pytest.fixture
def clock(monkeypatch):
    """Seconds on the wall and of CPU, which the test sets."""
    now = SimpleNamespace(wall=100.0, work=0.0)
    fake = SimpleNamespace(monotonic=lambda: now.wall, process_time=lambda: now.work)
    monkeypatch.setattr(watch, "time", fake)
    monkeypatch.setattr(progress, "time", fake)
    return now


def stops_after(clock, own, share_of_cpu=1.0):
    while not own.stopped():
        clock.wall += 0.25
        clock.work += 0.25 * share_of_cpu
    return clock.wall - 100


def test_a_commands_start_up_counts_against_the_limit(clock):
    with progress.counted_from_now():
        clock.wall += 3
        assert stops_after(clock, watch.Watch(10)) == 10.25


@pytest.mark.parametrize(
    ("taps", "share_of_cpu", "seconds"), [(30, 1, 60), (4000, 1, 56), (4000, 0.25, 42.5)]
)
def test_time_is_kept_for_finishing_and_more_on_a_busy_machine(clock, taps, share_of_cpu, seconds):
    own = watch.Watch(60)
    own.expect_taps(taps)
    assert stops_after(clock, own, share_of_cpu) == seconds + 0.25
