"""A kind of core is one value. A new one needs nothing from the graph, passes or gateware."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest
from scipy import signal

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.transfer import Transfer
from po2synth.sim import simulate

LOW, HIGH = (-1, 2, 6, 2, -1), (13, -37, 0, 21, 5, -2, 9)


class UnrelatedFilters(Function):
    """An analysis bank whose high-pass is not H(-z)."""

    inputs_per_output, outputs_per_input, gain = 2, 1, 8
    output_fields = ("low", "high")
    title, formula = "trial bank", "two filters, each decimated by 2"

    @property
    def transfer(self):
        rows = tuple({1 - k: tap for k, tap in enumerate(taps) if tap} for taps in (LOW, HIGH))
        return Transfer(2, 1, (rows,), (1,))

    def compute(self, x):
        bands = [np.convolve(np.append(x, 0), taps)[1 : len(x) : 2] for taps in (LOW, HIGH)]
        return np.column_stack(bands).ravel()


@dataclass(frozen=True)
class TrialCore(Core):
    @cached_property
    def function(self):
        return UnrelatedFilters()


@pytest.mark.parametrize(
    "options",
    [{}, {"clocks_per_sample": 20, "channels": 2}, {"output_width": 8, "rounding": "faithful"}],
    ids=str,
)
def test_a_bank_of_two_unrelated_filters_needs_only_its_function(options):
    core = TrialCore(LOW, input_width=8, effort="fast", **options)
    assert core.output.fields == ("low", "high")
    assert "trial bank" in core.verilog("trial")
    assert simulate(core, simulator="amaranth", samples=12).failures == ()


@pytest.mark.parametrize(("levels", "tree"), [(1, "uniform"), (2, "uniform"), (3, "octave")])
def test_a_banks_delay_is_where_an_impulse_comes_back(levels, tree):
    taps, shape = CATALOG["g722"].coefficients, {"levels": levels, "tree": tree}
    analysis = Core(taps, block="analysis", **shape)
    synthesis = Core(taps, block="synthesis", input_width=analysis.output.width, **shape)
    back = synthesis.compute(analysis.compute([1] + [0] * 255))
    assert back.argmax() == analysis.function.delay == synthesis.function.delay


def test_only_linear_phase_has_one_delay():
    _, (scipys,) = signal.group_delay((LOW, 1), w=[0.3])
    assert Core(LOW).function.delay == pytest.approx(scipys)
    assert Core(HIGH).function.delay is None
