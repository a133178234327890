"""The checker applies its rules to whole arrays. Here they are stated a clock at a time."""

import random
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth.hdl.spec.ports import Word
from po2synth.sim.bench.checker import _BurstChecker
from po2synth.sim.bench.contract import Contract, Payload
from po2synth.sim.bench.driver import Seen, drive_scenario
from po2synth.sim.bench.plan import plan_of
from po2synth.sim.bench.scenario import Burst, Scenario, Traffic

BYTE = Payload(Word(("x",), 8))


def waveform(contract, burst, seed, eagerness):
    """Each clock's (offered, accepted, stalled) with a core that moves at random, and the trace."""
    chance, clocks, traces = random.Random(seed), [], []
    driver = drive_scenario(plan_of(contract, Scenario("", [burst], seed)), traces)
    next(driver)
    drive, stalled = driver.send(Seen(0, 0, 0)), False
    with suppress(StopIteration):
        while True:
            ready, valid = chance.random() < eagerness, stalled or chance.random() < 0.3
            stalled = valid and drive.stall > 0
            clocks.append((drive.valid, drive.valid and ready, stalled))
            drive = driver.send(Seen(ready, valid, 0))
    return clocks, traces[0]


@settings(max_examples=300)
@given(st.integers(1, 6), st.integers(1, 4), st.integers(0, 999), st.sampled_from([0.2, 0.5, 0.9]))
def test_an_input_is_taken_neither_too_soon_nor_too_late(interval, min_gap, seed, eagerness):
    contract = Contract(BYTE, BYTE, 1, (0,), (1,), interval, min_gap, True, 1, False)
    burst = Burst([0] * 6, [0] * 6, Traffic(0.5, 0.6))
    clocks, trace = waveform(contract, burst, seed, eagerness)
    too_soon, too_late, unstalled, due = [], [], min_gap, 0
    for clock, (offered, accepted, stalled) in enumerate(clocks):
        if stalled:
            due = clock + interval
        if accepted:
            too_soon += [clock] * (unstalled + 1 < min_gap)
            unstalled, due = 0, clock + interval
        else:
            too_late += [clock] * (offered and clock >= due)
            unstalled += not stalled
    checker = _BurstChecker(contract, burst, trace)
    assert [each.clock for each in checker._no_input_is_taken_too_soon()] == too_soon[:1]
    assert [each.clock for each in checker._no_input_waits_too_long()] == too_late[:1]
