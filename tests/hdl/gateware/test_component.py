"""Odd cores, on the simulators that need no build."""

import pytest
from amaranth.sim import Simulator
from hypothesis import example, given, settings
from hypothesis import strategies as st

from po2synth.hdl import Core
from po2synth.sim import simulate
from po2synth.sim.simulators import icarus

SHAPES = [
    {},
    {"block": "analysis"},
    {"block": "synthesis"},
    *({rate: factor} for rate in ("decimate", "interpolate") for factor in (2, 3, 5)),
]
magnitudes = st.sampled_from([0, 0, 1, 2, 3, 64]) | st.integers(0, 300) | st.integers(0, 2**24)


@st.composite
def tap_lists(draw):
    signs = draw(st.sampled_from([[1, -1], [1, -1], [-1]]))
    tap = st.builds(int.__mul__, magnitudes, st.sampled_from(signs))
    half = draw(st.lists(tap, min_size=1, max_size=5).filter(any))
    mirror = draw(st.sampled_from([0, 1, -1]))
    middle = draw(st.lists(tap, max_size=1))
    return half + middle + [mirror * tap for tap in reversed(half) if mirror]


@st.composite
def cores(draw):
    taps = draw(tap_lists())
    options = {
        **draw(st.sampled_from(SHAPES)),
        "architecture": draw(st.sampled_from(["transposed", "direct", "multiplier"])),
        "pipeline": draw(st.sampled_from(["balanced", "none", "full"])),
        "input_width": draw(st.integers(2, 64)),
        "ready": draw(st.booleans()),
        "rounding": draw(st.sampled_from(["half-even", "half-up", "truncate"])),
        "overflow": draw(st.sampled_from(["saturate", "wrap"])),
        "output_width": draw(st.none() | st.integers(2, 64)),
        "effort": "fast",
    }
    spare_bits = Core(taps, **options | {"output_width": None}).output.width - 2
    scaling = draw(
        st.just({})
        | st.fixed_dictionaries({"output_shift": st.integers(0, spare_bits)})
        | st.fixed_dictionaries({"target_gain": st.sampled_from([1, 2.7, 1000])})
    )
    return Core(taps, **options, **scaling)


@settings(max_examples=100)
@given(cores())
@example(Core([1], input_width=2))
@example(Core([-1], input_width=64, block="synthesis"))
@example(Core([0, -1], input_width=2, block="analysis"))
@example(Core([0, 0, 0, 5, 0], interpolate=4, ready=False))
@example(Core([-3, -4, -3], decimate=5, architecture="direct"))
@example(Core([2**63 + 1, 1], input_width=2, architecture="direct", output_width=8))
def test_any_core_keeps_its_contract(core):
    report = simulate(core, simulator="amaranth", samples=40)
    assert report.failures == ()
    assert report.passed


@pytest.mark.skipif(not icarus.is_installed(), reason="Icarus Verilog is not installed")
@settings(max_examples=8)
@given(cores())
def test_so_does_its_verilog(core):
    assert simulate(core, simulator="icarus", samples=40).failures == ()


@pytest.mark.parametrize("ready", [True, False])
def test_the_native_streams_carry_signed_bands(ready):
    component = Core([1, 2], block="analysis", ready=ready).create()
    received = []

    async def testbench(context):
        context.set(component.i.valid, 1)
        if ready:
            context.set(component.o.ready, 1)
        for sample in [-5, 7, 100, -100, 0, 0, 0]:
            context.set(component.i.payload, sample)
            *_, valid, bands = await context.tick().sample(component.o.valid, component.o.payload)
            if valid:
                received.append((bands.low, bands.high))

    simulator = Simulator(component)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    simulator.run()
    assert component.i.signature.always_ready is not ready
    assert received == [(-3, 17), (100, -300)]
