import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from po2synth.hdl import Core
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.nodes import HistoryRead, PartialProduct
from po2synth.hdl.structures.dense import radix4_digits
from po2synth.sim import simulate

LONG = np.rint(signal.firwin(83, 0.3) * 2**16).astype(int).tolist()
HILBERT = np.rint(signal.remez(60, [0.04, 0.5], [1], type="hilbert") * 2**15).astype(int).tolist()
NOISE = np.random.default_rng(0).integers(-(2**14), 2**14, 60).tolist()


def count(core, kind):
    return sum(isinstance(node, kind) for each in core.datapath.sections for node in each.nodes)


@given(st.integers(-(2**70), 2**70))
def test_radix_4_digits_sum_to_the_weight_in_about_its_bits(weight):
    digits = radix4_digits(weight)
    assert set(digits) <= {-1, 0, 1, 2}
    assert sum(digit * 4**place for place, digit in enumerate(digits)) == weight
    assert 2 * len(digits) <= weight.bit_length() + 3


@pytest.mark.parametrize(("taps", "clocks"), [(LONG, 44), (HILBERT, 30)], ids=["even", "odd"])
def test_mirrored_taps_share_a_slot_and_are_stored_once(taps, clocks):
    core = Core(taps, clocks_per_sample=clocks)
    assert (count(core, HistoryRead), core.clocks_per_beat) == (2, (len(taps) + 1) // 2)
    rom_bits = sum(each.depth * each.width for each in core.memories if each.name.endswith("_rom"))
    assert rom_bits <= 19 * core.clocks_per_beat
    assert core.area.rams <= 3
    assert " * " not in core.verilog("dense").partition("\nmodule")[2]


def test_more_clocks_take_fewer_digits_at_a_time():
    cores = [Core(NOISE, clocks_per_sample=clocks) for clocks in (60, 120, 240)]
    assert [count(core, PartialProduct) for core in cores] == [8, 4, 2]


@pytest.mark.parametrize(
    ("taps", "options"),
    [
        (NOISE * 2, {"clocks_per_sample": 60}),
        (LONG, {"decimate": 3, "clocks_per_sample": 30}),
        (NOISE, {"interpolate": 7, "decimate": 5, "clocks_per_sample": 60}),
    ],
    ids=["units", "decimator", "rational"],
)
def test_it_gives_what_upfirdn_does(taps, options):
    core = Core(taps, **options)
    up, down, x = core.interpolate, core.decimate, np.array(NOISE * 2)
    wanted = signal.upfirdn(taps, x, up)[: len(x) * up][down - 1 :: down]
    assert count(core, PartialProduct)
    assert interpret(core.datapath.sections, x[:, None]).ravel().tolist() == wanted.tolist()


def test_its_hardware_keeps_the_contract():
    core = Core(NOISE[:24], interpolate=3, decimate=2, channels=2, clocks_per_sample=40)
    assert count(core, PartialProduct) > 1
    assert simulate(core, simulator="amaranth", samples=4).failures == ()
