import numpy as np
import pytest

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core
from po2synth.hdl.flow.interpreter import interpret
from po2synth.sim import simulate

TAPS = [round(tap * 2**15) for tap in CATALOG["32d"].taps]
SHORT = [-3, 5, 22, 22, 5, -3]
NOISE = np.random.default_rng(0).integers(-20000, 20000, 4096)


def split(taps, x):
    signs = (-1) ** np.arange(len(taps))
    return [np.convolve(x, c)[1 : len(x) : 2] for c in (taps, taps * signs)]


def merged(taps, low, high):
    signs = (-1) ** np.arange(len(taps))
    low, high = np.kron(low, [1, 0]), np.kron(high, [1, 0])
    return (np.convolve(low, taps) - np.convolve(high, taps * signs))[: len(low)]


def late(x, samples):
    return np.append(np.zeros(samples), x)[: len(x)]


def floating_round_trip(taps, x, levels, tree):
    if not levels:
        return x
    low, high = split(taps, x)
    if tree == "uniform":
        high = floating_round_trip(taps, high, levels - 1, tree)
    else:
        high = late(high, (len(taps) - 2) * (2 ** (levels - 1) - 1))
    return merged(taps, floating_round_trip(taps, low, levels - 1, tree), high)


def snr(y):
    wanted = late(NOISE, (len(TAPS) - 2) * 7)
    return 10 * np.log10((wanted**2).sum() / ((y - wanted) ** 2).sum())


@pytest.mark.parametrize("tree", ["uniform", "octave"])
def test_a_round_trip_is_nearly_as_clean_as_in_floating_point(tree):
    common = {"levels": 3, "tree": tree, "target_gain": 1, "effort": "fast"}
    analysis = Core(TAPS, block="analysis", output_width=20, **common)
    synthesis = Core(TAPS, block="synthesis", input_width=20, output_width=16, **common)
    unit = np.array(TAPS) / np.sqrt(np.square(TAPS).sum())
    ideal = snr(floating_round_trip(unit, NOISE, 3, tree))
    assert ideal > 40
    assert snr(synthesis.compute(analysis.compute(NOISE))) > ideal - 3


def test_a_uniform_tree_is_the_two_band_formula_repeated_in_order_of_frequency():
    low, high = split(np.array(SHORT), NOISE)
    wanted = np.column_stack([*split(np.array(SHORT), low), *split(np.array(SHORT), high)[::-1]])
    core = Core(SHORT, block="analysis", levels=2)
    assert (interpret(core.datapath.sections, NOISE[:, None]) == wanted).all()
    assert (core.compute(NOISE) == wanted).all()


def test_an_octave_tree_gives_the_lowest_band_and_then_each_higher_ones_samples():
    low, high = split(np.array(SHORT), NOISE)
    wanted = np.column_stack([*split(np.array(SHORT), low), high[::2], high[1::2]])
    core = Core(SHORT, block="analysis", levels=2, tree="octave")
    assert (interpret(core.datapath.sections, NOISE[:, None]) == wanted).all()
    assert (core.compute(NOISE) == wanted).all()


def test_a_tone_lands_in_the_band_of_its_frequency():
    core = Core(TAPS, block="analysis", levels=3, effort="fast")
    for band in range(8):
        tone = np.rint(1000 * np.sin(np.pi * (band + 0.45) / 8 * np.arange(800))).astype(int)
        assert np.square(core.compute(tone)[40:].astype(float)).sum(axis=0).argmax() == band


def test_three_levels_have_the_adders_of_three_banks_at_most():
    bank, tree = (Core(TAPS, block="analysis", levels=each, effort="fast") for each in (1, 3))
    assert tree.adders <= 3 * bank.adders


@pytest.mark.parametrize("tree", ["uniform", "octave"])
@pytest.mark.parametrize(("block", "clocks"), [("analysis", 3), ("synthesis", None)])
def test_the_hardware_of_a_tree(block, clocks, tree):
    core = Core(SHORT, block=block, levels=2, tree=tree, channels=2, clocks_per_sample=clocks)
    assert simulate(core, simulator="amaranth", samples=12).failures == ()
