import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from po2synth.base.digits import term_count
from po2synth.hdl import Core
from po2synth.hdl.assembly import search
from po2synth.hdl.flow.nodes import HistoryRead
from po2synth.hdl.flow.roms import mark_columns
from po2synth.hdl.structures.candidates import CandidateStructure
from po2synth.hdl.structures.serial import serial
from po2synth.sim import simulate

LOW_PASS = np.rint(signal.firwin(20, 0.45) * 2**11).astype(int).tolist()
TERMS = sum(map(term_count, LOW_PASS))


@pytest.fixture
def only_engines(monkeypatch):
    """Where they would take several block RAMs, another structure is cheaper."""
    monkeypatch.setattr(
        search, "candidates", lambda each, spec: [CandidateStructure([(serial, each)])]
    )


def test_with_time_to_spare_one_adder_takes_a_clock_a_term():
    core = Core(LOW_PASS, clocks_per_sample=500)
    assert (core.adders, core.clocks_per_beat) == (1, TERMS)
    assert len(core.memories) == 2


def test_a_second_engine_takes_one_more_adder_though_both_negate(only_engines):
    core = Core(LOW_PASS, clocks_per_sample=TERMS * 2 // 3)
    (section,) = core.datapath.sections
    first, second = (node for node in section.nodes if isinstance(node, HistoryRead))
    assert first.negate & second.negate
    assert core.adders == 2


def test_the_first_of_two_sums_of_engines_is_kept_from_merging(only_engines):
    core = Core(LOW_PASS * 2, clocks_per_sample=TERMS * 3 // 4)
    assert core.adders == 3
    assert core.verilog("three").count('(* keep = "true" *)') == 1


def test_a_decimator_computes_only_what_it_keeps():
    assert Core(LOW_PASS, decimate=4, clocks_per_sample=-(-TERMS // 4)).adders == 1


def test_both_bands_of_a_bank_share_their_terms():
    core = Core(LOW_PASS, block="analysis", clocks_per_sample=TERMS // 2 + 2)
    assert core.adders == 1 + 2


def test_channels_cost_memory_and_no_adders(only_engines):
    one, many = (Core(LOW_PASS, clocks_per_sample=500, channels=count) for count in (1, 64))
    assert many.adders == 1
    assert many.area.cells < 1.3 * one.area.cells


@pytest.mark.parametrize("target", ["ice40", "ecp5"])
@pytest.mark.parametrize(
    "shape", [{}, {"block": "synthesis"}, {"decimate": 3, "channels": 2}], ids=str
)
def test_the_price_falls_with_the_clocks(shape, target):
    budgets = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 1000]
    cores = [
        Core(LOW_PASS, clocks_per_sample=each, target=target, effort="fast", **shape)
        for each in budgets
    ]
    prices = [core.area.price for core in cores]
    # A longer schedule can take a few more cells than a shorter one.
    assert (np.array(prices) <= np.minimum.accumulate(prices) + 3).all()
    assert cores[-1].area.cells < 0.6 * cores[0].area.cells
    assert all(core.clocks_per_beat <= each for core, each in zip(cores, budgets, strict=True))


@settings(max_examples=30)
@given(
    st.lists(st.integers(-(2**14), 2**14), min_size=8, max_size=30).filter(any), st.integers(4, 24)
)
def test_no_engine_is_always_idle(taps, clocks):
    (section,) = Core(taps, clocks_per_sample=clocks, effort="fast").datapath.sections
    engines = [node for node in section.nodes if isinstance(node, HistoryRead)]
    assert all(set(engine.positions) != {None} for engine in engines)


@pytest.mark.parametrize("options", [{"channels": 2, "tlast": True}, {"ready": False}], ids=str)
def test_a_resampler_with_many_phases_looks_their_ends_up(options):
    core = Core(LOW_PASS, interpolate=10, decimate=9, clocks_per_sample=40, **options)
    (section,) = core.datapath.sections
    assert section.schedule.segment_ends in mark_columns(section)
    assert simulate(core, simulator="amaranth", samples=12).failures == ()
