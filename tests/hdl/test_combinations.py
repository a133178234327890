"""Any mix of options against plain formulas: the graph's interpreter first, then the hardware."""

import numpy as np
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy.signal import upfirdn

from po2synth.base.errors import HardwareError
from po2synth.hdl import Core
from po2synth.hdl.flow.interpreter import interpret
from po2synth.sim import simulate

tap_lists = st.lists(
    st.sampled_from([0, 1, -2, 8]) | st.integers(-500, 500), min_size=1, max_size=9
)
running_sums = st.builds(lambda length: [1] * length, st.sampled_from([2, 3, 4, 6]))
rates = st.integers(1, 4)


def mostly(usual, other):
    return st.sampled_from([False, False, True]).flatmap(
        lambda odd: other if odd else st.just(usual)
    )


def convolved(stages):
    total = np.ones(1, dtype=np.int64)
    for taps, spread in stages:
        total = np.convolve(total, np.kron(taps, [1] + [0] * (spread - 1))[: 1 - spread or None])
    return total.tolist()


@st.composite
def functions(draw):
    stage = st.tuples(running_sums | tap_lists.filter(any), st.sampled_from([1, 2, 4]))
    stages = draw(mostly((), st.lists(stage, min_size=2, max_size=3)))
    taps = convolved(stages) if stages else draw(tap_lists.filter(any))
    shapes = [{}, {"decimate": rates}, {"interpolate": rates}]
    shapes += [{"decimate": rates, "interpolate": rates}]
    shapes += [{"block": st.sampled_from(["analysis", "synthesis"])}] * 2 * (not stages)
    return {"taps": taps, "stages": stages, **draw(st.one_of(map(st.fixed_dictionaries, shapes)))}


@st.composite
def cores(draw):
    options = {
        **draw(functions()),
        "clocks_per_sample": draw(st.none() | st.sampled_from([4, 5, 8, 13, 40])),
        "channels": draw(mostly(1, st.sampled_from([2, 3, 10]))),
        "lanes": draw(mostly(1, st.just(2))),
        "samples_per_clock": draw(mostly(1, st.integers(2, 4))),
        "input_width": draw(st.integers(3, 14)),
        "input_format": draw(
            mostly("signed", st.sampled_from(["unsigned", "offset-binary", "pdm"]))
        ),
        "architecture": draw(mostly("transposed", st.sampled_from(["direct", "multiplier"]))),
        "pipeline": draw(st.sampled_from(["balanced", "none", "full"])),
        "target": draw(st.sampled_from(["ice40", "ecp5", "xilinx"])),
        "ready": draw(st.booleans()),
        "tlast": draw(st.booleans()),
        "tuser_width": draw(mostly(0, st.just(3))),
        "effort": "fast",
    }
    if options["input_format"] == "pdm":
        options["input_width"] = 1
    if draw(st.booleans()):
        options["output_width"] = draw(st.integers(4, 12))
        options["rounding"] = draw(st.sampled_from(["faithful", "faithful", "half-even"]))
        options["target_gain"] = draw(mostly(None, st.sampled_from([1, 0.7])))
    try:
        return Core(**options)
    except HardwareError:
        assume(False)


def one_stream(core, x):
    """The exact outputs of one lane of one channel, as rows of bands."""
    taps = np.array(core.taps)
    mirrored = taps * (-1) ** np.arange(len(taps))

    def resampled(c, samples, up, down):
        full = np.append(upfirdn(c, samples, up), np.zeros(up))[: len(samples) * up]
        return full[down - 1 :: down]

    if core.block == "analysis":
        return np.column_stack([resampled(c, x, 1, 2) for c in (taps, mirrored)])
    if core.block == "synthesis":
        return resampled(taps, x[::2], 2, 1) - resampled(mirrored, x[1::2], 2, 1)
    return resampled(taps, x, core.interpolate, core.decimate)


@settings(max_examples=120)
@given(cores())
@example(Core([1, 3, 1, 64], clocks_per_sample=2))
def test_the_graph_gives_what_upfirdn_does(core):
    width, words = core.input.width, len(core.input.fields) // core.lanes
    codes = np.random.default_rng(0).integers(0, 1 << width, (24, core.channels, core.lanes, words))
    centred = codes - (1 << width - 1)
    given_words, values = {
        "signed": (centred, centred),
        "unsigned": (codes, codes),
        "offset-binary": (codes, centred),
        "pdm": (codes, 2 * codes - 1),
    }[core.input_format]
    streams = [
        [one_stream(core, values[:, channel, lane].ravel()) for lane in range(core.lanes)]
        for channel in range(core.channels)
    ]
    beat = len(core.output.fields) // core.lanes
    wanted = np.reshape(streams, (core.channels, core.lanes, -1, beat)).transpose(2, 0, 1, 3)
    step = 2.0**core.scaling.shift
    exact, limit = wanted.ravel() * core.scaling.multiplier / step, 2.0 ** (core.output.width - 1)

    rows = given_words.reshape(24 * core.channels, -1)
    outputs = core.compute(rows if rows.shape[1] > 1 else rows[:, 0]).ravel()
    assert core.error_bound < 1
    assert abs(outputs - exact.clip(-limit, limit - 1)).max() <= core.error_bound

    together = core.lanes // core.datapath.copies
    graph = interpret(core.datapath.sections, values[:, :, :together].reshape(-1, together * words))
    first_lanes = outputs.reshape(-1, core.lanes * beat)[:, : together * beat]
    assert (graph[: len(first_lanes)] >> core.scaling.shift == first_lanes).all()


@settings(max_examples=10)
@given(cores())
def test_the_hardware_keeps_its_contract(core):
    assert simulate(core, simulator="amaranth", samples=12).failures == ()
