"""A core with split carry chains, or a registered ready path, against the plain model."""

import random

import pytest

from po2synth.hdl import Core
from po2synth.hdl.closure.estimate import netlist_of
from po2synth.hdl.emit.netlist import LogicOperation
from po2synth.hdl.spec.pipelining import Pipelining
from po2synth.sim import simulate

TAPS = [3, -11, 45, 341, -45, 683, -3]
CIC = {"taps": [1, 3, 6, 10, 12, 12, 10, 6, 3, 1], "stages": [([1] * 4, 1)] * 3}
KINDS = {
    "plain": {},
    "saturating": {"output_width": 9, "output_shift": 8, "tlast": True, "tuser_width": 2},
    "faithful bank": {"block": "analysis", "output_width": 12, "rounding": "faithful"},
    "synthesis": {"block": "synthesis", "output_width": 14, "rounding": "half-up", "lanes": 2},
    "interpolator": {"interpolate": 3, "channels": 2, "input_format": "unsigned"},
    "direct": {"architecture": "direct", "decimate": 2, "target_gain": 1},
    "integrators": {**CIC, "decimate": 4, "channels": 2},
    "time-shared": {"clocks_per_sample": 9, "output_width": 16},
}


def forced(pipelining, **options):
    core = Core(**{"taps": TAPS, "pipeline": "auto", "effort": "fast"} | options)
    return core.with_pipelining(pipelining)


def longest_adder(core):
    def widths(value):
        inner = [*getattr(value, "operands", ()), *getattr(value, "parts", ())]
        inner += [getattr(value, arm) for arm in ("chosen", "otherwise") if hasattr(value, arm)]
        is_adder = isinstance(value, LogicOperation) and value.operator in ("+", "-")
        return [value.width] * is_adder + [width for each in inner for width in widths(each)]

    return max(max(widths(each.value), default=0) for each in netlist_of(core.datapath).assignments)


@pytest.mark.parametrize("kind", KINDS)
def test_the_hardware_keeps_its_contract(kind):
    draw = random.Random(kind)
    pipelining = Pipelining(1, carry_bits=draw.choice([5, 8]), registers_ready=draw.random() < 0.6)
    core = forced(pipelining, target=draw.choice(["ice40", "ecp5"]), **KINDS[kind])
    assert any(node.skew for section in core.datapath.sections for node in section.nodes)
    assert simulate(core, simulator="amaranth", samples=12).failures == ()


@pytest.mark.parametrize("options", [{}, {**CIC, "decimate": 4}])
def test_no_adder_is_much_longer_than_asked(options):
    whole, split = (forced(Pipelining(1, bits), input_width=32, **options) for bits in (None, 12))
    assert longest_adder(whole) > 32
    assert longest_adder(split) <= 12 + 3  # a carry in, a carry out, and a bit that is shifted out
    assert split.clocks_per_beat == whole.clocks_per_beat
    assert split.latency > whole.latency


def test_a_skewed_chain_takes_few_registers():
    whole, split = (forced(Pipelining(1, bits), taps=TAPS * 6).area for bits in (None, 16))
    assert split.flip_flops < 1.2 * whole.flip_flops
